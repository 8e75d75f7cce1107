"""Soil units from SSURGO."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..options import option
from ..report import Report
from ..settings.display import DisplaySettings
from ..settings.reading import SoilUnits
from ..settings.spacing import SpacingSettings
from ..units import CONDUCTIVITY, LENGTH
from .declaration import Data, Input, Job, Output, Tool

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from ..readers.ssurgo import MapUnit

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


def run(job: Job[SsurgoSettings]) -> Report:
    import pandas as pd

    from ..exports.features import write_features
    from ..readers.columns import column_hint, find_column, read_names
    from ..readers.shapes import read_layer
    from ..readers.soils import column_units
    from ..readers.ssurgo import Download

    job.progress(0.0, "Reading the soil map")
    download = Download(job.inputs["download"])
    polygons = read_layer(job.inputs["map_units"], "soil map") if "map_units" in job.inputs else download.polygons()
    if find_column(polygons, "mukey") is None:
        raise InputError(f"The soil map has no column MUKEY to join the tables by. {column_hint(polygons, 'mukey')}")
    if "boundary" in job.inputs:
        polygons = _touching(polygons, read_layer(job.inputs["boundary"], "boundary"))
    job.progress(0.3, "Reading the tables")
    keys, symbols = read_names(polygons, "mukey"), read_names(polygons, "musym")
    found = download.map_units(set(keys))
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
    return _report(list(units.values()), len(keys), download.has_table("corestrictions"), job.options.units)


def _touching(polygons: "GeoDataFrame", boundary: "GeoDataFrame") -> "GeoDataFrame":
    area = boundary.to_crs(polygons.crs).geometry.make_valid().union_all()
    touching = polygons[polygons.geometry.make_valid().intersects(area)]
    if touching.empty:
        raise InputError("No polygon of the soil map touches the boundary. Check the survey area, and the CRS of each.")
    return touching


def _unit(key: str, symbol: str, unit: "MapUnit | None", settings: SsurgoSettings) -> dict[str, Any]:
    from ..site.horizons import drainage_values

    criteria = (
        settings.drain_depth,
        settings.water_table_depth,
        settings.barrier_k_ratio,
        settings.assumed_barrier_depth,
    )
    values = drainage_values(unit.profile, *criteria) if unit else None
    lack = "its dominant component has no permeable soil on record" if unit else "the map unit is not in the tables"
    return {
        "name": " ".join(filter(None, (symbol, unit.component if unit else ""))) or key,
        "K": float(f"{values.k:.4g}") if values else None,
        "K_above": float(f"{values.k_above:.4g}") if values else None,
        "barrier_depth": round(values.barrier_depth, 3) if values else None,
        "f": round(values.porosity, 3) if values else None,
        "drain": int(values is not None),
        "barrier_basis": values.barrier_basis if values else "",
        "assumed": "; ".join(values.assumed) if values else f"drain: 0, because {lack}",
        "mukey": key,
        "musym": symbol,
        "muname": unit.description if unit else "",
        "component_pct": unit.percent if unit else None,
        "drainage_class": unit.drainage_class if unit else "",
    }


def _report(units: list[dict[str, Any]], polygons: int, has_restrictions: bool, system: str) -> Report:
    usable = [unit for unit in units if unit["drain"]]
    lines = [f"{polygons} polygons in {len(units)} map units."]
    lines += [
        f"{unit['name']}: K {CONDUCTIVITY.show(unit['K'], system, 2)} below the drains and "
        f"{CONDUCTIVITY.show(unit['K_above'], system, 2)} above, barrier at "
        f"{LENGTH.show(unit['barrier_depth'], system, 2)} ({unit['barrier_basis']}), f {unit['f']:.2f}"
        for unit in usable[:_MOST_LINES]
    ]
    warnings = ["The survey's K is typical of a soil series, and was not measured in this field. Confirm it on site."]
    if assumed := sum(unit["barrier_basis"] == "assumed" for unit in usable):
        warnings.append(
            f"The barrier depth is assumed in {assumed} of {len(units)} map units. The column assumed marks every "
            "value that the survey does not give."
        )
    if left_out := [unit["name"] for unit in units if not unit["drain"]]:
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
            "The ZIP, or any file in the folder that holds the unzipped download or its tables as CSV.",
            positional=True,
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
