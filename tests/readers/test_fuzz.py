"""Damaged input is read, or refused with a message. It never gives a traceback, or a value that is no number.

FIELDDRAIN_FUZZ multiplies the number of trials.
"""

import json
import math
import os
import random
import re

import numpy as np
import pytest
import shapely
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.layers.outlines import read_outline
from fielddrain.core.readers.layers.shapes import read_layer
from fielddrain.core.readers.site.additions import with_site_inputs
from fielddrain.core.readers.soils.rate_curve import read_rate_curve
from fielddrain.core.readers.soils.soil_columns import overlooked_columns, soil_doubts, soil_values
from fielddrain.core.readers.supplies.pipe_list import read_catalogue
from fielddrain.core.readers.supplies.price_list import read_prices
from fielddrain.core.readers.surveys.gathering import read_survey
from fielddrain.core.readers.tables.numbers import parse_number
from fielddrain.core.readers.weather.measurements import read_flow, read_wells
from fielddrain.core.readers.weather.records import read_weather
from fielddrain.core.settings import Settings
from fielddrain.core.settings.reading import SurveyReading
from fielddrain.core.settings.water import FlowReading, WeatherReading, WellReading
from fielddrain.core.site.frame import Frame
from fielddrain.core.site.model import Site
from fielddrain.core.site.terrain import Terrain
from fielddrain.core.tools.framework.resolving import bare_number_warnings, resolve_options
from fielddrain.core.water.weather.series import Weather
from geopandas import GeoDataFrame
from pyproj import CRS

TRIALS = int(os.environ.get("FIELDDRAIN_FUZZ", "1"))
APRIL = Weather(np.datetime64("2020-04-01"), np.zeros(30), np.zeros(30))
ODDITIES = (
    *",;\t |\n\"'.-+/:()[]{}#%=\\°µ²½٣\u2212\u00a0\ufeff\x00\x1a",
    *("", "0", "-0", "1e999", "1e-999", "1e308", "inf", "-inf", "nan", "NA", "M", "T", "S", "0.5A", "-999", "true"),
    *("9" * 25, "9" * 5000, "1/0", "1,234", "4 ft", "31/02/2020", "0000-00-00", "9999-12-31", "24:00", "May", "[1, 2]"),
    *("geometry", "date", "K", "z", "x", "lat", "rain", "time", "MB", "sep=", "{a = 1}", "1979-05-27", "()"),
)


def damaged(text, dice):
    for _ in range(dice.choice((1, 1, 2, 4))):
        pieces = re.split(dice.choice((r"([,;\t\n=])", r"([,;\t\n=])", r"(\n)", r"(\W)")), text)
        at = dice.randrange(len(pieces))
        odd, other = dice.choice(ODDITIES), dice.choice(pieces)
        pieces[at:] = dice.choice(
            [[new, *pieces[at + 1 :]] for new in (odd, odd, odd, other, "", pieces[at] + odd, pieces[at] * 2)] + [[]]
        )
        text = "".join(pieces)
    return text


def soils(path):
    rows, settings = open_features(path).read(), Settings(units="us")
    values = soil_values(rows, settings)
    overlooked_columns(rows, settings), soil_doubts(values, settings)
    return values.k_m_day[(values.problem == "") & values.to_drain & values.given_spacing_m.isna()]


def weather(path):
    read = read_weather(path, WeatherReading(missing_rain="total"))
    return np.r_[read.rain, read.demand, read.temperature.mean if read.temperature else []]


def wells(path):
    read = read_wells(open_features(path), WellReading(), "auto", APRIL)
    return np.r_[read.time, read.depth]


def flow(path):
    return np.nansum(read_flow(open_features(path), FlowReading(), "auto", APRIL).daily)


def survey(path):
    return read_survey(open_features(path), None, SurveyReading(z_unit="m", points_crs="EPSG:26915"), 2.0).points


def settings(path):
    options = resolve_options(Settings, {}, path)
    bare_number_warnings(options, {}, path)
    return [value for value in options.to_mapping().values() if isinstance(value, float)]


def points(path):
    return read_layer(open_features(path), "outlet layer").total_bounds


def prices(path):
    return [row.price for row in read_prices(open_features(path)).rows]


def catalogue(path):
    return read_catalogue(open_features(path), Settings()).diameters


def auger_holes(path):
    rows = read_layer(open_features(path), "layer of auger holes")
    return soil_values(rows, Settings()).k_m_day.dropna()


def curve(path):
    return read_rate_curve(open_features(path), 1.0)[1]


def outline(path):
    return read_outline(open_features(path.rename(path.with_suffix(".xml"))), one_field=True).total_bounds


def on_a_site(name, values):
    """Reads a layer of that name, whose text is GeoJSON, against level ground at 300 m."""
    terrain = Terrain(np.full((40, 40), 300.0), 450_000 - 100, 4_650_300, 10.0)
    field = shapely.box(450_000, 4_650_000, 450_200, 4_650_200)
    site = Site(Frame(CRS(26915)), terrain, field, GeoDataFrame(geometry=[field]))

    def read(path):
        source = open_features(path.rename(path.with_suffix(".geojson")))
        return [values(each) for each in getattr(with_site_inputs(site, {name: source}, Settings()), name)]

    return read


def features(kind, coordinates, **columns):
    shape = {"type": kind, "coordinates": np.add(coordinates, (450_000, 4_650_000)).tolist()}
    crs = {"type": "name", "properties": {"name": "EPSG:26915"}}
    feature = {"type": "Feature", "properties": {name: str(cell) for name, cell in columns.items()}, "geometry": shape}
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]})


RING = "".join(f'<PNT A="2" C="42.00{y}" D="-93.60{x}"/>\n' for x, y in ((0, 0), (2, 0), (2, 2), (0, 2)))
GRID = [(x, y, 300 + x / 64) for x in (0, 20, 40) for y in (0, 20)]
SAMPLES = {
    "soils": (soils, "name,K (cm/h),D,f,drain,spacing\nLoam,2.5,1.5,0.05,1,\nClay,0.4,4 ft,0.03,1,12\n"),
    "soils under site data": (soils, "Farm;Smith\nArea;12\n\nname;K;barrier_depth\n;m/day;m\nLoam;0,5;2\nClay;0,1;3\n"),
    "weather": (weather, "date,rain_in,eto,tmin,tmax\n2020-04-01,0.5,0.1,40,60\n2020-04-02,T,0.1,41,M\n"),
    "day of year": (weather, "YEAR,DOY,PRECTOTCORR,T2M\n2020,92,3.5,9\n2020,93,-999,8\n2020,94,0,9\n"),
    "knmi": (weather, "# STN,YYYYMMDD,RH,EV24,TG\n260,20200401,25,20,95\n260,20200402,-1,22,101\n"),
    "wells": (wells, "date,time,well,depth_cm\n13/04/2020,8:00 am,A,50\n14 April 2020,20:00,B,60\n"),
    "flow": (flow, "year,month,day,flow_mm\n2020,4,1,2.5\n2020,4,2,0\n"),
    "survey": (survey, "x,y,z\n" + "".join(f"{450000 + x},{4650000 + y},{z}\n" for x, y, z in GRID)),
    "numbered": (survey, "".join(f"{n} {4650000 + y} {450000 + x} {z}\n" for n, (x, y, z) in enumerate(GRID))),
    "optisurface": (survey, "".join(f"42.00{y},-93.60{x},{z},3GRD\n" for x, y, z in GRID)),
    "multiplane": (
        survey,
        "1\t0\t0\t99\tMB N42:00:02.1 / W93:36:12.5\n" + "".join(f"2\t{x}\t{y}\t{z}\n" for x, y, z in GRID),
    ),
    "points": (points, "longitude,latitude,invert\n-93.6,42.0,308\n93°36'12\"W,N42:00:02,307\n"),
    "prices": (prices, "item,inside_mm,price,per,currency\npipe,91,3,m,EUR\noutlet,,400,each,EUR\n"),
    "catalogue": (
        catalogue,
        "name,material,inside_mm,manning_n\n100 mm,corrugated,91,0.015\n160 mm,smooth,150,0.011\n",
    ),
    "money": (
        prices,
        "Item;Size (in);Price ($);UOM\nTile;4;$105.00;100 ft\npipe;6;2.10 USD;LF\noutlet;;$1,200.00;ea\n",
    ),
    "ghcn": (weather, "".join(f"USC00000000,2020040{day},PRCP,{day}7,,,7,0700\n" for day in (1, 2, 3))),
    "daymet": (weather, "Daymet\nyear,yday,prcp (mm/day),tmax (deg c),tmin (deg c)\n2020,365,2.5,6,0\n2021,1,3,2,-4\n"),
    "fix": (
        survey,
        "x,y,ground_m,fix,vrms\n" + "".join(f"{450000 + x},{4650000 + y},{z},4,0.02\n" for x, y, z in GRID),
    ),
    "auger": (auger_holes, "name,lon,lat,lab_K,lab_D\nA,-93.6,42,0.5,2\nB,-93.601,42,1,2\nTotal,-187.2,84,1.5,4\n"),
    "curve": (curve, "plot,head_ft,q\nA,1,2\nA,2,5\nB,4,12\nB,5,17\n"),
    "task data": (
        outline,
        f'<ISO11783_TaskData><PFD C="Home"><PLN A="1"><LSG A="1">{RING}</LSG></PLN></PFD></ISO11783_TaskData>',
    ),
    "outlets": (
        on_a_site("outlets", lambda each: each.invert),
        features("Point", (0, 0), invert_level=298.5, wl=298.6),
    ),
    "old mains": (
        on_a_site("existing_mains", lambda each: each.diameter_mm + each.line.coords[0][2]),
        features("LineString", [(0, 200), (0, 0)], dia_in=8, inv_up=298.9, inv_dn=298.5),
    ),
    "settings": (settings, 'format_version=1\nunits="us"\ndrain_depth="4 ft"\nq=9\nestimate_f=true\npipe_sizes="us"\n'),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_clearly_refused(tmp_path, name):
    (read, sample), dice, path, refused = SAMPLES[name], random.Random(name), tmp_path / "sample.txt", 0
    trials = TRIALS * (60 if read in (soils, weather, wells, flow, prices, settings) else 30)
    for trial in range(trials):
        path.write_text(text := damaged(sample, dice) if trial else sample, "utf-8")
        try:
            assert np.isfinite(np.asarray(read(path), dtype=float)).all()
        except InputError as error:
            assert trial and str(error).endswith((".", "?", '"')), (error, text)
            refused += 1
        except Exception as error:
            error.add_note(repr(text[:600]))
            raise
    assert 0 < refused < trials - 1


def test_a_number_written_in_any_style_is_read_back():
    dice = random.Random(1)
    for _ in range(500 * TRIALS):
        number = round(dice.uniform(-1, 1) * 10 ** dice.randint(0, 7), 2)
        group, mark = dice.choice([("", "."), (",", "."), (" ", ","), (".", ","), ("'", "."), ("", ",")])
        text = f"{number:,.2f}".translate({ord(","): group, ord("."): mark})
        assert parse_number(text) == (number, "")
        try:
            assert isinstance(parse_number(damaged(text, dice))[0], float)
        except ValueError as error:
            assert str(error).startswith("which ")


def test_any_typed_setting_is_taken_or_clearly_refused():
    dice = random.Random(2)
    for name, option in Settings.declared().items():
        for _ in range(10 * TRIALS):
            try:
                value = option.checked(name, damaged(option.default_text or "3/8 in", dice))
            except InputError as error:
                assert name in str(error) and not re.search(
                    "int\\(|float|convert|digits", str(error).rpartition("but")[2]
                )
            else:
                assert not isinstance(value, float) or (math.isfinite(value) and option.low <= value <= option.high)
