"""The ground at a place on the map, read just as a design will read it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsRasterLayer

from ....core.errors import InputError
from ....core.settings.reading import TerrainReading
from ...layers.features import crs_wkt
from ...layers.rasters import layer_raster
from ...relay import Relay
from ...text import tr


@dataclass(frozen=True)
class GroundSpot:
    level: float  # metres
    metres_per_height_unit: float  # Of the DEM, in whose unit levels are stored.
    doubts: tuple[str, ...]  # About that unit.


def design_crs(
    dem: QgsRasterLayer, z_unit: str, point: QgsGeometry, crs: QgsCoordinateReferenceSystem
) -> QgsCoordinateReferenceSystem:
    """The CRS of a design there, from whose grid north a bearing counts."""
    return QgsCoordinateReferenceSystem.fromWkt(_of_frame(dem, z_unit, point, crs, lambda frame: frame.crs.to_wkt()))


def metres_per_height_unit(dem: QgsRasterLayer, z_unit: str) -> float:
    middle = QgsGeometry.fromPointXY(dem.extent().center())
    return float(_of_frame(dem, z_unit, middle, dem.crs(), lambda frame: frame.metres_per_height_unit))


def _of_frame(
    dem: QgsRasterLayer, z_unit: str, point: QgsGeometry, crs: QgsCoordinateReferenceSystem, ask: Callable[[Any], Any]
) -> Any:
    from ....core.readers.layers.crs import known_crs
    from ....core.readers.terrain.dem import dem_frame

    relay = Relay()
    wkt = crs_wkt(crs)
    place = point.asPoint()
    source = layer_raster(dem, relay)
    reading = TerrainReading(z_unit=z_unit)
    return relay.run(lambda: ask(dem_frame(source, reading, known_crs(wkt, source.name), place.x(), place.y())))


def ground_at(dem: QgsRasterLayer, z_unit: str, point: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> GroundSpot:
    import shapely
    from pyproj import CRS

    from ....core.readers.layers.crs import transformer
    from ....core.readers.terrain.dem import dem_frame, read_ground
    from ....core.site.limits import FURTHEST_FROM_GROUND

    relay, wkt, place = Relay(), crs_wkt(crs), point.asPoint()
    source, reading = layer_raster(dem, relay), TerrainReading(z_unit=z_unit)

    def read() -> GroundSpot | None:
        x, y = place.x(), place.y()
        frame = dem_frame(source, reading, CRS(wkt), x, y)
        if move := transformer(CRS(wkt), frame.crs, source.name):
            x, y = move.transform(x, y)
        x, y = x * frame.metres_per_unit, y * frame.metres_per_unit
        try:
            terrain, warnings = read_ground(source, frame, shapely.Point(x, y).buffer(FURTHEST_FROM_GROUND), reading)
        except InputError:
            return None
        if not terrain.extend_to(x, y, FURTHEST_FROM_GROUND):
            return None
        doubts = tuple(warning for warning in warnings if "z_unit" in warning)
        return GroundSpot(float(terrain.height(x, y)[0]), frame.metres_per_height_unit, doubts)

    if (ground := relay.run(read)) is None:
        raise InputError(tr("{dem} has no height there. Click on it, or choose a larger DEM.").format(dem=dem.name()))
    return ground
