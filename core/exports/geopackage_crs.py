"""Keeping GDAL from mislabelling a GeoPackage's CRS.

It gives a CRS that has no code the code of the UTM zone or polar grid with the same projection, whatever its unit.
UTM in feet would then be read as metres.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from pyproj import CRS

_STAND_IN = "To be replaced by the true CRS"


@contextmanager
def exact_crs(path: Path, crs: CRS) -> Iterator[str]:
    """Gives the WKT with which to write layers to `path`. When the block ends, they are in `crs`."""
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor == 1 or "id" in crs.to_json_dict():
        yield crs.to_wkt()
        return
    yield f'LOCAL_CS["{_STAND_IN}",UNIT["metre",1]]'
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(
            "UPDATE gpkg_spatial_ref_sys SET srs_name = ?, definition = ? WHERE srs_name = ?",
            (crs.name, crs.to_wkt("WKT1_GDAL") or crs.to_wkt(), _STAND_IN),
        )
