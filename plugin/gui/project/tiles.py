"""Several tiles of a DEM as one layer."""

from contextlib import suppress
from pathlib import Path

from osgeo import gdal

from ....core.errors import InputError
from ....core.readers.terrain.tiles import one_raster
from ...layers.rasters import TILED, GdalRaster
from ...relay import Relay
from ...text import tr


def join_tiles(tiles: list[Path], target: Path) -> Path:
    """Write a virtual raster to show them. GDAL alone would leave out a tile that does not fit, without a word."""
    header = Relay().run(one_raster([GdalRaster(tile.name, tile, str(tile)) for tile in tiles]).header)
    with suppress(RuntimeError):  # GDAL either raises or returns None.
        joined = gdal.BuildVRT(str(target), list(map(str, tiles)), outputSRS=header.crs or None)
        if joined is not None:
            joined.GetRasterBand(1).SetUnitType(header.height_unit)
            joined.SetMetadataItem(TILED, "yes")
        del joined  # That writes the file.
    if not target.exists() or target.read_bytes().count(b"<SourceFilename") < len(tiles):
        target.unlink(missing_ok=True)
        raise InputError(tr("The tiles cannot be joined here. Give them to “Design drainage” in the Toolbox."))
    return target
