"""The largest job, and the furthest input, that is taken on. Each limit lies well beyond real use."""

from ..errors import InputError

MAX_FIELD_HA = 5_000
MAX_FIELD_SPAN_M = 15_000
MAX_DEM_CELLS = 10_000_000_000  # Under the field, at the file's own resolution.
MAX_TERRAIN_CELLS = 16_000_000  # Held in memory; a finer DEM is averaged down to this.
MAX_FEATURES = 5_000_000  # In one layer or table.
MAX_SOIL_UNITS = 20_000  # Within the field.
MAX_PIPES = 100_000

FURTHEST_LINE = 300.0  # metres outside the field
FURTHEST_FROM_GROUND = 30.0  # An outlet may lie this far beyond the DEM's last height.
DEEPEST_LEVEL = 15.0  # metres below the ground; deeper means another unit or datum
HIGHEST_LIFT = 6.0  # metres above the ground; likewise


def refuse_beyond(limit: float, amount: float, what: str, cure: str) -> None:
    """`what` has {} where the amount goes, as in "The field covers {} ha"."""
    if amount > limit:
        before, _, after = what.rpartition("{}")
        raise InputError(f"{before}{amount:,.0f}{after}, but the limit is {limit:,.0f}. {cure}")
