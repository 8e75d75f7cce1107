"""What several fields bring to one outlet, ditch or existing main. Each field's own design knows only its own flow."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from ..network.rules.advice import some_of
from ..network.rules.existing_mains import main_loads
from ..site.model import ExistingMain, Outlet
from ..units import FLOW
from .farm import Farm, Field
from .outcome import Outcome


@dataclass(frozen=True)
class Shared:
    kind: str  # outlet, ditch or existing main
    name: str
    fields: list[str]
    flow_lps: float
    capacity_lps: float | None = None  # Of an existing main's most loaded stretch, whose flow `flow_lps` then is.

    @property
    def overloaded(self) -> bool:
        return self.capacity_lps is not None and self.flow_lps > self.capacity_lps

    def describe(self, units: str) -> str:
        decimals = 2 if units == "us" else 1
        name = f"Outlet {self.name}" if self.kind == "outlet" else self.name
        text = f"{name} takes {FLOW.show(self.flow_lps, units, decimals)} from {some_of(self.fields)}"
        if self.capacity_lps is None:
            return f"{text}."
        verdict = " It is OVERLOADED. Replace it, or give some of these fields another outlet." * self.overloaded
        return f"{text}, and carries {FLOW.show(self.capacity_lps, units, decimals)}.{verdict}"


def shared_flows(farm: Farm, outcomes: Mapping[Field, Outcome]) -> list[Shared]:
    """All that takes the water of two fields or more. Fields in different projections are too far apart to share."""
    found: list[Shared] = []
    for crs in dict.fromkeys(crs for crs, _ in farm.existing_mains.values()):
        fields = [field for field in farm.fields if farm.existing_mains.get(field, ("",))[0] == crs]
        outlets = [(field, Outlet(**outlet)) for field in fields for outlet in outcomes[field].outlets]
        mains = {main.line.wkb: main for field in fields for main in farm.existing_mains[field][1]}
        found += [*_at_open_outlets(outlets), *_in_mains(list(mains.values()), outlets, farm)]
    return [each for each in found if len(each.fields) > 1]


def _at_open_outlets(outlets: list[tuple[Field, Outlet]]) -> Iterator[Shared]:
    groups = defaultdict(list)
    for field, outlet in outlets:
        if outlet.max_diameter_mm is None:
            groups[outlet.ditch or (round(outlet.x), round(outlet.y))].append((field, outlet))
    for group in groups.values():
        first, flow = group[0][1], round(sum(outlet.flow_lps for _, outlet in group), 3)
        names = [field.name for field in dict.fromkeys(field for field, _ in group)]
        yield Shared("ditch" if first.ditch else "outlet", first.ditch or first.id, names, flow)


def _in_mains(mains: list[ExistingMain], outlets: list[tuple[Field, Outlet]], farm: Farm) -> Iterator[Shared]:
    numbered = [replace(outlet, id=str(field.row)) for field, outlet in outlets]
    for load in main_loads(mains, numbered, farm.settings):
        names = [farm.fields[int(row)].name for row in dict.fromkeys(load.tie_ins)]
        yield Shared("existing main", load.name, names, round(load.flow_lps, 3), round(load.capacity_lps, 3))
