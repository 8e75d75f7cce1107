"""The tool that maps contours, hollows and flow paths, for a look at the ground before any design."""

from dataclasses import dataclass
from typing import Any

from ...options import option
from ...report import Report
from ...settings.display import DisplaySettings
from ...settings.reading import TerrainReading
from ...units import AREA, HECTARE, LENGTH
from ..framework.declaration import Data, Input, Job, Output, Tool


@dataclass(frozen=True, kw_only=True)
class ReliefOptions(DisplaySettings, TerrainReading):
    interval: float | None = option(
        None,
        "Contour interval",
        "If empty, a round one that gives about twenty levels.",
        kind=float,
        quantity=LENGTH,
        low=0.02,
        high=100,
        advanced=False,
    )


def _run(job: Job[ReliefOptions]) -> Report:
    import numpy as np
    import shapely
    from geopandas import GeoDataFrame

    from ...exports.display.measures import Measures, counted
    from ...exports.drawing.contours import contours_around
    from ...exports.files.rows import write_features
    from ...network.drafting.surface_water import surface_water
    from ...network.structures.hollows import AROUND
    from ...readers.site.bare_ground import read_bare_ground

    options = job.options
    job.progress(0.0, "Reading the ground")
    ground = read_bare_ground(job.inputs["dem"], job.inputs.get("boundary"), options, AROUND, options.units)
    frame = ground.frame
    foot = "usft" if frame.height_unit == "usft" else "ft"
    measures = Measures(options.units, foot if options.units == "us" else "m")
    job.progress(0.3, "Tracing contours")
    contours = contours_around(ground.field, ground.terrain, measures, options.interval)
    job.progress(0.6, "Finding hollows and flow paths")
    ponds, paths = surface_water(ground.terrain, ground.field)

    def write(output: str, layer: str, shapes: Any, **columns: Any) -> None:
        if output in job.outputs:
            in_map_units = shapely.transform(np.array(shapes, dtype=object), lambda xy: xy / frame.metres_per_unit)
            rows = GeoDataFrame(
                {name: np.round(np.asarray(values, dtype=float), 3) for name, values in columns.items()},
                geometry=in_map_units,
                crs=frame.crs,
            )
            write_features(job.outputs[output], rows, layer)

    job.progress(0.9, "Writing the layers")
    write("out", "contours", contours.lines, level=contours.levels)
    write(
        "hollows",
        "hollows",
        [pond.area for pond in ponds],
        depth_m=[pond.hollow.brim - pond.hollow.bottom for pond in ponds],
        area_ha=[pond.hollow.area_m2 / HECTARE for pond in ponds],
        volume_m3=[pond.hollow.volume_m3 for pond in ponds],
        catchment_ha=[pond.hollow.catchment_m2 / HECTARE for pond in ponds],
    )
    catchments = [path.catchment_m2 / HECTARE for path in paths]
    write("flow_paths", "flow_paths", [path.line for path in paths], catchment_ha=catchments)

    ponded = sum(pond.hollow.area_m2 for pond in ponds) / HECTARE
    summary = {
        "interval_m": round(contours.interval / measures.length(1.0), 4),
        "level_unit": measures.unit,
        "contours": len(contours.lines),
        "hollows": len(ponds),
        "hollows_ha": round(ponded, 3),
        "flow_paths": len(paths),
    }
    lines = [
        f"Contours every {contours.interval:g} {measures.unit}."
        if len(contours.lines)
        else "The ground has no contours.",
        f"{counted(len(ponds), 'closed hollow')}, flooding {AREA.show(ponded, options.units, 2)} when full."
        if ponds
        else "There is no closed hollow.",
    ]
    if paths:
        lines.append(f"The largest flow path drains {AREA.show(max(catchments), options.units)}.")
    return Report(summary, lines, ground.warnings)


TOOL = Tool(
    name="relief",
    title="Contours, hollows and flow paths",
    group="Prepare inputs",
    help="Maps the contours of a DEM, its closed hollows and the paths that surface water takes. They show where mains "
    "and inlets belong before anything is designed. The hollows are those that a design gives inlets.",
    inputs=(
        Input("dem", Data.RASTER, "DEM", "The ground.", positional=True),
        Input("boundary", Data.POLYGONS, "Field boundary", "Without it, the whole DEM is mapped.", required=False),
    ),
    options=ReliefOptions,
    outputs=(
        Output("out", Data.LINES, "Contours", (".gpkg",)),
        Output("hollows", Data.POLYGONS, "Hollows", (".gpkg",), required=False),
        Output("flow_paths", Data.LINES, "Flow paths", (".gpkg",), required=False),
    ),
    run=_run,
)
