"""GeoTIFF through rasterio, for the command line and Python. The plugin writes rasters through QGIS instead."""

from pathlib import Path
from typing import TYPE_CHECKING

from ...readers.terrain.raster import import_rasterio
from ...sources import CREDIT_TAG, RasterHeader

if TYPE_CHECKING:
    from ...arrays import Floats

NO_DATA = -9999.0


def write_geotiff(path: Path, values: "Floats", header: RasterHeader) -> None:
    """One band of 32-bit numbers. NaN becomes the declared no-data value."""
    import numpy as np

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
            file.write(np.where(np.isnan(values), NO_DATA, values).astype(np.float32), 1)
            if header.height_unit:
                file.units = (header.height_unit,)
            if header.credit:
                file.update_tags(**{CREDIT_TAG: header.credit})
        Path(path).write_bytes(memory.read())
