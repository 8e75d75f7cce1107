"""Small matters of geometry on the map."""
# mypy: disable-error-code="attr-defined"

import math
from collections.abc import Iterable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsDistanceArea,
    QgsFeature,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.errors import InputError
from ..text import tr

POINT = QgsWkbTypes.GeometryType.PointGeometry
LINE = QgsWkbTypes.GeometryType.LineGeometry
POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry


def transformed(
    shape: QgsGeometry, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> QgsGeometry:
    moved = QgsGeometry(shape)
    try:
        moved.transform(QgsCoordinateTransform(source, target, QgsProject.instance()))
    except QgsCsException:
        raise InputError(
            tr("That place lies outside the range of a layer's CRS. Check the CRS of each layer.")
        ) from None
    return moved


def ruler_for(crs: QgsCoordinateReferenceSystem) -> QgsDistanceArea:
    """It measures shapes of that CRS in metres."""
    ruler = QgsDistanceArea()
    ruler.setSourceCrs(crs, QgsProject.instance().transformContext())
    ruler.setEllipsoid(crs.ellipsoidAcronym() or "WGS84")
    return ruler


def refuse_tangles(shape: QgsGeometry) -> None:
    if not shape.isGeosValid():
        raise InputError(tr("That outline crosses itself. Draw it again, going round in one direction."))


def nearest_feature(
    layers: Iterable[QgsVectorLayer], point: QgsGeometry, crs: QgsCoordinateReferenceSystem, reach: float
) -> tuple[QgsVectorLayer, QgsFeature] | None:
    """`point` and `reach` are in `crs`."""
    found = []
    for layer in layers:
        around = transformed(point.buffer(reach, 2), crs, layer.crs()).boundingBox()
        for feature in layer.getFeatures(around):
            if 0 <= (distance := transformed(feature.geometry(), layer.crs(), crs).distance(point)) <= reach:
                found.append((distance, layer, feature))
    return min(found, key=lambda each: each[0])[1:] if found else None


def nearest_edge(shapes: Iterable[QgsGeometry], point: QgsGeometry) -> QgsGeometry | None:
    """The side of any of the shapes that is nearest. A side that was walked with GPS is taken whole."""
    found = []
    for shape in shapes:
        plain = shape.simplify(0.004 * math.hypot(shape.boundingBox().width(), shape.boundingBox().height()))
        distance, _, after, _ = plain.closestSegmentWithContext(point.asPoint())
        if distance >= 0:
            found.append((distance, QgsGeometry.fromPolyline([plain.vertexAt(after - 1), plain.vertexAt(after)])))
    return min(found, key=lambda each: each[0])[1] if found else None


def bearing_of(edge: QgsGeometry) -> float:
    """In degrees clockwise from grid north, below 180."""
    start, end = edge.vertexAt(0), edge.vertexAt(1)
    return round(math.degrees(math.atan2(end.x() - start.x(), end.y() - start.y())), 1) % 180
