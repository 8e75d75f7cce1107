"""How dry a design leaves its field, with every warning that changes that answer.

It is worked out from what a design file stores, so the report, the panel and every export say the same.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..arrays import Floats
from ..network.rules.advice import some_of
from ..network.rules.existing_mains import main_loads
from ..spacing.cases import Cases, numbers
from ..spacing.solve import solve
from ..units import AREA, HECTARE, LENGTH
from .model import Design

UNKNOWN = "Dryness is unknown: the soil's K and barrier were not given."
UNSETTLED = (
    "The water table did not settle, so the dry share and the wet spots are rough. Check each soil's K and barrier."
)
TOO_WIDE = 1.1  # Times the spacing that the soil allows. Less than this is within the rounding of a typed figure.
NOTABLE_SHARE = 0.05  # Of a field or a block. The cells along an edge may miss this much.


@dataclass(frozen=True)
class Verdict:
    """Whoever shows `dry_pct` or the headline shows the warnings beside it."""

    dry_pct: float | None
    headline: str
    warnings: tuple[str, ...]


def verdict_on(design: Design) -> Verdict:
    warnings = (
        *_problems(design),
        *_overloaded_mains(design),
        *_wide_spacings(design),
        *(warning for warning in design.warnings if warning == UNSETTLED),
    )
    return Verdict(design.dry_pct, _headline(design), warnings)


def _headline(design: Design) -> str:
    if design.dry_pct is None:
        return UNKNOWN
    land = "the field outside wetlands and their setbacks" if design.site.wetlands else "the field"
    before = f", against {design.before.dry_pct:.0f}% with no new pipes" if design.before else ""
    return f"Dry: {design.dry_pct:.0f}% of {land}{before}."


def _problems(design: Design) -> Iterator[str]:
    problems = design.network.problems
    if problems:
        count = f"{len(problems)} problem{'s' * (len(problems) != 1)}"
        labels = some_of(list(dict.fromkeys((problem.label or problem.rule).lower() for problem in problems)))
        yield f"The plan cannot be built as drawn: it has {count} ({labels})."


def _overloaded_mains(design: Design) -> Iterator[str]:
    for load in main_loads(design.site.existing_mains, design.network.outlets, design.settings):
        if load.flow_lps > load.capacity_lps:
            yield load.describe(design.settings.units)


def _wide_spacings(design: Design) -> Iterator[str]:
    """One sentence for the soils that have a typed spacing, and one for the blocks."""
    soils = design.site.soils
    if design.dry_pct is None or not design.network.pipes:
        return
    allowed = _allowed_spacings(design)
    typed = numbers(soils, "given_spacing_m")
    shapes = soils.geometry.to_numpy()
    blocks = [block for block in design.site.blocks if block.spacing]
    outside = shapely.area(
        shapely.difference(shapes, shapely.union_all([shapely.Polygon(), *(b.area for b in blocks)]))
    )
    wide = (typed > TOO_WIDE * allowed) & (outside > NOTABLE_SHARE * shapely.area(shapes))
    if wide.any():
        yield _too_wide("The typed spacing", typed[wide], allowed[wide], outside[wide], design)

    within = np.reshape([shapely.area(shapely.intersection(shapes, block.area)) for block in blocks], (-1, len(soils)))
    spacing = np.array([block.spacing for block in blocks], dtype=float)
    within *= spacing[:, None] > TOO_WIDE * allowed
    wide = within.sum(axis=1) > NOTABLE_SHARE * shapely.area([block.area for block in blocks])
    if wide.any():
        names = some_of([block.id for block, is_wide in zip(blocks, wide, strict=True) if is_wide])
        areas = within[wide].sum(axis=0)
        yield _too_wide(f"The spacing typed for {names}", spacing[wide], allowed[areas > 0], areas, design)


def _allowed_spacings(design: Design) -> Floats:
    """By soil unit, that which its own method would give; NaN where it gets no laterals or has no K."""
    soils = design.site.soils
    cases = Cases.of(soils, design.settings)
    known = (cases.k_m_day > 0) & (cases.barrier_depth_m > 0) & (numbers(soils, "gets_laterals", 1.0) != 0)
    return solve(replace(cases, to_drain=known, given_spacing_m=np.full(len(cases), np.nan)), design.settings).spacing


def _too_wide(subject: str, typed: Floats, allowed: Floats, areas: Floats, design: Design) -> str:
    units = design.settings.units

    def span(spacings: Floats) -> str:
        return " to ".join(dict.fromkeys(LENGTH.show(each, units) for each in (spacings.min(), spacings.max())))

    needs = f"needs {span(allowed[allowed > 0])}" if allowed.any() else "needs more than pipes can give"
    land = AREA.show(float(areas.sum()) / HECTARE, units)
    return f"{subject}, {span(typed)}, is too wide for {land} of soil, which {needs}. That land will stay wetter."
