"""A farm of square fields on gently rolling land that falls to the south-west."""

import numpy as np
import rasterio
from support.files import SOUTH, UTM, WEST, box, point, write_layer

_CELL, _MARGIN = 4.0, 60.0


def ground(x, y):
    """In metres from the farm's south-west corner."""
    return 300 + 0.004 * x + 0.008 * y + 0.15 * np.sin(x / 70) * np.cos(y / 55)


def write_farm(folder, columns, rows=1, side=120.0):
    """The inputs of a batch. Fields are called F1, F2 and so on; each has its own soil, and an outlet in the south."""
    folder.mkdir(parents=True, exist_ok=True)
    corners = [(column * side, row * side) for row in range(rows) for column in range(columns)]
    squares = [box(x, y, x + side, y + side) for x, y in corners]
    outlets = [(x + side / 4, y + min(side / 4, 15)) for x, y in corners]
    return {
        "fields": write_layer(folder / "fields.gpkg", squares, name=[f"F{n + 1}" for n in range(len(squares))]),
        "soils": write_layer(
            folder / "soils.gpkg", squares, K=[0.5 + 0.1 * (n % 5) for n in range(len(squares))], barrier_depth=2.5
        ),
        "outlets": write_layer(
            folder / "outlets.gpkg",
            [point(*outlet) for outlet in outlets],
            invert=[ground(*outlet) - 1.7 for outlet in outlets],
        ),
        "dem": _write_dem(folder / "dem.tif", columns * side, rows * side),
    }


def _write_dem(path, width, height):
    x = np.arange(-_MARGIN + _CELL / 2, width + _MARGIN, _CELL)
    y = np.arange(height + _MARGIN - _CELL / 2, -_MARGIN, -_CELL)
    transform = rasterio.Affine(_CELL, 0, WEST - _MARGIN, 0, -_CELL, SOUTH + height + _MARGIN)
    shape = {"width": len(x), "height": len(y), "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", "GTiff", crs=UTM, transform=transform, tiled=True, **shape) as file:
        file.write(ground(x[None], y[:, None]).astype("float32"), 1)
        file.units = ("metre",)
    return path
