"""The daily water balance, and the risk that follows from it."""

import numpy as np
import pytest
from fielddrain.core.settings.water import BalanceSettings
from fielddrain.core.theory.section import Section
from fielddrain.core.water.simulation.balance import Exposure, SoilColumn, State, step
from fielddrain.core.water.simulation.daily import DrainedSoil, Fix, simulate
from fielddrain.core.water.simulation.risk import Seasons, return_level, return_periods, widest_safe_spacing
from fielddrain.core.water.simulation.surface import Surface
from fielddrain.core.water.weather.series import Temperature, Weather
from support.drained import hooghoudt_spacing

SOIL = SoilColumn(50.0, 0.04, 0.05, 1.2, 3.0, 0.1, 2.5, 0.01, 0.0)
START = np.datetime64("2001-01-01")


def steady(rain, days, demand=0.0):
    return Exposure(np.full(days, rain), np.full(days, demand))


def stormy(days, seed):
    random = np.random.default_rng(seed)
    rain = random.exponential(0.012, days) * (random.random(days) < 0.2)
    return Exposure(rain, 0.003 * (1 - np.cos(np.arange(days) * 2 * np.pi / 365)))


def run(weather, column=SOIL, **changes):
    column = column._replace(**changes)
    return simulate(column._replace(resistance=np.atleast_1d(column.resistance)), weather)


def test_van_schilfgaarde_has_the_reaction_time_of_skaggs_field_and_settles_at_kirkham():
    soil = DrainedSoil(Section.of(0.1, 0.86, 0.045), 0.97, 0.02, "van_schilfgaarde")
    column = soil.column(np.array([8.0]), BalanceSettings())
    assert column.reaction_days == pytest.approx(2.78, rel=0.002)
    heads = simulate(column, steady(0.004, 60)).state.head[:, 0]
    assert heads == pytest.approx(0.004 * 8 * 1.737 / 0.1 * (1 - np.exp(-np.arange(1, 61) / 2.78)), rel=0.002)


def test_the_factor_c_changes_the_pace_but_not_the_steady_head():
    plain, quick = (
        DrainedSoil(Section.of(0.1, 0.86, 0.045), 0.97, 0.02, "van_schilfgaarde", c).column(8.0, BalanceSettings())
        for c in (1, 0.8)
    )
    assert (quick.reaction_days, quick.resistance) == pytest.approx((0.8 * plain.reaction_days, plain.resistance))


@pytest.mark.parametrize("model", ["de_zeeuw_hellinga", "van_schilfgaarde"])
def test_drains_on_the_barrier_settle_at_hooghoudt_in_either_model(model):
    column = DrainedSoil(Section.of(0.5, 0, 0.05), 1.2, 0.05, model).column(np.array([12.0]), BalanceSettings())
    assert simulate(column, steady(4 * 0.5 * 0.6**2 / 144, 200)).state.head[-1] == pytest.approx(0.6, rel=0.015)


def test_de_zeeuw_hellinga_follows_its_recursion_and_settles_at_hooghoudt():
    spacing = hooghoudt_spacing(0.5, 3.2, head=0.6)
    soil = DrainedSoil(Section.of(0.5, 2, 0.05), 1.2, 0.05, "de_zeeuw_hellinga")
    column = soil.column(np.array([spacing]), BalanceSettings())
    rain = np.r_[0.005, 0.02, 0.0, 0.01, np.full(100, 0.007)]
    result = simulate(column, Exposure(rain, 0 * rain))
    alpha, head = np.pi**2 * 0.007 / (8 * 0.6 * 0.05), 0.0
    for day, recharge in enumerate(rain):
        head = head * np.exp(-alpha) + recharge / (0.8 * 0.05 * alpha) * (1 - np.exp(-alpha))
        assert result.state.head[day, 0] == pytest.approx(head)
    assert head == pytest.approx(0.6, rel=0.015)
    assert result.losses.drained[-1, 0] == pytest.approx(0.007)


@pytest.mark.parametrize("head", [-0.5, -0.05, 0.0, 0.02, 0.7, 1.2])
@pytest.mark.parametrize("recharge", [-0.02, 0.0, 0.01, 0.024, 0.15])
@pytest.mark.parametrize("capacity", [np.inf, 0.012])
def test_a_step_equals_many_small_euler_steps(head, recharge, capacity):
    column, count = SOIL._replace(deep_seepage=max(-recharge, 0), surface_storage=0.0, pipe_capacity=capacity), 5000
    level, drained, runoff = head, 0.0, 0.0
    for _ in range(count):
        flow = min(max(level, 0) / 50, capacity)
        level += (recharge - flow) / count / (0.04 if level > 0 else 0.05)
        drained, runoff, level = drained + flow / count, runoff + max(level - 1.2, 0) * 0.04, min(level, 1.2)
    state, losses = step(column, State(head, 0.0, 0.0), Exposure(max(recharge, 0), 0.0), 1.0)
    assert state.head == pytest.approx(level, abs=5e-4)
    assert (losses.drained, losses.runoff) == pytest.approx((drained, runoff), abs=2e-5)


@pytest.mark.parametrize("seed", range(8))
def test_water_is_conserved_and_stays_within_its_limits(seed):
    """Forty soils a seed, in which each process is on or off, under storms, snow and frost."""
    random, storms = np.random.default_rng(seed), stormy(800, seed)
    warmth = 6 - 14 * np.cos(np.arange(800) * 2 * np.pi / 365) + random.normal(0, 4, 800)
    weather = Weather(START, storms.water, storms.demand, temperature=Temperature(warmth, warmth))
    surface = Surface.of(weather, BalanceSettings(crop=random.choice(["maize", "wheat", "grass"])))
    choices = {
        "resistance": [1.0, 50, 5000],
        "storage": [0.04, 0.1],
        "barrier_depth": [1.2, 1.5, 5],
        "root_zone_store": [0, 0.1],
        "deep_seepage": [0, 0.001, -0.002],
        "crop_factor": [0.7, 1],
        "infiltration_limit": [0.005, np.inf],
        "bypass_share": [0, 0.4, 1],
        "seepage_resistance": [1, 300, np.inf],
        "seepage_level": [0.5, 2, 8],
        "pipe_capacity": [0.004, np.inf],
    }
    column = SOIL._replace(**{name: random.choice(values, 40) for name, values in choices.items()})
    result = simulate(column, surface.exposure)
    (head, deficit, pond), losses = result.state, result.losses
    held = np.maximum(head, 0) * column.storage + np.minimum(head, 0) * 0.05 - deficit + pond + surface.snow[:, None]
    assert np.abs(held - np.cumsum(weather.rain[:, None] - sum(losses), axis=0)).max() < 1e-8
    assert np.abs(result.unaccounted()).max() < 1e-8
    assert min(each.min() for each in (*losses[:3], deficit, pond, result.depth)) > -1e-12
    assert (result.depth <= column.barrier_depth + 1e-9).all()
    assert (deficit <= column.root_zone_store + 1e-12).all()
    assert (losses.evaporated <= surface.exposure.demand[:, None] * column.crop_factor + 1e-12).all()
    assert (losses.drained <= column.pipe_capacity + 1e-12).all()
    assert surface.snow.max() > 0.02
    assert surface.exposure.thawed.min() < 1


def test_what_cannot_soak_in_ponds_and_runs_off_over_a_low_water_table():
    result = run(steady(0.03, 60), infiltration_limit=0.008)
    assert (result.state.head[-1, 0], result.state.pond[-1, 0]) == pytest.approx((0.008 * 50, 0.01))
    assert (result.losses.drained[-1, 0], result.losses.runoff[-1, 0]) == pytest.approx((0.008, 0.022))


def test_seepage_shares_the_rain_with_the_drains_as_resistances_in_parallel():
    result = run(steady(0.01, 100), seepage_resistance=200, seepage_level=2.0)
    head = (0.01 - 0.8 / 200) / (1 / 50 + 1 / 200)
    assert (result.state.head[-1, 0], result.losses.seeped[-1, 0]) == pytest.approx((head, (head + 0.8) / 200))
    for resistance in (200, 1):
        falling = run(steady(0, 300), seepage_resistance=resistance, seepage_level=2.0).depth
        assert (falling[-1, 0], falling.max()) == pytest.approx((2, 2))


def test_water_that_wells_up_is_drained_like_rain():
    result = run(steady(0.002, 100), deep_seepage=-0.003)
    assert (result.state.head[-1, 0], result.losses.seeped[-1, 0]) == pytest.approx((0.005 * 50, -0.003))


def test_full_pipes_lower_the_water_table_at_a_steady_pace():
    result = simulate(SOIL._replace(resistance=np.array([10.0]), pipe_capacity=0.004), steady(0, 9), Fix(1, 0.0))
    assert result.depth[:, 0] == pytest.approx(0.1 * np.arange(9))


def test_bypass_flow_reaches_the_water_table_through_a_dry_root_zone():
    state, _ = step(SOIL._replace(bypass_share=0.25), State(-1.0, 0.05, 0.0), Exposure(0.02, 0.0), 1)
    assert (state.head, state.deficit) == pytest.approx((-0.9, 0.035))


@pytest.mark.parametrize("start", [0, 0.25, 1, 400.5])
def test_a_run_goes_on_from_a_known_level_between_the_ends_of_days(start):
    result = simulate(SOIL._replace(resistance=np.array([50.0])), steady(0.004, 420), Fix(start, 0.1))
    after = np.array([0, 0.25, 0.5, 1, 2.6, 7])
    assert result.depth_at(start + after)[:, 0] == pytest.approx(1.0 - 0.9 * np.exp(-after / 2))
    assert result.unaccounted() == pytest.approx(0, abs=1e-9)


def test_a_tight_topsoil_adds_its_vertical_resistance():
    uniform, tight = (
        DrainedSoil(Section.of(1, 2, 0.05, k_above=k), 1.2, 0.05, "van_schilfgaarde").column(30.0, BalanceSettings())
        for k in (1, 0.03)
    )
    assert tight.resistance - uniform.resistance == pytest.approx(0.6 / 0.03 - 0.6)


@pytest.mark.parametrize("resistance", [50.0, 1e5])
def test_years_side_by_side_equal_years_in_turn(resistance):
    weather, column = stormy(2000, 1), SOIL._replace(resistance=resistance, porosity=0.3, storage=0.3)
    state, heads = State(0.0, 0.0, 0.0), []
    for rain, demand in zip(weather.water, weather.demand, strict=True):
        state = step(column, state, Exposure(rain, demand), 1.0)[0]
        heads.append(state.head)
    assert run(weather, column).state.head[:, 0] == pytest.approx(heads, abs=1e-7)


def test_rain_that_the_drains_cannot_take_ponds_and_then_runs_off():
    result = run(steady(0.04, 30))
    assert (result.depth[-1, 0], result.state.pond[-1, 0]) == pytest.approx((0, 0.01))
    assert (result.losses.drained[-1, 0], result.losses.runoff[-1, 0]) == pytest.approx((0.024, 0.016))


def test_a_drought_empties_the_root_zone_and_then_lowers_the_water_table_to_its_reach():
    result = run(steady(0, 1000, demand=0.005))
    assert result.state.deficit[9, 0] == pytest.approx(0.05)
    assert result.depth[9, 0] == pytest.approx(1.2)
    assert (result.state.deficit[-1, 0], result.depth[-1, 0]) == pytest.approx((0.1, 2.5))
    assert result.losses.drained.sum() == 0


def test_rain_refills_the_root_zone_before_it_reaches_the_water_table():
    state, _ = step(
        SOIL, State(*np.array([[-1.0, -1.0], [0.03, 0.03], [0, 0]])), Exposure(np.array([0.02, 0.04]), 0), 1
    )
    assert state.deficit == pytest.approx([0.01, 0])
    assert state.head == pytest.approx([-1, -0.8])


def test_only_whole_seasons_count_and_they_may_run_through_new_year():
    dates = np.arange(np.datetime64("2003-02-01"), np.datetime64("2005-03-01"))
    summer, winter = Seasons.of(dates, (4, 1), (9, 30)), Seasons.of(dates, (12, 1), (2, 29))
    assert (summer.years.tolist(), winter.years.tolist()) == ([2003, 2004], [2003, 2004])
    assert (summer.ends - summer.starts).tolist() == [183, 183]
    assert dates[winter.ends - 1].astype(str).tolist() == ["2004-02-29", "2005-02-28"]
    assert len(Seasons.of(dates[:100], (4, 1), (9, 30))) == 0


def test_wet_days_and_sew30():
    seasons = Seasons.of(START + np.arange(7), (1, 2), (1, 6))
    depth = np.array([[0.0, 0.1, 0.25, 0.3, 0.45, 0.0, 0.0]]).T
    assert seasons.wet_days(depth, 0.3).item() == 3
    assert seasons.wet_days(depth, 0.5).item() == 5
    assert seasons.sew30(depth).item() == pytest.approx(20 + 5 + 30)


def test_return_periods_follow_weibull():
    values = np.array([[3.0, 9, 1, 5, 7, 2, 8, 4, 6]]).T
    assert [return_level(values, years).item() for years in (2, 5, 10)] == pytest.approx([5, 8, 9])
    assert np.isnan(return_level(values, 11)).all()
    assert return_periods(values)[:3, 0] == pytest.approx([10 / 7, 10, 10 / 9])


@pytest.mark.parametrize(("limit", "found"), [(4.9, np.nan), (5.0, 5.0), (17.77, 17.7), (143.21, 143.2), (999, 200)])
def test_the_widest_safe_spacing_is_found_to_a_tenth(limit, found):
    assert widest_safe_spacing(lambda spacing: spacing <= limit, 5.0) == pytest.approx(found, nan_ok=True)
