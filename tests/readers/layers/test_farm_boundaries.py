"""Boundaries as farm software and CAD save them. The field is the square of 4 ha."""

import zipfile

import geopandas
import pytest
import shapely
from fielddrain.core.batch.farm import Farm
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.site.whole_site import read_site
from fielddrain.core.settings import Settings
from pyproj import CRS
from support.files import FIELD, UTM, box, line, open_raster, point, warned, write_dem, write_layer

STRIPS = [box(5, 5 + 12 * at, 195, 17 + 12 * at) for at in range(5)]
YARD = box(20, 20, 60, 70)  # 0.2 ha
POND = box(180, 100, 220, 150)  # 0.1 ha of it lies in the field.
HEADLAND = box(18, 18, 182, 182)
TYPED = Settings(fixed_spacing=12)


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return open_raster(write_dem(tmp_path_factory.mktemp("dem") / "dem.tif", unit="metre"))


@pytest.fixture
def read(dem):
    def site(path, **others):
        others = {name: open_features(other) for name, other in others.items()}
        return read_site({"dem": dem, "boundary": open_features(path, "Polygon"), **others}, TYPED)

    return site


def hectares(site):
    return round(site.boundary.area / 1e4, 3)


def degrees(shape):
    return shapely.get_coordinates(geopandas.GeoSeries([shape], crs=UTM).to_crs(4326)[0]).tolist()


def write_kml(path, **folders):
    def placemark(shape):
        places = f"<coordinates>{' '.join(f'{x},{y},0' for x, y in degrees(shape))}</coordinates>"
        ring = f"<outerBoundaryIs><LinearRing>{places}</LinearRing></outerBoundaryIs>"
        return f"<Placemark><{shape.geom_type}>{ring if shape.area else places}</{shape.geom_type}></Placemark>"

    body = "".join(
        f"<Folder><name>{name}</name>{''.join(map(placemark, each))}</Folder>" for name, each in folders.items()
    )
    path.write_text(f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>')
    return path


def ring(shape, kind=1):
    return f'<LSG A="{kind}">' + "".join(f'<PNT A="2" C="{y:.9f}" D="{x:.9f}"/>' for x, y in degrees(shape)) + "</LSG>"


def partfield(name, *parts):
    return f'<PFD A="PFD{len(name)}" C="{name}" D="0">{"".join(parts)}</PFD>'


def polygon(kind, *rings):
    return f'<PLN A="{kind}">{"".join(rings)}</PLN>'


def write_task_data(folder, *parts):
    (folder / "TASKDATA").mkdir()
    path = folder / "TASKDATA" / "TASKDATA.XML"
    path.write_text(f'<?xml version="1.0"?><ISO11783_TaskData VersionMajor="4">{"".join(parts)}</ISO11783_TaskData>')
    return path


def test_agopengps_gives_its_boundary_and_the_other_folders_are_named(tmp_path, read):
    crossing = [line((-500, y), (700, y)) for y in (50, 90)] + [line((x, -500), (x, 700)) for x in (50, 90)]
    folders = {"Boundaries": [FIELD, YARD], "AB_Lines": crossing, "Flags": [point(9, 9)], "Sections": STRIPS}
    site = read(write_kml(tmp_path / "Field.kml", **folders))
    assert hectares(site) == 3.8
    assert warned(site, "AB_Lines (4), Sections (5)") and warned(site, "Flags (1)")


@pytest.mark.parametrize(
    ("folders", "area", "words"),
    [
        ({"Field boundary": [FIELD], "Obstacles": [YARD, POND]}, 3.7, "left out of the field for Obstacles (2)"),
        ({"Boundary": [FIELD], "Headland boundary": [HEADLAND]}, 4, "Passed over: Headland boundary (1)"),
        ({"Boundary": [FIELD], "Hybrids": [box(0, 0, 90, 200)]}, 4, "Passed over: Hybrids (1)"),
        ({"Boundary": [FIELD], "Barn": [YARD]}, 3.8, "left out of the field for Barn (1)"),
        ({"Smith": [FIELD], "As applied": [box(-20, -20, 100, 100)]}, 4, "Passed over: As applied (1)"),
        ({"Boundary": [shapely.LineString(FIELD.exterior.coords)], "Pond": [POND]}, 3.9, "Pond (1)"),
    ],
)
def test_folders_say_what_counts(tmp_path, read, folders, area, words):
    site = read(write_kml(tmp_path / "farm.kml", **folders))
    assert hectares(site) == area
    assert warned(site, words), site.warnings


@pytest.mark.parametrize(
    ("shapes", "columns", "area", "words"),
    [
        ([FIELD, HEADLAND], {}, 4, "as a headland does"),
        ([FIELD, *STRIPS], {}, 4, "5 strips side by side"),
        ([FIELD, POND], {}, 3.9, "a ring across its edge at 443600 E"),
        ([FIELD, line((-9, 50), (209, 50)), line((50, -9), (50, 209))], {}, 4, "2 lines that enclose none"),
        ([FIELD, YARD, HEADLAND], {"Type": ["Exterior", "Interior", "Headland"]}, 3.8, "Headland (1)"),
        ([FIELD, box(50, 50, 150, 150)], {"name": ["Home", "Headland 2"]}, 4, "Headland 2 (1)"),
    ],
)
def test_a_layer_with_more_than_its_outline(tmp_path, read, shapes, columns, area, words):
    site = read(write_layer(tmp_path / "field.geojson", shapes, **columns))
    assert hectares(site) == area
    assert warned(site, words), site.warnings


def test_a_field_may_be_called_pond(tmp_path, read):
    parts = [box(0, 0, 100, 200), box(100, 0, 200, 100), box(100, 100, 200, 200)]
    site = read(write_layer(tmp_path / "field.gpkg", parts, name=["Section 12", "Pond", "Road Field"]))
    assert (hectares(site), site.warnings) == (4, ())


def test_a_field_of_task_data_may_be_called_pond(tmp_path, read):
    field = partfield("Pond", polygon(1, ring(FIELD)), polygon(2, ring(box(0, 0, 90, 200))))
    assert hectares(read(write_task_data(tmp_path, field))) == 4


def test_task_data_as_a_file_a_folder_or_a_zip(tmp_path, read):
    guidance = f'<GGP A="GGP1"><GPN A="GPN1" C="1">{ring(line((0, 9), (200, 9)), 5)}</GPN></GGP>'
    parts = polygon(1, ring(FIELD), ring(YARD, 2)), polygon(6, ring(POND)), polygon(10, ring(HEADLAND)), guidance
    path = write_task_data(tmp_path, partfield("Home", *parts))
    with zipfile.ZipFile(tmp_path / "stick.zip", "w") as archive:
        archive.write(path, "TASKDATA/TASKDATA.XML")
    for given in (path, path.parent, tmp_path, tmp_path / "stick.zip"):
        site = read(given)
        assert hectares(site) == 3.7
        assert warned(site, "Headland (1), Guidance (1)") and warned(site, "for Obstacle (1)")
    kept_out = read(write_layer(tmp_path / "field.gpkg", [FIELD]), exclude=path).keep_out
    assert kept_out.contains(POND.centroid) and not kept_out.intersects(FIELD.centroid)


def test_task_data_with_several_fields_in_a_file_of_their_own(tmp_path, read, dem):
    path = write_task_data(tmp_path, '<XFR A="PFD00001" B="1"/>')
    with pytest.raises(InputError, match=r"PFD00001\.XML, which holds its fields, is not beside it"):
        read(path)
    west = partfield("West", polygon(1, ring(box(0, 0, 50, 200))))
    east = partfield("The east", polygon(1, ring(box(50, 0, 200, 200))), polygon(6, ring(POND)))
    (path.parent / "pfd00001.xml").write_text(f"<XFC>{west}{east}</XFC>")
    with pytest.raises(InputError, match=r"several fields: West, The east.*layername=West"):
        read(path)
    assert hectares(read(f"{path}|layername=west")) == 1
    farm = Farm({"fields": open_features(path, "Polygon"), "dem": dem}, TYPED, "")
    assert {field.name: hectares(farm.site(field)) for field in farm.fields} == {"West": 1, "The east": 2.9}


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("<PFD", "cannot be read as ISOXML"),
        (partfield("Home"), "holds no field with a boundary. Its fields are Home"),
        (partfield("Home", '<PNT A="1" C="4644500" D="443400"/>'), "which are not degrees"),
    ],
)
def test_bad_task_data_is_refused(tmp_path, read, body, words):
    with pytest.raises(InputError, match=words):
        read(write_task_data(tmp_path, body))


@pytest.mark.filterwarnings("ignore:.crs. was not provided")
def test_a_prj_beside_a_drawing_or_a_table_gives_its_crs(tmp_path, read):
    shapes = [shapely.LineString(each.exterior.coords) for each in (FIELD, box(50, 50, 150, 150))]
    drawing = tmp_path / "field.dxf"
    geopandas.GeoDataFrame({"Layer": ["BOUNDARY", "CONTOURS"]}, geometry=shapes).to_file(drawing)
    table = tmp_path / "field.csv"
    table.write_text("Easting,Northing\n" + "".join(f"{x},{y}\n" for x, y in FIELD.exterior.coords))
    for path in (drawing, table):
        with pytest.raises(InputError, match="CRS"):
            read(path)
    (tmp_path / "field.prj").write_text(CRS(UTM).to_wkt("WKT1_ESRI"))
    assert hectares(read(drawing)) == hectares(read(table)) == 4
    assert hectares(read(f"{drawing}|layername=contours")) == 1
