"""Drawdown after ponding, scaled from Grover and Kirkham's (1964) model to the field. Metres and days.

Their fall Z is that of the top of the capillary fringe, counted from the surface.
"""

from functools import cache
from itertools import product

import numpy as np

from ..arrays import Floats, Ints, Mask
from . import Values
from . import model_data as model
from .convergence import equivalent_depth
from .ponded import ponded_factor
from .ranges import Remark, Solution
from .section import Section

CASES = tuple(model.REGRESSIONS)
_REGRESSIONS = np.array(list(model.REGRESSIONS.values()))
_DEPTHS = (4, 6, 8)  # At 2 cm the fringe nearly reaches the drains, and few runs ended.
_SHALLOW_RATIO = model.SHALLOW_BARRIER / _DEPTHS[0]
_DEEP_RATIO = model.DEEP_BARRIER / _DEPTHS[-1]


def scaled_days(minutes: Values, scale: Values, k: Values, porosity: Values) -> Floats:
    """The field's time for a time in the model, where a cm of model stands for `scale` metres (equation 32)."""
    return np.multiply(minutes, scale) * model.K / model.POROSITY * porosity / k


def fringe_correction(head: Values, model_fringe: Values, fringe: Values) -> Floats:
    """The factor on the time for another fringe; `head` is the mean height of its top midway (equation 79)."""
    return np.subtract(head, model_fringe) / np.subtract(head, fringe)


def size_correction(
    depth: Floats, fall: Floats, barrier_depth: Floats, spacing: Floats, model_radius: Values, radius: Values
) -> Floats:
    """The factor on the time for another drain radius (equations 77 and 78).

    As there, the saturated soil gets its mean height during the fall. Over the drain it drops by three quarters.
    """
    mean = (depth + (depth / 4 + depth - fall) / 2) / 2
    factors = [ponded_factor(mean, barrier_depth, spacing, np.minimum(r, mean / 2)) for r in (radius, model_radius)]
    return factors[0] / factors[1]


def nearest_case(section: Section) -> Ints:
    """The index in CASES of the model profile that is most like each section."""
    with np.errstate(all="ignore"):
        k_ratio = section.k_lower / section.k
        share = section.interface / section.barrier
        uniform = np.where(section.barrier / section.depth < np.sqrt(_SHALLOW_RATIO * _DEEP_RATIO), 1, 0)
        unlike = [
            3 * np.abs(np.log(k_ratio / ratio)) + np.abs(share - interface / model.DEEP_BARRIER)
            for ratio, interface in model.LAYERS.values()
        ]
        layered = section.above_interface & (np.min(unlike, axis=0) < 3 * np.abs(np.log(k_ratio)))
    return np.where(layered, CASES.index("C") + np.argmin(unlike, axis=0), uniform)


def regression_days(section: Section, spacing: Values, fall: Values, porosity: Values) -> Solution:
    """Days for a `fall` from the surface, by the regression for the nearest case (equations 4 to 10), uncorrected."""
    intercept, slope = np.moveaxis(_REGRESSIONS[nearest_case(section)], -1, 0)
    fall = np.asarray(fall, dtype=float)
    days = 10**intercept * (spacing / section.depth) ** slope * porosity * fall / section.k
    depth, span, barrier = (length / fall for length in (section.depth, np.asarray(spacing), section.barrier))
    model_barrier = np.where(nearest_case(section) == CASES.index("B"), model.SHALLOW_BARRIER, model.DEEP_BARRIER)
    similar = _within(depth, _DEPTHS) & _within(span, model.SPACINGS) & _within(barrier / model_barrier, (0.5, 2))
    unlike = "The regression is for other proportions of fall, depth, spacing and barrier: use bouwer."
    return Solution.of(days, [(~similar, unlike), *_profile_limits(section)])


def model_time(section: Section, spacing: Floats, start: Floats, end: Floats) -> Floats:
    """Days per unit of drainable porosity, from table B-1 with both corrections. Heads are the water table's."""
    return _from_surface(section, spacing, start, end)[0] - _from_surface(section, spacing, start, start)[0]


def model_limits(section: Section, spacing: Floats, start: Floats, end: Floats) -> list[Remark]:
    outside = _from_surface(section, spacing, start, end)[1] > 0.25
    instead = "use bouwer, or ernst for two layers"
    return [(outside, f"The spacing or the fall lies outside the model's runs: {instead}."), *_profile_limits(section)]


def _profile_limits(section: Section) -> list[Remark]:
    case = nearest_case(section)
    model_ratio = np.array([1, 1, *(ratio for ratio, _ in model.LAYERS.values())])[case]
    k_ratio = np.where(section.above_interface, section.k_lower / section.k, 1.0)
    alike = _within(k_ratio / model_ratio, (2 / 3, 1.5)) & _within(section.k_above / section.k_below, (0.9, 1.1))
    barrier = section.barrier / section.depth
    alike &= (case < CASES.index("C")) | _within(barrier, (_DEEP_RATIO, model.DEEP_BARRIER / _DEPTHS[0]))
    return [
        (~alike, "The model had no soil profile like this one: use bouwer, or ernst for two layers."),
        (section.ditch_water > 0, "The model had pipes, not ditches: use bouwer."),
    ]


def _within(value: Floats, span: tuple[float, ...]) -> Mask:
    return (value >= span[0] * (1 - 1e-9)) & (value <= span[-1] * (1 + 1e-9))


def _from_surface(section: Section, spacing: Floats, start: Floats, head: Floats) -> tuple[Floats, Floats]:
    """The time to reach `head`, and the share of it that rests on no measurement.

    A barrier between the model's two is interpolated, as in the paper's problem 7: the rate of fall is taken as
    linear in the equivalent depth.
    """
    depth = np.where(np.isnan(section.depth), start + section.fringe, section.depth)
    fall = np.maximum(depth - section.fringe - head, 1e-12)
    case = nearest_case(section)
    deep_time, deep_gap = _case_time(section, np.where(case == 1, 0, case), model.DEEP_BARRIER, depth, spacing, fall)
    shallow_time, shallow_gap = _case_time(section, np.asarray(1), model.SHALLOW_BARRIER, depth, spacing, fall)
    low, own, high = (
        equivalent_depth(barrier, spacing, section.radius)
        for barrier in (_SHALLOW_RATIO * depth, section.barrier, _DEEP_RATIO * depth)
    )
    weight = np.where(case > 1, 1.0, np.clip((own - low) / np.maximum(high - low, 1e-12), 0, 1))
    return 1 / (weight / deep_time + (1 - weight) / shallow_time), weight * deep_gap + (1 - weight) * shallow_gap


def _case_time(
    section: Section, case: Ints, barrier: float, depth: Floats, spacing: Floats, fall: Floats
) -> tuple[Floats, Floats]:
    """The scale is the one that puts the model's barrier where the field's is, as far as the model's depths allow."""
    model_depth = np.clip(barrier * depth / np.maximum(section.barrier, 1e-12), _DEPTHS[0], _DEPTHS[-1])
    scale = depth / model_depth
    least = np.maximum(fall / scale, model.FALLS[0])  # Up to the first reading, time is proportional to fall.
    minutes, gap = _interpolated(case, model_depth, spacing / scale, least)
    fringe = fringe_correction(depth - fall / 2, model.FRINGE * scale, section.fringe)
    size = size_correction(depth, fall, depth + barrier * scale, spacing, model.RADIUS * scale, section.radius)
    return scaled_days(minutes * fall / scale / least, scale, section.k_below, 1.0) * fringe * size, gap


def _interpolated(case: Ints, depth: Floats, spacing: Floats, fall: Floats) -> tuple[Floats, Floats]:
    """Table B-1, interpolated on logarithms, and the weight that falls on no measurement.

    Beyond the table, time follows the case's regression in the spacing, and an exponential recession in the fall.
    """
    logs, missing = _filled_table()
    edge_spacing = np.clip(spacing, model.SPACINGS[0], model.SPACINGS[-1])
    edge_fall = np.minimum(fall, model.FALLS[-1])
    cells = []
    for value, axis in ((depth, _DEPTHS), (edge_fall, model.FALLS), (edge_spacing, model.SPACINGS)):
        index = np.clip(np.searchsorted(axis, value) - 1, 0, len(axis) - 2)
        share = np.log(value / np.take(axis, index)) / np.diff(np.log(axis))[index]
        cells.append([(index, 1 - share), (index + 1, share)])
    total = gap = np.array(0.0)
    for (i, first), (j, second), (k, third) in product(*cells):
        total = total + first * second * third * logs[case, i, j, k]
        gap = gap + first * second * third * missing[case, i, j, k]
    wider = (spacing / edge_spacing) ** _REGRESSIONS[case, 1]
    further = np.log1p(-np.minimum(fall / depth, 1 - 1e-12)) / np.log1p(-edge_fall / depth)
    inside = _within(spacing, model.SPACINGS) & _within(fall, model.FALLS)
    return np.exp(total) * wider * further, np.where(inside, gap, 1.0)


@cache
def _filled_table() -> tuple[Floats, Floats]:
    """Log minutes by case, depth, fall and spacing, and where they were not measured.

    A gap is filled from the next reading of its run, with the step that is usual in the other runs at that depth.
    """
    logs = np.log([[model.MINUTES[case, depth] for depth in _DEPTHS] for case in CASES])
    missing = np.isnan(logs)
    steps = np.nanmedian(np.diff(logs, axis=2), axis=(0, 3))
    for gap, known in ((1, 0), (2, 1), (3, 2), (1, 2), (0, 1)):
        guess = logs[:, :, known] + (gap - known) * steps[:, min(gap, known), None]
        logs[:, :, gap] = np.where(np.isnan(logs[:, :, gap]), guess, logs[:, :, gap])
    return logs, missing.astype(float)
