"""All that drawn lines are graded against."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ...progress import SILENT, Progress
from ...settings import Settings
from ...site.demand import Demand
from ...site.model import Outlet, Site
from ...units import LENGTH
from ..build import build_network
from ..catalogue import Catalogue
from ..costs.prices import PriceList
from ..grading.assembly import FormerPipe
from ..model import Intake, Network, Route

SNAP = 2.0  # metres


@dataclass(frozen=True, eq=False)
class GradingBasis:
    """Ends within `snap` metres of a pipe, an outlet or a ditch are moved onto it."""

    site: Site
    demand: Demand
    settings: Settings
    catalogue: Catalogue
    prices: PriceList
    snap: float = SNAP
    advise: bool = True

    def build(
        self,
        routes: Sequence[Route],
        outlets: Sequence[Outlet],
        former: Sequence[FormerPipe] = (),
        progress: Progress = SILENT,
        intake: Intake | None = None,
    ) -> Network:
        """Nothing is cut back: what cannot work is a problem."""
        return build_network(
            routes,
            outlets,
            self.site,
            self.demand,
            self.settings,
            self.catalogue,
            trim=False,
            progress=progress,
            former=former,
            prices=self.prices,
            intake=intake,
            advise=self.advise,
        )

    @cached_property
    def for_a_part(self) -> "GradingBasis":
        """A part of a plan cannot tell whether another part drains a hollow, nor what a contractor would redraw."""
        return replace(self, settings=replace(self.settings, inlets="none"), advise=False)

    def length_text(self, metres: float, decimals: int = 1) -> str:
        return LENGTH.show(metres, self.settings.units, decimals)
