"""Whole designs of a level field of 3 ha, for each way by which its water may leave. Each is regraded too."""

import numpy as np
import pytest
import shapely
from fielddrain.core.errors import InputError
from fielddrain.core.network.model import Kind
from fielddrain.core.readers.plans.design_file import read_design
from fielddrain.core.tools import load_tool
from fielddrain.core.tools.framework.running import run_tool
from support.files import SOUTH, WEST, box, line, point, warned, write_layer
from support.generated import write_field
from support.outside import real_data, site_inputs

LEVEL = 100.0137
FIELD = shapely.box(0, 0, 150, 200)
FLOW = 3 * 70 / 86.4  # l/s at 7 mm/day


def run(name, out, settings=None, **inputs):
    tool = load_tool(name)
    return run_tool(tool, inputs, tool.options(**(settings or {})), {"out": out})


def outlet(x, y, depth):
    return [point(x, y)], {"invert": [LEVEL - depth]}


@pytest.fixture
def design(tmp_path):
    """Gives the design once it has been found to have no problems, and to come back the same from regrading."""

    def designed(settings=None, ground=lambda x, y: 0.0, field=FIELD, **layers):
        inputs = site_inputs(write_field(tmp_path, ground, field, cell=5.0, margins=(220, 20, 20, 20)))
        inputs |= {name: write_layer(tmp_path / f"{name}.gpkg", rows, **more) for name, (rows, more) in layers.items()}
        first = run("design", tmp_path / "design.gpkg", {"search": "quick", **(settings or {})}, **inputs)
        second = run("regrade", tmp_path / "again.gpkg", design=tmp_path / "design.gpkg", dem=inputs["dem"])
        made, again = (read_design(tmp_path / name) for name in ("design.gpkg", "again.gpkg"))
        assert made.network.problems == () and (second.summary, second.warnings) == (first.summary, first.warnings)
        for old, new in zip(made.network.pipes, again.network.pipes, strict=True):
            assert (new.id, new.drains_to, new.size, new.wall) == (old.id, old.drains_to, old.size, old.wall)
            assert new.block == old.block and new.vertices == pytest.approx(old.vertices, abs=1e-6)
        assert [each.id for each in again.network.structures] == [each.id for each in made.network.structures]
        assert [block.id for block in again.blocks] == [block.id for block in made.blocks]
        return made

    return designed


def lines(design, perforated):
    return shapely.multilinestrings(
        [shapely.linestrings(pipe.vertices[:, :2]) for pipe in design.network.pipes if pipe.perforated == perforated]
    )


def of_kind(design, kind):
    return [structure for structure in design.network.structures if structure.kind == kind]


def test_laterals_run_straight_into_a_ditch_with_no_main(design):
    made = design(ditches=([line((-3, -10), (-3, 210))], {"water_level": [LEVEL - 1.75]}))
    assert {pipe.kind for pipe in made.network.pipes} == {Kind.LATERAL} and made.dry_pct > 90
    mouths = np.array([pipe.vertices[-1] for pipe in made.network.pipes])
    assert mouths[:, 0] == pytest.approx(WEST - 3) and mouths[:, 2].min() >= LEVEL - 1.45 - 1e-6
    assert len(of_kind(made, "outlet_pipe")) == len(made.network.outlets) == len(mouths)


def test_a_sealed_main_runs_to_an_outlet_across_the_neighbours_land(design):
    made = design(outlets=outlet(-50, 100, 1.7))
    assert made.dry_pct > 90 and warned(made, "right of way")
    assert lines(made, False).length >= 50 and made.site.boundary.buffer(0.01).covers(lines(made, True))


def test_a_sealed_main_keeps_within_a_crooked_easement(design):
    way = line((5, 40), (-100, 40), (-200, 140))
    made = design(outlets=outlet(-200, 140, 1.9), easements=([way], {"width": [12.0]}))
    assert made.dry_pct > 90 and not warned(made, "right of way")
    assert way.buffer(6.01).covers(lines(made, False).difference(made.site.boundary))
    assert made.site.boundary.buffer(0.01).covers(lines(made, True))


def test_an_easement_takes_a_main_across_a_lane(design):
    parts = FIELD.difference(shapely.box(-1, 90, 151, 110))
    made = design(field=parts, outlets=outlet(75, 0, 1.9), easements=([box(60, 88, 90, 112)], {}))
    assert made.dry_pct > 90 and lines(made, False).intersects(line((60, 100), (90, 100)))


def test_a_high_outlet_gets_a_lift_station_where_pumps_are_allowed(design):
    made = design({"pumps": "where_needed"}, outlets=outlet(0, 100, 0.2))
    (station,) = of_kind(made, "lift_station")
    assert made.dry_pct > 90 and station.flow_lps == pytest.approx(FLOW, rel=0.05)
    assert station.figures["lift_m"] == pytest.approx(LEVEL - 0.2 - station.invert + 0.6)


def test_without_pumps_the_report_says_what_one_would_gain(design):
    made = design(outlets=outlet(0, 100, 0.2))
    assert made.network.pipes == () and warned(made, "lift station")


def test_no_perforated_pipe_lies_within_a_wetlands_setback(design):
    marsh = box(110, 80, 150, 120)
    made = design(outlets=outlet(0, 100, 1.7), wetlands=([marsh], {"setback": [40.0]}))
    assert 40 <= lines(made, True).distance(marsh) < 55


def test_each_pothole_gets_an_inlet(design):
    bottoms = np.array([(50, 50), (100, 150)])

    def ground(x, y):
        return sum(-0.4 * np.maximum(1 - ((x - east) ** 2 + (y - north) ** 2) / 35**2, 0) for east, north in bottoms)

    made = design({"inlets": "blind"}, ground, outlets=outlet(0, 100, 2.2))
    inlets = sorted(of_kind(made, "inlet"), key=lambda inlet: inlet.y)
    assert np.hypot(*([(each.x - WEST, each.y - SOUTH) for each in inlets] - bottoms).T).max() < 14
    assert made.network.outlets[0].flow_lps == pytest.approx(FLOW + sum(each.flow_lps for each in inlets), rel=0.05)


def test_a_real_field_gets_an_inlet_in_each_of_its_two_potholes(tmp_path):
    inputs = site_inputs(real_data("sites", "iowa_potholes"))
    run("design", tmp_path / "design.gpkg", {"search": "quick", "inlets": "blind"}, **inputs)
    made = read_design(tmp_path / "design.gpkg")
    west, east = sorted(of_kind(made, "inlet"), key=lambda inlet: inlet.x)
    assert west.x < 443_500 and east.x > 443_600 and made.network.problems == ()  # The ridge lies between.


def test_a_bad_ditch_stops_the_design_and_nothing_is_written(design, tmp_path):
    with pytest.raises(InputError, match="stands above the field"):
        design(ditches=([line((-3, -10), (-3, 210))], {"water_level": [LEVEL + 1.2]}))
    assert not (tmp_path / "design.gpkg").exists()
