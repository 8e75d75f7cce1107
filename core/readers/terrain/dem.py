"""A DEM, as terrain in the design's frame."""

from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from ...errors import InputError
from ...settings.reading import TerrainReading
from ...site.frame import Frame
from ...site.terrain import Terrain
from ...sources import COARSE_SURVEY, RasterHeader, RasterSource
from ...units import LENGTH
from ..layers.crs import dem_crs_of, design_crs, longitude_latitude, transformer
from ..layers.places import check_place, why_apart
from ..paths import titled
from .dem_grid import Gridded, grid_dem
from .height_unit import (
    UNIT_NAMES,
    Lie,
    assumed_unit_warning,
    centimetres_hint,
    declared_unit,
    map_unit,
    overruled_unit,
    unit_doubts,
    unit_named,
    vertical_unit,
)
from .no_data import CODES, close_holes
from .surface import surface_doubts

UPSLOPE_MARGIN = 1000.0  # metres of land around the field, which may shed water onto it
_COARSEST_CELL = 15.0


def dem_frame(dem: RasterSource, reading: TerrainReading, crs: CRS, x: float, y: float) -> Frame:
    """The frame for a design near x, y, which are in `crs`."""
    header = dem.header()
    dem_crs = dem_crs_of(dem, header)
    check_place(dem_crs, *_middle(header), titled("DEM", dem.name))
    cause = why_apart(longitude_latitude(crs, x, y), longitude_latitude(dem_crs, *_middle(header)))
    if to_dem := transformer(crs, dem_crs, dem.name):
        x, y = to_dem.transform(x, y)
    if not np.isfinite([x, y]).all():
        raise InputError(f"The field lies outside the range of the DEM {dem.name}.{cause} Check the CRS of each layer.")
    unit, _ = _height_unit(dem, header, dem_crs, reading)
    return Frame(design_crs(dem_crs, x, y, "The field"), unit)


def read_ground(
    dem: RasterSource,
    frame: Frame,
    field: BaseGeometry,
    reading: TerrainReading,
    margin: float = 100.0,
    units: str = "metric",
    *,
    surface: bool = True,
) -> tuple[Terrain, list[str]]:
    """The ground under `field` and for `margin` metres around it, and what the user should know about it.

    The DEM need not be in the frame's CRS or height unit. Without `surface`, the caller looks for crops and roofs.
    """
    header = dem.header()
    layer = titled("DEM", dem.name)
    crs = dem_crs_of(dem, header)
    unit, warnings = _height_unit(dem, header, crs, reading)
    gridded = _gridded(dem, crs, Frame(frame.crs, unit), field, margin)
    if gridded is None:
        raise InputError(
            f"{layer} does not reach the field: {_whereabouts(header, crs, frame, field)} "
            "Choose a DEM that covers the field, and check the CRS of each layer."
        )
    terrain = gridded.terrain
    filled_rows, filled_columns = np.nonzero(close_holes(terrain.heights, terrain.cell))
    x, y = _spots(field)
    ground = terrain.height(x, y)
    if np.isnan(ground).all():
        if gridded.undeclared and unit != "cm":
            _refuse_centimetres(dem, crs, frame, field)
        held = f", or values like {gridded.undeclared[-1]} that cannot be metres or feet" if gridded.undeclared else ""
        raise InputError(f"{layer} has only no-data in the field{held}. Choose a DEM that covers the field.")
    assumed = reading.z_unit == "auto" and not declared_unit(header.height_unit, crs, layer)
    lie = _lie(terrain, Frame(frame.crs, unit), field)
    warnings += unit_doubts(dem.name, lie, assumed=assumed, whole_numbers=gridded.whole_numbers)
    if gridded.undeclared:
        warnings.append(f"{layer} holds {' and '.join(gridded.undeclared)}, which was taken as no-data.")
    filled_x = terrain.west + (filled_columns + 0.5) * terrain.cell
    filled_y = terrain.north - (filled_rows + 0.5) * terrain.cell
    if filled := shapely.intersects_xy(field, filled_x, filled_y).sum():
        warnings.append(
            f"{layer} has small holes or seams in the field. {filled} cells were filled from the ground around them."
        )
    if (missing := np.isnan(ground).mean()) > 0.01:
        warnings.append(f"{layer} has no heights for {missing:.0%} of the field. No pipe is laid there.")
    if gridded.whole_numbers:
        warnings.append(
            f"{layer} holds only whole {UNIT_NAMES[unit]}. Pipes CANNOT BE GRADED from such steps: "
            "use LiDAR or an RTK survey before anything is built."
        )
    if COARSE_SURVEY in header.credit:
        warnings.append(
            f"{layer} was resampled from a survey that is TOO COARSE TO GRADE pipes from, whatever its cells. "
            "Use LiDAR or an RTK survey before anything is built."
        )
    if terrain.cell > _COARSEST_CELL:
        warnings.append(
            f"{layer} has cells of {LENGTH.show(terrain.cell, units, 0)}, which hide the hollows and rises that "
            "decide a pipe's depth. Use LiDAR or an RTK survey before anything is built."
        )
    return terrain, warnings + (surface_doubts(terrain, field, frame, layer, units) if surface else [])


@dataclass(frozen=True)
class _FromCentimetres:
    """In metres, in which the search for undeclared no-data knows what a height can be."""

    source: RasterSource
    name: str
    path = None

    def header(self) -> RasterHeader:
        return self.source.header()

    def read(self, rows: range, columns: range) -> Floats:
        heights = self.source.read(rows, columns)
        return np.where(np.isin(heights, CODES), heights, heights / 100)


def _gridded(dem: RasterSource, crs: CRS, frame: Frame, field: BaseGeometry, margin: float) -> Gridded | None:
    if frame.height_unit == "cm":
        dem = _FromCentimetres(dem, dem.name)
        frame = Frame(frame.crs, "m")
    return grid_dem(dem, dem.header(), crs, frame, field.bounds, margin)


def _refuse_centimetres(dem: RasterSource, crs: CRS, frame: Frame, field: BaseGeometry) -> None:
    """For a DEM whose every value in the field is too large for metres or feet. A code for no-data is level."""
    frame = Frame(frame.crs, "cm")
    gridded = _gridded(dem, crs, frame, field, 0.0)
    if gridded and np.isfinite(ground := gridded.terrain.height(*_spots(field))).any():
        lie = _lie(gridded.terrain, frame, field)
        if lie.level_fits and np.nanmax(ground) - np.nanmin(ground) > 0.005:
            fault = f"{titled('DEM', dem.name)} has heights like {100 * lie.level:.0f}, which cannot be metres or feet."
            raise InputError(f"{fault} {centimetres_hint(lie)}")


def _lie(terrain: Terrain, frame: Frame, field: BaseGeometry) -> Lie:
    x, y = _spots(field)
    step = max(terrain.cell, 10.0)
    ground = terrain.height(x, y)
    slope = np.hypot(terrain.height(x + step, y) - ground, terrain.height(x, y + step) - ground) / step
    typical_slope = float(np.nanmedian(slope)) if np.isfinite(slope).any() else 0.0
    place = longitude_latitude(frame.crs, x[0] / frame.metres_per_unit, y[0] / frame.metres_per_unit)
    return Lie(frame.height_unit, float(np.nanmedian(ground)), typical_slope, *place)


def _height_unit(dem: RasterSource, header: RasterHeader, crs: CRS, reading: TerrainReading) -> tuple[str, list[str]]:
    layer = titled("DEM", dem.name)
    if reading.z_unit != "auto":
        return reading.z_unit, overruled_unit(
            layer, unit_named(header.height_unit) or vertical_unit(crs), reading.z_unit
        )
    if declared := declared_unit(header.height_unit, crs, layer):
        return declared, []
    return map_unit(crs), [assumed_unit_warning(layer, map_unit(crs))]


def _spots(field: BaseGeometry) -> tuple[np.ndarray, np.ndarray]:
    """A few thousand points spread over the field, and never none."""
    west, south, east, north = field.bounds
    share = (np.arange(80) + 0.5) / 80
    x, y = np.meshgrid(west + share * (east - west), south + share * (north - south))
    shapely.prepare(field)
    inside = shapely.intersects_xy(field, x, y)
    surely = field.representative_point()
    return np.r_[surely.x, x[inside]], np.r_[surely.y, y[inside]]


def _middle(header: RasterHeader) -> tuple[float, float]:
    a, b, c, d, e, f = header.transform
    return (a * header.columns + b * header.rows) / 2 + c, (d * header.columns + e * header.rows) / 2 + f


def _whereabouts(header: RasterHeader, crs: CRS, frame: Frame, field: BaseGeometry) -> str:
    dem_x, dem_y = longitude_latitude(crs, *_middle(header))
    x, y = longitude_latitude(frame.crs, *(value / frame.metres_per_unit for value in field.bounds[:2]))
    cause = why_apart((dem_x, dem_y), (x, y))
    return f"it lies at longitude {dem_x:.3f}, latitude {dem_y:.3f}, and the field at {x:.3f}, {y:.3f}.{cause}"
