"""Between the map and the metres in which the core holds a plan."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsLineString, QgsMultiLineString, QgsPointXY
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtGui import QTransform

from ..shapes import transformed
from .map_tools import REACH

if TYPE_CHECKING:
    from ....core.arrays import Floats
    from ....core.site.frame import Frame


class PlanFrame:
    def __init__(self, frame: "Frame", canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self._map_crs = canvas.mapSettings().destinationCrs()
        self._metres = frame.metres_per_unit
        self.crs = _crs(frame.crs.to_wkt())

    @property
    def reach(self) -> float:
        """Of a click, in metres."""
        middle = self._canvas.center()
        beside = QgsPointXY(middle.x() + REACH * self._canvas.mapUnitsPerPixel(), middle.y())
        return math.dist(*self.xy([middle, beside]))

    def xy(self, points: list[QgsPointXY]) -> "Floats":
        import shapely

        return shapely.get_coordinates(self.shape(QgsGeometry.fromMultiPointXY(points)))

    def shape(self, on_map: QgsGeometry) -> Any:
        import shapely

        moved = transformed(on_map, self._map_crs, self.crs)
        moved.transform(QTransform.fromScale(self._metres, self._metres))
        return shapely.from_wkb(bytes(moved.asWkb()))

    def on_map(self, shape: Any) -> QgsGeometry:
        import shapely

        made = QgsGeometry()
        made.fromWkb(shapely.to_wkb(shape, output_dimension=2))
        return self._to_map(made)

    def lines_on_map(self, lines: Iterable["Floats"]) -> QgsGeometry:
        made = QgsMultiLineString()
        for line in lines:
            made.addGeometry(QgsLineString(line[:, 0].tolist(), line[:, 1].tolist()))
        return self._to_map(QgsGeometry(made))

    def points_on_map(self, places: Iterable[Any]) -> QgsGeometry:
        """Each has an x and a y."""
        return self._to_map(QgsGeometry.fromMultiPointXY([QgsPointXY(float(at.x), float(at.y)) for at in places]))

    def _to_map(self, shape: QgsGeometry) -> QgsGeometry:
        if shape.isEmpty():
            return shape
        shape.transform(QTransform.fromScale(1 / self._metres, 1 / self._metres))
        return transformed(shape, self.crs, self._map_crs)


@lru_cache(maxsize=8)
def _crs(wkt: str) -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem.fromWkt(wkt)
