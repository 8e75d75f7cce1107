"""The Kalman filter, and fitting K and f to generated wells."""

from dataclasses import replace

import numpy as np
import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.settings.water import BalanceSettings
from fielddrain.core.water.calibration.estimate import calibrate
from fielddrain.core.water.calibration.kalman import Noise, Record, covariance_of_sums, run_filter
from fielddrain.core.water.calibration.uncertainty import BAND
from fielddrain.core.water.calibration.wells import combined
from fielddrain.core.water.simulation.balance import Exposure
from fielddrain.core.water.simulation.daily import simulate
from fielddrain.core.water.weather.series import Readings
from scipy import stats
from support.wells import PLOT, POROSITY, K, generated


def fitted(data, plot=PLOT, until=np.inf, **more):
    return calibrate(plot, data.exposure, combined(data.readings, until), until, **more)


def test_the_filter_equals_conditioning_a_gaussian():
    days, departure = np.array([0, 1, 0.25, 3, 1, 2]), np.array([np.nan, 0.1, -0.05, np.nan, 0.2, np.nan])
    record = Record(days, np.ones(6, dtype=bool), departure, np.array([1.0, 1, 4, 1, 2, 1]))
    noise, time, read = Noise(0.0026, 2.78, 1, 1, 0.001, 0.004), np.cumsum(days), np.isfinite(departure)
    variance = 0.0026 * 2.78 / 2 + (0.001 - 0.0026 * 2.78 / 2) * np.exp(-2 * time / 2.78)
    earlier = np.minimum.outer(np.arange(6), np.arange(6))
    prior = variance[earlier] * np.exp(-np.abs(time - time[:, None]) / 2.78)
    seen = prior[read][:, read] + np.diag(0.004 / record.wells[read])
    gain = np.linalg.solve(seen, prior[read, -1])
    estimate = run_filter(record, noise)
    assert estimate.mean[-1] == pytest.approx(gain @ departure[read])
    assert estimate.variance[-1] == pytest.approx(prior[-1, -1] - gain @ prior[read, -1])
    assert estimate.log_likelihood == pytest.approx(stats.multivariate_normal(cov=seen).logpdf(departure[read]))
    weights = np.array([[1.0, 2], [-1, 0.5], [3, 1]])
    assert covariance_of_sums(record, noise, weights) == pytest.approx(weights.T @ seen @ weights)


def test_exact_readings_give_back_k_and_f():
    result = fitted(generated(0, days=20, noise=0, error=0))
    assert (result.k.value, result.porosity.value) == pytest.approx((K, POROSITY), rel=0.002)


@pytest.mark.parametrize("wells", [1, 4])
def test_noisy_readings_give_back_the_parameters_and_the_band_holds_the_truth(wells):
    runs = [(data, fitted(data)) for data in (generated(seed, wells=wells, error=0.04) for seed in range(12))]
    values = np.array([(r.k.value, r.porosity.value, r.noise.density, r.noise.reading_variance**0.5) for _, r in runs])
    assert values.mean(axis=0)[:2] == pytest.approx([K, POROSITY], rel=0.03)
    assert values.mean(axis=0)[2:] == pytest.approx([0.002, 0.04], rel=0.15)
    held = np.mean([np.abs(r.estimate - data.true_depth(r.time)) < BAND * r.deviation for data, r in runs])
    assert 0.93 < held < 0.97


def test_the_intervals_hold_k_and_f():
    results = [fitted(generated(seed, days=60, wells=3), only_soil=True) for seed in range(60)]
    assert 0.88 <= np.mean([(r.k.low < K < r.k.high, r.porosity.low < POROSITY < r.porosity.high) for r in results]) < 1


def test_uneven_times_and_a_long_gap():
    times = np.sort(np.random.default_rng(0).choice(np.r_[0:100:0.25, 200:300:0.25], 200, replace=False))
    data = generated(3, times=times, wells=3)
    result = fitted(data)
    assert (result.k.value, result.porosity.value) == pytest.approx((K, POROSITY), rel=0.12)
    assert np.isin(times, result.time).all()
    in_gap = result.deviation[result.time == 150].item()
    assert in_gap == pytest.approx(np.sqrt(0.002 * 2.78 / 2), rel=0.25)
    assert result.deviation[result.used][1:].max() < in_gap / 2


def test_sparse_readings_in_one_well_do_not_collapse_the_band():
    runs = [(data, fitted(data)) for data in (generated(seed, times=np.arange(0, 300, 7)) for seed in range(10))]
    assert np.mean([np.abs(r.estimate - data.true_depth(r.time)) < BAND * r.deviation for data, r in runs]) > 0.8


def test_later_readings_and_flows_change_nothing():
    data = generated(2, days=120, wells=2)
    spoilt = np.where(data.readings.time > 60, 5.0 + data.readings.well, data.readings.depth)
    flow = (1.8 - data.truth[2::4]) / 139
    one = fitted(data, until=60, flow=flow)
    flow[60:] = 0.05
    other = fitted(replace(data, readings=replace(data.readings, depth=spoilt)), until=60, flow=flow)
    assert (one.settings, one.drift) == (other.settings, other.drift)
    assert (one.k, one.noise) == (other.k, other.noise)
    assert one.estimate.tolist() == other.estimate.tolist()
    assert one.estimate[-1] == pytest.approx(one.modelled[-1])


def test_a_fall_without_rain_fixes_only_the_ratio():
    result = fitted(generated(1, rain=np.zeros(12), start=1.2, noise=0, error=0.005))
    assert not result.k.known
    assert not result.porosity.known
    assert result.k_over_porosity.value == pytest.approx(K / POROSITY, rel=0.03)
    assert result.correlation > 0.99


def test_a_steady_water_table_fixes_only_k():
    result = fitted(generated(1, rain=np.full(60, 0.004), start=0.556, noise=0, error=0.005))
    assert result.k.value == pytest.approx(K, rel=0.01)
    assert result.k.known
    assert not result.porosity.known


def seasonal_field(plot, days, **values):
    """The exposure, the wells and the flow of a field with K 0.2, f 0.04 and these settings."""
    random = np.random.default_rng(4)
    rain = random.exponential(0.01, days) * (random.random(days) < 0.3)
    exposure = Exposure(rain, 0.003 * (1 - np.cos(np.arange(days) * 2 * np.pi / 365)))
    run = simulate(plot.column({"k": 0.2, "f": 0.04, **values}), exposure)
    depth = np.minimum(run.depth[:, 0] + random.normal(0, 0.01, days), plot.well_depth)
    readings = Readings(np.arange(1.0, days + 1), np.zeros(days, dtype=int), depth, ("",))
    return exposure, combined(readings, np.inf), run.losses.drained[:, 0] * random.normal(1, 0.002, days)


def test_root_zone_drain_level_and_a_dry_well_are_recovered():
    plot = replace(PLOT, drain_depth=1.0, well_depth=1.9)
    truth = {"drain_level_offset": 0.15, "root_zone_store": 60, "extinction_depth": 3.0}
    exposure, measured, _ = seasonal_field(plot, 500, **truth)
    assert (measured.depth == 1.9).sum() > 20
    result = calibrate(plot, exposure, measured)
    expected = {"k": 0.2, "f": 0.04, **truth}
    assert {name: result.settings[name] for name in expected} == pytest.approx(expected, rel=0.05)
    assert result.estimate.max() > 2.0
    assert result.identifiable


def test_drain_flow_shows_where_else_the_water_goes():
    plot = replace(PLOT, drain_depth=1.0)
    truth = {"seepage_resistance": 300, "seepage_level": 1.6, "infiltration_limit": 25, "pipe_capacity": 7}
    exposure, measured, flow = seasonal_field(plot, 700, crop_factor=0.8, **truth)
    result = calibrate(plot, exposure, measured, flow=flow)
    expected = {"k": 0.2, "f": 0.04, "crop_factor": 0.8, **truth}
    assert {name: result.settings[name] for name in expected} == pytest.approx(expected, rel=0.05)
    assert result.flow.sum() == pytest.approx(flow.sum(), rel=0.01)


def test_a_setting_that_is_given_is_not_fitted():
    given = BalanceSettings(crop_factor=0.9, infiltration_limit=30)
    plot = replace(PLOT, drain_depth=1.0, balance=given)
    exposure, measured, flow = seasonal_field(plot, 200, seepage_resistance=300, seepage_level=1.6)
    terms = calibrate(plot, exposure, measured, flow=flow).terms
    assert "seepage_resistance" in terms
    assert not {"crop_factor", "infiltration_limit"} & set(terms)


def test_a_term_at_its_limit_is_named_and_the_fit_is_not_identifiable():
    data = generated(0, days=100, noise=0, error=0.005)
    sealed = BalanceSettings(seepage_resistance=1e6, seepage_level=0)
    result = fitted(data, replace(PLOT, drain_depth=2.4, barrier_depth=3.26, balance=sealed))
    assert result.at_limit == ("drain_level_offset",)
    assert not result.identifiable


def test_the_band_allows_for_a_well_that_wanders():
    held, last = [], []
    for seed in range(12):
        data = generated(seed, days=720, noise=0.0005, error=0.01)
        wander = np.cumsum(np.random.default_rng(seed).normal(0, 0.008, 721))
        result = fitted(
            replace(data, readings=replace(data.readings, depth=data.readings.depth + wander)),
            until=360,
            only_soil=True,
        )
        held.append((np.abs(result.estimate - result.reading) < BAND * result.deviation)[result.time > 380])
        last.append(result.deviation[-1])
    assert np.mean(held) > 0.9
    # One record's length past its end, a walk is off its mean by what it gains in 4/3 of that length.
    assert 1 < np.median(last) / (0.008 * np.sqrt(360 * 4 / 3)) < 2


def test_a_missed_well_does_not_move_the_mean():
    time, well = np.divmod(np.delete(np.arange(30), [5, 15]), 3)
    measured = combined(Readings(time * 1.0, well, 1 + 0.01 * time + 0.2 * (well - 1), ("A", "B", "C")), np.inf)
    assert measured.depth == pytest.approx(1 + 0.01 * np.arange(10))
    assert measured.variance == pytest.approx(0, abs=1e-12)


def test_too_few_readings_are_refused():
    with pytest.raises(InputError, match=r"There are 4 times .* at least 5"):
        fitted(generated(0, days=3))
    with pytest.raises(InputError, match="dry at every reading"):
        fitted(generated(0, days=20), replace(PLOT, well_depth=0.1))
