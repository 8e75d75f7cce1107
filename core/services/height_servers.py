"""The kinds of server that give heights: how each is asked for a square, and what it says of its surveys."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np
from scipy import ndimage
from shapely import Polygon

from ..arrays import Floats, Mask
from .client import Question, WebClient
from .faults import ReplyError, json_object
from .service import Service, ServiceError

_OUTSIDE_COVERAGE = re.compile(rb"InvalidSubsetting|ExtentError|not intersect", re.IGNORECASE)


@dataclass(frozen=True, order=True)
class HeightSurvey:
    resolution: float  # metres
    years: tuple[int, ...]  # The first and the last in which it was flown; none if they are not known.


@dataclass(frozen=True, kw_only=True)
class HeightService(Service, ABC):
    """Bare ground, in metres above `datum`."""

    datum: str

    @abstractmethod
    def epsg_at(self, longitude: float) -> int:
        """The CRS in which it is asked. Its unit is the metre."""

    @abstractmethod
    def question(self, square: Polygon, epsg: int, cells: int) -> Question:
        """For a GeoTIFF with `cells` a side, or finer."""

    @abstractmethod
    def survey(self, client: WebClient, box: Polygon, epsg: int) -> HeightSurvey | None:
        """The finest that lies under the box, if the service tells."""

    @abstractmethod
    def fillers(self, heights: Floats) -> Mask:
        """The cells that hold a zero for want of a height."""

    def says_outside(self, error: ServiceError) -> bool:
        return False


@dataclass(frozen=True, kw_only=True)
class CoverageServer(HeightService):
    """OGC's Web Coverage Service, version 2.0.1."""

    coverage: str
    epsg: int
    axes: tuple[str, str]  # Its names for east and north.
    flown: HeightSurvey
    scales: bool  # It can send coarser cells than its own, by the names of `axes`.

    def epsg_at(self, longitude: float) -> int:
        return self.epsg

    def question(self, square: Polygon, epsg: int, cells: int) -> Question:
        west, south, east, north = square.bounds
        across, up = self.axes
        fields = [
            ("SERVICE", "WCS"),
            ("VERSION", "2.0.1"),
            ("REQUEST", "GetCoverage"),
            ("COVERAGEID", self.coverage),
            ("FORMAT", "image/tiff"),
            ("SUBSET", f"{across}({west:.0f},{east:.0f})"),
            ("SUBSET", f"{up}({south:.0f},{north:.0f})"),
        ]
        if self.scales:
            fields.append(("SCALESIZE", f"{across}({cells:d}),{up}({cells:d})"))
        return Question(self, fields)

    def survey(self, client: WebClient, box: Polygon, epsg: int) -> HeightSurvey:
        return self.flown

    def fillers(self, heights: Floats) -> Mask:
        """Only patches, since the ground of a polder or a fen may pass through zero."""
        return ndimage.binary_opening(heights == 0, np.ones((3, 3), dtype=bool))

    def says_outside(self, error: ServiceError) -> bool:
        return bool(_OUTSIDE_COVERAGE.search(error.body))


@dataclass(frozen=True, kw_only=True)
class ImageServer(HeightService):
    """An ArcGIS image service. It resamples any survey to any cell without a word, so its catalogue is asked too."""

    utm_epsg: int  # The code of a UTM zone on its own datum, less the zone's number.

    def epsg_at(self, longitude: float) -> int:
        return self.utm_epsg + int((longitude + 180) // 6) + 1

    def question(self, square: Polygon, epsg: int, cells: int) -> Question:
        fields = [
            ("bbox", _corners(square)),
            ("bboxSR", f"{epsg:d}"),
            ("imageSR", f"{epsg:d}"),
            ("size", f"{cells:d},{cells:d}"),
            ("format", "tiff"),
            ("pixelType", "F32"),
            ("interpolation", "RSP_BilinearInterpolation"),
            ("f", "image"),
        ]
        return Question(self, fields, "/exportImage")

    def survey(self, client: WebClient, box: Polygon, epsg: int) -> HeightSurvey | None:
        fields = [
            ("geometry", _corners(box)),
            ("geometryType", "esriGeometryEnvelope"),
            ("inSR", f"{epsg:d}"),
            ("spatialRel", "esriSpatialRelIntersects"),
            ("outFields", "Name,LowPS,Category,AcquisitionDate,StartDate,EndDate"),
            ("returnGeometry", "false"),
            ("f", "json"),
        ]
        return client.ask(Question(self, fields, "/query"), finest_survey)

    def fillers(self, heights: Floats) -> Mask:
        return heights == 0


def finest_survey(body: bytes) -> HeightSurvey | None:
    """From an image service's catalogue. Category 1 is a survey, and the rest are overviews for drawing."""
    catalogue = json_object(body, "a catalogue")
    try:
        items = [feature["attributes"] for feature in catalogue["features"]]
        surveys = [HeightSurvey(float(item["LowPS"]), _years(item)) for item in items if _is_survey(item)]
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, OSError):
        raise ReplyError("its catalogue was not in the usual form", passing=False) from None
    if not surveys:
        return None
    finest = min(surveys).resolution
    # Where two are as fine, the service does not say which it uses.
    years = [year for survey in surveys if survey.resolution == finest for year in survey.years]
    return HeightSurvey(finest, (min(years), max(years)) if years else ())


def _is_survey(item: dict[str, Any]) -> bool:
    return item["Category"] == 1 and 0 < float(item["LowPS"] or 0) < 10_000


def _years(item: dict[str, Any]) -> tuple[int, ...]:
    """The dates of flying are like 20200509, as numbers or text. That of acquisition is in milliseconds."""
    dates = [str(item.get(name)) for name in ("StartDate", "EndDate")]
    years = tuple(int(text[:4]) for text in dates if re.match(r"(19|20)\d\d", text))
    if not years and item.get("AcquisitionDate"):
        return (datetime.fromtimestamp(item["AcquisitionDate"] / 1000, UTC).year,)
    return years


def _corners(box: Polygon) -> str:
    return ",".join(f"{edge:.0f}" for edge in box.bounds)
