"""The land and the id of each block of a drawn plan."""

import numpy as np
import shapely
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ...arrays import Ints, Mask
from ...site.cells import outline_of_cells
from ...site.model import Block
from ..land.rasters import Raster
from ..laterals.placing import RowBlock
from ..outlets.proposals import unused_ids
from ..rows.patterns import StraightRows
from .drawing import Drawing
from .pieces import PIECE


def blocks_of(drawing: Drawing, length: Ints) -> tuple[list[Block], dict[RowBlock, str]]:
    """The largest first, and the id of each. Those that lie in a block of the designer's, alike, are that block."""
    ground = drawing.ground
    laid = list(
        dict.fromkeys(row.block for row, each in zip(drawing.rows, length[drawing.is_row], strict=True) if each)
    )
    if not laid:
        return [], {}
    raster = Raster(ground.extent, max(ground.step / 3, PIECE))
    owner = _nearest_blocks(drawing, length, laid, raster)
    ids = unused_ids("B", {block.id for block in ground.site.blocks})
    blocks: dict[str, Block] = {}
    names: dict[RowBlock, str] = {}
    for number in np.argsort(-np.bincount(owner[owner >= 0], minlength=len(laid)), kind="stable").tolist():
        rows = laid[number]
        area = _outline(owner == number, raster, ground.extent)
        bearing = rows.pattern.bearing if isinstance(rows.pattern, StraightRows) else None
        theirs = next((each.id for each in ground.site.blocks if each.area.intersection(area).area > area.area / 2), "")
        if (same := blocks.get(theirs)) and (same.bearing, same.spacing) == (bearing, rows.spacing):
            area = area.union(same.area)
        elif same:
            theirs = ""
        names[rows] = name = theirs or next(ids)
        blocks[name] = Block(name, area, bearing, rows.spacing)
    return [block for block in blocks.values() if not block.area.is_empty], names


def _nearest_blocks(drawing: Drawing, length: Ints, blocks: list[RowBlock], raster: Raster) -> Ints:
    """By row and column of the raster; -1 beyond a spacing from any row."""
    pieces = drawing.pieces
    index = {block: number for number, block in enumerate(blocks)}
    of_piece = drawing.by_line(-1, [index.get(row.block, -1) for row in drawing.rows])[pieces.line]
    # Every place for a row claims its mouth, so that a block ends at its main.
    claims = (drawing.laid(length) | (pieces.number < 2)) & (pieces.number > 0) & (of_piece >= 0)
    owner = np.full(raster.size, -1)
    owner[raster.index(pieces.x[claims], pieces.y[claims])] = of_piece[claims]
    owner = owner.reshape(raster.shape)
    away, nearest = ndimage.distance_transform_edt(owner < 0, raster.cell, return_indices=True)
    owner = owner[tuple(nearest)]
    wanted = ndimage.binary_dilation(drawing.ground.wanted(*raster.centres()).reshape(raster.shape))
    return np.where(wanted & (away <= np.array([block.spacing for block in blocks])[owner]), owner, -1)


def _outline(cells: Mask, raster: Raster, field: BaseGeometry) -> BaseGeometry:
    if not cells.any():
        return shapely.Polygon()
    steps = outline_of_cells(*np.nonzero(cells))
    area = shapely.transform(steps, lambda at: at * raster.cell + (raster.west, raster.south))
    parts = shapely.get_parts(shapely.make_valid(area.simplify(1.2 * raster.cell)).intersection(field))
    return shapely.union_all(parts[shapely.area(parts) > 0.02 * shapely.area(parts).max(initial=0)])
