"""Weather as the services give it out: their layouts, names, units and codes. All values are made up."""

import numpy as np
import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.weather.measurements import read_flow, read_wells
from fielddrain.core.readers.weather.records import read_weather
from fielddrain.core.settings.water import FlowReading, WeatherReading, WellReading


@pytest.fixture
def write(tmp_path):
    def written(text):
        (path := tmp_path / f"{len(list(tmp_path.iterdir()))}.met").write_text(text.replace(" / ", "\n"), "utf-8")
        return path

    return written


@pytest.fixture
def weather(write):
    return lambda *texts, **settings: read_weather([write(text) for text in texts], WeatherReading(**settings))


def daily(heading, *cycle, first="2021-06-01", days=12):
    rows = (f"{np.datetime64(first) + day},{cycle[day % len(cycle)]}" for day in range(days))
    return " / ".join([f"date,{heading}", *rows])


SERVICES = {
    "NASA POWER": "-BEGIN HEADER- / Location: Latitude  42.0   Longitude -93.6 / Missing, or out of range: -999 / "
    "-END HEADER- / YEAR,DOY,T2M_MIN,T2M_MAX,PRECTOTCORR / 2020,103,5,15,25.4 / 2020,104,5,15,-999 / 2020,105,5,15,0",
    "Open-Meteo": "latitude,longitude,elevation,utc_offset_seconds,timezone / 42,-93.6,300,0,GMT"
    " /  / time,temperature_2m_min (°F),temperature_2m_max (°F),rain_sum (mm),precipitation_sum (mm) / "
    "2020-04-12,41,59,20,25.4 / 2020-04-13,41,59,, / 2020-04-14,41,59,0,0",
    "Daymet": "Latitude: 42.0  Longitude: -93.6 / Tile: 11744 / How to cite: Some, One; Other, A., 2022 / "
    "year,yday,prcp (mm/day),tmax (deg c),tmin (deg c) / 2020,103,25.4,15,5 / 2020,104,-9999,15,5 / 2020,105,0,15,5",
    "Mesonet": "station,day,max_temp_f,min_temp_f,precip_in / A,2020-04-12,59,41,1.00 / A,2020-04-13,M,M,M / "
    "A,2020-04-14,59,41,T",
    "GSOD": "DATE,PRCP (in),TMAX,TMIN / 2020-04-12,1.0,59,41 / 2020-04-13,99.99,9999.9,41 / 2020-04-14,0,59,41",
    "DWD": "ID;MESS_DATUM; RSK; TXK; TNK;eor / 1;20200412; 25.4; 15.0; 5.0;eor / 1;20200413;-999;-999;5.0;eor / "
    "1;20200414; 0.0; 15.0; 5.0;eor",
    "Canada": "Date/Time,Year,Max Temp (°C),Min Temp (°C),Total Rain (mm),Total Precip (mm),Total Precip Flag / "
    "2020-04-12,2020,15,5,,25.4, / 2020-04-13,2020,15,5,,,M / 2020-04-14,2020,15,5,,0,T",
    "APSIM": "[weather.met.weather] / latitude = 42.0 / tav = 9.4 (oC) / year day radn maxt mint rain / "
    "() () (MJ/m^2) (oC) (oC) (mm) / 2020 103 9 15 5 25.4 / 2020 104 9 15 5 -99 / 2020 105 9 15 5 0",
    "ECA&D": "RR /  / STAID, SOUID, DATE, RR, TN, TX / 1,1,20200412,254,50,150 / 1,1,20200413,-9999,50,150 / "
    "1,1,20200414,0,50,150",
    "a farm's own": "Farm,Smith,, / Gauge height,1.5,, / Latitude,42.0,, / Since,2019,, / Owner,Lee,, / "
    "date,rain_mm,tmin,tmax / 2020-04-12,25.4,5,15 / 2020-04-13,999.9,5,15 / 2020-04-14,0,5,15",
}


@pytest.mark.parametrize("service", SERVICES)
def test_each_service_gives_the_same_weather(weather, service):
    with pytest.raises(InputError, match="no rain value for 2020-04-13"):
        weather(SERVICES[service])
    read = weather(SERVICES[service], missing_rain="zero")
    assert read.first == np.datetime64("2020-04-12") and read.rain == pytest.approx([0.0254, 0, 0])
    assert [*read.temperature.low, *read.temperature.high] == pytest.approx([5] * 3 + [15] * 3)


def test_an_accumulated_total_is_spread(weather):
    assert weather(daily("precip_in", "S", "S", "0.30A", days=3)).rain == pytest.approx([0.00254] * 3)


def test_evapotranspiration_follows_rain_into_inches(weather):
    read = weather(daily("rain_in,eto", "0,0.1", "0.5,0.2"))
    assert read.demand[:2] == pytest.approx([0.00254, 0.00508]) and "read in inches" in read.warnings[0]
    assert weather(daily("rain_in,eto", "0,3", "0.5,4")).demand[:2] == pytest.approx([0.003, 0.004])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (daily("rain_mm,eto", "0,0.1", "5,0.2"), r"eto is never over 0.2 mm.*inches.*\"eto \(in\)\""),
        (daily("rain_mm,eto", "0,22", "5,28"), "more than any climate"),
        (daily("PRCP", 0, 0.25, 0.04, 1.1), "seems to be in inches"),
        (daily("rain,precip", "1,7", "9,2"), "rain and precip differ.*rain_column"),
        (daily("rain,et,eto", "1,2,3"), "et_column"),
    ],
)
def test_what_cannot_be_right_stops_a_short_record_too(weather, text, message):
    with pytest.raises(InputError, match=message):
        weather(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (daily("rain_mm,et_mm", "5,0"), "only zeros"),
        (daily("rain,et", "0,3", "53,3", "120,3"), "tenths"),
        (daily("rain,et", "0,3", "0.3,3"), "inches"),
        (daily("rain,et", *(f"{day // 3 + 1},3" for day in range(30)), days=30), "running total"),
        (daily("rain,et,temp", "4,3,warm"), "temperatures are not used"),
        (daily("rain,et,tmean", "4,3,70"), "F is assumed"),
        (daily("rain,et", "0,0.2", "6,0.3", first="2021-12-01"), None),
        (daily("rain_mm,rain_in,et,p", "25.4,1,3,1013", "0,0,3,1002"), None),
    ],
)
def test_what_is_unlikely_is_questioned(weather, text, words):
    assert [words in warning for warning in weather(text).warnings] == [True] * bool(words)


def test_several_files_are_joined_in_time_and_side_by_side(weather):
    june, later = daily("rain_mm", 2, days=3), daily("rain_in", 1, first="2021-06-04", days=2)
    read = weather(later, june, daily("et_mm", 3, days=5))
    assert [*read.rain, *read.demand] == pytest.approx([0.002] * 3 + [0.0254] * 2 + [0.003] * 5)
    with pytest.raises(InputError, match="different values for 2021-06-01"):
        weather(june, daily("rain_mm", 3))
    with pytest.raises(InputError, match="no column gauge"):
        weather(june, later, rain_column="gauge")


@pytest.mark.parametrize(("column", "times"), [("RD", [2, 3.5]), ("RH", [1 + 8 / 24, 2 + 20 / 24])])
def test_knmi_has_two_kinds_of_day(weather, write, column, times):
    """RD fell by 08:00 on its date, and RH by midnight. A reading without a time is at 08:00."""
    read = weather(f"# STN,YYYYMMDD,{column} / " + " / ".join(f"260,2020040{day},30" for day in range(1, 6)))
    wells = open_features(write("date,depth_m / 2020-04-02,1 / 2020-04-03 20:00,1"))
    assert read_wells(wells, WellReading(), "auto", read).time == pytest.approx(times)


def test_drain_flow(weather, write):
    def flow(text):
        return read_flow(open_features(write(text)), FlowReading(), "auto", weather(daily("rain_mm", 5, days=3)))

    read = flow(daily("Drain flow (in)", 1, 0.5, "M", first="2021-05-31", days=4))
    assert (
        read.daily == pytest.approx([0.0127, np.nan, 0.0254], nan_ok=True) and "1 readings outside" in read.warnings[0]
    )
    for text, message in (
        (daily("flow (l/s)", 1), "is a volume"),
        (daily("flow_m3", 1), "is a volume"),
        (daily("flow", -1), "must be from 0 to 200"),
        (daily("flow", 1, first="2019-01-01"), "no reading within the weather"),
    ):
        with pytest.raises(InputError, match=message):
            flow(text)
