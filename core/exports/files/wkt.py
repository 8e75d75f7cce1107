"""A CRS in the first version of WKT, which older programs need."""

import warnings

from pyproj import CRS
from pyproj.exceptions import CRSError


def wkt1(crs: CRS) -> str:
    """Empty for the few projections that it cannot describe. Releases of pyproj either warn of those, or raise."""
    try:
        with warnings.catch_warnings(action="ignore", category=FutureWarning):
            return crs.to_wkt("WKT1_GDAL") or ""
    except CRSError:
        return ""
