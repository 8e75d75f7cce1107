"""A plan as the designer drew or edited it, before it is graded. Geometry is in metres."""

from dataclasses import dataclass

from ..network.catalogue import Catalogue
from ..network.costs.prices import PriceList
from ..network.editing.drawn_line import DrawnLine
from ..network.model import Structure
from ..settings import Settings
from ..site.model import Block, Site
from .model import Design


@dataclass(frozen=True, eq=False)
class DrawnPlan:
    """`former` is the design that the lines came from. It may lack its pipes."""

    site: Site
    settings: Settings
    lines: tuple[DrawnLine, ...]
    catalogue: Catalogue
    prices: PriceList
    warnings: tuple[str, ...] = ()
    structures: tuple[Structure, ...] = ()  # Those that were planned, and that no line carries yet.
    blocks: tuple[Block, ...] = ()  # As laid.
    former: Design | None = None
    edited: bool = True  # False where the pipes, outlets and structures are all as `former` has them.
