"""What the services really answered to other people's requests, served in place of the stand-in's own answers."""

import json
from datetime import date

import geopandas
import pandas as pd
import pytest
import shapely
from fielddrain.core.errors import FieldDrainError
from fielddrain.core.services.catalogue import WEATHER
from fielddrain.core.services.weather import read_days
from pyproj import Geod
from support.fetching import MORAVIA, fetch
from support.files import warned
from support.outside import real_data
from support.stand_in import Reply


def recorded(name):
    return real_data("replies", name).read_bytes()


def test_the_3dep_catalogue(server, tmp_path):
    server.mishaps["catalogue"] = Reply(recorded("3dep_catalog.json"))
    dem = fetch(tmp_path, "dem").summary["dem"]
    assert (dem["resolution_m"], dem["surveyed"]) == (1, [2020, 2020])


@pytest.mark.parametrize(
    ("name", "status", "words", "tries"),
    [
        ("sda_200_timeout.xml", 200, '"Your query timed out."', 3),
        ("sda_400.xml", 400, "Invalid query: Invalid column name 'nosuchcolumn'", 1),
        ("sda_502.html", 502, '"502 Bad Gateway"', 3),
    ],
)
def test_the_errors_of_soil_data_access(server, tmp_path, name, status, words, tries):
    server.mishaps["soils"] = Reply(recorded(name), status)
    with pytest.raises(FieldDrainError, match=words):
        fetch(tmp_path, "soils")
    assert len(server.asked) == tries


def test_the_soil_polygons_count_once_each_and_the_horizons_give_k(server, tmp_path):
    _, *rows = json.loads(recorded("sda_polygons.json"))["Table"]
    shapes = {row[1]: shapely.from_wkt(row[2]) for row in rows}
    heading, *horizons = json.loads(recorded("sda_horizons.json"))["Table"]
    # That request was for one component, and left out its key and its water contents.
    tables = {
        "mapunit": [["mukey", "musym", "muname"]],
        "component": [["mukey", "cokey", "compname", "comppct_r", "drainagecl"], [rows[0][0], "1", "A", "85", None]],
        "chorizon": [[*heading, "cokey", "wsatiated_r", "wthirdbar_r"], *([*row, "1", None, None] for row in horizons)],
    }

    def answer(_, fields):
        table = fields["query"].partition(" FROM ")[2].split()[0]
        if table == "mupolygon":
            return Reply(recorded("sda_polygons.json"))
        return Reply(json.dumps({"Table": tables[table]}).encode()) if table in tables else None

    server.mishaps["soils"] = answer
    around = shapely.union_all(list(shapes.values())).envelope.buffer(0.001)
    fetch(tmp_path, "soils", geopandas.GeoDataFrame(geometry=[around], crs=4326))
    soils = geopandas.read_file(tmp_path / "soils.gpkg")
    parts = shapely.get_parts(list(shapes.values()))
    true_area = sum(abs(Geod(ellps="WGS84").geometry_area_perimeter(part)[0]) for part in parts)
    assert len(shapes) < len(rows) and soils.area.sum() == pytest.approx(true_area, rel=0.002)
    described = soils[soils.mukey == rows[0][0]].iloc[0]
    assert described["K"] == pytest.approx(9 * 0.0864) and described["barrier_depth"] == 2
    assert described["K_above"] == pytest.approx((16 * 9 + 83 * 2.7 + 21 * 9) / 120 * 0.0864, rel=1e-3)


def test_daymet(server, tmp_path):
    server.mishaps["daymet"] = Reply(recorded("daymet_5_days.csv"))
    report = fetch(tmp_path, "weather", weather_years=date.today().year - 2020)
    days = pd.read_csv(tmp_path / "weather.csv")
    assert list(days.date) == [f"2025-07-0{day}" for day in range(1, 6)] and warned(report, "sent only 5 days")
    assert list(days.rain_mm) == [6.44, 0, 0, 9.04, 0] and (days.tmin_c[0], days.tmax_c[0]) == (14.15, 30.38)


def test_power_whose_request_was_for_no_rain(server, tmp_path):
    (exchange,) = json.loads(recorded("power_daily_cassette.json"))["http_interactions"]
    body = exchange["response"]["body"]["string"].encode()
    assert read_days(WEATHER[-1], body).to_dict("index") == {
        pd.Timestamp("1983-01-01"): {"tmin_c": -25.37, "tmax_c": -22.7}
    }
    server.mishaps["power"] = Reply(body)
    with pytest.raises(FieldDrainError, match="no column for rain"):
        fetch(tmp_path, "weather", MORAVIA)
    assert server.asked[0][1].keys() <= {
        pair.split("=")[0] for pair in exchange["request"]["uri"].split("?")[1].split("&")
    }
