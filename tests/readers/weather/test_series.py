"""Weather and well files, as they come."""

from datetime import date, datetime

import numpy as np
import openpyxl
import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.weather.measurements import read_wells
from fielddrain.core.readers.weather.records import read_weather
from fielddrain.core.settings.water import WeatherReading, WellReading
from fielddrain.core.water.weather.series import Weather

APRIL = Weather(np.datetime64("2020-04-01"), np.zeros(30), np.zeros(30))


@pytest.fixture
def weather(tmp_path):
    def read(text, **settings):
        (tmp_path / "rain.txt").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return read_weather(tmp_path / "rain.txt", WeatherReading(**settings))

    return read


@pytest.fixture
def wells(tmp_path):
    def read(text, **settings):
        (tmp_path / "wells.csv").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return read_wells(open_features(tmp_path / "wells.csv"), WellReading(**settings), "auto", APRIL)

    return read


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%y", "%m/%d/%y", "%d-%b-%y"),
        *("%d %B %Y", '"%B %d, %Y"', '"%A, %dth of %B %Y"', "%Y-%m-%dT08:00:00Z", "%m/%d/%Y 7:00 AM", "%d%b%Y"),
    ],
)
def test_date_spellings(weather, spelling):
    read = weather("date,rain_mm / " + " / ".join(f"{date(2020, 4, day):{spelling}},{day}" for day in (13, 12)))
    assert read.first == np.datetime64("2020-04-12")
    assert read.rain == pytest.approx([0.012, 0.013])


@pytest.mark.parametrize(
    "text",
    [
        "year\tmonth\tday\tprcp\teto / 2020\t4\t12\t25.4\t2.54 / 2020\t4\t13\t0\t0",
        "YEAR,DOY,Rain (in),ET (in/day) / 2020,103,1,0.1 / 2020,104,T,0",
        "Datum;Neerslag (mm);PET / 12-04-2020;25,4;2,54 / 13-04-2020;0;-0,1",
        "date,precip_in,et_cm / 43933,1.0,0.254 / 43934,0,0",
        "Source: KNMI / # RH = in 0.1 mm (-1 for <0.05 mm) / # STN,YYYYMMDD,   RH, EV24 / # / "
        "  260,20200412,  254, 25.4 /   260,20200413,   -1,    0",
    ],
)
def test_layouts_and_units(weather, text):
    read = weather(text)
    assert read.first == np.datetime64("2020-04-12")
    assert [*read.rain, *read.demand] == pytest.approx([0.0254, 0, 0.00254, 0])
    assert not read.warnings


def test_knmi_rain_station(weather):
    read = weather(
        "STN = station, RD = som /  / STN,YYYYMMDD,   RD,   SX, / 967,19510101,     ,     , / 967,19510102,   25,  ,"
    )
    assert (read.first, read.rain.tolist()) == (np.datetime64("1951-01-02"), [0.0025])
    assert "only from 1951-01-02" in read.warnings[0]
    assert "no evapotranspiration" in read.warnings[1]


def test_workbook_with_chosen_columns(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Farm gauge"], ["When", "Gauge"], [datetime(2020, 4, 1), 1], [datetime(2020, 4, 2), 0.5]):
        book.active.append(row)
    book.save(tmp_path / "rain.xlsx")
    reading = WeatherReading(date_column="when", rain_column="gauge", weather_unit="in", monthly_et=2)
    read = read_weather(tmp_path / "rain.xlsx", reading)
    assert [*read.rain, *read.demand] == pytest.approx([0.0254, 0.0127, 0.002, 0.002])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "date,rain / 03/04/2020,1 / 04/04/2020,1",
            "row 2: '03/04/2020' could be 2020-04-03 or 2020-03-04.*date_order",
        ),
        ("date,rain / 13/04/2020,1 / 04/14/2020,1", "is not a date, or not in the order"),
        ("date,rain / 2020-02-30,1", "row 2: '2020-02-30' is not a date"),
        ("date,rain / 2020-04-01,1 / ,2", "row 3: '' is not a date"),
        ("date,rain / 2020-04-01,1 / 2020-04-02,1 / 2020-04-01,1", "2020-04-01 twice, in rows 2 and 4"),
        ("date,rain / 2020-04-01,1 / 2020-04-02, / 2020-04-05,1", "no rain value for 2020-04-02 to 2020-04-04"),
        ("date,rain / 2020-04-01,-5", "row 2: rain is -5 mm"),
        ("date,rain / 2020-04-01,wet", "row 2: rain is 'wet'"),
        ("date,rain / 2020-04-01,", "no values in rain"),
        ("date,snow / 2020-04-01,1", "rain.txt: There is no column rain_mm.*snow"),
        ("when,rain / 2020-04-01,1", "has no column date"),
        ("date,rain (gallons) / 2020-04-01,1", "unit that is not known"),
        ("date,rain,rain_days / 2020-04-01,1,1 / 2020-04-02,4,2", "overlaps the value on 2020-04-01"),
    ],
)
def test_bad_weather_is_named(weather, text, message):
    with pytest.raises(InputError, match=message):
        weather(text)


def test_a_unit_that_contradicts_the_heading_is_refused(weather):
    with pytest.raises(InputError, match="is in mm, but weather_unit is in"):
        weather("date,rain_mm / 2020-04-01,1", weather_unit="in")


@pytest.mark.parametrize(("order", "first"), [("dmy", "2011-04-03"), ("mdy", "2011-03-04"), ("ymd", "2003-04-11")])
def test_date_order_settles_an_open_case(weather, order, first):
    assert weather("date,rain / 03/04/11,1", date_order=order).first == np.datetime64(first)


@pytest.mark.parametrize(("rule", "rain"), [("zero", [1, 0, 0, 6]), ("total", [1, 2, 2, 2])])
def test_missing_rain_on_request(weather, rule, rain):
    read = weather("date,rain,et / 2020-04-01,1,1 / 2020-04-02,NA, / 2020-04-04,6,4", missing_rain=rule)
    assert read.rain * 1000 == pytest.approx(rain)
    assert read.demand * 1000 == pytest.approx([1, 2, 3, 4])
    assert all("2020-04-02 to 2020-04-03" in warning for warning in read.warnings)


def test_stated_totals_of_several_days(weather):
    read = weather("date,rain,rain_days / 2020-04-02,4,2 / 2020-04-03,1, / 2020-04-06,9,3")
    assert read.first == np.datetime64("2020-04-01")
    assert read.rain * 1000 == pytest.approx([2, 2, 1, 3, 3, 3])


def test_monthly_evapotranspiration_and_rain_that_looks_like_inches(weather):
    days = np.arange(np.datetime64("2019-01-01"), np.datetime64("2020-01-01"))
    read = weather("date,rain / " + " / ".join(f"{day},0.1" for day in days), monthly_et=range(1, 13))
    assert read.demand[[0, 31, 364]] * 1000 == pytest.approx([1, 2, 12])
    assert "inches" in read.warnings[0]


@pytest.mark.parametrize(
    ("usual", "once", "words"),
    [(2, 310.5, "310.5 mm of rain on 2019-02-01"), (2, 99.99, "code for a missing"), (22, 22, "8030 mm"), (2, 120, "")],
)
def test_rain_that_looks_like_a_code_or_like_tenths(weather, usual, once, words):
    days = np.arange(np.datetime64("2019-01-01"), np.datetime64("2020-01-01"))
    rows = " / ".join(f"{day},{once if at == 31 else usual},1" for at, day in enumerate(days))
    assert [words in warning for warning in weather(f"date,rain,et / {rows}").warnings] == [True] * bool(words)


def test_a_reading_ends_its_dates_rain(wells):
    read = wells("date,depth_m / 2020-03-30,1 / 2020-03-31,0.5 / 2020-04-01,0.6 / 2020-04-09, / 2020-04-30,0.7")
    assert (read.time.tolist(), read.depth.tolist()) == ([0, 1, 30], [0.5, 0.6, 0.7])
    assert "1 readings outside" in read.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "date,depth_cm / 2020-04-01 08:00,50 / 2020-04-01 20:00,60",
        "date,time,depth (ft) / 2020-04-01,8:00 am,1.6404 / 2020-04-01,8:00 PM,1.9685",
    ],
)
def test_times_of_day(wells, text):
    assert wells(text).time == pytest.approx([1, 1.5])
    assert wells(text, day_ends=24).time == pytest.approx([1 / 3, 5 / 6])
    assert wells(text).depth == pytest.approx([0.5, 0.6], abs=1e-4)


def test_several_wells_in_rows_or_in_columns(wells):
    tall = wells("date,well,depth_m / 2020-04-01,A,1 / 2020-04-02,a.,2 / 2020-04-01,B,3")
    wide = wells("date,A,B / 2020-04-01,1,3 / 2020-04-02,2,", well_depth_column="A, B")
    for read in (tall, wide):
        assert (read.names, read.well.tolist(), read.time.tolist()) == (("A", "B"), [0, 0, 1], [1, 2, 1])
        assert read.depth.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,depth_m / 2020-04-01,1 / 2020-04-01,2", "2020-04-01 twice, in rows 2 and 3.*column called well"),
        ("date,depth / 2020-04-01,120", "row 2: depth is 120 m.*well_unit"),
        ("date,depth_m / 2020-04-01,-0.8", "mostly negative"),
        ("date,depth_m / 2021-04-01,1", "no reading within the weather"),
        ("date,level / 2020-04-01,1", "wells.csv: There is no column depth_m"),
        ("date,time,depth_m / 2020-04-01,noon,1", "not a time of day"),
    ],
)
def test_bad_wells_are_named(wells, text, message):
    with pytest.raises(InputError, match=message):
        wells(text)
