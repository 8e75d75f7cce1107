"""The layers and columns of the design file. Its writer, its reader and its manual are built from these.

The plugin imports this module as it loads, so nothing numerical is imported at the top.
"""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .arrays import Floats
    from .network.model import Pipe
    from .site.frame import Frame

FORMAT_VERSION = 1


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
    """A layer, or with no `geometry` a plain table."""

    name: str
    title: str
    geometry: str | None
    help: str
    columns: tuple[Column, ...] = ()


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


_ID = _column("id", str, "", "Unique across the pipe and outlet layers.")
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
    ),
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
    ),
)
UNDRAINED = Layer(
    "undrained",
    "Undrained land",
    "MultiPolygon",
    "Every part of the field that no pipe serves.",
    (
        _column("reason", str, "", "Why no pipe serves it."),
        _column("area_ha", float, "ha", "Its area.", lambda land: land.area.area / 1e4),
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
    (_column("name", str, "", "Its name."), _column("diameter_mm", float, "mm", "Inside diameter.")),
)
CANALS = Layer(
    "canals",
    "Canals",
    "LineString",
    "Leaking canals.",
    (_column("name", str, "", "Its name."), _column("water_level_m", float, "m", "Water level.", "water_level")),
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
        _column("item", str, "", "pipe, junction, outlet or extra_depth."),
        _column("price", float, "", "Each, or by the metre."),
        _column("inside_mm", float, "mm", "The size that it applies to."),
        _column("below_m", float, "m", "The depth from which extra depth is charged."),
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
    "format_version, height_unit, settings (metric), served_ha, problems (their number), currency and example_prices.",
    _record(("key", str, "", "The name of the fact."), ("value", str, "", "Its value, as JSON.")),
)
GRADED = Layer(
    "fielddrain_graded",
    "Ground along the pipes",
    None,
    "A row for each pipe and outlet as it was graded.",
    _record(
        ("id", str, "", "The pipe or outlet."),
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

MAP_LAYERS = (PROBLEMS, OUTLETS, *PIPES.values(), EXISTING_MAINS, CANALS, BOUNDARY, KEPT_OUT, UNDRAINED, SOIL_UNITS)
"""From the top of the map down."""
TABLES = (ALTERNATIVES, WARNINGS, CATALOGUE, PRICES, FACTS, GRADED, TERRAIN, STYLES)
STORED_FLOAT = "<f4"
GRADED_COLUMNS = ("drains_to", "size", "material", "diameter_mm", "manning_n", "aim_depth_m", "intercepted_lps")
"""A pipe must be graded again when one of these is edited."""


def file_scale(frame: "Frame") -> tuple[float, float, float]:
    """The metres in a unit of the file's X, Y and Z."""
    return frame.metres_per_unit, frame.metres_per_unit, frame.metres_per_height_unit


def fingerprint(layer: Layer, coordinates: "Floats", *attributes: str | float | None) -> str:
    """A digest of a feature in the file's own units."""
    values = (math.nan if item is None else item for item in (layer.name, *attributes))
    described = "\n".join(value if isinstance(value, str) else f"{value:z.9g}" for value in values)
    return hashlib.sha256(described.encode() + coordinates.astype("<f8").tobytes()).hexdigest()[:16]
