"""GeoTIFF through rasterio, for the command line and Python. The plugin writes rasters through QGIS instead."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...readers.terrain.raster import import_rasterio
from ...sources import CREDIT_TAG, RasterHeader, RasterRows

NO_DATA = -9999.0
_STRIP_ROWS = 500


def strips(values: RasterRows, rows: int) -> Iterator[tuple[int, Any]]:
    """Each strip's first row, and its cells as 32-bit numbers with NO_DATA for NaN. A farm's DEM may not fit whole."""
    import numpy as np

    for top in range(0, rows, _STRIP_ROWS):
        cells = values[top : min(top + _STRIP_ROWS, rows)]
        yield top, np.where(np.isnan(cells), NO_DATA, cells).astype(np.float32)


def write_geotiff(path: Path, values: RasterRows, header: RasterHeader) -> None:
    """One band of 32-bit numbers. NaN becomes the declared no-data value."""
    rasterio = import_rasterio()
    profile = {
        "driver": "GTiff",
        "height": header.rows,
        "width": header.columns,
        "count": 1,
        "dtype": "float32",
        "nodata": NO_DATA,
        "crs": header.crs or None,
        "transform": rasterio.Affine(*header.transform),
        "compress": "deflate",
        "predictor": 3,
    }
    # Built in memory, because GDAL only logs a disk that fills as it closes the file.
    with rasterio.MemoryFile() as memory:
        with memory.open(**profile) as file:
            for top, cells in strips(values, header.rows):
                file.write(cells, 1, window=((top, top + len(cells)), (0, header.columns)))
            if header.height_unit:
                file.units = (header.height_unit,)
            if header.credit:
                file.update_tags(**{CREDIT_TAG: header.credit})
        Path(path).write_bytes(memory.read())
