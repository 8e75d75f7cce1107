"""What lies in and around a field and bears on the work. The plans and the machine files all draw this one list."""

from dataclasses import dataclass

import shapely
from shapely.geometry.base import BaseGeometry

from ...site.model import Site
from . import symbols
from .measures import Measures, figure

KEPT_OUT = "Kept out"
EXISTING_MAIN = "Existing main"
CANAL = "Canal"


@dataclass(frozen=True)
class LandFeature:
    """`shape` is an area, or a line whose Z is its water level or its invert. `kind` is fit for a legend or a layer."""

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
    features.append(LandFeature(KEPT_OUT, symbols.KEPT_OUT, site.keep_out))
    for ditch in site.ditches:
        water = f"water {level_span(ditch.line, measures)}"
        features.append(LandFeature("Ditch", symbols.DITCH, ditch.line, ditch.name, water))
    for canal in site.canals:
        line = shapely.force_3d(shapely.force_2d(canal.line), canal.water_level)
        features.append(LandFeature(CANAL, symbols.CANAL, line, canal.name, f"water {level_span(line, measures)}"))
    for main in site.existing_mains:
        size = measures.show_diameter(main.diameter_mm)
        features.append(LandFeature(EXISTING_MAIN, symbols.EXISTING_MAIN, main.line, main.name, size))
    return [feature for feature in features if not feature.shape.is_empty]


def level_span(line: BaseGeometry, measures: Measures) -> str:
    levels = measures.level(shapely.get_coordinates(line, include_z=True)[:, 2])
    span = " to ".join(dict.fromkeys(figure(level, 2) for level in (levels.min(), levels.max())))
    return f"{span} {measures.unit}"
