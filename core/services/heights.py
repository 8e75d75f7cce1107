"""A DEM from a service, in square tiles on one grid."""

import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats
from ..errors import InputError
from ..progress import Progress
from ..readers.terrain.dem import UPSLOPE_MARGIN
from ..site.limits import refuse_beyond
from ..sources import RasterHeader, RasterOpener
from .client import WebClient
from .faults import ReplyError, unexpected
from .height_servers import HeightService, HeightSurvey
from .land import FEWER_FIELDS, Farmland, rounded_out, squares_on
from .service import ServiceError

CELL = 2.0  # metres
TILE = 1000.0  # metres. At 0.5 m that is 2,000 cells a side, which is as many as AHN's clients ask for.
MAX_TILES = 500
_CATALOGUE_STEP = 50.0  # metres
_MOST_CELLS = 25_000_000  # In one reply, however small its file.
_POSSIBLE = (-500.0, 9000.0)  # metres. Beyond lie the codes for no data, declared or not.
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


@dataclass(frozen=True)
class Tiling:
    """What would be asked of a service. Shapes are in its CRS."""

    service: HeightService
    epsg: int
    fields: BaseGeometry
    own: list[shapely.Polygon]  # The squares that hold some of the fields.
    around: list[shapely.Polygon]
    extent: shapely.Polygon


@dataclass(frozen=True, eq=False)
class TiledGround:
    """RasterRows. The land between a farm's fields has no tile, and takes no memory."""

    tiling: Tiling
    tiles: dict[shapely.Polygon, Floats]
    surveys: list[HeightSurvey | None]  # One for each of the tiling's own squares that has heights.
    catalogue_fault: str

    def header(self, credit: str = "") -> RasterHeader:
        west, south, east, north = self.tiling.extent.bounds
        transform = (CELL, 0.0, west, 0.0, -CELL, north)
        crs = CRS.from_epsg(self.tiling.epsg).to_wkt()
        return RasterHeader(_cells(north - south), _cells(east - west), transform, crs, "metre", credit)

    def __getitem__(self, rows: slice, /) -> Floats:
        west, _, east, north = self.tiling.extent.bounds
        strip = np.full((rows.stop - rows.start, _cells(east - west)), np.nan)
        for square, heights in self.tiles.items():
            top = _cells(north - square.bounds[3]) - rows.start
            left = _cells(square.bounds[0] - west)
            shown = heights[max(0, -top) :, max(0, -left) :]
            room = strip[max(0, top) :, max(0, left) :]
            shared = tuple(map(slice, np.minimum(shown.shape, room.shape)))
            room[shared] = shown[shared]
        return strip


def tiling_for(land: Farmland, service: HeightService) -> Tiling:
    """The fields, and as much land round them as a design looks at for water from upslope."""
    epsg = service.epsg_at(land.place[0])
    fields = land.shape_in(CRS.from_epsg(epsg))
    wide = fields.buffer(UPSLOPE_MARGIN)
    own = squares_on(fields, TILE)
    taken = {square.bounds for square in own}
    around = [square for square in squares_on(wide, TILE) if square.bounds not in taken]
    count = len(own) + len(around)
    refuse_beyond(MAX_TILES, count, "The fields and the land round them need {} tiles of heights", FEWER_FIELDS)
    return Tiling(service, epsg, fields, own, around, rounded_out(wide, CELL))


def fetch_ground(client: WebClient, tiling: Tiling, open_raster: RasterOpener, progress: Progress) -> TiledGround:
    """The fields' own tiles come first, so that no more is asked of a service that has nothing for them."""
    service = tiling.service
    count = len(tiling.own) + len(tiling.around)
    tiles: dict[shapely.Polygon, Floats] = {}

    def add(squares: list[shapely.Polygon], first: int) -> None:
        for done, square in enumerate(squares, first):
            progress(done / count, f"Fetching heights from {service.name}: tile {done + 1} of {count}")
            if (heights := _tile(client, tiling, square, open_raster)) is not None:
                tiles[square] = heights

    add(tiling.own, 0)
    if not any(np.isfinite(heights[_inside(tiling.fields, square)]).any() for square, heights in tiles.items()):
        raise ServiceError(
            f"{service.name} has no heights for this land: it lies outside the coverage, and the service sent only "
            "zeros or no-data. Use a DEM from elsewhere, or make one from survey points."
        )
    surveys, catalogue_fault = _surveys(client, tiling, list(tiles))
    add(tiling.around, len(tiling.own))
    return TiledGround(tiling, tiles, surveys, catalogue_fault)


def share_without_heights(ground: TiledGround) -> float:
    """Of the fields."""
    known = 0
    whole = 0
    for square in ground.tiling.own:
        inside = _inside(ground.tiling.fields, square)
        whole += inside.sum()
        if square in ground.tiles:
            known += np.isfinite(ground.tiles[square][inside]).sum()
    return float(1 - known / whole)


def _surveys(
    client: WebClient, tiling: Tiling, squares: list[shapely.Polygon]
) -> tuple[list[HeightSurvey | None], str]:
    """Square by square, because one field of a farm may have lidar and the next none."""
    boxes = [rounded_out(square.intersection(tiling.fields), _CATALOGUE_STEP) for square in squares]
    try:
        return [tiling.service.survey(client, box, tiling.epsg) for box in boxes], ""
    except ServiceError as error:
        return [None] * len(boxes), str(error)


def _tile(client: WebClient, tiling: Tiling, square: shapely.Polygon, open_raster: RasterOpener) -> Floats | None:
    service = tiling.service
    question = service.question(square, tiling.epsg, _cells(TILE))
    try:
        return client.ask(question, partial(_read_tile, service, square, open_raster))
    except ServiceError as error:
        if service.says_outside(error):
            return None
        raise


def _read_tile(
    service: HeightService, square: shapely.Polygon, open_raster: RasterOpener, body: bytes
) -> Floats | None:
    header, heights = _geotiff(body, open_raster)
    heights[~((heights > _POSSIBLE[0]) & (heights < _POSSIBLE[1])) | service.fillers(heights)] = np.nan
    if np.isnan(heights).all():
        return None
    return _on_grid(heights, header, square).astype(np.float32)


def _geotiff(body: bytes, open_raster: RasterOpener) -> tuple[RasterHeader, Floats]:
    """GDAL is given nothing but a TIFF: some of its other formats name further files and addresses to open."""
    if not body.startswith(_TIFF_MARKS):
        raise unexpected(body, "a GeoTIFF")
    with tempfile.TemporaryDirectory(prefix="fielddrain-", ignore_cleanup_errors=True) as folder:
        path = Path(folder) / "reply.tif"
        path.write_bytes(body)
        raster = open_raster("The reply", path, str(path))
        try:
            header = raster.header()
            if header.rows * header.columns > _MOST_CELLS:
                raise ReplyError("its GeoTIFF was far larger than what was asked for", passing=False)
            return header, raster.read(range(header.rows), range(header.columns))
        except InputError:
            raise ReplyError("its GeoTIFF was cut off, damaged, or a picture in place of heights") from None


def _on_grid(heights: Floats, header: RasterHeader, square: shapely.Polygon) -> Floats:
    """The heights at the centres of the square's cells, wherever the reply says that its own cells lie.

    A server may keep its own cell size, snap to its own grid, or stop at the edge of its coverage.
    """
    width, turn, west, shear, height, north = header.transform
    if turn or shear or not (width > 0 > height):
        raise ReplyError("its GeoTIFF did not say where it lies", passing=False)
    x, y = _centres(square)
    row = (y - north) / height
    column = (x - west) / width
    covered = (row >= 0) & (row <= header.rows) & (column >= 0) & (column <= header.columns)
    places = [row - 0.5, column - 0.5]  # Counted from the centre of the first cell.
    if not covered.any():
        raise ReplyError("its GeoTIFF was of other land than was asked for", passing=False)
    weight = ndimage.map_coordinates(np.isfinite(heights).astype(float), places, order=1, mode="nearest")
    total = ndimage.map_coordinates(np.nan_to_num(heights), places, order=1, mode="nearest")
    return total / np.where(covered & (weight >= 0.5), weight, np.nan)


def _centres(square: shapely.Polygon) -> tuple[Floats, Floats]:
    west, _, _, north = square.bounds
    steps = (np.arange(_cells(TILE)) + 0.5) * CELL
    x, y = np.meshgrid(west + steps, north - steps)
    return x, y


def _inside(fields: BaseGeometry, square: shapely.Polygon) -> np.ndarray:
    shapely.prepare(fields)
    return shapely.intersects_xy(fields, *_centres(square))


def _cells(metres: float) -> int:
    return round(metres / CELL)
