"""Fields made from a formula, written as a site folder, and designed."""

import numpy as np
import rasterio
import shapely
from fielddrain.core.network.model import Kind
from fielddrain.core.pipelines.design import design_site
from fielddrain.core.readers.site.whole_site import read_site
from fielddrain.core.readers.supplies.pipe_list import read_catalogue
from fielddrain.core.readers.supplies.price_list import read_prices
from fielddrain.core.settings import Settings
from fielddrain.core.tools.framework.running import open_inputs
from fielddrain.core.tools.plans.design import TOOL
from scipy import ndimage
from support.files import SOUTH, UTM, WEST, write_layer
from support.outside import site_inputs

LOAM = {"K": 0.8, "barrier_depth": 3.0, "f": 0.05}


def placed(shape):
    """From metres off the field's corner to map coordinates."""
    return shapely.affinity.translate(shape, WEST, SOUTH)


def write_field(folder, ground, boundary, soils=None, outlets=(), cell=3.0, margins=(12, 12, 12, 12)):
    """`soils` are (shape, values) pairs, `outlets` are (x, y, depth), and `margins` are west, south, east and north."""
    folder.mkdir(parents=True, exist_ok=True)
    west, south, east, north = np.add(boundary.bounds, np.multiply(margins, (-1, -1, 1, 1)))
    x, y = np.meshgrid(np.arange(west + cell / 2, east, cell), np.arange(north - cell / 2, south, -cell))
    heights = 100.0137 + ground(x, y) + 0.0 * x
    transform = rasterio.Affine(cell, 0, WEST + west, 0, -cell, SOUTH + north)
    shape = {"height": x.shape[0], "width": x.shape[1], "count": 1, "dtype": "float64"}
    with rasterio.open(folder / "dem.tif", "w", "GTiff", crs=UTM, transform=transform, **shape) as file:
        file.write(heights, 1)
        file.units = ("metre",)
    soils = [(area.intersection(boundary), values) for area, values in soils or [(boundary, LOAM)]]
    columns = {name: [values.get(name) for _, values in soils] for _, values in soils for name in values}
    write_layer(folder / "soils.gpkg", [placed(area) for area, _ in soils], **columns)
    write_layer(folder / "boundary.gpkg", [placed(boundary)])
    if len(outlets):
        x, y, depth = np.transpose(outlets)
        at = [(north - y) / cell - 0.5, (x - west) / cell - 0.5]
        inverts = ndimage.map_coordinates(heights, at, order=1, mode="nearest") - depth
        write_layer(folder / "outlets.gpkg", map(placed, shapely.points(x, y)), invert=inverts)
    return folder


def designed(folder, layers=None, prices=None, **settings):
    """`layers` are further inputs, as paths."""
    settings = Settings(**settings)
    site = read_site(open_inputs(TOOL, site_inputs(folder) | (layers or {})), settings)
    return design_site(site, settings, catalogue=read_catalogue(None, settings), prices=prices or read_prices(None))


def pipes(design, kind=None):
    return [pipe for pipe in design.network.pipes if kind is None or pipe.kind is Kind(kind)]


def shapes(design, kind=None):
    """In metres off the field's corner."""
    return np.array([shapely.LineString(pipe.vertices[:, :2] - (WEST, SOUTH)) for pipe in pipes(design, kind)])


def bearing_of(pipe):
    return np.degrees(np.arctan2(*(pipe.vertices[0, :2] - pipe.vertices[1, :2]))) % 180


def served_share(design):
    return design.served_ha * 1e4 / design.site.boundary.area


def dry_share(design):
    return design.dry_pct / 100


def reasons(design):
    """Hectares by reason."""
    found = {}
    for land in design.undrained:
        found[land.reason] = found.get(land.reason, 0) + land.area.area / 1e4
    return found


def _waves(random, length, height, count=6):
    """A smooth random surface."""
    way, phase = random.uniform(0, 2 * np.pi, (2, count))
    number = 2 * np.pi / (length * random.uniform(0.6, 1.6, count))
    return lambda x, y: (
        (height / np.sqrt(count))
        * sum(np.sin(k * (x * np.cos(a) + y * np.sin(a)) + p) for k, a, p in zip(number, way, phase, strict=True))
    )


def random_field(folder, kind, seed):
    """Awkward ground of one of the KINDS, with three soils and an outlet somewhere on the boundary, or none."""
    random = np.random.default_rng([seed, KINDS.index(kind)])
    width, height = random.uniform(12, 45, 2) if kind == "tiny" else random.uniform(150, 300, 2)
    boundary = shapely.box(0, 0, width, height)
    if kind == "concave":
        boundary = boundary.difference(shapely.box(0.3 * width, random.uniform(0.1, 0.5) * height, 0.6 * width, height))
    if kind == "holed":
        centres = shapely.points(random.uniform(0.2, 0.8, (3, 2)) * (width, height))
        boundary = boundary.difference(shapely.union_all(shapely.buffer(centres, random.uniform(8, 24, 3))))
    boundary = shapely.affinity.rotate(boundary, random.uniform(0, 90))
    rolling, hills, tilt = _waves(random, 250, 0.6), _waves(random, 330, 5), random.normal(0, 0.006, 2)
    pits = random.uniform(0, 1, (6, 4)) * (width, height, 20, 2) + (0, 0, 10, 0.3)

    def ground(x, y):
        if kind == "level":
            return 0.0 * x
        gentle = rolling(x, y) + tilt[0] * x + tilt[1] * y
        if kind == "noisy":
            return gentle + random.normal(0, 0.12, x.shape)
        if kind == "pitted":
            return gentle - sum(deep * np.exp(-((x - a) ** 2 + (y - b) ** 2) / wide**2) for a, b, wide, deep in pits)
        return hills(x, y) + 0.12 * y if kind == "steep" else gentle

    cells = shapely.voronoi_polygons(
        shapely.multipoints(random.uniform(0.25, 0.75, (3, 2)) * (width, height)), extend_to=boundary.buffer(50)
    )
    soils = [
        (
            area,
            {"K": random.uniform(0.25, 1.6), "barrier_depth": random.uniform(1.5, 4), "f": random.uniform(0.03, 0.07)},
        )
        for area in cells.geoms
        if area.intersection(boundary).area > 20
    ]
    rim = shapely.get_coordinates(shapely.segmentize(boundary.exterior, 5))
    order = np.argsort(ground(*rim.T), kind="stable")
    outlets = [[(*rim[order[0]], 1.6)], [(*rim[random.choice(order)], random.uniform(1.0, 2.4))], []][seed % 3]
    return write_field(folder, ground, boundary, soils, outlets)


KINDS = ("level", "noisy", "pitted", "steep", "concave", "holed", "tiny")
