"""The designer's say in where the pipes go."""

from dataclasses import dataclass

from ..options import Options, option
from ..units import ANGLE, LENGTH, PERCENT, RATE

MACHINE_ROOM = 3.0  # metres from the middle of a drainage machine to a fence


@dataclass(frozen=True, kw_only=True)
class LayoutSettings(Options):
    bearing: float | None = option(
        None,
        "Lateral bearing",
        "Clockwise from grid north. Leave it empty to search for the best in each block.",
        kind=float,
        quantity=ANGLE,
        low=0,
        high=360,
    )
    pattern: str = option(
        "auto",
        "Pattern",
        "In a gridiron, laterals run in straight rows. In a herringbone they slant towards the main "
        "from both sides. With auto, each block gets what suits it.",
        choices=("auto", "gridiron", "herringbone"),
    )
    search: str = option(
        "normal",
        "Search",
        "A quick search draws one plan in half the time. A thorough one takes about four times as long, and is "
        "never worse than a normal one.",
        choices=("quick", "normal", "thorough"),
    )
    spacing_by: str = option(
        "soil",
        "Vary the spacing by",
        "With block or field, the narrowest spacing in it is used throughout.",
        choices=("soil", "block", "field"),
    )
    spacing_step: float = option(
        0.0, "Round spacing down to", "A step such as 1 m or 5 ft; 0 for none.", quantity=LENGTH, low=0, high=20
    )
    closer_rows: bool = option(
        False,
        "Split a typed spacing where needed",
        "Where gravity allows only shallow drains, or the land stays wet, lay rows halfway between those of a "
        "spacing that you typed.",
    )
    boundary_setback: float = option(
        MACHINE_ROOM,
        "Setback from the boundary",
        "Pipes keep this far inside, so that a machine fits. A main comes closer in a neck of the field, and any pipe "
        "on its way to an outlet.",
        quantity=LENGTH,
        low=0,
        high=200,
    )
    exclude_setback: float = option(
        3.0,
        "Setback from kept-out areas",
        "Pipes keep this far from kept-out areas, lines and points.",
        quantity=LENGTH,
        low=0.5,
        high=500,
    )
    outlet_depth: float = option(
        1.6,
        "Outlet depth",
        "Depth of the invert at an outlet that has no level of its own.",
        quantity=LENGTH,
        low=0.5,
        high=6,
    )
    upslope_recharge: float = option(
        1.0,
        "Recharge upslope",
        "Deep percolation on land above the drained area; 0 for no hillside interceptors.",
        quantity=RATE,
        low=0,
        high=50,
    )
    interceptor_depth: float | None = option(
        None,
        "Interceptor depth",
        "To the pipe's centre. Leave it empty for the drain depth.",
        kind=float,
        quantity=LENGTH,
        low=0.5,
        high=8,
    )
    interceptor_water_table_depth: float | None = option(
        None,
        "Water-table depth that calls for an interceptor",
        "Leave it empty for the steady criterion's depth.",
        kind=float,
        quantity=LENGTH,
        low=0,
        high=8,
    )
    interceptor_min_slope: float = option(
        2.0,
        "Interceptor: least slope",
        "The ground must fall into the field at least this steeply.",
        quantity=PERCENT,
        low=0.1,
        high=100,
    )
    interceptor_min_length: float = option(
        50.0,
        "Interceptor: shortest stretch",
        "A shorter stretch of wet edge gets none.",
        quantity=LENGTH,
        low=10,
        high=5000,
    )
    interceptor_min_upslope: float = option(
        50.0,
        "Interceptor: shortest slope above",
        "A shorter slope above the edge calls for none.",
        quantity=LENGTH,
        low=0,
        high=5000,
    )
