import xml.etree.ElementTree as ET
from dataclasses import replace

import pytest
import shapely
from fielddrain.core.exports.package.data_files.isoxml import write_isoxml
from fielddrain.core.exports.package.handover import Handover
from fielddrain.core.settings.package import PackageSettings
from pyproj import Transformer
from support.packaged import UTM, box, small_design
from support.schemas import ISOXML, schema_errors


@pytest.fixture
def task_data(tmp_path):
    """A small part in the north, which holds the interceptor, and a large one with a hole."""
    design = small_design()
    boundary = shapely.MultiPolygon([box(20, 140, 200, 160), box(0, 0, 200, 130) - box(165, 50, 185, 80)])
    design = replace(design, site=replace(design.site, boundary=boundary))
    write_isoxml(Handover.of(design, PackageSettings(), design.prices, "A field with a name of some length"), tmp_path)
    return tmp_path / "TASKDATA.XML"


def outer_areas(field, kind):
    to_metres = Transformer.from_crs("EPSG:4326", UTM).transform
    rings = field.iterfind(f"PLN[@A='{kind}']/LSG[@A='1']")
    return [round(shapely.Polygon([to_metres(p.get("C"), p.get("D")) for p in ring]).area, -1) for ring in rings]


def test_a_terminal_that_reads_only_the_first_outer_ring_and_the_obstacles_loses_nothing(task_data):
    whole, north = ET.parse(task_data).findall("PFD")
    assert outer_areas(whole, 1) == [200 * 130, 180 * 20]
    assert outer_areas(whole, 6) == [20 * 30, 20 * 20]  # The hole, and the kept-out land.
    assert outer_areas(north, 1) == [180 * 20]
    assert north.get("C").endswith(", part 2")
    assert [group.get("B") for group in north.iterfind("GGP")] == ["I1"]


def test_a_field_in_parts_keeps_to_the_schema(task_data):
    assert schema_errors(task_data, ISOXML) == []
