"""Soil units from SSURGO."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ...options import option
from ...report import Report
from ...settings.display import DisplaySettings
from ...settings.reading import FieldSoils, SoilUnits
from ...settings.spacing import SpacingSettings
from ...units import CONDUCTIVITY, HECTARE, LENGTH
from ..framework.declaration import Data, Input, Job, Output, Tool

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from ...arrays import Floats
    from ...readers.soils.ssurgo import MapUnit

_MOST_LINES = 40


@dataclass(frozen=True, kw_only=True)
class SsurgoSettings(SoilUnits, DisplaySettings):
    drain_depth: float = SpacingSettings.shared("drain_depth")
    water_table_depth: float = SpacingSettings.shared("water_table_depth")
    assumed_barrier_depth: float = option(
        2.0,
        "Assumed barrier depth",
        "Below the surface, where the survey shows no barrier. It is never above the bottom of the described profile.",
        quantity=LENGTH,
        low=0.5,
        high=20,
        advanced=False,
    )
    barrier_k_ratio: float = option(
        0.1,
        "Fall in K that makes a barrier",
        "A horizon is the barrier if its K is at most this fraction of the mean K above it.",
        low=0.001,
        high=0.5,
    )
    skip_well_drained: bool = FieldSoils.shared("skip_well_drained")


def run(job: Job[SsurgoSettings]) -> Report:
    import pandas as pd

    from ...exports.files.rows import write_features
    from ...readers.layers.shapes import read_layer, without_pins
    from ...readers.soils.soil_columns import column_units
    from ...readers.soils.ssurgo import SoilSurvey, keyed

    job.progress(0.0, "Reading the soil map")
    survey = SoilSurvey(job.inputs["download"])
    boundary = without_pins(read_layer(job.inputs["boundary"], "boundary")) if "boundary" in job.inputs else None
    own_map = job.inputs.get("map_units")
    polygons = keyed(read_layer(own_map, "soil map")) if own_map else survey.polygons(boundary)
    polygons, areas = _within(polygons, boundary)
    job.progress(0.3, "Reading the tables")
    keys, symbols = polygons.mukey.tolist(), polygons.musym.tolist()
    found = survey.map_units(set(keys))
    if not found:
        raise InputError(
            f"The tables hold no map unit of the soil map, such as MUKEY {keys[0]}. Download both together."
        )
    units = {
        key: _unit(key, symbol, found.get(key), job.options)
        for key, symbol in dict(zip(keys, symbols, strict=True)).items()
    }
    job.progress(0.8, "Writing the soil layer")
    table = pd.DataFrame([units[key] for key in keys]).astype(
        dict.fromkeys(("component_pct", "K", "K_above", "barrier_depth", "f"), float)
    )
    sizes = column_units(job.options)
    table = table.assign(**{name: table[name] / sizes[name] for name in sizes.keys() & set(table)})
    write_features(job.outputs["out"], polygons[["geometry"]].reset_index(drop=True).join(table), "soils")
    for key, area in pd.Series(areas).groupby(keys).sum().items():
        units[key]["area_ha"] = round(float(area) / HECTARE, 3)
    return _report(list(units.values()), len(keys), survey.has_restrictions, job.options)


def _within(polygons: "GeoDataFrame", boundary: "GeoDataFrame | None") -> tuple["GeoDataFrame", "Floats"]:
    """The polygons that touch the boundary, and the square metres of each that lie within it."""
    import shapely

    from ...readers.layers.crs import design_crs
    from ...readers.layers.shapes import areas_only, in_frame
    from ...site.frame import Frame

    if len(polygons):
        west, south, east, north = (polygons if boundary is None else boundary).total_bounds
        crs = (polygons if boundary is None else boundary).crs
        frame = Frame(design_crs(crs, (west + east) / 2, (south + north) / 2, "The soil map"))
        shapes = areas_only(in_frame(polygons, frame, "The soil map"))
        if boundary is None:
            return polygons, shapely.area(shapes)
        outline = in_frame(boundary, frame, "The boundary")
        field = shapely.union_all(areas_only(outline))
        if field.is_empty:  # A track, or corners.
            field = shapely.multipoints(shapely.get_coordinates(outline)).convex_hull
        if (touching := shapely.intersects(shapes, field)).any():
            return polygons[touching], shapely.area(shapely.intersection(shapes[touching], field))
    where = "is empty" if boundary is None else "has no polygon that touches the boundary"
    raise InputError(f"The soil map {where}. Check the survey area, and the CRS of each layer.")


def _unit(key: str, symbol: str, unit: "MapUnit | None", settings: SsurgoSettings) -> dict[str, Any]:
    from ...readers.soils.soil_columns import PERCHED_COLUMN, is_well_drained
    from ...site.horizons import drainage_values

    criteria = (
        settings.drain_depth,
        settings.water_table_depth,
        settings.barrier_k_ratio,
        settings.assumed_barrier_depth,
    )
    values = drainage_values(unit.profile, *criteria) if unit else None
    lack = "its dominant component has no permeable soil on record" if unit else "the map unit is not in the tables"
    skipped = settings.skip_well_drained and unit is not None and is_well_drained(unit.drainage_class)
    return {
        "name": " ".join(filter(None, (symbol, unit.component if unit else ""))) or key,
        "K": float(f"{values.k:.4g}") if values else None,
        "K_above": float(f"{values.k_above:.4g}") if values else None,
        "barrier_depth": round(values.barrier_depth, 3) if values else None,
        "f": round(values.porosity, 3) if values else None,
        "drain": int(values is not None and not skipped),
        PERCHED_COLUMN: int(values is not None and values.perched),
        "barrier_basis": values.barrier_basis if values else "",
        "assumed": "; ".join(values.assumed) if values else f"drain: 0, because {lack}",
        "mukey": key,
        "musym": symbol,
        "muname": unit.description if unit else "",
        "component_pct": unit.percent if unit else None,
        "drainage_class": unit.drainage_class if unit else "",
    }


def _report(units: list[dict[str, Any]], polygons: int, has_restrictions: bool, settings: SsurgoSettings) -> Report:
    from ...readers.soils.soil_columns import PERCHED_ADVICE, PERCHED_COLUMN, is_well_drained, well_drained_warning

    usable, system = [unit for unit in units if unit["K"]], settings.units
    lines = [f"{polygons} polygons in {len(units)} map units."]
    lines += [
        f"{unit['name']}: K {CONDUCTIVITY.show(unit['K'], system, 2)} below the drains and "
        f"{CONDUCTIVITY.show(unit['K_above'], system, 2)} above, barrier at "
        f"{LENGTH.show(unit['barrier_depth'], system, 2)} ({unit['barrier_basis']}), f {unit['f']:.2f}"
        for unit in usable[:_MOST_LINES]
    ]
    warnings = [
        "The survey's K is vertical, and typical of a soil series: it was not measured in this field. Water flows "
        "sideways to a drain, often more easily. Confirm K on site, with auger holes."
    ]
    if dry := [unit for unit in usable if is_well_drained(unit["drainage_class"])]:
        area, whole = (sum(unit["area_ha"] for unit in some) for some in (dry, units))
        warnings.append(
            well_drained_warning([unit["name"] for unit in dry], area, whole, settings.skip_well_drained, system)
        )
    if perched := [unit["name"] for unit in usable if unit[PERCHED_COLUMN]]:
        warnings.append(f"{', '.join(perched[:_MOST_LINES])}: {PERCHED_ADVICE}")
    if assumed := sum(unit["barrier_basis"] == "assumed" for unit in usable):
        warnings.append(
            f"The barrier depth is assumed in {assumed} of {len(units)} map units. The column assumed marks every "
            "value that the survey does not give."
        )
    if left_out := [unit["name"] for unit in units if not unit["K"]]:
        warnings.append(f"These have no usable soil data, and get drain = 0: {', '.join(left_out[:_MOST_LINES])}.")
    if not has_restrictions:
        warnings.append("There is no corestrictions table, so only a fall in K can show a barrier.")
    keys = {"K": "k_m_day", "K_above": "k_above_m_day", "barrier_depth": "barrier_depth_m"}
    listed = [{keys.get(name, name): value for name, value in unit.items()} for unit in units]
    return Report({"polygons": polygons, "map_units": listed}, lines, warnings)


TOOL = Tool(
    name="ssurgo",
    title="Soil units from SSURGO",
    group="Prepare inputs",
    help="Turns a Web Soil Survey download into a soil layer that is ready for design. It works offline. Each map unit "
    "takes its dominant component, with K weighted by thickness above and below the drains, the barrier from a "
    "restriction or a sharp fall in K, and f from the water contents. The column assumed marks what the survey does "
    "not give. The layer is in m and m/day, unless you choose other units.",
    inputs=(
        Input(
            "download",
            Data.FILE,
            "SSURGO download",
            "The ZIP, a GeoPackage, SQLite or file geodatabase, or any file in the folder that holds the unzipped "
            "download or its tables as CSV. Several are joined.",
            positional=True,
            several=True,
        ),
        Input(
            "map_units",
            Data.POLYGONS,
            "Map unit polygons",
            "A layer with MUKEY, if the download holds none or several.",
            required=False,
        ),
        Input("boundary", Data.POLYGONS, "Field boundary", "Only polygons that touch it are kept.", required=False),
    ),
    options=SsurgoSettings,
    outputs=(Output("out", Data.POLYGONS, "Soil units", (".gpkg",)),),
    run=run,
)
