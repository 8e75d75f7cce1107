"""What has been edited in a design file since it was graded, and what its outlets have become."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import shapely
from geopandas import GeoDataFrame

from ...plan import layers, tables
from ...plan.columns import Layer
from ...plan.fingerprints import fingerprint
from ...site.model import Outlet
from .design_rows import DesignRows, Row, with_shapes

SAME_LEVEL = 5e-4  # metres


class _Level(NamedTuple):
    """An outlet's level, or else the depth that was typed in its place. The other is NaN."""

    invert: float = np.nan
    depth: float = np.nan


class DesignEdits:
    """`works` are the layers of pipes, outlets and structures as they stand, in the file's own units."""

    def __init__(self, file: DesignRows, works: Mapping[Layer, GeoDataFrame]) -> None:
        self.file = file
        self.works = works
        self.graded = {row["id"]: row for row in file.rows(tables.GRADED)}

    def changes(self) -> tuple[list[str], set[str]]:
        """What was edited, in words, and the ids of all that was not."""
        seen: Counter[str] = Counter()
        edits = []
        as_graded = set()
        for layer, table in self.works.items():
            for number, row in zip(table.index, table.to_dict("records"), strict=True):
                name = row["id"]
                seen[name] += 1
                if name not in self.graded or seen[name] > 1:
                    edits.append(f"feature {number} of {layer.name} is new")
                elif self._fingerprint(layer, row) != self.graded[name]["fingerprint"] or self._is_retyped(layer, row):
                    edits.append(f"{name} was changed")
                else:
                    as_graded.add(name)
        return edits + [f"{name} was deleted" for name in self.graded if name not in seen], as_graded

    def outlets(self) -> Iterator[tuple[Outlet, float]]:
        """Each with the depth that was typed in place of a level, or NaN. Of two with one id, the unedited keeps it."""
        table = with_shapes(self.works[layers.OUTLETS])
        unedited = {row["fingerprint"] for row in self.graded.values()}
        in_place = [self._fingerprint(layers.OUTLETS, row) in unedited for row in table.to_dict("records")]
        rows = self.file.in_metres(table, layers.OUTLETS).to_dict("records")
        taken = {*table["id"], *self.graded}
        owners = {rows[at]["id"]: at for at in sorted(range(len(rows)), key=lambda at: (in_place[at], -at))}
        for at, row in enumerate(rows):
            x, y, z = shapely.get_coordinates(row["geometry"], include_z=True)[0].tolist()
            name = row["id"]
            if not name or owners[name] != at:
                name = next(f"O{n}" for n in range(1, len(taken) + 2) if f"O{n}" not in taken)
                taken.add(name)
            level = _level(row, z if z != 0 or in_place[at] else np.nan)  # QGIS gives a new point Z 0.
            outlet = layers.OUTLETS.item(
                Outlet,
                row,
                id=name,
                x=x,
                y=y,
                invert=level.invert,
                ground=row["ground_m"] if in_place[at] else np.nan,
                proposed=row["proposed"] == 1 and _level(row, z).invert == z,
            )
            yield outlet, level.depth

    def _is_retyped(self, layer: Layer, row: Row) -> bool:
        """Whether a level was typed for an outlet."""
        if layer is not layers.OUTLETS:
            return False
        metres = self.file.frame.metres_per_height_unit
        z = row["geometry"].z * metres
        return _level({**row, "invert": row["invert"] * metres}, z).invert != z

    def _fingerprint(self, layer: Layer, row: Row) -> str:
        return fingerprint(layer, shapely.get_coordinates(row["geometry"], include_z=True), row, self.file.version)


def _level(row: Row, z: float) -> _Level:
    """Of an outlet's `invert`, Z and `depth_m`, the one that was changed counts."""
    typed = row["invert"]
    graded = row["ground_m"] - row["depth_m"]
    if abs(typed - z) <= SAME_LEVEL or np.isnan(typed):
        by_depth = np.isnan(z) or (not np.isnan(typed) and abs(graded - z) > SAME_LEVEL)
        return _Level(depth=row["depth_m"]) if by_depth else _Level(z)
    return _Level(z if abs(typed - graded) <= SAME_LEVEL and not np.isnan(z) else typed)
