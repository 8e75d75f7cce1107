"""A finished design, which the design file stores and every export reads, and a drawn one. Geometry is in metres."""

from dataclasses import dataclass, field

from shapely.geometry.base import BaseGeometry

from ..network.catalogue import Catalogue
from ..network.costs.prices import PriceList
from ..network.editing.drawn_line import DrawnLine
from ..network.model import Network, Structure
from ..settings import Settings
from ..site.model import Block, Site
from ..site.terrain import Terrain


@dataclass(frozen=True)
class Undrained:
    """Land that no pipe serves."""

    area: BaseGeometry
    reason: str


@dataclass(frozen=True)
class WetSpot:
    """Land where the steady water table stays above the criterion. Depths are those of the water table."""

    area: BaseGeometry
    least_depth: float
    mean_depth: float
    undrained_share: float  # Of the spot, on land that no pipe serves.


@dataclass(frozen=True)
class Alternative:
    """A plan that the search weighed. The first is the one that was chosen."""

    description: str
    cost: float
    served_ha: float
    pipe_m: float
    dry_pct: float | None = None


@dataclass(frozen=True, eq=False)
class Design:
    """`site.soils` also holds each unit's spacing_m, method, governed_by, slope and note."""

    site: Site
    settings: Settings
    network: Network
    undrained: tuple[Undrained, ...]
    served_ha: float
    alternatives: tuple[Alternative, ...] = ()
    warnings: tuple[str, ...] = ()  # All of them: the site's, the layout's and the network's.
    catalogue: Catalogue = field(default_factory=lambda: Catalogue(()))
    prices: PriceList = field(default_factory=lambda: PriceList(()))
    blocks: tuple[Block, ...] = ()  # As laid.
    dry_pct: float | None = None  # Of the field. This and `wet_ha` are None where there is no K.
    wet_ha: float | None = None
    wet_spots: tuple[WetSpot, ...] = ()
    water_depth: Terrain | None = None  # Of the steady water table below the ground; NaN outside the field.
    water_basis: str = ""  # That of the map, by which a later design knows whether it can start from it.


@dataclass(frozen=True, eq=False)
class DrawnPlan:
    """Lines to be graded. `former` is the design that they came from, less its pipes."""

    site: Site
    settings: Settings
    lines: tuple[DrawnLine, ...]
    catalogue: Catalogue
    prices: PriceList
    warnings: tuple[str, ...] = ()
    lift_stations: tuple[Structure, ...] = ()
    former: Design | None = None
    as_designed: bool = False  # Nothing was edited, and no setting or input differs.
