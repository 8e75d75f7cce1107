"""A folder of fetched files. Each arrives whole or not at all, and the failure of one does not stop the others."""

import hashlib
import json
from pathlib import Path
from typing import Any

import shapely

from ...errors import CancelledError, FieldDrainError, InputError
from ...exports.files.staging import Stage
from ...progress import Progress
from ...report import Report
from ...services.catalogue import HEIGHTS, SERVICES, covering
from ...services.client import WebClient, destination
from ...services.heights import tiling_for
from ...services.kept_replies import KeptReplies
from ...services.land import Farmland, read_land
from ...services.sender import send_directly
from ...services.service import Service, ServiceError
from ...settings.fetching import FETCHED_FILES, FetchSettings
from ...settings.soil_survey import SsurgoSettings
from ...sources import input_files
from ...units import HECTARE
from ..framework.declaration import Job
from .fetched_files import Fetcher

_RECORD = "sources.json"
_REPLIES = "replies"
_EFFORT = {"dem": 6, "soils": 2, "weather": 1}  # For the progress bar.
_SETTINGS_OF = {"dem": (), "soils": tuple(SsurgoSettings.declared().keys() - {"units"}), "weather": ("weather_years",)}
_NO_SERVICE = {
    "dem": "No service has heights for this land: {names} cover only their own countries. "
    "Use a DEM from elsewhere, or make one from survey points.",
    "soils": "No service has soils for this land, so a spacing or a soil map is needed: "
    "type a fixed spacing, or give a soil map of your own.",
}


def fill_folder(job: Job[FetchSettings]) -> Report:
    settings = job.options
    warnings: list[str] = []
    land = read_land(job.inputs["boundary"], settings.units, warnings)
    services, unserved = _chosen_services(land, settings.what.split())
    folder = _Folder(job, land)
    reports = {}
    faults = {}
    done = 0
    whole = sum(_EFFORT[what] for what in services)
    for what, service in services.items():
        progress = job.progress.part(done / whole, (done + _EFFORT[what]) / whole)
        try:
            reports[what] = folder.provide(what, service, progress)
        except ServiceError as error:
            faults[what] = f"{FETCHED_FILES[what]} was not fetched. {error}"
        except CancelledError:
            raise CancelledError("Cancelled. What had arrived is kept, and the next run goes on from there.") from None
        done += _EFFORT[what]
    lacking = unserved | faults
    for what in lacking:
        if (folder.path / FETCHED_FILES[what]).exists():
            lacking[what] += f" The {FETCHED_FILES[what]} in the folder is an earlier one, and may be of other land."
    if not reports:
        raise FieldDrainError("\n".join(lacking.values()))
    # A design can do without soils, but not without the ground.
    failed = [what for what in lacking if what in faults or what == "dem"]
    summary = {
        "area_ha": round(land.shape.area / HECTARE, 2),
        "requests": folder.client.requests,
        **{what: report.summary for what, report in reports.items()},
        "not_fetched": lacking,
        "failed": failed,
    }
    lines = [line for report in reports.values() for line in report.lines]
    lines.append(f"{', '.join(FETCHED_FILES[what] for what in reports)}: in {folder.path}.")
    warnings += [*lacking.values(), *(warning for report in reports.values() for warning in report.warnings)]
    return Report(summary, lines, warnings, failed=bool(failed))


def _chosen_services(land: Farmland, wanted: list[str]) -> tuple[dict[str, Service], dict[str, str]]:
    """The service for each kind of data, and what to do where there is none. All refusals come before any request."""
    place = land.place
    services = {what: found[0] for what in wanted if (found := covering(SERVICES[what], *place))}
    unserved = {
        what: _NO_SERVICE[what].format(names=", ".join(service.name for service in SERVICES[what]))
        for what in wanted
        if what not in services
    }
    if not services:
        raise InputError(
            f"The boundary lies at longitude {place[0]:.3f}, latitude {place[1]:.3f}. " + " ".join(unserved.values())
        )
    if "dem" in services:
        tiling_for(land, covering(HEIGHTS, *place)[0])  # Refuses too many tiles.
    for service in services.values():
        destination(service)  # Refuses a mistyped stand-in.
    return services, unserved


class _Folder:
    """Its record tells where each file came from, and what was asked for."""

    def __init__(self, job: Job[FetchSettings], land: Farmland) -> None:
        self.job = job
        self.land = land
        self.path = job.outputs["out"]
        self.record = _read_record(self.path / _RECORD)
        self.client = WebClient(
            job.send or send_directly,
            KeptReplies(self.path / _REPLIES),
            job.progress,
            job.options.timeout,
            job.options.refresh,
        )

    def provide(self, what: str, service: Service, progress: Progress) -> Report:
        """A file for the same land and settings is left as it is, with any corrections that its user has made."""
        target = self.path / FETCHED_FILES[what]
        asked = self._fingerprint(what)
        if target.is_file() and not self.job.options.refresh and (earlier := self._earlier(what, asked)):
            return earlier
        with Stage(input_files(self.job.inputs.values())) as stage:
            write = getattr(Fetcher(self.job, self.land, self.client), what)
            report: Report = write(service, stage.file(target), progress)
            summary = {"file": target.name, **report.summary, "asked": asked}
            entry = summary | {"complete": not report.failed, "lines": report.lines, "warnings": report.warnings}
            record = self.record | {what: json.loads(Report(entry, [], report.warnings).to_json())}
            stage.file(self.path / _RECORD).write_text(json.dumps(record, indent=2), encoding="utf-8")
            stage.commit()
        self.record = record
        return Report(summary, report.lines, report.warnings)

    def _earlier(self, what: str, asked: str) -> Report | None:
        try:
            entry = dict(self.record[what])
            if entry["asked"] != asked or not entry.pop("complete"):
                return None
            lines = [*entry.pop("lines"), f"{FETCHED_FILES[what]} was fetched before, and is left as it is."]
            warnings = list(entry.pop("warnings"))
        except (KeyError, TypeError, ValueError):
            return None
        return Report(entry, lines, warnings)

    def _fingerprint(self, what: str) -> str:
        """The outline is taken to a decimetre, so that its format and its CRS do not count."""
        outline = shapely.get_coordinates(self.land.shape)
        corners = sorted({(round(10 * x), round(10 * y)) for x, y in outline.tolist()})
        settings = sorted((name, getattr(self.job.options, name)) for name in _SETTINGS_OF[what])
        return hashlib.sha256(f"{self.land.crs.srs} {corners} {settings}".encode()).hexdigest()[:16]


def _read_record(path: Path) -> dict[str, Any]:
    """One that is lost or spoilt costs little: the files are made again from the kept replies."""
    try:
        record = json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}
