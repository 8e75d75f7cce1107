"""Raster files through rasterio, for the command line and Python. The plugin reads rasters through QGIS instead."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import FieldDrainError, InputError
from ...sources import CREDIT_TAG, RasterHeader

if TYPE_CHECKING:
    from ...arrays import Floats


@dataclass(frozen=True)
class RasterFile:
    name: str
    path: Path
    address: str

    def header(self) -> RasterHeader:
        with self._opened() as file:
            if file.count == 0 or (file.count >= 3 and file.dtypes[0] == "uint8"):
                raise InputError(f"{self.name} is a picture or a container, not a grid of heights. Choose the DEM.")
            a, b, c, d, e, f = file.transform[:6]
            crs = file.crs.to_wkt(version="WKT2_2019") if file.crs else ""
            credit = file.tags().get(CREDIT_TAG, "")
            return RasterHeader(file.height, file.width, (a, b, c, d, e, f), crs, file.units[0] or "", credit)

    def read(self, rows: range, columns: range) -> "Floats":
        import numpy as np

        with self._opened() as file:
            window = (rows.start, rows.stop), (columns.start, columns.stop)
            cells = file.read(1, window=window, out_shape=(len(rows), len(columns)), masked=True)
            heights = cells.data.astype(np.float64)
            heights[np.ma.getmaskarray(cells)] = np.nan
            heights *= file.scales[0]
            heights += file.offsets[0]
            return heights

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        rasterio = import_rasterio()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                # Without the option, GDAL drops the vertical part of an older GeoTIFF's CRS, and its unit with it.
                with rasterio.Env(GTIFF_REPORT_COMPD_CS=True), rasterio.open(self.address) as file:
                    yield file
        except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError) as error:
            reason = str(error.__cause__ or error).rstrip(".")
            raise InputError(
                f"{self.name} cannot be read as a raster ({reason}). Save it again as a GeoTIFF."
            ) from None


def import_rasterio() -> Any:
    try:
        import rasterio
    except ImportError:
        raise FieldDrainError("Outside QGIS, rasters need the Python package rasterio. Install it.") from None
    return rasterio
