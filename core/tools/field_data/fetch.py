"""Heights, soils and weather from public services, for a drawn boundary."""

from ...report import Report
from ...settings.fetching import FetchSettings
from ..framework.declaration import Data, Input, Job, Output, Tool


def run(job: Job[FetchSettings]) -> Report:
    from .fetched_folder import fill_folder

    return fill_folder(job)


TOOL = Tool(
    name="fetch",
    title="Fetch heights, soils and weather",
    group="Prepare inputs",
    help="Fetches a DEM, a soil layer and daily weather for a field or a farm from public services. Heights come from "
    "USGS 3DEP in the United States, AHN in the Netherlands and the Environment Agency in England. Soils come from "
    "USDA, in the United States only. Weather comes from Daymet in North America, and from NASA POWER elsewhere. "
    "Those services are sent rectangles round the land and a point in it, and nothing else. Asking again into the "
    "same folder fetches nothing. This tool has not been run against the live services.",
    inputs=(Input("boundary", Data.POLYGONS, "Field boundary", "One field, or all the fields of a farm."),),
    options=FetchSettings,
    outputs=(Output("out", Data.FOLDER, "Fetched data", resumable=True),),
    run=run,
)
