"""The tool that designs the drainage of a field."""

from ..report import Report
from ..settings import Settings
from .declaration import Data, Input, Job, Output, Tool


def _run(job: Job[Settings]) -> Report:
    from ..design import design_site
    from ..exports.design_file import write_design
    from ..readers.catalogue import read_catalogue
    from ..readers.prices import read_prices
    from ..readers.site import read_site
    from ..summary import summarise

    job.progress(0.0, "Reading the inputs")
    catalogue, prices = read_catalogue(job.inputs.get("catalogue"), job.options), read_prices(job.inputs.get("prices"))
    site = read_site(job.inputs, job.options)
    design = design_site(site, job.options, job.progress.part(0.05, 0.93), catalogue=catalogue, prices=prices)
    job.progress(0.93, "Writing the design")
    write_design(design, job.outputs["out"])
    if "map" in job.outputs:
        from ..exports.map_image import write_map

        write_map(design, job.outputs["map"])
    return summarise(design)


def _optional(name: str, data: Data, label: str, text: str, advanced: bool = True) -> Input:
    return Input(name, data, label, text, required=False, advanced=advanced)


TOOL = Tool(
    "design",
    "Design drainage",
    "Design",
    "Designs the pipe drainage of a field from a soil layer and a DEM. It calculates the spacing for each soil, lays "
    "out laterals, interceptors and mains, and grades and sizes every pipe. Land that it cannot drain is mapped with "
    "the reason. It never draws a pipe that cannot work.",
    (
        Input(
            "soils",
            Data.POLYGONS,
            "Soil units",
            "Polygons with K, the barrier as D (below the drains) or barrier_depth (below the surface), and maybe f.",
        ),
        Input("dem", Data.RASTER, "DEM", "Ground levels, best with some of the land above the field."),
        _optional("boundary", Data.POLYGONS, "Field boundary", "Without it, the soils are the field.", False),
        _optional(
            "outlets",
            Data.POINTS,
            "Outlets",
            "Points, with the lowest level of the pipe's bottom in a column invert. Without them, some are proposed.",
            False,
        ),
        _optional("exclude", Data.SHAPES, "Keep out of", "Areas, lines and points that pipes must avoid.", False),
        _optional("own_mains", Data.LINES, "Your own mains", "Lines to use as mains. More are added where they pay."),
        _optional("own_interceptors", Data.LINES, "Your own interceptors", "They replace any proposed near them."),
        _optional("canals", Data.LINES, "Leaking canals", "Lines with a column water_level. Each gets an interceptor."),
        _optional(
            "existing_mains",
            Data.LINES,
            "Existing mains",
            "Lines to tie into, with diameter_mm, and the invert as Z, invert, or invert_start and invert_end.",
        ),
        _optional("catalogue", Data.TABLE, "Pipe catalogue", "Your own sizes, in place of the built-in ones."),
        _optional("prices", Data.TABLE, "Price list", "Your own prices, in place of the examples."),
    ),
    Settings,
    (
        Output("out", Data.DESIGN, "Design", (".gpkg",)),
        Output("map", Data.CHART, "Picture of the plan", (".png",), required=False),
    ),
    _run,
)
