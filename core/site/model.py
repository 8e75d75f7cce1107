"""One field, with all that a design needs to know about it. Geometry is in metres: see `Frame`."""

from dataclasses import dataclass, field

import shapely
from geopandas import GeoDataFrame
from shapely.geometry.base import BaseGeometry

from .frame import Frame
from .terrain import Terrain


@dataclass(frozen=True)
class Outlet:
    """Where water leaves the field. `invert` is the lowest level that the pipe's bottom may have there."""

    id: str
    x: float
    y: float
    invert: float
    ground: float
    proposed: bool = False
    max_diameter_mm: float | None = None  # Set where the outlet is a tie-in to an existing main.
    flow_lps: float = 0.0
    note: str = ""


@dataclass(frozen=True)
class Canal:
    """A leaking canal."""

    name: str
    line: shapely.LineString
    water_level: float


@dataclass(frozen=True)
class ExistingMain:
    """A buried main that new pipes may tie into. The line's Z is its invert."""

    name: str
    line: shapely.LineString
    diameter_mm: float


@dataclass(frozen=True, eq=False)
class Site:
    """`soils` has no CRS, lies within `boundary` and has no overlaps. It may cover only part of the field."""

    frame: Frame
    terrain: Terrain  # The field, and as much of the land around it as may shed water onto it.
    boundary: BaseGeometry
    soils: GeoDataFrame
    outlets: tuple[Outlet, ...] = ()
    keep_out: BaseGeometry = field(default_factory=shapely.Polygon)  # Grown by its setback already.
    own_mains: tuple[shapely.LineString, ...] = ()
    own_interceptors: tuple[shapely.LineString, ...] = ()
    canals: tuple[Canal, ...] = ()
    existing_mains: tuple[ExistingMain, ...] = ()
    warnings: tuple[str, ...] = ()
