"""The State Plane zones of the United States, as PROJ's copy of the EPSG registry has them."""

from functools import cache

from pyproj import CRS
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType

from ...readers.layers.crs import longitude_latitude
from ...site.model import Site

_NEWEST_DATUM = "NAD83(2011)"


def zones_in_feet(site: Site) -> list[CRS]:
    return state_plane_zones(site, in_feet=True)


def state_plane_zones(site: Site, *, in_feet: bool) -> list[CRS]:
    """None outside the United States. Zones follow county lines, but only their extents are known, which overlap.

    They are on the design's own datum where there are such, so that no change of datum is needed.
    """
    frame = site.frame
    centre = site.boundary.centroid
    longitude, latitude = longitude_latitude(frame.crs, *(axis / frame.metres_per_unit for axis in centre.coords[0]))
    zones = [CRS.from_epsg(code) for code in _codes_at(longitude, latitude, in_feet)]
    for datum in (getattr(frame.crs.geodetic_crs, "name", ""), _NEWEST_DATUM):
        if chosen := [zone for zone in zones if zone.name.startswith(f"{datum} /")]:
            return chosen
    return zones


@cache
def _codes_at(longitude: float, latitude: float, in_feet: bool) -> list[str]:
    here = query_crs_info("EPSG", PJType.PROJECTED_CRS, AreaOfInterest(longitude, latitude, longitude, latitude))
    codes = [each.code for each in here if each.name.endswith(("(ftUS)", "(ft)")) == in_feet and "NAD83" in each.name]
    return [
        code for code in codes if getattr(CRS.from_epsg(code).coordinate_operation, "name", "").startswith("SPCS83")
    ]
