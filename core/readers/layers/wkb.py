"""Geometry from well-known binary, also where field computers break its rules."""

import struct
from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats

_POINT, _LINE, _POLYGON = 1, 2, 3
_COLLECTIONS = {
    4: shapely.MultiPoint,
    5: shapely.MultiLineString,
    6: shapely.MultiPolygon,
    7: shapely.GeometryCollection,
}
_OLD_Z, _OLD_M = 0x80000000, 0x40000000


def from_wkb(blobs: Sequence[bytes | None]) -> np.ndarray:
    """Open rings are closed. A ring or a line with too few points is dropped. Anything worse is a ValueError."""
    shapes = shapely.from_wkb(np.array(blobs, dtype=object), on_invalid="ignore")
    for at in np.flatnonzero(shapely.is_missing(shapes)):
        if blob := blobs[at]:
            try:
                shapes[at] = _Reader(blob).shape()
            except (struct.error, LookupError, shapely.errors.ShapelyError):
                raise ValueError("a feature's geometry is damaged, or of a kind that is not known") from None
    return shapes


class _Reader:
    def __init__(self, blob: bytes) -> None:
        self.blob = blob
        self.at = 0

    def shape(self) -> BaseGeometry | None:
        order = "<" if self.blob[self.at] else ">"
        self.at += 1
        code = self._count(order)
        extra, kind = divmod(code & 0xFFFF, 1000)
        has_z, has_m = bool(code & _OLD_Z or extra & 1), bool(code & _OLD_M or extra & 2)

        def points(count: int) -> Floats:
            values = np.frombuffer(self.blob, f"{order}f8", count * (2 + has_z + has_m), self.at)
            self.at += values.nbytes
            return values.astype(float).reshape(count, 2 + has_z + has_m)[:, : 2 + has_z]

        if kind == _POINT:
            return shapely.Point(points(1)[0])
        count = self._count(order)
        if kind == _LINE:
            line = points(count)
            return shapely.LineString(line) if count > 1 else None
        if kind == _POLYGON:
            rings = [points(self._count(order)) for _ in range(count)]
            rings = [ring for ring in rings if len(ring) >= 3]
            return shapely.Polygon(rings[0], rings[1:]) if rings else None
        collect = _COLLECTIONS[kind]
        parts = [self.shape() for _ in range(count)]
        return collect([part for part in parts if part is not None])

    def _count(self, order: str) -> int:
        self.at += 4
        return struct.unpack_from(f"{order}I", self.blob, self.at - 4)[0]
