"""The sections on which the steady equations are compared with finite elements."""

from functools import cache

from fielddrain.core.theory.section import Section
from fielddrain.core.theory.steady import STEADY, ernst_head, ernst_layers
from support.seepage import midway_head

HEAD, RATE = 0.7, 0.007
ONE_LAYER = (  # K, K above the drains, D, r
    (0.5, 0.5, 0.3, 0.05),
    (0.5, 0.5, 2, 0.05),
    (0.5, 0.5, 5, 0.05),
    (0.5, 0.5, 30, 0.05),
    (0.5, 0.5, 3, 0.24),
    (3, 3, 2, 0.05),
    (0.05, 0.05, 1, 0.05),
    (1, 0.5, 3, 0.1),
    (0.2, 1, 1, 0.05),
    (1, 0.03, 2, 0.05),
)
K_RATIOS, THICKNESS_RATIOS = (0.05, 0.1, 0.3, 1, 2, 5, 10, 50), (0.25, 1, 4, 16)
SLOPES, BARRIERS_ON_SLOPES = (0.1, 0.2, 0.3), (0.3, 2)
K_UPPER, UPPER, LAYERED_RADIUS, LAYERED_SPACING = 0.3, 0.6, 0.1, 60


@cache
def kirkham(barrier):
    """Kirkham's head over the elements', at L 20 and on his own assumption that all flow is below the drains."""
    head = STEADY["kirkham"].head(Section.of(1, barrier, 0.05), 20, RATE).value
    return float(head / midway_head(1, barrier, 20, RATE, flow_above_drains=False))


@cache
def free_surface(method, k, k_above, barrier, radius, k_lower=None, interface=None):
    """The method's spacing, the elements' head there over the design head, and whether the method warned."""
    layers = {"k_lower": k_lower, "interface": interface} if k_lower else {}
    solution = STEADY[method].spacing(Section.of(k, barrier, radius, k_above=k_above, **layers), HEAD, RATE)
    spacing = float(solution.value)
    return spacing, midway_head(k, barrier, spacing, RATE, radius, k_above, **layers) / HEAD, bool(solution.warnings)


def two_layers(k_ratio, thickness_ratio):
    barrier = UPPER * (1 + thickness_ratio)
    return free_surface("ernst", K_UPPER, K_UPPER, barrier, LAYERED_RADIUS, K_UPPER * k_ratio, UPPER)


@cache
def factor_a(k_ratio, thickness_ratio):
    """Ernst's horizontal and radial head over the elements', with all flow below the drains, and whether he warned."""
    barrier, layers = UPPER * (1 + thickness_ratio), {"k_lower": K_UPPER * k_ratio, "interface": UPPER}
    section = Section.of(K_UPPER, barrier, LAYERED_RADIUS, **layers)
    head = ernst_head(RATE, LAYERED_SPACING, *ernst_layers(section, section.barrier))
    elements = midway_head(K_UPPER, barrier, LAYERED_SPACING, RATE, LAYERED_RADIUS, flow_above_drains=False, **layers)
    return float(head / elements), bool(STEADY["ernst"].head(section, LAYERED_SPACING, RATE).warnings)


@cache
def on_a_slope(barrier, slope):
    """The crest over the design head, for drains along the contour at the spacing of level land."""
    spacing = float(STEADY["hooghoudt"].spacing(Section.of(0.5, barrier, 0.05), HEAD, RATE).value)
    return midway_head(0.5, barrier, spacing, RATE, slope=slope) / HEAD
