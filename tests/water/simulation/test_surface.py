"""Crops, evapotranspiration from temperature, snow and frost."""

import numpy as np
import pytest
from fielddrain.core.settings.water import CropSettings
from fielddrain.core.water.simulation.surface import Surface
from fielddrain.core.water.weather.evapotranspiration import extraterrestrial_radiation, from_temperature
from fielddrain.core.water.weather.series import Temperature, Weather
from fielddrain.core.water.weather.winter import snow_cover, thawed_share

FIRST, DAYS = np.datetime64("2001-01-01"), 730
SUMMER = -np.cos((np.arange(DAYS) - 10) * 2 * np.pi / 365)
EVEN = Weather(FIRST, np.zeros(DAYS), np.ones(DAYS))


def factors(*dates, weather=EVEN, **settings):
    at = (np.array(dates, dtype="datetime64[D]") - FIRST).astype(int)
    return Surface.of(weather, CropSettings(**settings)).exposure.demand[at] / weather.demand[at]


def test_maize_follows_the_four_stages_of_fao_56():
    dates = np.datetime64("2001-04-20") + np.array([-1, 30, 50, 70, 120, 135, 150, 151])
    expected = [0.3, 0.3, 0.75, 1.2, 1.2, 0.775, 0.35, 0.3]
    assert factors(*dates, crop="maize", planting_date="04-20") == pytest.approx(expected)


def test_the_default_takes_no_more_water_than_maize_or_soybean():
    default, maize, soybean = (factors(*EVEN.dates, crop=crop) for crop in ("auto", "maize", "soybean"))
    assert (default <= np.minimum(maize, soybean) + 1e-12).all()
    assert default.max() > 1


def test_a_crop_that_was_planted_before_the_weather_begins_is_in_the_field():
    assert factors("2001-01-01", "2001-06-01", "2001-09-01", crop="wheat") == pytest.approx([0.4, 1.15, 0.3])
    assert factors("2001-06-01", crop="maize", planting_date="02-29") == pytest.approx(1.2)


def test_a_crop_factor_alone_has_no_curve():
    assert factors("2001-04-01", "2001-08-01", crop_factor=0.8) == pytest.approx(1)


@pytest.mark.parametrize("settings", [{"latitude": -35}, {"weather": Weather(FIRST, np.zeros(DAYS), 2 - SUMMER)}])
def test_the_south_is_known_by_its_latitude_or_its_seasons(settings):
    assert factors("2001-02-01", "2001-08-01", crop="maize", **settings) == pytest.approx([1.2, 0.3])


def test_seasons_that_contradict_the_latitude_are_questioned():
    weather = Weather(FIRST, np.zeros(DAYS), 2 + SUMMER)
    typed, located = Surface.of(weather, CropSettings(latitude=-35)), Surface.of(weather, CropSettings(), -35)
    assert (typed.southern, located.southern) == (True, False)
    assert "summer in July" in typed.warnings[0]
    assert Surface.of(EVEN, CropSettings(), -35).southern


def test_radiation_is_that_of_fao_example_8_and_none_in_the_polar_night():
    dates = np.array(["2001-09-03", "2001-12-21"], dtype="datetime64[D]")
    assert extraterrestrial_radiation(dates, -20)[0] == pytest.approx(32.2, abs=0.05)
    assert extraterrestrial_radiation(dates, 80)[1] == 0


def test_hargreaves_gives_fao_example_20_and_oudin_stands_in_for_a_mean():
    """Near Lyon in July, where the radiation is 40.55 MJ/m2/day."""
    date, low, high = np.array(["2001-07-15"], dtype="datetime64[D]"), np.array([14.8]), np.array([26.6])
    assert from_temperature(date, Temperature(low, high), 45.72) == (pytest.approx(0.005, abs=5e-5), "Hargreaves")
    mean = Temperature(low + 5.9, low + 5.9)
    assert from_temperature(date, mean, 45.72) == (pytest.approx(40.55 / 2450 * 0.257, rel=0.005), "Oudin")


def test_temperature_stands_in_only_for_missing_evapotranspiration():
    warmth = Temperature(10 - 5 * SUMMER, 20 - 5 * SUMMER)
    estimated = Surface.of(Weather(FIRST, np.zeros(DAYS), np.zeros(DAYS), (), warmth), CropSettings(crop="grass"))
    assert (estimated.summary["et_from"], estimated.summary["hemisphere"]) == ("hargreaves", "south")
    assert estimated.exposure.demand[0] > 3 * estimated.exposure.demand[180] > 0
    assert "Set latitude" in estimated.warnings[0]
    assert factors("2001-01-01", weather=Weather(FIRST, np.zeros(DAYS), np.ones(DAYS), (), warmth), crop="grass") == 1


def test_snow_lies_until_degree_days_melt_it():
    rain, warmth = np.array([5, 10, 10, 0, 4, 0, 2]) / 1000, np.array([3.0, -2, -5, 2, 3, 4, -1])
    assert 1000 * snow_cover(rain, warmth) == pytest.approx([0, 10, 20, 14, 5, 0, 2])
    weather = Weather(FIRST, rain, np.ones(7), (), Temperature(warmth, warmth))
    exposure = Surface.of(weather, CropSettings(crop="grass")).exposure
    assert 1000 * exposure.water == pytest.approx([5, 0, 0, 6, 13, 5, 0])
    assert exposure.demand.tolist() == [1, 0, 0, 0, 0, 1, 0]
    assert Surface.of(weather, CropSettings(snow_and_frost=False)).exposure.water == pytest.approx(rain)


def test_frost_seals_bare_soil_sooner_than_soil_under_snow():
    warmth = np.r_[np.full(15, -8.0), np.full(10, 8.0)]
    index = 8 * (1 - 0.97 ** np.arange(1, 16)) / 0.03
    bare = thawed_share(warmth, np.zeros(25))
    assert bare[:15] == pytest.approx(np.clip((83 - index) / 27, 0, 1))
    assert (bare[14], bare[-1]) == (0, 1)
    assert thawed_share(warmth, np.full(25, 0.05)).min() == 1
