"""Areas that are to be filled with laterals."""

from dataclasses import dataclass

import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from ...errors import InputError
from ...network.lines import as_shapes
from ...settings import Settings
from ...site.model import Site
from ...sources import FeatureSource
from ..layers.shapes import layer_title
from ..remarks import gathered_remarks
from ..site.areas import AreaReader
from .drawn import read_plain_lines


@dataclass(frozen=True, eq=False)
class AreaToFill:
    """It has a bearing, or else a guide line."""

    title: str
    name: str
    area: BaseGeometry
    spacing: float
    bearing: float | None
    guide: Floats | None


def read_fills(
    source: FeatureSource, guides: FeatureSource | None, site: Site, settings: Settings
) -> tuple[list[AreaToFill], list[str]]:
    """The areas, which are read as a designer's blocks are, and what the user should know about them."""
    with gathered_remarks() as warnings:
        blocks = AreaReader(site, settings).blocks(source)
    layer = layer_title(source, "layer of areas to fill")
    lines = read_plain_lines(guides, "layer of guide lines", site.frame) if guides else []
    fills = []
    for block in blocks:
        title = f"{layer}, area {block.id}"
        if block.spacing is None:
            raise InputError(f"{title} has no spacing. Give it in a column spacing, in metres, or in spacing_ft.")
        guide = None
        if block.bearing is None:
            if not lines:
                raise InputError(
                    f"{title} has no bearing. Give it in a column bearing, in degrees clockwise from grid north, or "
                    "give a line to offset its rows from (guides)."
                )
            guide = lines[shapely.distance(as_shapes(lines), block.area).argmin()]
        fills.append(AreaToFill(title, block.id, block.area, block.spacing, block.bearing, guide))
    if not fills:
        raise InputError(f"{layer} has no area in the field. Check its CRS and its filter.")
    return fills, warnings
