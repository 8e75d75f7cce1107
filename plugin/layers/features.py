"""A QGIS vector layer as the core's FeatureSource."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsGeometry,
    QgsMapLayer,
    QgsProcessingFeatureSource,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime

from ...core.errors import InputError
from ..relay import Relay
from ..spellings import ANY_VALIDITY, FULL_WKT
from ..text import tr

if TYPE_CHECKING:
    from pandas import DataFrame

_CURVE_STEP = 0.035  # radians: a circle of 400 m radius is then drawn within 6 cm


def source_part(layer: QgsMapLayer, name: str) -> str:
    return _decoded(layer.providerType(), layer.source()).get(name) or ""


@lru_cache(maxsize=1024)  # It is slow, and the panel asks for every layer at each change.
def _decoded(provider: str, source: str) -> dict[str, Any]:
    return QgsProviderRegistry.instance().decodeUri(provider, source)


def layer_file(layer: QgsMapLayer) -> Path | None:
    """The file that holds a layer, if it is in one."""
    path = source_part(layer, "path")
    return Path(path) if path and Path(path).is_file() else None


def has_features(layer: QgsVectorLayer) -> bool:
    """QGIS 3.22 cannot count those of a layer that it opens while another layer of the GeoPackage is being edited."""
    return layer.isValid() and bool(list(layer.getFeatures(QgsFeatureRequest().setLimit(1))))


def crs_wkt(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.toWkt(FULL_WKT) if crs.isValid() else ""


def plain_value(value: Any) -> Any:
    """A Qt value as a Python one, with None for NULL."""
    if isinstance(value, QDateTime):
        return value.toPyDateTime() if value.isValid() else None
    if isinstance(value, QDate):
        return value.toPyDate() if value.isValid() else None
    if isinstance(value, QTime):
        return value.toString(Qt.DateFormat.ISODate) if value.isValid() else None
    if isinstance(value, QByteArray):
        return value.data()
    return None if value is None or value == NULL else value


@dataclass(frozen=True)
class _Contents:
    ids: list[int]
    columns: dict[str, list[Any]]
    shapes: list[bytes | None] | None  # None for a plain table.
    crs: str


class LayerFeatures:
    """What the user sees of a layer: its filter, the chosen selection, unsaved edits, joins and the CRS set on it."""

    def __init__(self, source: QgsProcessingFeatureSource, layer: QgsVectorLayer | None, relay: Relay) -> None:
        self.name = source.sourceName()
        self.path = None if layer is None else layer_file(layer)
        self._source, self._relay = source, relay
        self._held: _Contents | None = None
        # A GeoPackage's fid is the feature's number and not one of its columns, as on the command line.
        self._keys = layer.primaryKeyAttributes() if layer is not None and layer.providerType() == "ogr" else []

    def hold(self) -> None:
        """Take the features now, so that reading needs the layer no more."""
        self._held = self._contents()
        self._source = None

    def read(self) -> "DataFrame":
        import pandas as pd
        from geopandas import GeoDataFrame

        from ...core.readers.layers.code_pages import question_code_page
        from ...core.readers.layers.vector import with_balloon_values
        from ...core.readers.tables.totals import without_totals

        contents = self._held or self._relay.call(self._contents)
        rows = pd.DataFrame(contents.columns, index=pd.Index(contents.ids, dtype="int64"))
        question_code_page(rows, self.name)
        if contents.shapes is None:
            return without_totals(rows, self.name)
        rows = rows.drop(columns="geometry", errors="ignore")
        rows = GeoDataFrame(rows, geometry=self._parsed(contents.shapes), crs=contents.crs or None)
        return with_balloon_values(rows) if self.path and self.path.suffix.lower() in (".kml", ".kmz") else rows

    def _contents(self) -> _Contents:
        from ...core.site.limits import MAX_FEATURES, refuse_beyond

        source = self._source
        cure = tr("Clip {layer}.").format(layer=self.name)
        refuse_beyond(MAX_FEATURES, source.featureCount(), tr("The layer has {} features"), cure)
        ids, records, shapes = [], [], []
        # The core repairs invalid shapes, so Processing must neither refuse nor skip them.
        for feature in source.getFeatures(QgsFeatureRequest(), ANY_VALIDITY):
            ids.append(feature.id())
            records.append(feature.attributes())
            shapes.append(_straight_wkb(feature.geometry()))
        columns = {
            name: [plain_value(record[at]) for record in records]
            for at, name in enumerate(source.fields().names())
            if at not in self._keys
        }
        spatial = source.wkbType() != QgsWkbTypes.Type.NoGeometry
        return _Contents(ids, columns, shapes if spatial else None, crs_wkt(source.sourceCrs()))

    def _parsed(self, shapes: list[bytes | None]) -> Any:
        from ...core.readers.layers.wkb import from_wkb

        try:
            return from_wkb(shapes)
        except ValueError as error:
            sentence = tr("{layer} cannot be read: {reason}. Redraw or delete that feature.")
            raise InputError(sentence.format(layer=self.name, reason=error)) from None


def _straight_wkb(geometry: QgsGeometry) -> bytes | None:
    if geometry.isEmpty():
        return None
    shape = geometry.constGet().segmentize(_CURVE_STEP)
    shape.dropMValue()
    return shape.asWkb().data()
