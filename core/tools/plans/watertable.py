"""The steady water table under a design."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ...options import option
from ...report import Report
from ...settings.display import DisplaySettings
from ...settings.reading import TerrainReading
from ...units import AREA, FLOW, HECTARE, LENGTH, RATE
from ..framework.declaration import Data, Input, Job, Output, Tool

if TYPE_CHECKING:
    from ...plan.model import Design
    from ...water.steady.steady_map import Balance

_SAME_GROUND, _OTHER_GROUND = 0.05, 0.3  # Metres between the DEM and the ground on which the pipes were graded.


@dataclass(frozen=True, kw_only=True)
class WaterTableOptions(TerrainReading, DisplaySettings):
    map_recharge: float | None = option(
        None,
        "Recharge",
        "The steady rate on the field. Leave it empty for each soil's drainage coefficient.",
        kind=float,
        quantity=RATE,
        low=0.01,
        high=200,
        advanced=False,
    )
    upslope_recharge: float | None = option(
        None,
        "Recharge upslope",
        "Deep percolation on land above the field. Leave it empty for the design's.",
        kind=float,
        quantity=RATE,
        low=0,
        high=50,
    )
    map_cell: float | None = option(
        None,
        "Cell size",
        "Leave it empty for about a sixth of the spacing, or more on a large field.",
        kind=float,
        quantity=LENGTH,
        low=0.1,
        high=50,
    )


def run(job: Job[WaterTableOptions]) -> Report:
    from ...water.steady.steady_map import water_table
    from ...water.steady.wet_spots import undrained_cells, wet_spots

    options, units = job.options, job.options.units
    job.progress(0.0, "Reading the design and the DEM")
    design, warnings = _on_the_dem(job)
    table = water_table(design, options.map_cell, options.map_recharge, job.progress.part(0.1, 0.9))
    job.progress(0.9, "Writing the map")
    grid, wet = table.grid, table.too_wet
    undrained = undrained_cells(design, grid)
    spots, served = wet_spots(table, undrained), grid.active & ~undrained
    meets, hectares = 100 * float((~wet)[grid.active].mean()), grid.cell**2 / HECTARE
    served_meets = 100 * float((~wet)[served].mean()) if served.any() else None
    summary: dict[str, Any] = {
        "meets_criterion_pct": round(meets, 1),
        "served_meets_criterion_pct": served_meets and round(served_meets, 1),
        "dry_pct": round(table.dry_pct, 1),
        "mapped_ha": round(int(grid.active.sum()) * hectares, 3),
        "wet_ha": round(int(wet.sum()) * hectares, 3),
        "seeping_ha": round(int((table.depth <= 0).sum()) * hectares, 3),
        "wet_spots": len(spots),
        "mean_depth_m": round(float(table.depth[grid.active].mean()), 3),
        "cell_m": grid.cell,
        "converged": table.converged,
        **{f"{key}_m3_day": round(flow, 3) for key, _, flow in _flows(table.balance)},
        "balance_error_pct": round(100 * table.balance.error, 5),
    }
    verdict = f"{meets:.0f} % of the field meets the water-table criterion"
    if not table.converged:
        verdict = "NOT CONVERGED: this map cannot be trusted"
        warnings.append(
            f"The flow did not converge in {table.iterations} steps, so the map cannot be trusted. "
            "Try another map_cell, and check the soils for extreme values."
        )
    if (unmapped := 1 - summary["mapped_ha"] * HECTARE / design.site.boundary.area) > 0.03:
        warnings.append(f"{unmapped:.0%} of the field has no K, barrier or ground level, and is not mapped.")
    if problems := len(design.network.problems):
        warnings.append(
            f"The design has problems ({problems}). A pipe drains only to the highest point on its way out."
        )

    from ...exports.files.rows import write_features
    from ...exports.studies.water_map import raster_header, wet_spot_layer, write_water_map

    job.write_raster(job.outputs["out"], table.depth, raster_header(grid, design.site.frame))
    if "wet_spots" in job.outputs:
        write_features(job.outputs["wet_spots"], wet_spot_layer(spots, design.site.frame), "wet_spots")
    if "map" in job.outputs:
        write_water_map(job.outputs["map"], design, table, spots, verdict, units)
    return Report(summary, _lines(verdict, summary, table.balance, units), warnings, failed=not table.converged)


def _on_the_dem(job: Job[WaterTableOptions]) -> tuple["Design", list[str]]:
    """The design with the DEM's ground, which must be the ground that it was graded on."""
    import numpy as np

    from ...readers.plans.design_file import read_design
    from ...readers.terrain.dem import UPSLOPE_MARGIN, read_ground

    design, dem, options = read_design(job.inputs["design"]), job.inputs["dem"], job.options
    reading = design.settings if options.z_unit == "auto" else options
    terrain, warnings = read_ground(
        dem, design.site.frame, design.site.boundary, reading, UPSLOPE_MARGIN, design.settings.units
    )
    warnings = [warning for warning in warnings if warning not in design.warnings]
    if pipes := design.network.pipes:
        x, y = np.array([pipe.vertices[0, :2] for pipe in pipes]).T
        apart = np.abs(terrain.height(x, y) - [pipe.ground[0, 1] for pipe in pipes])
        typical = float(np.median(apart[np.isfinite(apart)])) if np.isfinite(apart).any() else 0.0
        said = f"The DEM {dem.name} is about {LENGTH.show(typical, options.units, 2)} off the ground of the design."
        if typical > _OTHER_GROUND:
            raise InputError(f"{said} Choose the design's DEM, check z_unit, or regrade the design on this one.")
        if typical > _SAME_GROUND:
            warnings.append(f"{said} The pipes keep their levels, so their depths have changed.")
    settings = replace(design.settings, units=options.units)
    if options.upslope_recharge is not None:
        settings = replace(settings, upslope_recharge=options.upslope_recharge)
    return replace(design, site=replace(design.site, terrain=terrain), settings=settings), warnings


def _flows(balance: "Balance") -> list[tuple[str, str, float]]:
    return [
        ("recharge", "In: recharge", balance.recharge),
        ("from_upslope", "In: from upslope", balance.from_upslope),
        ("from_canals", "In: from canals and ditches", balance.from_canals),
        *((f"to_{kind}s", f"Out: {kind}s", flow) for kind, flow in balance.to_pipes.items()),
        ("seepage", "Out: seepage at the surface", balance.seepage),
        ("outflow", "Out: under the field's edge", balance.outflow),
    ]


def _lines(verdict: str, summary: dict[str, Any], balance: "Balance", units: str) -> list[str]:
    from ...water.steady.steady_map import NOTABLE_EXCESS

    served = summary["served_meets_criterion_pct"]
    wet, seeping = (AREA.show(summary[key], units, 2) for key in ("wet_ha", "seeping_ha"))
    return [
        f"{verdict}.",
        f"Dry as a design counts it, with {LENGTH.show(NOTABLE_EXCESS, units, 2)} allowed: {summary['dry_pct']:.0f} %.",
        *([] if served is None else [f"Of the land that pipes serve, {served:.0f} % meets the criterion."]),
        f"Too wet: {wet}, with {summary['wet_spots']} wet spots. Water at the surface: {seeping}.",
        f"Water balance, on cells of {LENGTH.show(summary['cell_m'], units)}:",
        *(
            f"  {label:<30}{FLOW.show(flow * FLOW.factor('m3/day'), units, 3 if units == 'us' else 2):>14}"
            for _, label, flow in _flows(balance)
            if flow
        ),
        f"  {'Unaccounted for':<30}{abs(summary['balance_error_pct']):>10.3f} %",
    ]


TOOL = Tool(
    "watertable",
    "Water-table map",
    "Water table",
    "Map the steady water table that a design gives, with its wet spots and water balance. "
    "It solves groundwater flow over the real ground, with each soil's K and barrier, every pipe at its graded "
    "level, inflow from upslope, and seepage where the water reaches the surface. Regrade an edited design first.",
    (
        Input("design", Data.DESIGN, "Design", "The GeoPackage of a design or a regraded drawing.", positional=True),
        Input("dem", Data.RASTER, "DEM", "The ground on which the design was graded."),
    ),
    WaterTableOptions,
    (
        Output("out", Data.RASTER, "Depth to the water table (m)", (".tif", ".tiff")),
        Output("wet_spots", Data.POLYGONS, "Wet spots", (".gpkg",), required=False),
        Output("map", Data.CHART, "Picture of the map", (".png",), required=False),
    ),
    run,
)
