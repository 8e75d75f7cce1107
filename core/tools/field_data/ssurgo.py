"""Soil units from SSURGO."""

from typing import TYPE_CHECKING

from ...errors import InputError
from ...report import Report
from ...settings.soil_survey import SsurgoSettings
from ..framework.declaration import Data, Input, Job, Output, Tool

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from ...arrays import Floats


def run(job: Job[SsurgoSettings]) -> Report:
    from ...exports.files.rows import write_features
    from ...readers.layers.outlines import read_outline
    from ...readers.layers.shapes import read_layer
    from ...readers.paths import listed
    from ...readers.soils.ssurgo import SoilSurvey, keyed, soil_map
    from ...readers.soils.ssurgo_files import downloads_in
    from .soil_layer import soil_layer

    job.progress(0.0, "Reading the soil map")
    downloads = [download for path in job.inputs["download"] for download in downloads_in(path)]
    name = listed([download.root.name for download in downloads])
    boundary = read_outline(job.inputs["boundary"], job.options.units) if "boundary" in job.inputs else None
    own_map = job.inputs.get("map_units")
    polygons = keyed(read_layer(own_map, "soil map")) if own_map else soil_map(downloads, name, boundary)
    polygons, areas = _within(polygons, boundary)
    job.progress(0.3, "Reading the tables")
    layer, report = soil_layer(SoilSurvey(name, downloads), polygons, areas, job.options)
    job.progress(0.8, "Writing the soil layer")
    write_features(job.outputs["out"], layer, "soils")
    return report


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
