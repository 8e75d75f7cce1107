import json
import re
from datetime import date

import geopandas
import pandas as pd
import pytest
from fielddrain.core import api
from fielddrain.core.cli.main import main
from fielddrain.core.errors import FieldDrainError, InputError
from fielddrain.core.exports.files.rows import write_features
from support import files, stand_in
from support.fetching import FLEVOLAND, IOWA, MORAVIA, farm, fetch, names_in
from support.files import warned
from support.stand_in import Reply

LAST_YEAR = date.today().year - 1
ALL = {"dem.tif", "soils.gpkg", "weather.csv", "sources.json"}


def command(tmp_path, *more, boundary=IOWA):
    boundary.to_file(tmp_path / "field.geojson")
    return main(["fetch", "--boundary", str(tmp_path / "field.geojson"), "--out", str(tmp_path / "data"), *more])


def test_what_the_command_fetches_is_ready_for_design_and_simulate_and_is_credited(server, tmp_path, capsys):
    assert command(tmp_path, "--weather-years=4", "--json") == 0
    summary = json.loads(capsys.readouterr().out)
    data = tmp_path / "data"
    assert names_in(data) == ALL and summary["requests"] == len(server.asked)
    record = json.loads((data / "sources.json").read_text())
    assert all(
        entry["source"] and entry["licence"] and entry["fetched"] == str(date.today()) for entry in record.values()
    )
    site = files.site_from(tmp_path, dem=data / "dem.tif", soils=data / "soils.gpkg")
    assert site.boundary.symmetric_difference(files.FIELD).area < 10 and not site.warnings
    assert site.credits == (summary["dem"]["credit"], summary["soils"]["credit"]) and "SSURGO 2025" in site.credits[1]
    run = api.run("simulate", soils=data / "soils.gpkg", weather=data / "weather.csv", out=tmp_path / "risk.csv")
    assert not [warning for warning in run.warnings if "weather.csv" in warning]


def test_a_farm_is_ready_for_batch(server, tmp_path):
    fields = farm((0, 0, 60, 60), (6000, 0, 6060, 60)).assign(name=["A", "B"])
    fetch(tmp_path, "dem soils", fields)
    data = {"dem": tmp_path / "dem.tif", "soils": tmp_path / "soils.gpkg"}
    report = api.run("batch", fields=fields, **data, out=tmp_path / "plans", search="quick", workers=1)
    assert not report.failed and len(list((tmp_path / "plans").rglob("[AB].gpkg"))) == 2


def test_the_soils_are_those_that_ssurgo_makes_of_the_same_tables(server, tmp_path):
    (tmp_path / "download").mkdir()
    for table, (heading, lines) in stand_in.SOIL_TABLES.items():
        (tmp_path / f"download/{table}.csv").write_text("\n".join([heading, *lines]))
    settings = {"drain_depth": 1.0, "k_unit": "in/h"}
    fetch(tmp_path, "soils", **settings)
    fetched = geopandas.read_file(tmp_path / "soils.gpkg")
    own_map = fetched[["mukey", "musym", "geometry"]]
    api.run("ssurgo", download=tmp_path / "download", map_units=own_map, out=tmp_path / "own.gpkg", **settings)
    assert fetched.drop(columns="credit").equals(geopandas.read_file(tmp_path / "own.gpkg"))
    assert list(fetched["name"]) == ["L1 Clarion", "C2 Webster"] and list(fetched.barrier_depth) == [2.0, 1.8]
    assert list(fetched["K"]) == pytest.approx([10 * 3600 / 25400, 8 * 3600 / 25400], rel=1e-3)
    assert fetched.to_crs(4326).bounds.maxx[0] == pytest.approx(stand_in.SOIL_EDGE, abs=1e-7)


def test_a_soil_that_came_in_parts_is_whole_again(server, tmp_path, monkeypatch):
    monkeypatch.setattr("fielddrain.core.services.soils._SQUARE", 0.002)
    fetch(tmp_path, "soils")
    assert sum("mupolygon" in fields["query"] for _, fields in server.asked) > 2
    assert list(geopandas.read_file(tmp_path / "soils.gpkg").mukey) == ["11", "12"]


def test_asking_again_fetches_nothing_and_keeps_the_users_corrections(server, tmp_path):
    first = fetch(tmp_path)
    corrected = geopandas.read_file(tmp_path / "soils.gpkg").assign(K=3.0)
    write_features(tmp_path / "soils.gpkg", corrected, "soils")
    server.asked.clear()
    again = fetch(tmp_path, boundary=IOWA.to_crs(4326))
    assert again.summary == first.summary | {"requests": 0} and again.warnings == first.warnings and not server.asked
    assert set(geopandas.read_file(tmp_path / "soils.gpkg").K) == {3.0}
    assert fetch(tmp_path, refresh=True).summary["requests"] == first.summary["requests"]
    assert 3.0 not in set(geopandas.read_file(tmp_path / "soils.gpkg").K)


def test_a_lost_file_or_another_drain_depth_is_made_from_the_kept_replies(server, tmp_path):
    fetch(tmp_path, "dem soils")
    before = geopandas.read_file(tmp_path / "soils.gpkg").K_above[0]
    (tmp_path / "dem.tif").unlink()
    assert fetch(tmp_path, "dem soils", drain_depth=0.9).summary["requests"] == 0
    assert (tmp_path / "dem.tif").exists() and geopandas.read_file(tmp_path / "soils.gpkg").K_above[0] > before


def test_when_one_service_fails_the_rest_is_kept_and_only_that_one_is_asked_again(server, tmp_path, capsys):
    server.mishaps["soils"] = Reply(status=502)
    assert command(tmp_path, "--weather-years=1") == 1
    assert (
        names_in(tmp_path / "data") == ALL - {"soils.gpkg"} and "soils.gpkg was not fetched" in capsys.readouterr().err
    )
    server.mishaps.clear()
    server.asked.clear()
    assert command(tmp_path, "--weather-years=1") == 0 and {name for name, _ in server.asked} == {"soils"}


def test_outside_the_united_states_a_spacing_or_a_soil_map_is_needed(server, tmp_path):
    fetch(tmp_path, "soils")
    report = fetch(tmp_path, boundary=FLEVOLAND)
    assert warned(report, "a spacing or a soil map is needed") and not report.failed
    assert warned(report, "soils.gpkg in the folder is an earlier one") and warned(report, "heavy days are smoothed")


def test_where_no_service_has_heights_none_is_asked(server, tmp_path, capsys):
    assert command(tmp_path, "--what", "dem", "soils", boundary=MORAVIA) == 2
    assert "No service has heights" in capsys.readouterr().err and not (tmp_path / "data").exists() and not server.asked
    assert fetch(tmp_path / "data", boundary=MORAVIA).failed and [name for name, _ in server.asked] == ["power"]


def test_a_wrong_word_is_refused(tmp_path):
    with pytest.raises(InputError, match="one or more of dem, soils, weather"):
        fetch(tmp_path, "dem, rain")


def test_nothing_of_the_users_is_sent_but_rounded_numbers(server, tmp_path):
    fetch(tmp_path, boundary=IOWA.assign(name="O'Brien"))
    sent = str(server.asked)
    assert "Brien" not in sent and not re.search(r"\.\d{4}", sent)


def test_daymets_leap_years_get_their_last_day_and_its_whole_record_is_cut(server, tmp_path):
    server.mishaps["daymet"] = lambda _, fields: Reply(server.daymet(fields | {"start": "2010-01-01"}))
    report = fetch(tmp_path, "weather")
    days = pd.read_csv(tmp_path / "weather.csv", index_col="date", parse_dates=True)
    assert list(days.index) == list(pd.date_range(f"{LAST_YEAR - 3}-01-01", f"{LAST_YEAR}-12-31"))
    added = days.note.notna()
    assert list(days.index[added].dayofyear) == [366] and days.tmax_c.notna().all() and not report.warnings
    assert list(days.rain_mm[~added]) == [stand_in.rain(day) for day in days.index[~added]]


def test_a_point_that_daymet_refuses_gets_powers_weather(server, tmp_path):
    server.mishaps["daymet"] = Reply(status=400)
    report = fetch(tmp_path, "weather")
    assert report.summary["weather"]["source"] == "NASA POWER" and warned(report, "Daymet refused this place")


def test_powers_missing_values_are_no_weather(server, tmp_path):
    def missing_on(days):
        return lambda body, _: Reply(re.sub(rb"(\d{4},(?:%s)),.*\r" % days, rb"\1,-999,-999,-999\r", body))

    server.mishaps["power"] = missing_on(b"001|100")
    report = fetch(tmp_path, "weather", MORAVIA, weather_years=1)
    days = pd.read_csv(tmp_path / "weather.csv")
    assert days.date[0].endswith("01-02") and days.tmin_c.min() > -10 and days.note.count() == 1
    assert warned(report, "no rain value for 1 days")
    server.mishaps["power"] = missing_on(rb"1\d\d")
    with pytest.raises(FieldDrainError, match="no rain value for 100 of 36"):
        fetch(tmp_path, "weather", MORAVIA, weather_years=1, refresh=True)
