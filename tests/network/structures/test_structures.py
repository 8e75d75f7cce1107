"""Lift stations, inlets, risers and existing mains. The worked values were calculated by hand from their formulas."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from fielddrain.core.network.catalogue import Catalogue, full_flow
from fielddrain.core.network.costs.prices import Price, PriceList
from fielddrain.core.network.costs.quantities import cost_lines
from fielddrain.core.network.grading.assembly import FormerPipe, as_routes
from fielddrain.core.network.model import PipeSize
from fielddrain.core.network.rules.existing_mains import main_loads
from fielddrain.core.network.structure_kinds import STRUCTURE_KINDS
from fielddrain.core.network.structure_kinds.inlet import bed_area, inlet_flow, intake_mm, orifice_flow
from fielddrain.core.network.structures.hollows import find_hollows
from fielddrain.core.readers.supplies.price_list import read_prices
from fielddrain.core.settings import Settings
from fielddrain.core.site.model import ExistingMain, Outlet, Wetland
from fielddrain.core.site.terrain import Terrain
from fielddrain.core.spacing.setback import wetland_setbacks
from fielddrain.core.units import INCH
from support.drains import comb, plot, route


def of_kind(network, kind):
    return [each for each in network.structures if each.kind == kind]


def test_inlets_for_a_pond_of_500_m3_with_3_ha():
    assert inlet_flow(500, 3e4, Settings(inlets="open")) == pytest.approx(5.79, abs=0.005)
    assert inlet_flow(0, 3e4, Settings(inlets="open")) == pytest.approx(4.41, abs=0.005)
    assert inlet_flow(500, 0, Settings(inlets="blind")) == pytest.approx(2.89, abs=0.005)
    blind = inlet_flow(500, 3e4, Settings(inlets="blind"))
    assert (blind, bed_area(blind)) == (pytest.approx(4.41, abs=0.005), pytest.approx(62.5, abs=0.05))


def test_an_open_inlet_is_an_orifice_of_at_least_six_inches():
    assert orifice_flow(4 * INCH, 0.3) == pytest.approx(11.8, abs=0.05)
    assert [intake_mm(11.8), intake_mm(4 * 11.8)] == pytest.approx([152.4, 203.2], abs=0.1)


def test_a_wetlands_setback_is_half_of_van_schilfgaardes_spacing():
    soils = pd.DataFrame({"k_m_day": [0.5, np.nan], "porosity": 0.05, "barrier_depth_m": 3.0})
    # By Moody's formula, d is 1.474 m at a spacing of 93.5 m for this radius.
    radius = 1.8 / np.pi * np.exp(-(1.8 / 1.474 - 1) * np.pi * 93.5 / (8 * 1.8))
    known, unknown = wetland_setbacks(soils, Settings(drain_depth=1.2, radius=radius))
    assert 2 * known == pytest.approx(93.5, abs=0.05) and np.isnan(unknown)


def bowl(x, y, east, north, radius, depth):
    return -depth * np.maximum(1 - ((x - east) ** 2 + (y - north) ** 2) / radius**2, 0)


def hollows_of(ground):
    x, y = np.meshgrid(np.arange(1.0, 300, 2), np.arange(199.0, 0, -2))
    return find_hollows(Terrain(ground(x, y), 0, 200, 2))


def test_a_bowl_holds_half_of_its_cylinder_and_slight_ones_do_not_count():
    (hollow,) = hollows_of(
        lambda x, y: bowl(x, y, 71, 101, 40, 0.6) + bowl(x, y, 200, 50, 40, 0.1) + bowl(x, y, 200, 150, 8, 0.6)
    )
    assert (hollow.x, hollow.y, hollow.bottom, hollow.brim) == pytest.approx((71, 101, -0.6, 0))
    assert (hollow.area_m2, hollow.volume_m3) == pytest.approx((np.pi * 1600, np.pi * 1600 * 0.3), rel=0.02)


def test_two_pits_in_one_basin_share_its_catchment():
    def ground(x, y):
        cone = 0.02 * np.minimum(np.hypot(x - 101, y - 101), np.hypot(x - 201, y - 101) + 5)
        return np.where(np.maximum(abs(x - 150) - 50, abs(y - 100)) < 90, cone, -1.0)

    west, east = hollows_of(ground)
    assert (east.bottom, east.brim) == pytest.approx((0.1, 1.05), abs=0.02)
    assert west.catchment_m2 + east.catchment_m2 == pytest.approx(276 * 176, rel=0.01)
    assert west.catchment_m2 / east.catchment_m2 == pytest.approx(1.09, abs=0.05)


def potholed(north=110, depth=0.5, radius=40, **more):
    return plot(lambda x, y: 100 + 0.003 * (x + y) + bowl(x, y, 150, north, radius, depth), inlets="blind", **more)


def test_every_pipe_below_an_inlet_is_sized_for_it():
    field = potholed(inlet_coefficient=60)
    plain, network = replace(field, settings=Settings()).build(comb()), field.build(comb())
    (inlet,) = of_kind(network, "inlet")
    assert (inlet.variant, network.problems, of_kind(plain, "inlet")) == ("blind", (), [])
    assert np.hypot(inlet.x - 145, inlet.y - 105) < 6
    assert inlet.flow_lps == pytest.approx(inlet.figures["catchment_ha"] * 600 / 86.4)
    depth = inlet.ground - inlet.invert
    assert (inlet.figures["bed_depth_m"], inlet.figures["bed_m3"]) == (depth, depth * inlet.figures["bed_m2"])
    assert network.outlets[0].flow_lps == pytest.approx(plain.outlets[0].flow_lps + inlet.flow_lps, rel=0.01)
    pipes, name = {pipe.id: pipe for pipe in network.pipes}, inlet.pipe
    assert pipes[name].size.inside_mm > 110
    while pipe := pipes.get(name):
        last_grade = -np.diff(pipe.vertices[-2:, 2])[0] / np.diff(pipe.chainage[-2:])[0]
        assert inlet.flow_lps <= pipe.flow_lps <= 1.001 * full_flow(pipe.size, last_grade)
        name = pipe.drains_to


def test_the_design_storm_caps_the_pond():
    (inlet,) = of_kind(potholed(storm_runoff=5).build(comb()), "inlet")
    assert inlet.figures["pond_m3"] == pytest.approx(50 * inlet.figures["catchment_ha"])


def test_a_hollow_between_two_rows_gets_a_spur_once():
    field = potholed(north=100, radius=18)
    network = field.build(comb())
    (inlet,) = of_kind(network, "inlet")
    (spur,) = (pipe for pipe in network.pipes if pipe.id == inlet.pipe)
    assert spur.length == pytest.approx(9, abs=2) and network.problems == ()
    assert spur.vertices[0, :2] == pytest.approx([inlet.x, inlet.y]) and abs(inlet.y - 100) < 2.5
    former = [FormerPipe(pipe.id, pipe.kind, pipe.vertices[:, :2]) for pipe in network.pipes]
    again = field.build(as_routes(network), trim=False, former=former)
    assert [pipe.id for pipe in again.pipes] == [pipe.id for pipe in network.pipes]
    assert [each.id for each in again.structures] == [each.id for each in network.structures]


def test_an_inlet_is_held_back_rather_than_cost_a_drain():
    small = Catalogue((PipeSize("100 mm", "", 100, 0.015), PipeSize("150 mm", "", 150, 0.015)))
    network = potholed(inlet_coefficient=100).build(comb(), catalogue=small)
    (inlet,) = of_kind(network, "inlet")
    assert sum(pipe.length for pipe in network.pipes) == pytest.approx(3190)
    assert 0 < inlet.flow_lps < inlet.figures["catchment_ha"] * 1000 / 86.4
    assert any(f"inlet {inlet.id}: It should take" in warning for warning in network.warnings)


def test_a_wetland_gets_no_inlet_and_a_hollow_out_of_reach_gets_a_warning():
    field = potholed()
    protected = replace(field.site, wetlands=(Wetland("Slough", shapely.box(140, 100, 160, 120), 15.0),))
    assert of_kind(replace(field, site=protected).build(comb()), "inlet") == []
    network = field.build(comb()[:2])
    assert of_kind(network, "inlet") == [] and any("gets no inlet" in warning for warning in network.warnings)


def test_a_high_junction_gets_a_riser_and_each_structure_is_priced():
    field = plot(lambda x, y: 100 + 0.003 * (x + y), outlet_depth=2.6)
    network = field.build([route("main", [(0, 190), (0, 0)], depth=2.3), route("lateral", [(99, 90), (0, 90)], 0)])
    (riser,), (main, lateral) = of_kind(network, "riser"), network.pipes
    drop = lateral.vertices[-1, 2] - np.interp(100, main.chainage, main.vertices[:, 2])
    assert (riser.pipe, riser.figures["drop_m"]) == ("L1", pytest.approx(drop)) and drop > 1
    rows = (Price("riser", 10), Price("outlet_pipe", 70), Price("end_cap", 3), Price("run", 50))
    costs = {line.item: 0 for line in cost_lines(network, PriceList(rows))}
    for line in cost_lines(network, PriceList(rows)):
        costs[line.item] += line.cost
    assert {item: cost for item, cost in costs.items() if cost} == pytest.approx(
        {"riser": 10 * drop, "outlet pipe": 70, "end cap": 6, "run": 50}
    )


def test_the_example_list_prices_every_kind_of_structure():
    listed = {row.item for row in read_prices(None).rows}
    assert listed >= {charge.item for kind in STRUCTURE_KINDS.values() for charge in kind.charges}


def tie(name, x, y, flow):
    return Outlet(name, x, y, 0, 0, max_diameter_mm=150, flow_lps=flow)


@pytest.mark.parametrize("direction", [1, -1])
def test_an_existing_main_is_judged_on_its_own_grade_where_it_is_most_loaded(direction):
    """At n = 0.015, a pipe of 150 mm carries 13.2 l/s on 1 % and 5.9 l/s on 0.2 %."""
    line = shapely.LineString([(0, 0, 100), (120, 0, 99.76), (240, 0, 98.56)][::direction])
    (load,) = main_loads([ExistingMain("County", line, 150)], [tie("T1", 10, 0, 4), tie("T2", 130, 0, 4)], Settings())
    assert (load.flow_lps, load.capacity_lps) == pytest.approx((4, 5.9), abs=0.05)
    (load,) = main_loads([ExistingMain("County", line, 150)], [tie("T1", 10, 0, 4), tie("T2", 130, 0, 10)], Settings())
    assert (load.flow_lps, load.capacity_lps) == pytest.approx((14, 13.2), abs=0.05)
    assert "OVERLOADED" in load.describe("metric")


def test_a_branch_loads_the_main_that_it_runs_into_but_not_its_sister():
    lines = ([(0, 90, 101), (0, 0, 100)], [(0, -90, 101), (0, 0, 100)], [(0, 0, 100), (90, 0, 100)])
    mains = [ExistingMain("", shapely.LineString(line), 150) for line in lines]
    loads = main_loads(mains, [tie("T1", 0, 50, 3)], Settings())
    assert [(load.flow_lps, load.level) for load in loads] == [(3, False), (0, False), (3, True)]
