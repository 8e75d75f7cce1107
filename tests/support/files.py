"""Small input files for a 200 m square field in Iowa, on a plane whose height is known everywhere."""

from pathlib import Path

import geopandas
import numpy as np
import rasterio
import shapely
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.site.whole_site import read_site
from fielddrain.core.readers.terrain.raster import RasterFile
from fielddrain.core.readers.terrain.tiles import one_raster, tiles_in
from fielddrain.core.settings import Settings
from pyproj import CRS, Transformer

UTM = "EPSG:26915"
STATE_PLANE_FEET = "EPSG:3417"
WEST, SOUTH = 443_400.0, 4_644_500.0
US_FOOT = 1200 / 3937


def plane(x, y):
    """Metres, at UTM coordinates. The odd slopes keep heights from being whole numbers."""
    return 300 + 0.0103 * (np.asarray(x) - WEST) + 0.0207 * (np.asarray(y) - SOUTH)


def box(west, south, east, north):
    """In metres from the field's south-west corner."""
    return shapely.box(WEST + west, SOUTH + south, WEST + east, SOUTH + north)


def point(x, y):
    return shapely.Point(WEST + x, SOUTH + y)


def line(*points):
    return shapely.LineString([(WEST + x, SOUTH + y, *z) for x, y, *z in points])


FIELD = box(0, 0, 200, 200)
HALVES = [box(0, 0, 100, 200), box(100, 0, 200, 200)]


def write_layer(path, shapes, crs=UTM, layer=None, options=None, **columns):
    rows = geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=UTM).to_crs(crs)
    if path.suffix == ".kml":
        path.write_text(kml(rows), encoding="utf-8")
    else:
        rows.to_file(path, layer=layer, **(options or {}))
    return path


def kml(rows):
    """As Google Earth saves polygons, here with a folder for each. GDAL's writers differ between versions."""
    folders = ""
    for row in rows.to_dict("records"):
        ring = " ".join(f"{x!r},{y!r},0" for x, y in row.pop("geometry").exterior.coords)
        name, description = row.pop("Name", ""), row.pop("description", "")
        data = "".join(f'<Data name="{key}"><value>{value}</value></Data>' for key, value in row.items())
        folders += f"""<Folder><name>{name} land</name><Placemark><name>{name}</name>
            <description><![CDATA[{description}]]></description><ExtendedData>{data}</ExtendedData><Polygon>
            <outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs>
            </Polygon></Placemark></Folder>"""
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>'


def write_soils(path, shapes=HALVES, crs=UTM, **columns):
    columns = {"K": [0.5, 1.0, 1.5, 2.0][: len(shapes)], "barrier_depth": 3.0} | columns
    return write_layer(path, shapes, crs, **{name: values for name, values in columns.items() if values is not None})


def write_dem(path, crs=UTM, cells=(80, 80), turn=0, area=None, change=None, unit=None, scaling=None, **profile):
    """The plane over `area`, by default the field and 100 m around it. `change` alters the stored values."""
    area = geopandas.GeoSeries([area or box(-100, -100, 300, 300)], crs=UTM).to_crs(crs)
    west, south, east, north = area.total_bounds
    rows, columns = cells
    transform = rasterio.Affine((east - west) / columns, 0, west, 0, (south - north) / rows, north)
    if turn:
        transform = rasterio.Affine.rotation(turn, ((west + east) / 2, (south + north) / 2)) * transform
    transform = profile.pop("transform", transform)
    column, row = np.meshgrid(np.arange(columns) + 0.5, np.arange(rows) + 0.5)
    flat = CRS(crs).sub_crs_list[0] if CRS(crs).is_compound else crs
    heights = plane(*Transformer.from_crs(flat, UTM, always_xy=True).transform(*(transform * (column, row))))
    heights = change(heights) if change else heights
    profile = {"driver": "GTiff", "dtype": "float64", "crs": profile.pop("stated_crs", crs)} | profile
    with rasterio.open(path, "w", height=rows, width=columns, count=1, transform=transform, **profile) as file:
        file.write(heights.astype(profile["dtype"]), 1)
        if unit:
            file.units = (unit,)
        if scaling:
            file.scales, file.offsets = scaling[:1], scaling[1:]
    return path


def open_raster(path):
    """A file, or the tiles in a folder or a ZIP."""
    return one_raster(tiles_in(Path(path), RasterFile))


def site_from(folder, settings=None, **paths):
    """Soils and a DEM are made in `folder` unless they are given."""
    soils = paths.pop("soils", None) or write_soils(folder / "plain_soils.gpkg")
    dem = paths.pop("dem", None) or write_dem(folder / "plain_dem.tif", unit="metre")
    sources = {name: open_features(path) for name, path in {"soils": soils, **paths}.items()}
    return read_site({"dem": open_raster(dem), **sources}, Settings(**(settings or {})))


def ground_at(site, x, y):
    """The site's height at UTM offsets from the field's corner, whatever frame the site is in."""
    x, y = Transformer.from_crs(UTM, site.frame.crs, always_xy=True).transform(
        WEST + np.asarray(x, dtype=float), SOUTH + np.asarray(y, dtype=float)
    )
    return site.terrain.height(x * site.frame.metres_per_unit, y * site.frame.metres_per_unit)


def height_error(site):
    """The greatest difference from the plane within the field; NaN if any of it has no height."""
    x, y = np.meshgrid(np.linspace(0, 200, 81), np.linspace(0, 200, 81))
    return np.abs(ground_at(site, x, y) - plane(WEST + x, SOUTH + y)).max()


def warned(result, words):
    return any(words in warning for warning in result.warnings)
