"""DEM from survey points."""

from dataclasses import dataclass

from ...options import option
from ...report import Report
from ...settings.display import DisplaySettings
from ...settings.reading import SurveyReading
from ...sources import RasterHeader
from ...units import AREA, HECTARE, LENGTH
from ..framework.declaration import Data, Input, Job, Output, Tool

_RTK_SCATTER = 0.05  # metres; about twice what a fixed RTK solution gives
_MANY_SPIKES = 0.05


@dataclass(frozen=True, kw_only=True)
class SurveySettings(DisplaySettings, SurveyReading):
    cell_size: float = option(
        2.0, "Cell size", "The side of the DEM's cells.", quantity=LENGTH, low=0.5, high=30, advanced=False
    )
    spike_height: float = option(
        0.15,
        "Spike height",
        "A point this far above or below the ground around it is removed, unless all the points there scatter as much.",
        quantity=LENGTH,
        low=0.02,
        high=100,
    )
    correct_lag: bool = option(
        True,
        "Correct for an antenna ahead of the machine",
        "If passes in opposite directions disagree on slopes, each height is moved along its track until they agree.",
    )
    widest_gap: float | None = option(
        None,
        "Widest gap to bridge",
        "A wider gap between points stays empty. Leave it empty for 60 m, or more where all points lie far apart.",
        kind=float,
        quantity=LENGTH,
        low=2,
        high=1000,
    )
    edge_reach: float = option(
        15.0,
        "Reach beyond the outer points",
        "The ground is continued this far, because a machine's track lies half its width inside the boundary.",
        quantity=LENGTH,
        low=0,
        high=50,
    )


def run(job: Job[SurveySettings]) -> Report:
    import numpy as np

    from ...readers.surveys.gathering import read_survey
    from ...readers.terrain.height_unit import UNIT_NAMES
    from ...site.gridding import find_spikes, grid_points, without_lag

    settings = job.options
    job.progress(0.0, "Reading the points")
    survey = read_survey(job.inputs["points"], job.inputs.get("boundary"), settings, settings.cell_size, settings.units)
    job.progress(0.1, "Removing spikes")
    spikes = np.zeros(len(survey.points), dtype=bool)
    scatter = 0.0
    if not survey.from_cloud:
        spikes, scatter = find_spikes(survey.points, settings.spike_height, job.progress.part(0.1, 0.5))
    job.progress(0.5, "Gridding")
    good = survey.points[~spikes]
    frame = survey.frame
    good, lag = without_lag(good) if settings.correct_lag and not survey.from_cloud else (good, 0.0)
    terrain = grid_points(
        good, settings.cell_size, settings.widest_gap, settings.edge_reach, job.progress.part(0.5, 0.95)
    )
    cell, west, north = (metres / frame.metres_per_unit for metres in (terrain.cell, terrain.west, terrain.north))
    # An assumed unit is not declared, so that a design from this DEM repeats the warning.
    declared = (
        ""
        if survey.unit_is_assumed
        else {"m": "metre", "ft": "foot", "usft": "US survey foot", "cm": "cm"}[frame.height_unit]
    )
    rows, columns = terrain.heights.shape
    header = RasterHeader(rows, columns, (cell, 0.0, west, 0.0, -cell, north), frame.crs.to_wkt(), declared)
    job.write_raster(job.outputs["out"], terrain.heights / frame.metres_per_height_unit, header)

    def length(metres: float) -> str:
        return LENGTH.show(metres, settings.units, 2)

    area = np.isfinite(terrain.heights).sum() * terrain.cell**2 / HECTARE
    low, high = good[:, 2].min(), good[:, 2].max()
    warnings = list(survey.warnings)
    if scatter > _RTK_SCATTER:
        warnings.append(
            f"Heights differ from their neighbours' by about {length(scatter)}. Either the points lie far apart for "
            "this ground, or they are not RTK. Check the levels before pipes are graded from them."
        )
    if spikes.mean() > _MANY_SPIKES:
        warnings.append(f"{spikes.mean():.0%} of the points were spikes. Look at the DEM before you rely on it.")
    summary = {
        "points_used": len(good),
        "spikes_removed": int(spikes.sum()),
        "points_passed_over": survey.passed_over,
        "scatter_m": round(scatter, 4),
        "lag_m": lag,
        "area_ha": round(float(area), 2),
        "lowest_m": round(float(low), 3),
        "highest_m": round(float(high), 3),
        "cell_m": terrain.cell,
        "height_unit": frame.height_unit,
        "crs": frame.crs.name,
        "longitude": round(float(survey.place[0]), 5),
        "latitude": round(float(survey.place[1]), 5),
    }
    lowest, highest = np.array([low, high]) / frame.metres_per_height_unit
    lines = [
        f"Heights from {survey.heights_from}: {lowest:.2f} to {highest:.2f} {UNIT_NAMES[frame.height_unit]}.",
        f"{len(good)} points used, {spikes.sum()} spikes removed, {survey.passed_over} passed over.",
        f"The DEM covers {AREA.show(area, settings.units)} with cells of {length(terrain.cell)}, in {frame.crs.name}.",
        f"It lies at longitude {survey.place[0]:.4f}, latitude {survey.place[1]:.4f}.",
    ]
    if lag:
        side = "ahead of" if lag > 0 else "behind"
        lines.append(f"The heights were measured {length(abs(lag))} {side} the logged positions, and were moved there.")
    return Report(summary, lines, warnings)


TOOL = Tool(
    name="survey",
    title="DEM from survey points",
    group="Prepare inputs",
    help="Grids RTK or machine GPS points into a DEM, with spikes removed. It takes the ground points of a "
    "LiDAR cloud too. The ground is interpolated on triangles between the points, and wide gaps stay empty. "
    "Points in degrees give a DEM in the local UTM zone.",
    inputs=(
        Input(
            "points",
            Data.TABLE,
            "Survey points",
            "A point layer, a table with coordinates and heights, a Multiplane or OptiSurface survey, or LAS or LAZ.",
            positional=True,
        ),
        Input("boundary", Data.POLYGONS, "Field boundary", "Points far outside it are passed over.", required=False),
    ),
    options=SurveySettings,
    outputs=(Output("out", Data.RASTER, "DEM", (".tif", ".tiff")),),
    run=run,
)
