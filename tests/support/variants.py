"""A real site seen another way: mirrored, turned, or with its outlets elsewhere."""

import geopandas
import numpy as np
import rasterio
import shapely
from scipy import ndimage

OUTLET_DEPTH = 1.6


def write_variant(site, change, folder):
    folder.mkdir(parents=True, exist_ok=True)
    layers = {name: geopandas.read_file(site / f"{name}.gpkg") for name in ("soils", "boundary", "outlets")}
    with rasterio.open(site / "dem.tif") as file:
        heights, grid, crs = file.read(1, masked=True).astype(float).filled(np.nan), file.transform, file.crs
    x, y = grid * (heights.shape[1] / 2, heights.shape[0] / 2)
    move = {
        "mirrored": rasterio.Affine(-1, 0, 2 * x, 0, 1, 0),
        "rotated": rasterio.Affine.rotation(30, (x, y)),
        "other_outlets": rasterio.Affine.identity(),
    }[change]
    if change == "other_outlets":
        layers["outlets"] = _other_outlets(layers, heights, grid)
    pad = int(0.3 * max(heights.shape)) if change == "rotated" else 0
    new_grid = grid * rasterio.Affine.translation(-pad, -pad)
    rows, columns = np.indices(np.add(heights.shape, 2 * pad)) + 0.5
    heights = _sampled(heights, grid, *(~move * (new_grid * (columns, rows))), order=int(change == "rotated"))
    shape = {"height": heights.shape[0], "width": heights.shape[1], "count": 1, "dtype": "float32", "nodata": np.nan}
    with rasterio.open(folder / "dem.tif", "w", "GTiff", crs=crs, transform=new_grid, **shape) as file:
        file.write(heights.astype("float32"), 1)
    for name, layer in layers.items():
        layer.set_geometry(layer.geometry.affine_transform(move.to_shapely())).to_file(folder / f"{name}.gpkg")
    return folder


def _sampled(heights, grid, x, y, order=1):
    column, row = ~grid * (x, y)
    return ndimage.map_coordinates(heights, [row - 0.5, column - 0.5], order=order, mode="grid-constant", cval=np.nan)


def _other_outlets(layers, heights, grid):
    """As many as the site has, at the lowest points of the boundary that are 150 m from every outlet."""
    field = max(shapely.get_parts(layers["boundary"].union_all()), key=shapely.area)
    rim = shapely.points(shapely.get_coordinates(shapely.segmentize(field.exterior, 5)))
    ground = _sampled(heights, grid, shapely.get_x(rim), shapely.get_y(rim))
    taken, chosen = list(layers["outlets"].geometry), []
    for _ in layers["outlets"].index:
        far = shapely.distance(rim, shapely.multipoints(taken)) > 150
        chosen.append(np.nanargmin(np.where(far, ground, np.nan)))
        taken.append(rim[chosen[-1]])
    return geopandas.GeoDataFrame(
        {"invert": ground[chosen] - OUTLET_DEPTH}, geometry=rim[chosen], crs=layers["outlets"].crs
    )
