"""Which of a farm's features each field is given. Three fields of 120 m lie in a row from west to east."""

import geopandas
import pytest
import shapely
from fielddrain.core.batch.farm import Farm
from fielddrain.core.errors import InputError
from fielddrain.core.settings import Settings
from fielddrain.core.tools.framework.running import open_inputs
from fielddrain.core.tools.plans.batch import TOOL
from support.farm import write_farm
from support.files import SOUTH, STATE_PLANE_FEET, WEST, box, line, point, write_layer


@pytest.fixture
def farm_with(tmp_path):
    inputs = write_farm(tmp_path, 3)

    def build(name_column="", **layers):
        return Farm(open_inputs(TOOL, inputs | layers), Settings(), name_column)

    return build


def sites(farm):
    return [farm.site(field) for field in farm.fields]


@pytest.mark.parametrize("crs", ["EPSG:26915", "EPSG:4269", STATE_PLANE_FEET])
def test_an_outlet_serves_the_fields_that_reach_it_without_crossing_another(farm_with, tmp_path, crs):
    on_the_fence, in_the_west, in_the_lane = point(120, 0), point(90, 60), point(215, -20)
    outlets = write_layer(tmp_path / "o.gpkg", [on_the_fence, in_the_west, in_the_lane], crs, id=["a", "b", "c"])
    found = [[outlet.id for outlet in site.outlets] for site in sites(farm_with(outlets=outlets))]
    assert found == [["a", "b", "c"], ["a", "c"], ["c"]]


def test_a_field_far_from_every_outlet_is_given_none(farm_with, tmp_path):
    outlets = write_layer(tmp_path / "o.gpkg", [point(0, 0)])
    assert [len(site.outlets) for site in sites(farm_with(outlets=outlets))] == [1, 0, 0]


def test_land_is_kept_out_of_on_both_sides_of_a_fence(farm_with, tmp_path):
    gas = write_layer(tmp_path / "gas.gpkg", [line((119, 0), (119, 120))], "EPSG:4269")
    west, middle, east = sites(farm_with(exclude=gas))
    assert west.keep_out.contains(point(117, 60)) and middle.keep_out.contains(point(121.5, 60))
    assert east.keep_out.is_empty and east.warnings == ()


def test_land_on_the_way_to_an_outlet_is_kept_out_of(farm_with, tmp_path):
    outlets = write_layer(tmp_path / "o.gpkg", [point(60, -55)])
    well = write_layer(tmp_path / "well.gpkg", [point(60, -30)])
    assert sites(farm_with(outlets=outlets, exclude=well))[0].keep_out.contains(point(60, -30))


def test_an_own_main_belongs_to_one_field(farm_with, tmp_path):
    mains = write_layer(tmp_path / "m.gpkg", [line((115, 5), (230, 5)), line((300, -10), (340, -10))])
    starts = [[main.coords[0] for main in site.own_mains] for site in sites(farm_with(own_mains=mains))]
    assert starts == [[], [(WEST + 115, SOUTH + 5)], [(WEST + 300, SOUTH - 10)]]


def test_a_canal_and_an_existing_main_reach_the_fields_beside_them(farm_with, tmp_path):
    canals = write_layer(tmp_path / "c.gpkg", [line((-70, 0), (-70, 120))], water_level=[300.5])
    mains = write_layer(tmp_path / "m.gpkg", [line((0, -5), (100, -5))], diameter_mm=[200], invert=298.0)
    found = sites(farm_with(canals=canals, existing_mains=mains))
    assert [len(site.canals) for site in found] == [1, 1, 0]
    assert [len(site.existing_mains) for site in found][:2] == [1, 1]


def test_each_field_gets_its_share_of_ditches_easements_wetlands_trees_and_blocks(farm_with, tmp_path):
    layers = {
        "ditches": ([line((0, -3), (200, -3))], {"water_level": [298.5]}),
        "easements": ([box(295, 119, 305, 150), box(295, 149, 400, 160)], {}),
        "wetlands": ([box(130, 50, 150, 70)], {"setback": [20.0]}),
        "trees": ([point(350, 60)], {}),
        "blocks": ([box(0, 0, 240, 60)], {"bearing": [90.0]}),
    }
    found = sites(
        farm_with(**{n: write_layer(tmp_path / f"{n}.gpkg", rows, **more) for n, (rows, more) in layers.items()})
    )
    assert [(len(site.wetlands), len(site.blocks)) for site in found] == [(1, 1), (1, 1), (0, 0)]
    assert [bool(site.ditches) for site in found][:2] == [True, True]
    assert [(site.easements.area, site.trees.is_empty) for site in found] == [(0, True), (0, True), (1455, False)]
    assert [site.warnings for site in found] == [()] * 3


def test_a_polygon_within_a_field_is_its_yard(farm_with, tmp_path):
    farm = farm_with(fields=write_layer(tmp_path / "f.gpkg", [box(40, 40, 60, 60), box(0, 0, 120, 120)]))
    assert [site.boundary.area for site in sites(farm)] == [14400 - 400]
    assert ["taken for yards" in warning for warning in farm.warnings()] == [True]


def test_a_layer_that_misses_every_field_is_reported(farm_with, tmp_path):
    farm = farm_with(exclude=write_layer(tmp_path / "gas.gpkg", [point(9000, 0)]))
    sites(farm)
    (warning,) = farm.warnings()
    assert warning.startswith("The keep-out layer gas.gpkg has nothing in or near any field")


def test_overlapping_fields_are_reported_but_neighbours_are_not(farm_with, tmp_path):
    shapes = [box(0, 0, 120.2, 120), box(120, 0, 240, 120), box(200, 0, 360, 120)]
    farm = farm_with(fields=write_layer(tmp_path / "f.gpkg", shapes))
    sites(farm)
    (warning,) = farm.warnings()
    assert "features 2 and 3 overlap. " in warning


def test_a_field_whose_outline_crosses_itself_is_read(farm_with, tmp_path):
    bow_tie = shapely.Polygon(line((0, 0), (120, 120), (120, 0), (0, 120)).coords)
    farm = farm_with(fields=write_layer(tmp_path / "f.gpkg", [bow_tie, box(120, 0, 240, 120)]))
    assert [site.boundary.area for site in sites(farm)] == pytest.approx([7200, 14400], rel=1e-3)


def test_names_come_from_the_chosen_column_or_the_feature_number(farm_with, tmp_path):
    fields = write_layer(tmp_path / "f.gpkg", [box(0, 0, 99, 99)] * 2, Name=["Top", None], parcel=[12.0, 13.0])
    assert [field.name for field in farm_with(fields=fields).fields] == ["Top", "Field 2"]
    assert [field.name for field in farm_with("parcel", fields=fields).fields] == ["12", "13"]
    with pytest.raises(InputError, match=r"f\.gpkg: There is no column parcell.*Is it parcel"):
        farm_with("parcell", fields=fields)


def test_fields_in_degrees_give_the_same_sites(farm_with, tmp_path):
    geopandas.read_file(tmp_path / "fields.gpkg").to_crs("EPSG:4269").to_file(tmp_path / "f.geojson")
    found = sites(farm_with(fields=tmp_path / "f.geojson"))
    assert [site.boundary.area for site in found] == pytest.approx([14400] * 3, rel=1e-3)
    assert [list(site.soils.k_m_day) for site in found] == [[0.5], [0.6], [0.7]]
