"""Names that have moved to `additions` and `core.site.limits`."""

from ...site.limits import DEEPEST_LEVEL, FURTHEST_FROM_GROUND, FURTHEST_LINE, HIGHEST_LIFT
from .additions import with_site_inputs

__all__ = ["DEEPEST_LEVEL", "FURTHEST_FROM_GROUND", "FURTHEST_LINE", "HIGHEST_LIFT", "with_site_inputs"]
