"""The ground at a place on the map, read just as a design will read it."""

from dataclasses import dataclass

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
    from pyproj import CRS

    from ....core.readers.terrain.dem import dem_frame

    relay, wkt, place = Relay(), crs_wkt(crs), point.asPoint()
    source, reading = layer_raster(dem, relay), TerrainReading(z_unit=z_unit)
    found = relay.run(lambda: dem_frame(source, reading, CRS(wkt), place.x(), place.y()).crs.to_wkt())
    return QgsCoordinateReferenceSystem.fromWkt(found)


def ground_at(dem: QgsRasterLayer, z_unit: str, point: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> GroundSpot:
    import shapely
    from pyproj import CRS

    from ....core.readers.layers.crs import transformer
    from ....core.readers.site.points_and_lines import FURTHEST_FROM_GROUND
    from ....core.readers.terrain.dem import dem_frame, read_ground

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
