"""Pipes and ground, solved together."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from fielddrain.core.network.model import Structure
from fielddrain.core.site.model import Ditch, ExistingMain, Wetland
from fielddrain.core.water.steady.steady_map import FieldWater, MappedField, water_table
from support.drained import GROUND, SOUTH, WEST, comb_field, drowned_drains, with_bore, with_outlet, with_pipes

LOAM = {"k_m_day": 0.5, "barrier_depth_m": 3.0}
LPS = 86.4


def with_site(design, **changes):
    return replace(design, site=replace(design.site, **changes))


def with_structure(design, *structures):
    return replace(design, network=replace(design.network, structures=structures))


def shrunk(design, name, mm):
    return with_pipes(design, lambda pipe: with_bore(pipe, mm) if pipe.id == name else pipe)


def gradient(lps, mm):
    return 10.29 * 0.015**2 * (lps / 1000) ** 2 / (mm / 1000) ** (16 / 3)


@pytest.mark.parametrize(("raised", "rate"), [(0.2, 7), (0.6, 5.8), (0.9, 3)])
def test_water_over_the_drains_adds_to_the_equivalent_depth(raised, rate):
    ours, closed_form = drowned_drains(raised, rate)
    assert ours == pytest.approx(closed_form, abs=0.01)


def test_over_a_deep_barrier_the_water_table_rises_by_as_much_as_the_closed_form():
    free, drowned = (np.array(drowned_drains(raised, 7, below=8, spacing=27)) for raised in (0, 0.4))
    ours, closed_form = drowned - free
    assert ours == pytest.approx(closed_form, abs=0.005)


def test_pipes_that_run_free_cost_no_second_solve():
    design = comb_field(LOAM)
    water = FieldWater(MappedField.of(design), design.network)
    assert water.table is water.free_running
    assert not water.table.pipe_flow.full_stretches()
    lateral = design.network.pipes[1]
    assert water.table.pipe_flow.by_pipe()["L1"].levels[:, 1] == pytest.approx(lateral.vertices[:, 2] + 0.05)


def test_a_small_main_floods_the_field_and_passes_what_its_head_can_push_through():
    """All the flow passes the main's last 10 m, below the first lateral."""
    table = water_table(with_outlet(shrunk(comb_field(LOAM), "M1", 15), water_level=GROUND - 1.0))
    head = table.pipe_flow.by_pipe()["L1"].levels[-1, 1] - (GROUND - 1.0)
    assert table.dry_pct == 0
    assert 0.9 < head < 1.0
    assert 10 * gradient(table.balance.to_outfalls / LPS, 15) == pytest.approx(head, abs=0.001)


def test_a_ditch_beside_the_outlet_holds_the_water_as_its_own_level_does_and_both_can_rise():
    line = shapely.LineString([(WEST - 60, SOUTH - 5, GROUND - 1.6), (WEST - 5, SOUTH - 5, GROUND - 1.6)])
    design = comb_field(LOAM)
    by_ditch = water_table(with_site(design, ditches=(Ditch("D", line),)), rise=0.8)
    by_level = water_table(with_outlet(design, water_level=GROUND - 0.8))
    unknown = water_table(with_outlet(design, invert=GROUND - 1.5), rise=1.0)
    for table in (by_ditch, by_level, unknown):
        assert table.pipe_flow.by_pipe()["M1"].levels[-1, 1] == pytest.approx(GROUND - 0.8)
        assert table.dry_pct < water_table(design).dry_pct


def test_existing_mains_in_a_row_add_their_friction():
    design = comb_field(LOAM)
    z = GROUND - 1.6
    first = shapely.LineString([(WEST, SOUTH, z), (WEST, SOUTH - 100, z - 0.01)])
    second = shapely.LineString([(WEST - 400, SOUTH - 100, z - 0.06), (WEST + 100, SOUTH - 100, z - 0.01)])
    ditch = Ditch("D", shapely.LineString([(WEST - 402, SOUTH - 150, z + 0.1), (WEST - 402, SOUTH - 90, z + 0.1)]))
    mains = (ExistingMain("A", first, 80), ExistingMain("B", second, 100))
    table = water_table(with_site(design, existing_mains=mains, ditches=(ditch,)))
    lps = table.balance.to_outfalls / LPS
    expected = z + 0.1 + 400 * gradient(lps, 100) + 100 * gradient(lps, 80)
    assert table.pipe_flow.by_pipe()["M1"].levels[-1, 1] == pytest.approx(expected, abs=0.003)
    assert {"A", "B", "M1"} <= {stretch.name for stretch in table.pipe_flow.full_stretches()}


def test_an_overloaded_main_runs_full_nearly_to_where_it_falls_free():
    line = shapely.LineString([(WEST, SOUTH, GROUND - 1.6), (WEST, SOUTH - 200, GROUND - 1.8)])
    table = water_table(with_site(comb_field(LOAM), existing_mains=(ExistingMain("A", line, 80),)))
    (full,) = (stretch for stretch in table.pipe_flow.full_stretches() if stretch.name == "A")
    assert 170 < full.line.length < 200


def test_a_structure_that_lifts_the_water_keeps_the_field_dry_until_it_is_too_small():
    design = with_outlet(comb_field(LOAM), water_level=GROUND + 0.2)
    x, y, invert = design.network.pipes[0].vertices[-1]
    needed = 0.007 * 120 * 120 / LPS
    pump = Structure("P1", "lift_station", "M1", x, y, invert, GROUND, needed, {"lift_m": 2.5, "head_m": 2.5})
    assert water_table(design).dry_pct == 0
    assert water_table(with_structure(design, pump)).dry_pct == water_table(comb_field(LOAM)).dry_pct > 90
    small = water_table(with_structure(design, replace(pump, flow_lps=needed / 3)))
    assert small.converged and small.dry_pct == 0
    assert needed / 3 < small.balance.to_outfalls / LPS < 2 * needed / 3


def test_an_inlet_adds_its_flow_until_the_pipe_below_it_is_full():
    design = comb_field(LOAM)
    inlet = Structure("N1", "inlet", "M1", WEST, SOUTH + 100, GROUND - 1.4, GROUND, 2.0)
    table = water_table(with_structure(design, inlet))
    assert table.balance.to_outfalls == pytest.approx(0.007 * 120 * 120 + 2 * LPS, rel=1e-3)
    flooded = water_table(with_structure(design, replace(inlet, flow_lps=100.0)))
    assert flooded.balance.from_inlets / LPS < 20
    assert flooded.dry_pct < 50 < table.dry_pct
    assert abs(flooded.balance.error) < 1e-3


def test_protected_land_has_no_part_in_the_figures():
    design = with_pipes(comb_field(LOAM), lambda pipe: replace(pipe, perforated=pipe.id in ("L1", "L2", "L3")))
    wetland = Wetland("W", shapely.box(WEST - 50, SOUTH + 80, WEST + 200, SOUTH + 120), 40.0)
    table = water_table(with_site(design, wetlands=(wetland,)))
    assert water_table(design).wet_ha > 0.5
    assert (table.dry_pct, table.wet_ha, table.too_wet_ha) == (100, 0, 0)
    assert np.nanmin(table.depth) == 0


@pytest.mark.parametrize("mm", [45, 15, 6])
def test_a_choked_main_settles_on_a_steep_slope_with_its_laterals_on_the_barrier(mm):
    design = comb_field({"k_m_day": 0.4, "barrier_depth_m": 1.0}, rows=4, slope=0.12)
    table = water_table(shrunk(design, "M1", mm), 4.0)
    assert table.converged
    assert abs(table.balance.error) < 1e-3


@pytest.mark.parametrize("seed", range(10))
def test_higher_water_or_a_smaller_pipe_never_dries_a_field_and_the_flows_add_up(seed):
    random = np.random.default_rng(seed)
    soil = {"k_m_day": 10 ** random.uniform(-1, 0.5), "barrier_depth_m": random.choice([1.4, 2, 4, 10])}
    slope = random.choice([0, 0.004, 0.03])
    design = comb_field(soil, random.uniform(10, 30), 4, random.uniform(80, 200), slope, q=random.uniform(4, 12))
    terrain = design.site.terrain
    rough = replace(terrain, heights=terrain.heights + random.normal(0, 0.05, terrain.heights.shape))
    design = with_site(design, terrain=rough)
    name = random.choice(["M1", "L1", "L3"])
    levels = np.sort(GROUND + random.uniform(-1.4, 0.3, 3))
    bores = [random.uniform(40, 90), random.uniform(15, 40), random.uniform(5, 15)]
    free = water_table(design, 4.0)
    for series in (
        [with_outlet(design, water_level=level) for level in levels],
        [shrunk(design, name, mm) for mm in bores],
    ):
        before = free
        for table in (water_table(each, 4.0) for each in series):
            assert table.converged
            assert np.nanmax(table.depth - before.depth) < 0.001
            assert table.dry_pct <= before.dry_pct and table.wet_ha >= before.wet_ha - 1e-5
            balance = table.balance
            assert abs(balance.error) < 1e-3
            assert sum(balance.to_pipes.values()) == pytest.approx(balance.to_outfalls, abs=1e-3)
            flows = {pipe: water.flow_lps * LPS for pipe, water in table.pipe_flow.by_pipe().items()}
            assert flows.pop("M1") == pytest.approx(balance.to_outfalls, abs=1e-6)
            assert sum(flows.values()) == pytest.approx(balance.to_outfalls, abs=1e-6)
            before = table
        assert np.nanmean(before.depth) < np.nanmean(free.depth)


def test_a_plan_of_sealed_pipe_drains_nothing():
    sealed = with_pipes(comb_field(LOAM), lambda pipe: replace(pipe, perforated=False))
    table = water_table(with_outlet(sealed, water_level=GROUND - 0.5))
    assert (table.dry_pct, table.balance.to_outfalls) == (0, 0)
