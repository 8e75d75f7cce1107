"""The settings of a batch: those of a design, and how the work is shared out."""

from dataclasses import dataclass

from ..options import option
from . import Settings


@dataclass(frozen=True, kw_only=True)
class BatchSettings(Settings):
    field_name_column: str = option(
        "",
        "Column of field names",
        "It names each design's file. Leave it empty for name, field_name, field, field_id or id.",
        column_of="fields",
        advanced=False,
    )
    redo: bool = option(
        False, "Design every field again", "Even those that are finished, or were edited by hand.", stored=False
    )
    workers: int | None = option(
        None,
        "Workers",
        "How many fields are designed at once. Leave it empty for one on each core.",
        kind=int,
        low=1,
        high=1024,
        stored=False,
    )
    scheduler: str = option(
        "",
        "Dask scheduler",
        "Its address, such as tcp://127.0.0.1:8786. Its workers then design the fields.",
        stored=False,
    )

    def for_one_field(self) -> Settings:
        return Settings(**{name: getattr(self, name) for name in Settings.declared()})
