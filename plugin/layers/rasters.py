"""Rasters to and from the core without rasterio, which QGIS on Windows lacks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar
from uuid import uuid4

from osgeo import gdal
from qgis.core import Qgis, QgsRasterLayer, QgsRectangle

from ...core.errors import FieldDrainError, InputError
from ...core.exports.files.geotiff import NO_DATA, strips
from ...core.readers.terrain.tiles import one_raster
from ...core.sources import CREDIT_TAG, RasterHeader, RasterRows, RasterSource
from ..relay import Relay
from ..text import tr
from .features import crs_wkt, layer_file

if TYPE_CHECKING:
    from ...core.arrays import Floats

T = TypeVar("T")
TILED = "FIELDDRAIN_TILES"  # An item of the metadata of a virtual raster that only joins tiles.
_COMPOUND_CRS = "GTIFF_REPORT_COMPD_CS"
_PICTURES = (Qgis.DataType.ARGB32, Qgis.DataType.ARGB32_Premultiplied)


def layer_raster(layer: QgsRasterLayer, relay: Relay) -> RasterSource:
    """A layer, with the CRS and the no-data values that the user has set on it.

    Tiles that the panel has joined are read one by one, so that those which disagree are refused.
    """
    provider = layer.dataProvider()
    if layer.providerType() != "gdal":
        return ProviderRaster(layer, relay)
    whole = GdalRaster(
        layer.name(),
        layer_file(layer),
        layer.source(),
        crs=None if layer.crs() == provider.crs() else crs_wkt(layer.crs()),
        no_data=tuple(provider.userNoDataValues(1)),
        masked=provider.useSourceNoDataValue(1) or not provider.sourceHasNoDataValue(1),
    )
    tiles = [replace(whole, name=tile.name, path=tile, address=str(tile)) for tile in whole.tiles()]
    return one_raster(tiles or [whole])


@dataclass(frozen=True)
class GdalRaster:
    """Read cell for cell through the GDAL in QGIS. A QGIS provider would resample rotated cells and hide the unit."""

    name: str
    path: Path | None
    address: str
    crs: str | None = None  # In place of the file's own.
    no_data: tuple[Any, ...] = ()  # Further ranges, as QgsRasterRange.
    masked: bool = True

    def header(self) -> RasterHeader:
        if header := self._with_file(self._header):
            return header
        raise _not_heights(self.name)

    def read(self, rows: range, columns: range) -> "Floats":
        import numpy as np

        heights = self._with_file(lambda file: self._window(file.GetRasterBand(1), rows, columns))
        for values in self.no_data:
            low, high = values.min(), values.max()  # NaN for an open end.
            near = 1e-7 * np.abs(heights)  # A typed -99.9 must match a 32-bit cell.
            heights[~(heights + near < low) & ~(heights - near > high)] = np.nan
        return heights

    def tiles(self) -> list[Path]:
        if self.path is None or self.path.suffix.lower() != ".vrt":
            return []
        names: list[str] = self._with_file(lambda file: file.GetFileList()[1:] if file.GetMetadataItem(TILED) else [])
        return list(map(Path, names))

    def _header(self, file: Any) -> RasterHeader | None:
        if not file.RasterCount or (file.RasterCount >= 3 and file.GetRasterBand(1).DataType == gdal.GDT_Byte):
            return None
        c, a, b, f, d, e = file.GetGeoTransform()
        declared = file.GetSpatialRef()
        crs = declared.ExportToWkt(["FORMAT=WKT2_2019"]) if declared else ""
        crs = crs if self.crs is None else self.crs
        unit = file.GetRasterBand(1).GetUnitType()
        credit = file.GetMetadataItem(CREDIT_TAG) or ""
        return RasterHeader(file.RasterYSize, file.RasterXSize, (a, b, c, d, e, f), crs, unit or "", credit=credit)

    def _window(self, band: Any, rows: range, columns: range) -> "Floats":
        import numpy as np

        window = (columns.start, rows.start, columns.stop - columns.start, rows.stop - rows.start)

        def cells(source: Any, kind: int, dtype: type) -> Any:
            data = source.ReadRaster(*window, len(columns), len(rows), kind)
            if data is None:
                raise RuntimeError(gdal.GetLastErrorMsg())
            return np.frombuffer(data, dtype).reshape(len(rows), len(columns))

        heights = cells(band, gdal.GDT_Float64, np.float64) * (band.GetScale() or 1.0)
        heights += band.GetOffset() or 0.0
        if self.masked and band.GetMaskFlags() != gdal.GMF_ALL_VALID:
            heights[cells(band.GetMaskBand(), gdal.GDT_Byte, np.uint8) == 0] = np.nan
        return heights

    def _with_file(self, use: Callable[[Any], T]) -> T:
        """No refusal holds on to the open file. That would lock it on Windows, and crash QGIS as it exits."""
        # Without the option, GDAL drops the vertical part of an older GeoTIFF's CRS, and its unit with it.
        before = gdal.GetThreadLocalConfigOption(_COMPOUND_CRS, None)
        gdal.SetThreadLocalConfigOption(_COMPOUND_CRS, "YES")
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        try:
            # GDAL either raises or returns None, as any plugin may have chosen for the whole of QGIS.
            if (file := gdal.OpenEx(self.address, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR)) is not None:
                return use(file)
            reason = gdal.GetLastErrorMsg()
        except RuntimeError as error:
            reason = str(error)
        finally:
            file = None
            gdal.PopErrorHandler()
            gdal.SetThreadLocalConfigOption(_COMPOUND_CRS, before)
        sentence = tr("{name} cannot be read as a raster ({reason}). Save it again as a GeoTIFF.")
        raise InputError(sentence.format(name=self.name, reason=reason.rstrip(".")))


class ProviderRaster:
    """A raster that only QGIS can read, such as a virtual raster or a coverage service."""

    path = None

    def __init__(self, layer: QgsRasterLayer, relay: Relay) -> None:
        self.name, self._relay = layer.name(), relay
        self._provider = layer.dataProvider().clone()
        if self._provider.dataType(1) in _PICTURES or not (layer.width() and layer.height()):
            raise _not_heights(self.name)
        box = layer.extent()
        width, height = box.width() / layer.width(), box.height() / layer.height()
        transform = (width, 0.0, box.xMinimum(), 0.0, -height, box.yMaximum())
        self._header = RasterHeader(layer.height(), layer.width(), transform, crs_wkt(layer.crs()))

    def header(self) -> RasterHeader:
        return self._header

    def read(self, rows: range, columns: range) -> "Floats":
        return self._relay.call(self._window, rows, columns)

    def _window(self, rows: range, columns: range) -> "Floats":
        import numpy as np

        a, _, c, _, e, f = self._header.transform
        box = QgsRectangle(c + a * columns.start, f + e * rows.stop, c + a * columns.stop, f + e * rows.start)
        block = self._provider.block(1, box, len(columns), len(rows))
        if not block.isValid():
            sentence = tr("QGIS cannot read {name}. Export it as a GeoTIFF, and choose that.")
            raise InputError(sentence.format(name=self.name))
        cells = (math.nan if block.isNoData(at) else block.value(at) for at in range(len(rows) * len(columns)))
        return np.fromiter(cells, np.float64).reshape(len(rows), len(columns))


def _not_heights(name: str) -> InputError:
    return InputError(
        tr("{name} is a picture or a container, not a grid of heights. Choose the DEM.").format(name=name)
    )


def write_raster(path: Path, values: RasterRows, header: RasterHeader) -> None:
    """The core's RasterWriter: one band of 32-bit numbers, in which NaN becomes the declared no-data value."""
    # Built in memory, because GDAL only logs a disk that fills as it closes the file.
    folder = f"/vsimem/{uuid4().hex}"
    address = f"{folder}/raster"
    packing = ["COMPRESS=DEFLATE", "PREDICTOR=3"]
    file = gdal.GetDriverByName("GTiff").Create(address, header.columns, header.rows, 1, gdal.GDT_Float32, packing)
    if file is None:
        raise FieldDrainError(tr("The raster cannot be written ({reason}).").format(reason=gdal.GetLastErrorMsg()))
    a, b, c, d, e, f = header.transform
    file.SetGeoTransform((c, a, b, f, d, e))
    file.SetProjection(header.crs)
    if header.credit:
        file.SetMetadataItem(CREDIT_TAG, header.credit)
    band = file.GetRasterBand(1)
    band.SetNoDataValue(NO_DATA)
    band.SetUnitType(header.height_unit)
    for top, cells in strips(values, header.rows):
        band.WriteRaster(0, top, header.columns, len(cells), cells.tobytes())
    del band, file  # GDAL finishes a file when the last reference to it goes.
    # A CRS that GeoTIFF cannot describe comes in a second file.
    contents = {name.removeprefix("raster"): _taken(f"{folder}/{name}") for name in gdal.ReadDir(folder)}
    for ending, content in contents.items():
        path.with_name(path.name + ending).write_bytes(content)


def _taken(address: str) -> bytes:
    memory = gdal.VSIFOpenL(address, "rb")
    content = gdal.VSIFReadL(1, gdal.VSIStatL(address).size, memory)
    gdal.VSIFCloseL(memory)
    gdal.Unlink(address)
    return content
