"""The layers and columns of the design file. Its writer, its reader and its manual are built from these.

The plugin imports this module as it loads, so nothing numerical is imported at the top.
"""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from ..network.structure_kinds import FIGURES, STRUCTURE_KINDS, Figure
from ..units import HECTARE

if TYPE_CHECKING:
    from ..arrays import Floats
    from ..network.model import Pipe
    from ..site.frame import Frame

FORMAT_VERSION = 2
HEIGHT = "height unit"  # The unit of a column that people type levels into: that of the DEM, like Z.


@dataclass(frozen=True)
class Column:
    """`value` takes the column's value from the item that a row stands for."""

    name: str
    kind: type
    unit: str
    help: str
    value: Callable[[Any], Any]


@dataclass(frozen=True)
class Layer:
    """A layer, or with no `geometry` a plain table. `since` is the first version of the format that has it."""

    name: str
    title: str
    geometry: str | None
    help: str
    columns: tuple[Column, ...] = ()
    since: int = 1


def _column(name: str, kind: type, unit: str, help: str, value: Callable[[Any], Any] | str = "") -> Column:
    return Column(name, kind, unit, help, value if callable(value) else attrgetter(value or name))


def _least_grade(pipe: "Pipe") -> float:
    chainage, invert = pipe.chainage, pipe.vertices[:, 2]
    runs, falls = chainage[1:] - chainage[:-1], invert[:-1] - invert[1:]
    return 100 * min(falls[runs > 0] / runs[runs > 0], default=0.0)


def _depths(pipe: "Pipe") -> "Floats":
    import numpy as np

    depths = pipe.ground[:, 1] - np.interp(pipe.ground[:, 0], pipe.chainage, pipe.vertices[:, 2])
    return depths[np.isfinite(depths)] if np.isfinite(depths).any() else np.array([np.nan])


_ID = _column("id", str, "", "Unique across the layers of pipes, outlets and structures.")
_NAME = _column("name", str, "", "Its name.")
_PIPE_COLUMNS = (
    _ID,
    _column("drains_to", str, "", "The pipe or outlet on which this pipe ends."),
    _column("size", str, "", "The size as a supplier lists it.", "size.name"),
    _column("material", str, "", "The type of pipe.", "size.material"),
    _column("diameter_mm", float, "mm", "Inside diameter.", "size.inside_mm"),
    _column("manning_n", float, "", "Manning's roughness.", "size.manning_n"),
    _column("length_m", float, "m", "Length in plan.", "length"),
    _column("flow_lps", float, "l/s", "Design flow at the downstream end."),
    _column("min_grade_pct", float, "%", "The flattest grade.", _least_grade),
    _column("min_depth_m", float, "m", "Least depth to the invert.", lambda p: _depths(p).min()),
    _column("max_depth_m", float, "m", "Greatest depth to the invert.", lambda p: _depths(p).max()),
    _column("aim_depth_m", float, "m", "The depth of its centre that grading aims at, if not the soil's.", "depth"),
    _column("intercepted_lps", float, "l/s", "Outside water taken along this feature alone."),
    _column("reason", str, "", "Why an interceptor is needed."),
    _column("note", str, "", "Advice for the installer. Editing it needs no regrading."),
    _column("block", str, "", "The id of the block that a lateral belongs to."),
    _column("perforated", bool, "", "False for sealed pipe, which drains no land."),
    _column("sealed_for", str, "", "Why it is sealed. A pipe sealed with no reason stays so when it is regraded."),
    _column("sock", bool, "", "True where it is wrapped against fine sand and silt."),
)
_DOWNSTREAM = "Drawn downstream, with a vertex at each bend and grade break. Z is the invert."
PIPES = {
    kind: Layer(f"{kind}s", f"{kind}s".capitalize(), "LineString Z", _DOWNSTREAM, _PIPE_COLUMNS)
    for kind in ("interceptor", "main", "lateral")
}

OUTLETS = Layer(
    "outlets",
    "Outlets",
    "Point Z",
    "Z is the lowest level that the pipe's bottom may have.",
    (
        _ID,
        _column("flow_lps", float, "l/s", "Design flow."),
        _column("ground_m", float, "m", "Ground level.", "ground"),
        _column("depth_m", float, "m", "From the ground down to Z.", lambda outlet: outlet.ground - outlet.invert),
        _column("proposed", bool, "", "True where the program chose the place."),
        _column("max_diameter_mm", float, "mm", "At a tie-in, the diameter of the existing main."),
        _column("note", str, "", "What the outlet needs. Editing it needs no regrading."),
        _column("invert", float, HEIGHT, "The same as Z. Type a level here to change it, or to set a new outlet's."),
        _column("pipe_invert_m", float, "m", "The level at which the lowest pipe arrives.", "pipe_invert"),
        _column("ditch", str, "", "The ditch that a pipe ends in here."),
    ),
)


def _figure_column(figure: Figure) -> Column:
    return Column(
        figure.name, float, figure.quantity.metric, figure.help, lambda structure: structure.figures.get(figure.name)
    )


STRUCTURES = Layer(
    "structures",
    "Structures",
    "Point Z",
    "What is built besides pipe. Z is the invert of its pipe. A figure that does not apply is empty.",
    (
        _ID,
        _column("kind", str, "", f"One of {', '.join(STRUCTURE_KINDS)}."),
        _column("variant", str, "", "Of an inlet: blind or open."),
        _column("pipe", str, "", "The pipe that it is built on."),
        _column("flow_lps", float, "l/s", "Design flow."),
        _column("ground_m", float, "m", "Ground level.", "ground"),
        *map(_figure_column, FIGURES),
        _column("note", str, "", "Advice for the installer."),
    ),
    since=2,
)
PROBLEMS = Layer(
    "problems",
    "Problems",
    "Point",
    "Places where a pipe cannot work as drawn.",
    (
        _column("pipe", str, "", "The pipe's id."),
        _column("rule", str, "", "The rule that it breaks."),
        _column("reason", str, "", "What is wrong."),
        _column("label", str, "", "The same in a few words."),
    ),
)
UNDRAINED = Layer(
    "undrained",
    "Undrained land",
    "MultiPolygon",
    "Every part of the field that no pipe serves.",
    (
        _column("reason", str, "", "Why no pipe serves it."),
        _column("area_ha", float, "ha", "Its area.", lambda land: land.area.area / HECTARE),
    ),
)
SOIL_UNITS = Layer(
    "soil_units",
    "Soil units",
    "MultiPolygon",
    "Clipped to the field. It also has the input's columns, and the metric values behind the spacing.",
    (
        _column("spacing_m", float, "m", "Laterals are no further apart than this."),
        _column("method", str, "", "The equation that gave the spacing."),
        _column("governed_by", str, "", "The criterion that decided it."),
        _column("slope", float, "fraction", "Mean slope."),
        _column("note", str, "", "Advice on this unit."),
    ),
)
BOUNDARY = Layer("boundary", "Field boundary", "MultiPolygon", "The field.")
KEPT_OUT = Layer("kept_out", "Kept-out land", "MultiPolygon", "Land that pipes avoid, with its setback.")
EXISTING_MAINS = Layer(
    "existing_mains",
    "Existing mains",
    "LineString Z",
    "Buried mains that pipes may tie into. Z is the invert.",
    (
        _NAME,
        _column("diameter_mm", float, "mm", "Inside diameter."),
        _column("flow_lps", float, "l/s", "What this design brings to its most loaded stretch."),
        _column("capacity_lps", float, "l/s", "What that stretch carries on its own grade."),
    ),
)
DITCHES = Layer(
    "ditches",
    "Ditches",
    "LineString",
    "Open ditches that pipes may discharge into.",
    (
        _NAME,
        _column("water_level_start", float, HEIGHT, "At the line's first point.", lambda d: d.line.coords[0][2]),
        _column("water_level_end", float, HEIGHT, "At its last point.", lambda d: d.line.coords[-1][2]),
    ),
    since=2,
)
EASEMENTS = Layer("easements", "Easements", "MultiPolygon", "Land outside the field that mains may cross.", since=2)
WETLANDS = Layer(
    "wetlands",
    "Wetlands",
    "MultiPolygon",
    "Pipe is sealed in them and within their setback.",
    (
        _NAME,
        _column("setback_m", float, "m", "Perforated pipe keeps this far away.", "setback"),
        _column("estimated", bool, "", "True where the setback was estimated from the soil."),
    ),
    since=2,
)
TREES = Layer("trees", "Reach of trees", "MultiPolygon", "Land on which roots would block perforated pipe.", since=2)
BLOCKS = Layer(
    "blocks",
    "Blocks",
    "MultiPolygon",
    "Land whose laterals run side by side.",
    (
        _column("id", str, "", "Its laterals name it in their column block."),
        _column("bearing", float, "degrees", "Of the rows, clockwise from grid north."),
        _column("spacing_m", float, "m", "The distance between the rows as they were laid.", "spacing"),
    ),
    since=2,
)
WET_SPOTS = Layer(
    "wet_spots",
    "Wet spots",
    "MultiPolygon",
    "Land where the steady water table stays above the criterion.",
    (
        _column("area_ha", float, "ha", "Its area.", lambda spot: spot.area.area / HECTARE),
        _column("least_depth_m", float, "m", "The water table's depth at the wettest place.", "least_depth"),
        _column("mean_depth_m", float, "m", "Its mean depth.", "mean_depth"),
        _column("undrained_share", float, "fraction", "The share of it that no pipe serves."),
    ),
    since=2,
)
CANALS = Layer(
    "canals",
    "Canals",
    "LineString",
    "Leaking canals.",
    (_NAME, _column("water_level_m", float, "m", "Water level.", "water_level")),
)
ALTERNATIVES = Layer(
    "alternatives",
    "Plans that were weighed",
    None,
    "The chosen plan and then the runners-up. One that was not graded is marked as estimated.",
    (
        _column("description", str, "", "What sets the plan apart."),
        _column("cost", float, "", "In the price list's currency."),
        _column("served_ha", float, "ha", "Land served."),
        _column("pipe_m", float, "m", "Length of pipe."),
        _column("dry_pct", float, "%", "The share of the field that is dry."),
    ),
)
CATALOGUE = Layer(
    "pipe_catalogue",
    "Pipe catalogue",
    None,
    "The sizes that were on offer.",
    (
        _column("name", str, "", "The size as a supplier lists it."),
        _column("material", str, "", "The type of pipe."),
        _column("inside_mm", float, "mm", "Inside diameter."),
        _column("manning_n", float, "", "Manning's roughness."),
    ),
)
PRICES = Layer(
    "price_list",
    "Price list",
    None,
    "The prices that were used.",
    (
        _column("item", str, "", "What is priced, such as pipe or junction."),
        _column("price", float, "", "Each, or by the item's metric unit."),
        _column("inside_mm", float, "mm", "The size that it applies to."),
        _column("below_m", float, "m", "The depth from which extra depth is charged."),
        _column("material", float, "", "The part of the price that is material."),
    ),
)


def _record(*columns: tuple[str, type, str, str]) -> tuple[Column, ...]:
    """Columns of a table whose rows are tuples."""
    return tuple(Column(*column, lambda row, at=at: row[at]) for at, column in enumerate(columns))  # type: ignore[misc]


WARNINGS = Layer(
    "warnings",
    "Warnings",
    None,
    "What the designer must know.",
    _record(("warning", str, "", "Its text."), ("source", str, "", "site, layout or network.")),
)
FACTS = Layer(
    "fielddrain_design",
    "Settings and format",
    None,
    "format_version, height_unit, settings (metric), served_ha, dry_pct, wet_ha, water_basis (a digest of the ground, "
    "soils and open water behind the stored water table), problems (their number), currency and example_prices.",
    _record(("key", str, "", "The name of the fact."), ("value", str, "", "Its value, as JSON.")),
)
GRADED = Layer(
    "fielddrain_graded",
    "Ground along the pipes",
    None,
    "A row for each pipe, outlet and structure as it was graded.",
    _record(
        ("id", str, "", "The pipe, outlet or structure."),
        ("fingerprint", str, "", "A digest of its geometry, receiver and size, by which an edit is noticed."),
        ("ground", bytes, "m", "Pairs of distance from the upstream end and ground level, as little-endian float32."),
    ),
)
TERRAIN = Layer(
    "fielddrain_terrain",
    "Ground for contours",
    None,
    "One row: the DEM around the field, thinned where it is large.",
    _record(
        ("west_m", float, "m", "The grid's west edge: the CRS's coordinate, in metres."),
        ("north_m", float, "m", "Its north edge."),
        ("cell_m", float, "m", "The side of a cell."),
        ("columns", int, "", "Cells in a row."),
        ("heights", bytes, "m", "Rows from the north, as little-endian float32 under zlib; NaN where unknown."),
    ),
)
WATER_TABLE = Layer(
    "fielddrain_water_table",
    "Depth of the water table",
    None,
    "One row, or none: the steady water table's depth below the ground, as a grid like that of the ground.",
    TERRAIN.columns,
    since=2,
)
GIVEN = Layer(
    "fielddrain_given",
    "The designer's own lines and blocks",
    None,
    "What the layout was told to follow.",
    _record(
        ("input", str, "", "own_mains, own_interceptors or blocks."),
        ("shape", bytes, "m", "As WKB: the CRS's coordinates, in metres."),
        ("id", str, "", "A block's id."),
        ("bearing", float, "degrees", "A block's bearing, if it was given one."),
        ("spacing_m", float, "m", "Its spacing, if it was given one."),
    ),
    since=2,
)
STYLES = Layer(
    "layer_styles",
    "Styles",
    None,
    "The default style of each layer, in the table that QGIS defines.",
    _record(
        *((name, str, "", "") for name in ("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column")),
        *((name, str, "", "") for name in ("styleName", "styleQML", "styleSLD")),
        ("useAsDefault", bool, "", ""),
        *((name, str, "", "") for name in ("description", "owner", "ui", "update_time")),
    ),
)

MAP_LAYERS = (
    *(PROBLEMS, STRUCTURES, OUTLETS, *PIPES.values(), EXISTING_MAINS, DITCHES, CANALS, BOUNDARY, BLOCKS),
    *(KEPT_OUT, EASEMENTS, WETLANDS, TREES, WET_SPOTS, UNDRAINED, SOIL_UNITS),
)
"""From the top of the map down."""
TABLES = (ALTERNATIVES, WARNINGS, CATALOGUE, PRICES, FACTS, GRADED, TERRAIN, WATER_TABLE, GIVEN, STYLES)
STORED_FLOAT = "<f4"


def graded_columns(layer: Layer, version: int = FORMAT_VERSION) -> tuple[str, ...]:
    """A design must be graded again when one of these is edited."""
    if layer in (OUTLETS, STRUCTURES):
        return ("kind", "pipe") if layer is STRUCTURES else ()
    first = ("drains_to", "size", "material", "diameter_mm", "manning_n", "aim_depth_m", "intercepted_lps")
    return first if version == 1 else (*first, "perforated", "sock")


def file_scale(frame: "Frame") -> tuple[float, float, float]:
    """The metres in a unit of the file's X, Y and Z."""
    return frame.metres_per_unit, frame.metres_per_unit, frame.metres_per_height_unit


def fingerprint(layer: Layer, coordinates: "Floats", *attributes: str | float | None) -> str:
    """A digest of a feature in the file's own units."""
    values = (math.nan if item is None else item for item in (layer.name, *attributes))
    described = "\n".join(value if isinstance(value, str) else f"{value:z.9g}" for value in values)
    return hashlib.sha256(described.encode() + coordinates.astype("<f8").tobytes()).hexdigest()[:16]
