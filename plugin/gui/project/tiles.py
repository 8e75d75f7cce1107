"""Several tiles of a DEM as one layer."""

from contextlib import suppress
from pathlib import Path

from osgeo import gdal

from ....core.errors import InputError
from ...layers.rasters import GdalRaster
from ...text import tr


def join_tiles(tiles: list[Path], target: Path) -> Path:
    """Write a virtual raster. GDAL alone would leave out a tile in another CRS, and drop the unit of the heights."""
    headers = [GdalRaster(tile.name, tile, str(tile)).header() for tile in tiles]
    for tile, header in zip(tiles, headers, strict=True):
        if (header.crs, header.height_unit) != (headers[0].crs, headers[0].height_unit):
            text = tr("{one} and {other} differ in CRS or height unit. Give them to “Design drainage” in the Toolbox.")
            raise InputError(text.format(one=tile.name, other=tiles[0].name))
    with suppress(RuntimeError):  # GDAL either raises or returns None.
        joined = gdal.BuildVRT(
            str(target), list(map(str, tiles)), resolution="highest", outputSRS=headers[0].crs or None
        )
        if joined is not None:
            joined.GetRasterBand(1).SetUnitType(headers[0].height_unit)
        del joined  # That writes the file.
    if not target.exists() or target.read_bytes().count(b"<SourceFilename") < len(tiles):
        target.unlink(missing_ok=True)
        raise InputError(tr("The tiles cannot be joined here. Give them to “Design drainage” in the Toolbox."))
    return target
