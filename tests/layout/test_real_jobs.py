"""A real field with a designer's own inputs: a ditch, a yard, an old main and a main of their own."""

import pytest
import shapely
from fielddrain.core import api
from fielddrain.core.network.editing.connect import SNAP
from fielddrain.core.readers.plans.design_file import read_design
from support.outside import real_data


def design_of(out, **arguments):
    summary = api.run("design", out=out, **arguments).summary
    design = read_design(out)
    assert summary["problems"] == 0
    assert [text for text in design.warnings if "left out" in text or "cut off" in text] == []
    return design, summary


def iowa_job(out, **files):
    """11.6 ha at a typed spacing, with no soil map."""
    files = {"boundary": "boundary", "outlets": "outlet", "ditches": "ditch", "exclude": "yard"} | files
    inputs = {name: real_data("cases", "iowa_job", f"{file}.geojson") for name, file in files.items()}
    return design_of(out, dem=real_data("sites", "iowa_potholes", "dem.tif"), fixed_spacing="40 ft", **inputs)


def unused_metres_of_own_mains(design):
    """An end may be snapped onto a ditch or an outlet, which swings the last leg."""
    mains = [shapely.LineString(pipe.vertices[:, :2]) for pipe in design.network.pipes if pipe.kind == "main"]
    assert design.site.own_mains and mains
    return shapely.union_all(design.site.own_mains).difference(shapely.union_all(mains).buffer(SNAP)).length


def test_the_field_is_served_from_its_outlet_and_ditch(tmp_path):
    design, _ = iowa_job(tmp_path / "plan.gpkg")
    assert design.served_ha >= 11


def test_an_old_main_is_used(tmp_path):
    design, summary = iowa_job(tmp_path / "plan.gpkg", existing_mains="old_main")
    (old_main,) = summary["existing_mains"]
    assert design.served_ha >= 11
    assert 0 < old_main["flow_lps"] <= old_main["capacity_lps"]


@pytest.mark.parametrize("outlets", ["outlet", "two_outlets"])
def test_the_own_main_is_used(tmp_path, outlets):
    design, _ = iowa_job(tmp_path / "plan.gpkg", own_mains="own_main", outlets=outlets)
    assert design.served_ha >= 11
    assert unused_metres_of_own_mains(design) < 2


@pytest.mark.parametrize("drawn", ["whole", "short"])
def test_an_own_main_is_joined_whether_or_not_it_reaches_the_outlet(tmp_path, drawn):
    files = {"dem": "dem.tif", "soils": "soils.geojson", "outlets": "outlet.geojson", "own_mains": f"{drawn}.geojson"}
    inputs = {name: real_data("cases", "own_main_short", file) for name, file in files.items()}
    design, _ = design_of(tmp_path / "plan.gpkg", **inputs)
    assert unused_metres_of_own_mains(design) < 2
