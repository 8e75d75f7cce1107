"""The names that programs rely on, found by running the commands, and the files that users of a release hold.

It uses only the command line and Processing, so it runs on any release. To record a new one, in tests/:

    python -m support.released release/released/COMMIT.json
"""

import csv
import io
import json
import re
import sqlite3
import sys
from contextlib import chdir, closing, redirect_stdout, suppress
from inspect import signature
from pathlib import Path
from shutil import copy
from tempfile import TemporaryDirectory

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import rasterio
import shapely
from fielddrain.core import api
from fielddrain.core.cli.main import main

RELEASED = Path(__file__).parents[1] / "release" / "released"
RELEASES = ("a318afe", "f8941b8")
WEST, SOUTH, UTM = 443_400.0, 4_644_500.0, "EPSG:26915"
SOIL = "--k 0.5 --barrier-depth 4"
# What stands after a bar is left out for a release that lacks the flag.
RUNS = {
    "design": "design --soils soils.gpkg --dem dem.tif --outlets outlets.gpkg --search quick --out @.gpkg",
    "regrade": "regrade stored.gpkg --dem dem.tif --out @.gpkg",
    "lay_block": "lay_block design.gpkg --dem dem.tif --block B1 --fixed-spacing 30 --out @.gpkg",
    "batch": "batch --fields corner.gpkg --soils soils.gpkg --dem dem.tif --search quick --out @ --summary @.csv",
    "export": "export stored.gpkg --units metric --out @",
    "spacing": "spacing soils.gpkg --compare --k-range --depths 1 --estimate-f --units us --out @.csv",
    "auger": "auger holes.gpkg --out @.gpkg --hole-spacings @.csv",
    "drawdown": f"drawdown {SOIL} --spacing 20 --f 0.05 --out @.svg --table @.csv",
    "hillside": f"interceptor {SOIL} --hillside-slope 4 --upslope-length 500 --out @.svg --table @.csv",
    "canal": f"interceptor {SOIL} --canal-distance 30 --canal-level 1 --out @.svg",
    "ditches": f"ditches {SOIL} --water-levels 1,1.4 --distances 60 --out @.svg --table @.csv",
    "watertable": "watertable stored.gpkg --dem dem.tif --map-cell 5 --map-recharge 40 --out @.tif --wet-spots @.gpkg",
    "simulate": "simulate --soils soils.gpkg --weather weather.csv --spacings 20 --return-period 2 --out @.gpkg "
    "--comparison @_comparison.csv --seasons @_seasons.csv --daily @_daily.csv",
    "calibrate": "calibrate --weather weather.csv --wells wells.csv --spacing 20 --drain-depth 1.2 --barrier-depth 3 "
    "--fit k_and_f --fit-until 2020-02-10 --out @.csv | --fitted-settings @.toml",
    "ssurgo": "ssurgo soil_survey --out @.gpkg",
    "survey": f"survey points.csv --points-crs {UTM} --z-unit m --out @.tif",
}


def recorded(release):
    return json.loads((RELEASED / f"{release}.json").read_text("utf-8"))


def lost(released, present):
    """By place, the released names that are gone."""
    gone = {place: sorted(set(names) - set(present.get(place, ()))) for place, names in released.items()}
    return {place: names for place, names in gone.items() if names}


def restore_design(path):
    """The design that release f8941b8 made of `write_inputs`, with something in nearly every layer."""
    with closing(sqlite3.connect(path)) as database:
        database.executescript((RELEASED / "design.sql").read_text("utf-8"))
    return path


def write_layer(path, shapes, **columns):
    rows = geopandas.GeoDataFrame(columns, geometry=shapes, crs=UTM)
    rows.set_geometry(rows.translate(WEST, SOUTH)).to_file(path)


def ground(x, y):
    return 300 + 0.004 * x + 0.006 * y - 0.7 * np.exp(-((x - 80) ** 2 + (y - 55) ** 2) / 400)


def write_inputs(folder):
    """A field of 120 by 100 m with a hollow, and something for each other tool. The stored files were made of these."""
    halves = [shapely.box(0, 0, 60, 100), shapely.box(60, 0, 120, 100)]
    write_layer(folder / "soils.gpkg", halves, name=["Loam", "Sand"], K=[0.5, 1.0], barrier_depth=3.0, f=0.05)
    write_layer(folder / "outlets.gpkg", [shapely.Point(0, 0)], invert=[297.8])
    write_layer(folder / "corner.gpkg", [shapely.box(0, 0, 55, 70)], name=["Corner"])
    write_layer(folder / "holes.gpkg", list(shapely.points([(20, 20), (90, 70), (30, 80)])), K=[0.5, 1.0, 0.6], D=2.0)
    x, y = np.meshgrid(np.arange(-18, 140, 4.0), np.arange(118, -20, -4.0))
    grid = {"height": len(x), "width": len(x[0]), "transform": rasterio.Affine(4, 0, WEST - 20, 0, -4, SOUTH + 120)}
    with rasterio.open(folder / "dem.tif", "w", driver="GTiff", count=1, dtype="float64", crs=UTM, **grid) as dem:
        dem.write(ground(x, y), 1)
        dem.units = ("metre",)
    points = {"x": WEST + x, "y": SOUTH + y, "z": ground(x, y)}
    pd.DataFrame({name: values[:15, :15].ravel() for name, values in points.items()}).to_csv(
        folder / "points.csv", index=False
    )

    days = pd.date_range("2020-01-01", "2021-12-31")
    rain = np.resize([22.0, 0, 0, 6, 0, 0, 0, 0, 12, 0, 0], len(days))
    pd.DataFrame({"date": days, "rain_mm": rain, "et_mm": 1.0}).to_csv(folder / "weather.csv", index=False)
    depth = 1.2 - np.convolve(rain, 0.02 * 0.7 ** np.arange(20))[:60] + 0.01 * np.sin(np.arange(60))
    pd.DataFrame({"date": days[:60], "depth_m": depth}).to_csv(folder / "wells.csv", index=False)

    survey = folder / "soil_survey"
    survey.mkdir()
    write_layer(survey / "units.shp", halves[:1], MUSYM=["L1"], MUKEY=["11"])
    (survey / "component.csv").write_text("comppct_r,compname,mukey,cokey\n100,Loam,11,1\n")
    horizon = "hzdept_r,hzdepb_r,ksat_r,wsatiated_r,wthirdbar_r,dbthirdbar_r,cokey\n0,200,10,40,34,1.5,1\n"
    (survey / "chorizon.csv").write_text(horizon)


def printed(*arguments):
    with redirect_stdout(io.StringIO()) as text, suppress(SystemExit):
        assert main(arguments) == 0, arguments
    return text.getvalue()


def commands():
    return re.findall(r"^    (\w+)", printed("--help"), re.MULTILINE)


def flags(command):
    """Each flag, and each of its choices as --flag=choice."""
    found = []
    for line in re.findall(r"^  (--.*?)(?:  |$)", printed(command, "--help"), re.MULTILINE):
        found += re.findall(r"--[\w-]+", line)
        flag, _, value = line.partition(" ")
        found += [f"{flag}={choice}" for choice in value.split("|") if "|" in value]
    return found


def declared_names():
    names = {f"flags of {command}": flags(command) for command in commands()}
    names["api"] = api.__all__
    names["api.Report"] = list(signature(api.Report).parameters)
    for function in (api.design, api.run):
        parameters = signature(function).parameters.values()
        names[f"api.{function.__name__}"] = [
            each.name if each.kind is each.KEYWORD_ONLY else f"{at}: {each.name}"
            for at, each in enumerate(parameters)
            if each.kind is not each.VAR_KEYWORD
        ]
    return names


def written_names(run):
    """The summary's keys and the outputs' files, layers and columns. The inputs are in the working folder."""
    arguments, _, newer = RUNS[run].replace("@", run).partition(" | ")
    arguments = arguments.split()
    if newer and newer.split()[0] in flags(arguments[0]):
        arguments += newer.split()
    before = set(Path().rglob("*"))
    summary = json.loads(printed(*arguments, "--json"))
    if run in ("design", "lay_block"):  # What these hold is up to the search. The stored design has all of it.
        summary |= {name: [] for name in ("structures", "undrained") if name in summary}
    names = {f"{run}: summary": sorted(set(keys(summary)))}
    files = sorted(file for file in set(Path().rglob("*")) - before if file.is_file() and ".finished" not in file.parts)
    names[f"{run}: files"] = [file.as_posix() for file in files]
    for file in files:
        names |= {f"{run}: {file.as_posix()} {table}".strip(): columns for table, columns in tables(file).items()}
    return names


def keys(value, within=""):
    """A key that starts with a digit is data, such as a pipe's size."""
    if isinstance(value, list):
        for item in value:
            yield from keys(item, within)
    for key, item in value.items() if isinstance(value, dict) else ():
        if not key[0].isdigit():
            yield within + key
            yield from keys(item, f"{within}{key}.")


def tables(file):
    if file.suffix in (".gpkg", ".shp"):
        layers = [name for name, _ in pyogrio.list_layers(file)]
        return {name: ["(layer)", *pyogrio.read_info(file, layer=name)["fields"]] for name in layers}
    if file.suffix == ".csv" and "pnezd" not in file.name:  # That format has no headings.
        return {"": next(csv.reader(file.read_text("utf-8-sig").splitlines()))}
    if file.suffix == ".xlsx":
        return {"": openpyxl.load_workbook(file).sheetnames}
    return {}


def algorithm_names(provider):
    names = {}
    for algorithm in provider.algorithms():
        names[f"{algorithm.id()} parameters"] = []
        for parameter in algorithm.parameterDefinitions():
            # A model stores a choice as its number.
            choices = enumerate(parameter.options()) if parameter.type() == "enum" else ()
            names[f"{algorithm.id()} parameters"] += [
                parameter.name(),
                *(f"{parameter.name()}={at}: {choice}" for at, choice in choices),
            ]
        names[f"{algorithm.id()} outputs"] = [output.name() for output in algorithm.outputDefinitions()]
    return names


def record(path):
    import fielddrain
    from qgis.core import QgsApplication

    names = {"declared": declared_names(), "written": {}}
    with TemporaryDirectory() as folder, chdir(folder):
        write_inputs(Path())
        for run, command in RUNS.items():
            if command.split()[0] in commands():
                names["written"] |= written_names(run)
            if run == "design":  # The first release cannot open the stored design, which is of format 2.
                restore_design("stored.gpkg") if "lay_block" in commands() else copy("design.gpkg", "stored.gpkg")
        application = QgsApplication([], False, folder)
        application.initQgis()
        plugin = fielddrain.classFactory(None)
        plugin.initProcessing()
        names["algorithms"] = algorithm_names(plugin.provider)
        parts = [
            f'"{part}": {{\n' + ",\n".join(f"{json.dumps(key)}: {json.dumps(row)}" for key, row in rows.items()) + "\n}"
            for part, rows in names.items()
        ]
        path.write_text("{" + ",\n".join(parts) + "}\n", "utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
