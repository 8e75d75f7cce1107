"""The Kalman filter, and fitting K and f to generated wells."""

from dataclasses import replace

import numpy as np
import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.water.calibration import BAND, calibrate
from fielddrain.core.water.kalman import Noise, Record, covariance_of_sums, run_filter
from fielddrain.core.water.series import Readings, Weather
from fielddrain.core.water.simulation import simulate
from fielddrain.core.water.wells import combined
from scipy import stats
from support.wells import FIRST_DAY, PLOT, POROSITY, K, generated


def fitted(data, plot=PLOT, until=np.inf, **more):
    return calibrate(plot, data.weather, combined(data.readings, until), until, **more)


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


def test_later_readings_change_nothing():
    data = generated(2, days=120, wells=2)
    spoilt = np.where(data.readings.time > 60, 5.0 + data.readings.well, data.readings.depth)
    one, other = fitted(data, until=60), fitted(replace(data, readings=replace(data.readings, depth=spoilt)), until=60)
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


def test_root_zone_drain_level_and_a_dry_well_are_recovered():
    random, days = np.random.default_rng(4), 500
    rain = random.exponential(0.008, days) * (random.random(days) < 0.3)
    weather = Weather(FIRST_DAY, rain, 0.003 * (1 - np.cos(np.arange(days) * 2 * np.pi / 365)))
    plot = replace(PLOT, drain_depth=1.0, well_depth=1.9)
    column = plot.soil(0.2, 0.04).column(np.array([8.0]), plot.balance)
    depth = simulate(column._replace(drain_depth=1.15, root_zone_store=0.06, extinction_depth=3.0), weather).depth[:, 0]
    assert (depth > 1.9).sum() > 30
    depth = np.minimum(depth + random.normal(0, 0.01, days), 1.9)
    readings = Readings(np.arange(1.0, days + 1), np.zeros(days, dtype=int), depth, ("",))
    result = calibrate(plot, weather, combined(readings, np.inf))
    found = (result.k.value, result.porosity.value, result.column.root_zone_store, result.offset)
    assert found == pytest.approx((0.2, 0.04, 0.06, 0.15), rel=0.05)
    assert result.estimate.max() > 2.0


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
