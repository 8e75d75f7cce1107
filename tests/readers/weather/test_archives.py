"""GHCN-Daily's layouts and Daymet's calendar, and zeros that may stand for missing values."""

import gzip

import numpy as np
import pandas as pd
import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.layers.joined import JoinedFeatures
from fielddrain.core.readers.weather.measurements import read_wells
from fielddrain.core.readers.weather.records import read_weather
from fielddrain.core.settings.water import WeatherReading, WellReading
from fielddrain.core.water.weather.series import Weather
from support.files import warned

STATION = "USC00000000"
DAYS = [(1, 0, 172, 51), (2, 78, 150, 44), (3, 254, 139, -6), (4, 3, 201, 83)]  # Tenths of rain, highest and lowest.
ELEMENTS = list(enumerate(("PRCP", "TMAX", "TMIN"), 1))
FOR_A_STATION = '"STATION","DATE","PRCP","PRCP_ATTRIBUTES","TMAX","TMIN"\n' + "".join(
    f'"{STATION}","2020-04-0{day}","{rain:5}",",,7,0700","{high:5}","{low:5}"\n' for day, rain, high, low in DAYS
)
BY_ELEMENT = "".join(f"{STATION},2020040{day[0]},{name},{day[at]},,,7,0700\n" for day in DAYS for at, name in ELEMENTS)
BY_MONTH = "".join(
    f"{STATION}202004{name}" + "".join(f"{day[at]:5}  7" for day in DAYS) + "-9999   " * 27 + "\n"
    for at, name in ELEMENTS
)
ORDERED = "STATION,NAME,DATE,PRCP,TMAX,TMIN\n" + "".join(
    f"{STATION},AMES,2020-04-0{day},{rain / 10},{high / 10},{low / 10}\n" for day, rain, high, low in DAYS
)
OLD_ORDER = "STATION,DATE,PRCP,TMAX,TMIN\n" + "".join(
    f"GHCND:{STATION},2020040{d},{r},{h},{n}\n" for d, r, h, n in DAYS
)


def read(tmp_path, text, name="weather.csv", **settings):
    (tmp_path / name).write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    return read_weather(tmp_path / name, WeatherReading(**settings))


@pytest.mark.parametrize(
    ("text", "name"),
    [(FOR_A_STATION, "a.csv"), (BY_ELEMENT, "a.csv.gz"), (BY_MONTH, "a.dly"), (ORDERED, "a.csv"), (OLD_ORDER, "a.csv")],
)
def test_each_layout_of_ghcn_gives_the_same_weather(tmp_path, text, name):
    weather = read(tmp_path, text, name)
    assert 1000 * weather.rain == pytest.approx([0, 7.8, 25.4, 0.3])
    assert weather.temperature.mean == pytest.approx([11.15, 9.7, 6.65, 14.2])
    assert (str(weather.first), weather.warnings) == ("2020-04-01", ())


def test_the_users_unit_overrules_ghcns(tmp_path):
    assert 1000 * read(tmp_path, FOR_A_STATION, weather_unit="mm").rain[1] == pytest.approx(78)


def test_ghcns_totals_of_several_days_and_its_failed_checks(tmp_path):
    cells = ["PRCP,10,,", "TMAX,150,,", "MDPR,300,,", "PRCP,900,,O"]
    text = "".join(f"{STATION},2020040{day},{each},7,\n" for day, each in enumerate(cells, 1))
    weather = read(tmp_path, f"{text}{STATION},20200403,DAPR,2,,,7,\n")
    assert 1000 * weather.rain == pytest.approx([1, 15, 15, 90])
    assert warned(weather, "rain of 20200404 as having failed a quality check")


@pytest.mark.parametrize(
    "heading",
    [
        "Tile: 11742\nAll years; Daymet Software\nyear,yday,prcp (mm/day),tmax (deg c),tmin (deg c)",
        "year,yday,prcp..mm.day.,tmax..deg.c.,tmin..deg.c.",
    ],
)
def test_daymet_has_no_last_day_in_a_leap_year(tmp_path, heading):
    rows = "\n2020,364,1.5,4,-2\n2020,365,2.5,6,0\n2021,1,3.5,2,-4\n"
    weather = read(tmp_path, heading + rows)
    assert (str(weather.first), (1000 * weather.rain).tolist()) == ("2020-12-29", [1.5, 2.5, 0, 3.5])
    assert weather.temperature.mean.tolist() == [1, 3, 3, -1]
    assert warned(weather, "leaves out 31 December")
    assert len(read(tmp_path, heading + rows.replace("2020", "2018").replace("2021", "2019")).rain) == 3
    with pytest.raises(InputError, match="no rain value for 2020-12-31"):
        read(tmp_path, "year,doy,rain_mm,tmax,tmin" + rows)


def test_months_of_zeros_are_questioned_but_a_dry_season_is_not(tmp_path):
    dates = pd.date_range("2018-01-01", "2020-12-31")
    rows = pd.DataFrame({"date": dates, "rain_mm": 6.5 * (np.arange(len(dates)) % 3 == 0), "et_mm": 3.0})
    summer = dates.month.isin([5, 6, 7, 8])
    assert not read(tmp_path, rows.assign(rain_mm=rows.rain_mm * ~summer).to_csv(index=False)).warnings
    rows.loc[summer & (dates.year == 2019), ["rain_mm", "et_mm"]] = 0
    weather = read(tmp_path, rows.to_csv(index=False))
    assert warned(weather, "no rain at all from 2019-0") and warned(weather, "et_mm is 0 on 123 days")


def test_a_weather_column_that_may_be_meant_is_named(tmp_path):
    weather = read(tmp_path, "date,rain_mm,PET_penman,Outside temp,Soil temp\n2020-04-01,3,2.5,9,7\n")
    assert warned(weather, "PET_penman was passed over") and warned(weather, ": Outside temp was passed over")


def wells(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    source = JoinedFeatures(tuple(open_features(folder / f"{name}.csv") for name in files))
    return read_wells(source, WellReading(), "auto", Weather(np.datetime64("2020-04-01"), np.zeros(9), np.zeros(9)))


def test_each_well_file_has_its_own_unit(tmp_path):
    read = wells(tmp_path, a="date,depth_cm\n2020-04-02,50\n", b="date,Depth (ft)\n2020-04-03,2\n")
    assert read.depth == pytest.approx([0.5, 0.6096])


@pytest.mark.parametrize(("depth", "words"), [(9.5, "lies far below"), (0, "is 0, unlike")])
def test_a_well_reading_is_held_against_its_neighbours(tmp_path, depth, words):
    read = wells(tmp_path, a=f"date,depth_m\n2020-04-02,0.9\n2020-04-03,{depth}\n2020-04-04,1\n")
    assert warned(read, f"row 3 of a.csv: the depth {words}")
