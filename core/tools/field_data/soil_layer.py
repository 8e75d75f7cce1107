"""From SSURGO's map and tables, downloaded or fetched, to a soil layer that is ready for design."""

from typing import Any

import pandas as pd
from geopandas import GeoDataFrame

from ...arrays import Floats
from ...errors import InputError
from ...readers.soils.soil_columns import (
    PERCHED_ADVICE,
    PERCHED_COLUMN,
    column_units,
    is_well_drained,
    well_drained_warning,
)
from ...readers.soils.ssurgo import MapUnit, SoilSurvey
from ...report import Report
from ...settings.soil_survey import SsurgoSettings
from ...site.horizons import drainage_values
from ...units import CONDUCTIVITY, HECTARE, LENGTH

_MOST_LINES = 40


def soil_layer(
    survey: SoilSurvey, polygons: GeoDataFrame, areas: Floats, settings: SsurgoSettings
) -> tuple[GeoDataFrame, Report]:
    """`polygons` have mukey and musym, and `areas` are their square metres within the field."""
    keys = polygons.mukey.tolist()
    found = survey.map_units(set(keys))
    if not found:
        raise InputError(
            f"The tables hold no map unit of the soil map, such as MUKEY {keys[0]}. Download both together."
        )
    symbols = dict(zip(keys, polygons.musym, strict=True))
    units = {key: _unit(key, symbol, found.get(key), settings) for key, symbol in symbols.items()}
    table = pd.DataFrame([units[key] for key in keys]).astype(
        dict.fromkeys(("component_pct", "K", "K_above", "barrier_depth", "f"), float)
    )
    sizes = column_units(settings)
    table = table.assign(**{name: table[name] / sizes[name] for name in sizes.keys() & set(table)})
    for key, area in pd.Series(areas).groupby(keys).sum().items():
        units[key]["area_ha"] = round(float(area) / HECTARE, 3)
    layer = polygons[["geometry"]].reset_index(drop=True).join(table)
    return layer, _report(list(units.values()), len(keys), survey.has_restrictions, settings)


def _unit(key: str, symbol: str, unit: MapUnit | None, settings: SsurgoSettings) -> dict[str, Any]:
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
    usable = [unit for unit in units if unit["K"]]
    system = settings.units
    lines = [f"{polygons} polygons in {len(units)} map units."]
    lines += [
        f"{unit['name']}: K {CONDUCTIVITY.show(unit['K'], system, 2)} below the drains and "
        f"{CONDUCTIVITY.show(unit['K_above'], system, 2)} above, barrier at "
        f"{LENGTH.show(unit['barrier_depth'], system, 2)} ({unit['barrier_basis']}), f {unit['f']:.2f}"
        for unit in usable[:_MOST_LINES]
    ]
    warnings = [
        "The soil survey's K is vertical, and typical of a soil series: it was not measured in this field. Water "
        "flows sideways to a drain, often more easily. Confirm K on site, with auger holes."
    ]
    if dry := [unit for unit in usable if is_well_drained(unit["drainage_class"])]:
        area = sum(unit["area_ha"] for unit in dry)
        whole = sum(unit["area_ha"] for unit in units)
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
