"""A plan as it was laid, against the closed forms for parallel drains and Manning's pipe."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from fielddrain.core.network.model import Kind, Network, Pipe, PipeSize, Structure
from fielddrain.core.plan.model import PipeWater
from fielddrain.core.progress import SILENT
from fielddrain.core.settings.risk import RiskSettings
from fielddrain.core.settings.water import BalanceSettings
from fielddrain.core.site.model import Ditch, ExistingMain, Outlet
from fielddrain.core.spacing.cases import Cases
from fielddrain.core.water.simulation import plan_study
from fielddrain.core.water.simulation.strips import measure_strips
from fielddrain.core.water.simulation.study import Trial
from fielddrain.core.water.simulation.surface import Surface
from fielddrain.core.water.simulation.ways_out import WaysOut
from fielddrain.core.water.weather.series import Weather
from support.drained import GROUND, SOUTH, WEST, hooghoudt_spacing, plane_field

LOAM = {"k_m_day": 0.5, "barrier_depth_m": 3.2, "porosity": 0.05}
ROWS = (10, 30, 50, 70, 90, 110)
AREA = 120 * 200


def pipe(name, drains_to, points, mm=100, **more):
    """Each point is x, y and the depth of the pipe's centre."""
    x, y, depth = np.array(points, dtype=float).T
    vertices = np.c_[WEST + x, SOUTH + y, GROUND - depth - mm / 2000]
    kind = Kind.MAIN if name.startswith("M") else Kind.LATERAL
    return Pipe(name, kind, drains_to, vertices, np.zeros((2, 2)), PipeSize("", "", mm, 0.015), 1.0, **more)


def comb(rows=ROWS, main_mm=300, width=120, fall=0.2, **more):
    """Laterals of 200 m at a mean depth of 1.2 m, on a sealed main that falls 0.2 % to the west."""
    design = plane_field(width, 200, [], LOAM)
    main = pipe("M1", "O1", [(width, 0, 1.6), (0, 0, 1.6 + 0.002 * width)], main_mm, perforated=False)
    laterals = [pipe(f"L{x:g}", "M1", [(x, 200, 1.2 - fall / 2), (x, 0, 1.2 + fall / 2)], **more) for x in rows]
    return replace(design, network=Network((*laterals, main), (Outlet("O1", WEST, SOUTH, GROUND - 2.5, GROUND),)))


def changed(design, **network):
    return replace(design, network=replace(design.network, **network))


def strips(design):
    return measure_strips(design, Cases.of(design.site.soils, design.settings), WaysOut(design))


def manning_lps(mm, grade):
    return 1000 * np.pi * (mm / 2000) ** 2 * (mm / 4000) ** (2 / 3) * grade**0.5 / 0.015


def mm_day(lps, area):
    return lps * 86400 / area


def studied(design, rain, model="de_zeeuw_hellinga"):
    weather = Weather(np.datetime64("2000-01-01"), rain, np.zeros(len(rain)))
    trial = Trial(Surface.of(weather, BalanceSettings()), BalanceSettings(), RiskSettings(return_period=2), 5.0)
    return plan_study.study_plan(design, Cases.of(design.site.soils, design.settings), trial, model, 1.0, SILENT)


def showers(seed):
    random = np.random.default_rng(seed)
    return random.exponential(0.012, 640) * (random.random(640) < 0.35)


def test_spacing_and_depth_are_measured_beside_each_length_of_pipe():
    rows = strips(comb()).rows
    assert rows.spacing.to_numpy() == pytest.approx(20, abs=0.05)
    assert rows.area.sum() == pytest.approx(AREA, rel=0.01)
    assert np.unique(rows.depth.round(3)) == pytest.approx([1.125, 1.175, 1.225, 1.275], abs=0.003)


def test_a_lateral_that_was_deleted_doubles_the_spacing_on_that_side_alone():
    rows = strips(comb((10, 30, 70, 90, 110))).rows
    assert rows[rows.drain == "L30"].spacing.round().tolist().count(40) == 4
    assert rows.area[rows.spacing > 21].sum() == pytest.approx(40 * 200, rel=0.04)


def test_the_edge_of_the_field_counts_as_a_divide():
    rows = strips(comb((3, 23, 43, 63, 83, 103))).rows
    assert set(rows[rows.drain == "L3"].spacing.round()) == {6, 20}
    assert set(rows[rows.drain == "L103"].spacing.round()) == {20, 34}


def test_rows_at_a_slant_have_the_spacing_that_is_square_to_them():
    design = comb()
    slanted = [pipe(f"L{x}", "O1", [(x + 150, 200, 1.1), (x, 0, 1.3)]) for x in range(-150, 150, 25)]
    rows = strips(changed(design, pipes=tuple(slanted))).rows
    assert rows.area[abs(rows.spacing - 20) < 0.05].sum() > 0.9 * AREA


def test_sealed_and_loose_pipes_drain_nothing_and_far_land_is_left_out():
    design = comb((10, 200, 300), width=310)
    first, sealed, loose, main = design.network.pipes
    found = strips(
        changed(design, pipes=(first, replace(sealed, perforated=False), replace(loose, drains_to=""), main))
    )
    assert set(found.rows.drain) == {"L10"}
    assert found.far_area == pytest.approx(200 * 200, rel=0.02)


def test_a_ditch_drains_the_land_beside_it_and_that_water_reaches_no_outlet():
    design = comb(ROWS[:-1])
    ditch = Ditch("East", shapely.LineString([(WEST + 120, SOUTH + y, GROUND - 0.9) for y in (0, 200)]))
    study = studied(replace(design, site=replace(design.site, ditches=(ditch,))), showers(0))
    beside = study.strips.rows.query("drain == 'East'")
    assert beside[["spacing", "depth"]].to_numpy() == pytest.approx(np.tile([30, 0.9], (4, 1)), abs=0.05)
    assert study.drained_area["O1"] == pytest.approx(105 * 200, rel=0.02)


def test_the_capacity_is_the_tightest_on_the_way_out():
    roomy, throttled = strips(comb()).rows, strips(comb(main_mm=100)).rows
    assert roomy.capacity.to_numpy() == pytest.approx(mm_day(manning_lps(100, 0.001), 20 * 200), rel=0.06)
    assert (roomy.limited_by == roomy.drain).all()
    assert throttled.capacity.to_numpy() == pytest.approx(mm_day(manning_lps(100, 0.002), AREA), rel=0.01)
    assert set(throttled.limited_by) == {"M1"}


def test_a_flat_length_of_main_holds_back_only_the_land_above_it():
    design = comb()
    main = pipe("M1", "O1", [(120, 0, 1.6), (60, 0, 1.606), (0, 0, 2.4)], 100, perforated=False)
    rows = strips(changed(design, pipes=(*design.network.pipes[:-1], main))).rows
    capacity = rows.groupby("drain").capacity.min()
    assert capacity["L70"] == capacity["L110"] == pytest.approx(mm_day(manning_lps(100, 0.0001), AREA / 2), rel=0.02)
    assert capacity["L50"] == pytest.approx(mm_day(manning_lps(100, 0.794 / 60), AREA), rel=0.01)


def test_a_pump_an_old_main_and_outside_water_each_limit_the_capacity():
    design = comb()
    pump = Structure("P1", "lift_station", "M1", WEST, SOUTH, GROUND - 2, GROUND, 2.5, {"lift_m": 1.5})
    pumped = changed(design, structures=(pump,))
    line = shapely.LineString([(WEST, SOUTH, 97.5), (WEST - 100, SOUTH, 97.4)])
    tied = replace(design, site=replace(design.site, existing_mains=(ExistingMain("County", line, 125),)))
    *laterals, main = design.network.pipes
    intercepting = changed(pumped, pipes=(*laterals, replace(main, intercepted_lps=1.0)))
    balance = PipeWater(np.array([[0, 98.0], [120, 98.0]]), 7 * AREA / 86400 + 0.5, 0.0)
    for plan, lps, name in (
        (pumped, 2.5, "P1"),
        (tied, manning_lps(125, 0.001), "County"),
        (intercepting, 1.5, "P1"),
        (replace(pumped, pipe_water={"M1": balance}), 2.0, "P1"),
    ):
        rows = strips(plan).rows
        assert rows.capacity.to_numpy() == pytest.approx(mm_day(lps, AREA), rel=0.015)
        assert set(rows.limited_by) == {name}


def test_steady_rain_settles_at_hooghoudts_head_and_all_of_it_leaves_by_the_outlet():
    spacing = hooghoudt_spacing(0.5, 3.2, head=0.6, rate=0.007)
    study = studied(comb((np.arange(4) + 0.5) * spacing, width=4 * spacing, fall=0), np.full(90, 0.007))
    assert study.daily_depth[-1] == pytest.approx([0.6], abs=0.015)
    assert study.daily_flow["O1"].iloc[-1] == pytest.approx(0.007 * 4 * spacing * 200, rel=0.02)


@pytest.mark.parametrize("model", ["de_zeeuw_hellinga", "van_schilfgaarde"])
def test_the_flows_add_up_however_the_strips_are_grouped(monkeypatch, model):
    design = comb((10, 30, 70, 110), main_mm=125)
    design.site.soils["barrier_depth_m"] = 1.25  # The deeper strips lie on it, and do not suit Kirkham's equation.
    whole = studied(design, showers(1), model)
    monkeypatch.setattr(plan_study, "_VALUES_AT_ONCE", 640 * 7)
    parts = studied(design, showers(1), model)
    assert parts.daily_flow.to_numpy() == pytest.approx(whole.daily_flow.to_numpy(), abs=1e-4)
    assert (parts.wetness.wet_days == whole.wetness.wet_days).all()
    assert whole.yearly_m3["O1"] == pytest.approx(whole.daily_flow["O1"].mean() * 365.25)
    assert whole.daily_flow["O1"].max() <= manning_lps(125, 0.002) * 86.4 * (1 + 1e-6)
    assert whole.wetness.balance_error < 1e-6
    assert whole.by_other_model.mean() == (0.5 if model == "van_schilfgaarde" else 0)


@pytest.mark.parametrize("seed", range(3))
def test_a_smaller_main_or_higher_water_at_the_outlet_never_gives_fewer_wet_days(seed):
    def drowned(depth):
        design = comb()
        return changed(design, outlets=(replace(design.network.outlets[0], water_level=GROUND - depth),))

    for plans in ([comb(main_mm=mm) for mm in (300, 125, 80)], [drowned(depth) for depth in (2.2, 0.8, 0.4)]):
        days = np.array([studied(plan, showers(seed)).wetness.wet_days for plan in plans])
        assert (np.diff(days, axis=0) >= 0).all() and (np.diff(days.sum(axis=(1, 2))) > 0).all()
    assert strips(drowned(0.4)).rows.depth.to_numpy() == pytest.approx(0.4)
