"""What lies in and around a field and bears on the work. The plans and the machine files all draw this one list."""

from dataclasses import dataclass

from shapely.geometry.base import BaseGeometry

from ...site.model import Site
from . import symbols
from .measures import Measures, figure


@dataclass(frozen=True)
class LandFeature:
    """`shape` is an area, or a line whose Z is its water level. `kind` is a few words, fit for a legend or a layer."""

    kind: str
    colour: str
    shape: BaseGeometry
    name: str = ""
    remark: str = ""

    @property
    def label(self) -> str:
        title = self.name if self.kind.lower() in self.name.lower() else f"{self.kind} {self.name}".strip()
        return f"{title}: {self.remark}" if self.remark else title


def land_features(site: Site, measures: Measures) -> list[LandFeature]:
    """From the bottom of a map up."""
    features = [
        LandFeature("Easement", symbols.EASEMENT, site.easements),
        LandFeature("Sealed pipe only", symbols.SEALED, site.sealed),
    ]
    for wetland in site.wetlands:
        setback = f"setback {measures.show_length(wetland.setback, 0)}" + ", estimated" * wetland.estimated
        features.append(LandFeature("Wetland", symbols.WETLAND, wetland.area, wetland.name, setback))
    for ditch in site.ditches:
        levels = sorted(measures.level(point[2]) for point in ditch.line.coords)
        span = " to ".join(dict.fromkeys(figure(level, 2) for level in (levels[0], levels[-1])))
        features.append(LandFeature("Ditch", symbols.DITCH, ditch.line, ditch.name, f"water {span} {measures.unit}"))
    return [feature for feature in features if not feature.shape.is_empty]
