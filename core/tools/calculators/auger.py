"""Spacing from auger holes: one spacing for each unit or block, in a layer that a design accepts."""

from dataclasses import dataclass

from ...options import option
from ...report import Report
from ...settings.reading import SoilReading
from ...settings.spacing import SpacingSettings
from ..framework.declaration import Data, Input, Job, Output, Tool


@dataclass(frozen=True, kw_only=True)
class AugerOptions(SoilReading, SpacingSettings):
    block_column: str = option(
        "",
        "Column that names the block",
        "Polygons with the same value share their holes and their spacing. Without polygons it is a column of the "
        "holes. Leave it empty for a spacing for each polygon, or one for all the holes.",
        advanced=False,
    )


def run(job: Job[AugerOptions]) -> Report:
    from .auger_survey import space_blocks

    return space_blocks(job)


TOOL = Tool(
    name="auger",
    title="Spacing from auger holes",
    group="Calculators",
    help="Turns points with measured K and barrier depth into one spacing for each soil unit or block. It calculates "
    "the spacing at each hole and averages those, as van Beers advises, since averaging K would put the drains too "
    'far apart. "Design drainage" accepts the result as its soil layer.',
    inputs=(
        Input("holes", Data.POINTS, "Auger holes", "Points with K, and D or barrier_depth.", positional=True),
        Input(
            "blocks",
            Data.POLYGONS,
            "Soil units or blocks",
            "Without them, each block is the land nearest to its holes.",
            required=False,
        ),
    ),
    options=AugerOptions,
    outputs=(
        Output("out", Data.POLYGONS, "Blocks with spacing", (".gpkg",)),
        Output("hole_spacings", Data.POINTS, "Holes with spacing", (".gpkg", ".csv", ".xlsx"), required=False),
    ),
    run=run,
)
