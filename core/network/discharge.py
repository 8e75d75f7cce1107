"""What a pipe discharges into: a ditch, an existing main, or water that stands at its outlet."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ..settings import Settings
from ..site.model import Ditch, ExistingMain, Outlet, Site
from ..site.terrain import Terrain
from ..units import LENGTH
from .limits import OUTLET_ZONE
from .lines import nearest_on

NOTABLE_RISE = 0.005  # metres


def outfall(name: str, ditch: Ditch, x: float, y: float, terrain: Terrain, settings: Settings) -> Outlet:
    """The outlet at the point of a ditch nearest to x, y. It lies the freeboard above the water."""
    x, y, water = nearest_on(ditch.line, shapely.Point(x, y))[0].tolist()
    invert = water + settings.freeboard
    return Outlet(name, x, y, invert, _ground(terrain, x, y, invert), ditch=ditch.name)


def tie_in(name: str, main: ExistingMain, x: float, y: float, terrain: Terrain) -> Outlet:
    """The outlet at the point of an existing main nearest to x, y."""
    x, y, invert = nearest_on(main.line, shapely.Point(x, y))[0].tolist()
    note = f"Ties into {main.name}. Dig down and check its level and its spare capacity first."
    return Outlet(name, x, y, invert, _ground(terrain, x, y, invert), max_diameter_mm=main.diameter_mm, note=note)


def water_at(outlet: Outlet, ditches: Sequence[Ditch]) -> float | None:
    """The level of the water that an outlet discharges into: its own, or else that of a ditch at or near it."""
    if outlet.water_level is not None or outlet.max_diameter_mm is not None or not ditches:
        return outlet.water_level
    point = shapely.Point(outlet.x, outlet.y)
    gaps = shapely.distance([ditch.line for ditch in ditches], point)
    if gaps.min() > OUTLET_ZONE:
        return None
    return float(nearest_on(ditches[gaps.argmin()].line, point)[0, 2])


def lowest_discharge(outlet: Outlet, site: Site, settings: Settings) -> float:
    """The lowest invert that the outlet allows and that keeps the freeboard."""
    water = water_at(outlet, site.ditches)
    return outlet.invert if water is None else max(outlet.invert, water + settings.freeboard)


def with_freeboard(site: Site, settings: Settings) -> Site:
    """The site with each outlet raised as far as its freeboard needs, and a warning for each that was."""
    outlets = []
    warnings = []
    for outlet in site.outlets:
        invert = lowest_discharge(outlet, site, settings)
        outlets.append(replace(outlet, invert=invert))
        if invert > outlet.invert + NOTABLE_RISE:
            rise = LENGTH.show(invert - outlet.invert, settings.units, 2)
            freeboard = LENGTH.show(settings.freeboard, settings.units, 2)
            water = "its water_level" if outlet.water_level is not None else "the water in the ditch beside it"
            warnings.append(
                f"Outlet {outlet.id} was RAISED by {rise} from the invert that you gave, so that the pipe comes out "
                f"{freeboard} above {water}. Check that level, or reduce freeboard."
            )
    return replace(site, outlets=tuple(outlets), warnings=(*site.warnings, *warnings))


def _ground(terrain: Terrain, x: float, y: float, otherwise: float) -> float:
    """A DEM often has no heights on water."""
    return float(np.nan_to_num(terrain.height(x, y)[0], nan=otherwise))
