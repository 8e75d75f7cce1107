"""What a designer does on the map: moving a main, adding an outlet, ending pipes in a ditch, breaking a rule."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from fielddrain.core.exports.design_file.writer import write_design
from fielddrain.core.network.model import Kind, PipeSize
from fielddrain.core.network.rules.rulebook import RULES
from fielddrain.core.readers.plans.design_file import read_design
from fielddrain.core.tools import load_tool
from fielddrain.core.tools.framework.running import run_tool
from geopandas import GeoDataFrame
from support.drains import inspect_network
from support.files import SOUTH, UTM, WEST, box, line, plane, point, write_dem, write_layer, write_soils

ROWS = (40, 80, 120, 160)
TWO_SIDED = [
    line((100, 160), (100, 0)),
    *(line((195, y), (100, y)) for y in ROWS),
    *(line((5, y + 35), (100, y)) for y in ROWS),
]


def ground(x, y):
    return float(plane(WEST + x, SOUTH + y))


def regrade(out, settings=None, **inputs):
    tool = load_tool("regrade")
    report = run_tool(tool, inputs, tool.options(**(settings or {})), {"out": out})
    return read_design(out), report


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    return {
        "dem": write_dem(folder / "dem.tif", unit="metre"),
        "soils": write_soils(folder / "soils.gpkg"),
        "outlets": write_layer(folder / "outlets.gpkg", [point(100, 0)], invert=[ground(100, 0) - 2], id=["Creek"]),
    }


@pytest.fixture(scope="module")
def stored(site, tmp_path_factory):
    """A main down the middle, with four laterals from each side."""
    folder = tmp_path_factory.mktemp("stored")
    design, _ = regrade(folder / "d.gpkg", lines=write_layer(folder / "lines.gpkg", TWO_SIDED), **site)
    assert design.network.problems == ()
    return folder / "d.gpkg"


@pytest.fixture(scope="module")
def before(stored):
    return read_design(stored)


@pytest.fixture
def edited(site, stored, tmp_path):
    def run(settings=None, source=stored, **changes):
        shutil.copy(source, tmp_path / "edited.gpkg")
        for layer, change in changes.items():
            change(pyogrio.read_dataframe(source, layer=layer)).to_file(tmp_path / "edited.gpkg", layer=layer)
        return regrade(tmp_path / "new.gpkg", settings, design=tmp_path / "edited.gpkg", dem=site["dem"])

    return run


def with_row(shape, **values):
    return lambda rows: pd.concat([rows, GeoDataFrame([values], geometry=[shape], crs=UTM)], ignore_index=True)


def redrawn(*points):
    return lambda mains: mains.iloc[:1].set_geometry([line(*points)], crs=UTM)


def laterals(design):
    return {pipe.id: pipe for pipe in design.network.pipes if pipe.kind is Kind.LATERAL}


def assert_followed(design, before, east):
    assert design.network.problems == () and laterals(design).keys() == laterals(before).keys()
    for name, pipe in laterals(design).items():
        assert pipe.vertices[0, :2] == pytest.approx(laterals(before)[name].vertices[0, :2])
        assert pipe.vertices[-1, 0] == pytest.approx(WEST + east)


@pytest.mark.parametrize("east", [101.5, 70])
def test_laterals_follow_a_moved_main_with_their_ids(edited, before, east):
    design, report = edited(mains=redrawn((east, 160), (east, 25), (100, 0)))
    assert_followed(design, before, east)
    assert any("lengthened or shortened" in warning for warning in report.warnings)


def test_a_main_that_was_moved_as_a_whole_is_carried_on_to_its_outlet(edited, before):
    design, _ = edited(mains=lambda mains: mains.set_geometry(mains.translate(15, 0)))
    assert_followed(design, before, 115)
    assert (design.network.pipes[0].id, design.network.pipes[0].drains_to) == ("M1", "Creek")


def test_laterals_follow_a_main_that_was_drawn_anew(edited, before):
    new = with_row(line((100, 0), (112, 25), (112, 170)))
    assert_followed(edited(mains=lambda mains: new(mains.iloc[:0]))[0], before, 112)


def test_the_next_piece_of_a_moved_main_follows_with_its_own_laterals(edited, site, tmp_path):
    pieces = [line((100, 100), (100, 0)), line((100, 160), (100, 100)), *TWO_SIDED[1:]]
    lines = write_layer(tmp_path / "l.gpkg", pieces, perforated=[False, *[True] * 9])
    before, _ = regrade(tmp_path / "first.gpkg", lines=lines, **site)
    lower = redrawn((115, 100), (115, 25), (100, 0))
    design, _ = edited(source=tmp_path / "first.gpkg", mains=lambda mains: pd.concat([lower(mains), mains.iloc[1:]]))
    assert design.network.problems == () and laterals(design).keys() == laterals(before).keys()
    from_east = [pipe.vertices[-1, 0] - WEST for pipe in laterals(design).values() if pipe.vertices[0, 0] > WEST + 190]
    assert from_east == pytest.approx([115, 115, 110, 100], abs=0.01)


def test_a_lateral_that_the_main_has_passed_is_taken_out_and_one_in_pieces_is_cut(edited, site, tmp_path):
    lines = write_layer(tmp_path / "l.gpkg", [TWO_SIDED[0], line((115, 80), (100, 80)), TWO_SIDED[3]])
    trees = write_layer(tmp_path / "t.gpkg", [point(105, 120)], setback=[12.0])
    before, _ = regrade(tmp_path / "first.gpkg", lines=lines, trees=trees, **site)
    assert [(pipe.id, pipe.perforated) for pipe in laterals(before).values()] == [
        ("L1", True),
        ("L2", False),
        ("L3", True),
    ]
    design, report = edited(source=tmp_path / "first.gpkg", mains=redrawn((130, 160), (130, 25), (100, 0)))
    assert {name: round(pipe.length) for name, pipe in laterals(design).items()} == {"L3": 65}
    assert any(warning.endswith("were taken out: L1, L2.") for warning in report.warnings)


def test_a_lateral_that_was_itself_cut_short_stays_loose(edited):
    def shorten(rows):
        rows.loc[rows.geometry.intersects(point(190, 40).buffer(1)), "geometry"] = line((195, 40), (140, 40))
        return rows

    design, _ = edited(mains=redrawn((112, 160), (112, 25), (100, 0)), laterals=shorten)
    assert [(problem.rule, problem.x) for problem in design.network.problems] == [("connection", WEST + 140)]


@pytest.mark.parametrize("typed", [{"invert": ground(100, 100) - 2.2}, {"depth_m": 2.2}])
def test_an_outlet_put_on_a_main_takes_the_water_above_it_at_its_typed_level(edited, before, typed):
    design, _ = edited(outlets=with_row(shapely.force_3d(point(100.5, 100)), **typed))
    (old, new), whole = design.network.outlets, before.network.outlets[0].flow_lps
    assert (old.id, new.id, new.invert) == ("Creek", "O1", pytest.approx(ground(100, 100) - 2.2, abs=0.01))
    assert (old.flow_lps + new.flow_lps, new.flow_lps) == (
        pytest.approx(whole, rel=0.02),
        pytest.approx(whole / 2, rel=0.2),
    )
    assert design.network.problems == () and laterals(design).keys() == laterals(before).keys()


def test_an_outlet_that_no_pipe_reaches_keeps_its_level_and_the_reason_is_given(edited):
    design, report = edited(outlets=with_row(shapely.force_3d(point(0, 0)), invert=297.9))
    assert [(outlet.id, outlet.invert) for outlet in design.network.outlets][1] == ("O1", 297.9)
    assert any(warning.startswith("Outlet O1 is not used") and " m away" in warning for warning in report.warnings)


def test_a_level_typed_over_an_outlets_own_counts(edited):
    design, _ = edited(outlets=lambda rows: rows.assign(invert=298.5))
    assert design.network.outlets[0].invert == 298.5


def lift_stations(design):
    return [(each.pipe, each.y - SOUTH) for each in design.network.structures if each.kind == "lift_station"]


def test_a_lift_station_put_on_a_main_ends_a_pipe_there_and_stays(edited, tmp_path):
    design, _ = edited(structures=with_row(shapely.force_3d(point(100, 100)), kind="Lift station"))
    ((pipe, north),) = lift_stations(design)
    assert north == 100 and design.network.problems == ()
    source = shutil.copy(tmp_path / "new.gpkg", tmp_path / "pumped.gpkg")
    assert lift_stations(edited(source=source)[0]) == [(pipe, 100)]
    assert lift_stations(edited({"pumps": "never"}, source)[0]) == []


def test_an_outlet_that_is_too_high_gets_a_lift_station_where_pumps_are_allowed(edited):
    design, _ = edited({"pumps": "where_needed"}, outlets=lambda rows: rows.assign(invert=ground(100, 0) + 0.4))
    assert lift_stations(design) == [("M1", 0)] and design.network.problems == ()


def test_a_pipe_that_the_designer_sealed_stays_so(edited, tmp_path):
    edited(mains=lambda mains: mains.assign(perforated=False))
    design, _ = edited(source=shutil.copy(tmp_path / "new.gpkg", tmp_path / "sealed.gpkg"))
    assert [(pipe.id, pipe.sealed_for) for pipe in design.network.pipes if not pipe.perforated] == [("M1", "")]


def test_lines_that_end_at_a_ditch_or_an_existing_main_get_outlets_there(edited, site, tmp_path):
    ditch = write_layer(
        tmp_path / "d.gpkg", [line((0, -3), (140, -3))], water_level_start=[298.0], water_level_end=[299.4]
    )
    main = write_layer(tmp_path / "m.gpkg", [line((150, 5, 299.6), (200, 5, 300.1))], diameter_mm=[150])
    lines = [line((20, -2), (20, 190)), line((70, 190), (70, -4)), line((180, 190), (180, 5))]
    given = {"dem": site["dem"], "soils": site["soils"], "lines": write_layer(tmp_path / "l.gpkg", lines)}
    design, report = regrade(tmp_path / "first.gpkg", ditches=ditch, existing_mains=main, **given)
    assert [(each.id, each.ditch, each.y - SOUTH, round(each.invert, 3)) for each in design.network.outlets] == [
        ("O1", "Ditch 1", -3, 298.5),
        ("O2", "Ditch 1", -3, 299.0),
        ("T1", "", 5, 299.9),
    ]
    assert design.network.problems == () and any("Existing main 1 takes" in warning for warning in report.warnings)
    assert edited(source=tmp_path / "first.gpkg")[1].summary == report.summary
    moved, _ = edited(
        {"freeboard": 0.1},
        tmp_path / "first.gpkg",
        laterals=lambda rows: rows.set_geometry(rows.translate(10)).iloc[1:],
    )
    assert sorted(round(each.invert, 3) for each in moved.network.outlets if each.ditch) == [298.9]


def test_each_rule_is_found_on_the_problems_layer(site, tmp_path):
    def holed(heights):
        heights[:26, 54:] = np.nan  # North-east of 170, 170.
        heights[40:42, 22:26] += 3  # A knoll at 20, 95.
        return heights

    drawn = {
        "boundary": ("lateral", (230, 20), (100, 20)),
        "kept out": ("lateral", (190, 35), (100, 35)),
        "canal": ("lateral", (190, 50), (100, 50)),
        "ditch": ("lateral", (190, 65), (100, 65)),
        "existing main": ("lateral", (190, 80), (100, 80)),
        "bend": ("lateral", (150, 110), (150, 95), (100, 95)),
        "crossing": ("lateral", (170, 120), (140, 100), (100, 72)),
        "connection": ("lateral", (190, 140), (120, 140)),
        "no ground": ("lateral", (190, 180), (100, 180)),
        "depth": ("lateral", (10, 98), (100, 92)),
        "cover": ("lateral", (10, 110), (100, 188)),
        "length": ("lateral", (100, 190), (194, 194)),
        "fixed": ("lateral", (60, 20), (100, 12)),
        "capacity": ("interceptor", (20, 75), (100, 45)),
    }
    kinds, shapes = ["main"], [line((100, 192), (100, 0))]
    for kind, *points in drawn.values():
        kinds.append(kind)
        shapes.append(line(*points))
    flows = [1e4 if kind == "interceptor" else None for kind in kinds]  # Too much for the fall that there is.
    ids = ["M1", *drawn]
    depths = [3.5 if name == "fixed" else None for name in ids]
    layers = {
        "lines": (shapes, {"kind": kinds, "intercepted_lps": flows, "id": ids, "fixed_depth_m": depths}),
        "exclude": ([box(150, 33, 160, 37)], {}),
        "canals": ([line((150, 46), (150, 54))], {"water_level": [302.0]}),
        "ditches": ([line((150, 61), (150, 69))], {"water_level": [301.0]}),
        "existing_mains": ([line((170, 76), (170, 84))], {"invert": [301.6], "diameter_mm": [1400]}),
    }
    inputs = {name: write_layer(tmp_path / f"{name}.gpkg", rows, **columns) for name, (rows, columns) in layers.items()}
    inputs = site | inputs | {"dem": write_dem(tmp_path / "dem.tif", unit="metre", change=holed)}
    design, _ = regrade(tmp_path / "out.gpkg", {"max_lateral_length": 93}, **inputs)
    found = pyogrio.read_dataframe(tmp_path / "out.gpkg", layer="problems")
    for rule, shape in zip(drawn, shapes[1:], strict=True):
        assert (found[found.rule == rule].distance(shape) < 0.01).any(), rule

    # Grading sets levels and sizes, so no line can break the other three. Pipes that were set by hand can.
    pipes = {pipe.id: pipe for pipe in design.network.pipes}
    pipes["canal"].vertices[:, 2] = pipes["canal"].vertices[-1, 2] - 2
    pipes["ditch"] = replace(pipes["ditch"], size=PipeSize("2 m", "", 2000, 0.015))
    drowned = tuple(replace(outlet, water_level=outlet.ground) for outlet in design.network.outlets)
    network = replace(design.network, pipes=tuple(pipes.values()), outlets=drowned)
    network = replace(network, problems=inspect_network(network, design.site, design.settings))
    write_design(replace(design, network=network), tmp_path / "by_hand.gpkg")
    found = pd.concat([found, pyogrio.read_dataframe(tmp_path / "by_hand.gpkg", layer="problems")])
    assert dict(zip(found.rule, found.label, strict=True)) == RULES
