"""Nothing is lost: what a run does to the files that were there before it."""

import errno
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas
import pyogrio
import pytest
from fielddrain.core.errors import CancelledError, FieldDrainError, InputError
from fielddrain.core.exports.design_file.writer import write_design
from fielddrain.core.exports.files import geopackage_merge
from fielddrain.core.exports.files.rows import write_features
from fielddrain.core.options import Options
from fielddrain.core.progress import Progress
from fielddrain.core.readers.plans.design_file import read_design
from fielddrain.core.report import Report
from fielddrain.core.tools.framework.declaration import Data, Input, Output, Tool
from fielddrain.core.tools.framework.running import run_tool
from support.files import FIELD, UTM, write_dem, write_layer
from support.packaged import small_design

OUTPUTS = (
    Output("out", Data.TABLE, "Result", (".gpkg", ".csv", ".tif"), required=False),
    Output("second", Data.FILE, "Second", (".csv",), required=False),
    Output("folder", Data.FOLDER, "Folder", required=False),
)


def run(work, source=None, cancelled=False, **outputs):
    def wrapped(job):
        work(job.outputs)
        return Report({}, [])

    tool = Tool("test", "", "", "", (Input("source", Data.FILE, "Source", "", False),), Options, OUTPUTS, wrapped)
    return run_tool(tool, {"source": source}, Options(), outputs, Progress(cancelled=lambda: cancelled))


def result(value, crs=UTM):
    def work(outputs):
        frame = geopandas.GeoDataFrame({"value": [value]}, geometry=[FIELD], crs=UTM).to_crs(crs)
        for name, path in outputs.items():
            write_features(path / "made.csv" if name == "folder" else path, frame, "result")

    return work


def failing(error):
    def work(outputs):
        result(2)(outputs)
        raise error

    return work


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def value_in(path):
    return pyogrio.read_dataframe(path, layer="result").value.tolist()


@pytest.fixture
def earlier(tmp_path):
    outputs = {"out": tmp_path / "a.gpkg", "second": tmp_path / "b.csv", "folder": tmp_path / "c"}
    run(result(1), **outputs)
    return outputs


def test_a_new_result_replaces_the_earlier_and_leaves_nothing_behind(tmp_path, earlier):
    (earlier["folder"] / "mine.txt").write_text("keep")
    run(result(2), **earlier)
    assert sorted(map(str, contents(tmp_path))) == ["a.gpkg", "b.csv", "c", "c/made.csv", "c/mine.txt"]
    assert value_in(earlier["out"]) == [2]
    assert earlier["second"].read_text() == (earlier["folder"] / "made.csv").read_text() == "value\n2\n"


@pytest.mark.parametrize(
    ("work", "cancelled", "error", "message"),
    [
        (failing(InputError("bad")), False, InputError, "bad"),
        (failing(KeyboardInterrupt()), False, KeyboardInterrupt, None),
        (failing(OSError(errno.ENOSPC, "No space left")), False, FieldDrainError, "The disk is full"),
        (failing(pyogrio.errors.FeatureError("Failed")), False, FieldDrainError, "has room"),
        (result(2), True, CancelledError, "Cancelled"),
    ],
)
def test_a_run_that_stops_changes_nothing(tmp_path, earlier, work, cancelled, error, message):
    before = contents(tmp_path)
    for outputs in (earlier, {"out": tmp_path / "new" / "deep" / "a.csv", "folder": tmp_path / "other"}):
        with pytest.raises(error, match=message):
            run(work, cancelled=cancelled, **outputs)
    assert contents(tmp_path) == before


def test_one_locked_file_undoes_the_other_outputs(tmp_path, earlier, monkeypatch):
    before, replace = contents(tmp_path), Path.replace

    def as_on_windows(path, target):
        if Path(target).name == "made.csv":
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(path, target)

    def unless_locked(path, mode="r", *more, **options):
        if path.name == "made.csv" and "+" in mode and ".fielddrain-" not in str(path):
            raise PermissionError(errno.EACCES, "Access is denied")
        return opened(path, mode, *more, **options)

    opened = Path.open
    monkeypatch.setattr(Path, "open", unless_locked)
    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(FieldDrainError, match=r"made\.csv could not be written\. It is locked"):
        run(result(2), **earlier)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("journal", ["WAL", "DELETE"])
def test_a_geopackage_that_is_being_written_stays_whole(earlier, monkeypatch, journal):
    monkeypatch.setattr(geopackage_merge, "LOCK_WAIT", 0.01)
    with closing(sqlite3.connect(earlier["out"], isolation_level=None)) as editor:
        editor.execute(f"PRAGMA journal_mode = {journal}")
        editor.execute("BEGIN EXCLUSIVE")
        with pytest.raises(FieldDrainError, match=r"a\.gpkg could not be written\. It is locked"):
            run(result(2), **earlier)
    assert value_in(earlier["out"]) == [1] and earlier["second"].read_text() == "value\n1\n"


def test_a_geopackage_open_in_qgis_keeps_what_is_still_in_its_wal_file(earlier):
    with closing(sqlite3.connect(earlier["out"], isolation_level=None)) as qgis:
        qgis.executescript("PRAGMA journal_mode = WAL; CREATE TABLE notes (text); INSERT INTO notes VALUES ('keep')")
        assert Path(f"{earlier['out']}-wal").stat().st_size
        run(result(2), **earlier)
        assert qgis.execute("SELECT value, text FROM result, notes").fetchall() == [(2, "keep")]
        assert qgis.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_unrelated_layers_survive_with_their_own_crs(tmp_path):
    theirs, ours = (f"+proj=tmerc +lon_0={meridian} +datum=WGS84" for meridian in (-93, -94))
    path = write_layer(tmp_path / "farm.gpkg", [FIELD], theirs, layer="fences", kind=["wire"])
    write_dem(path, driver="GPKG", dtype="float32", APPEND_SUBDATASET="YES", RASTER_TABLE="ground")
    for value in (1, 2):
        run(result(value, ours), out=path)
    for layer in ("fences", "result"):
        rows = pyogrio.read_dataframe(path, layer=layer)
        assert rows.to_crs(UTM).total_bounds == pytest.approx(FIELD.bounds, abs=0.01)
        assert len(pyogrio.read_dataframe(path, layer=layer, bbox=tuple(rows.total_bounds))) == 1
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT count(*) FROM ground").fetchone()[0] > 0
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []
    assert value_in(path) == [2] and pyogrio.read_info(path, layer="result")["features"] == 1


def test_a_design_joins_a_users_geopackage_and_keeps_their_styles(tmp_path):
    design, path = small_design(), write_layer(tmp_path / "farm.gpkg", [FIELD], layer="fences")
    run(lambda outputs: write_design(design, outputs["out"]), out=path)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("INSERT INTO layer_styles (f_table_name, styleName) VALUES ('fences', 'mine')")
        styles = database.execute("SELECT f_table_name, styleName FROM layer_styles").fetchall()
    run(lambda outputs: write_design(design, outputs["out"]), out=path)
    with closing(sqlite3.connect(path)) as database:
        assert sorted(database.execute("SELECT f_table_name, styleName FROM layer_styles")) == sorted(styles)
    assert len(pyogrio.read_dataframe(path, layer="fences")) == 1
    assert [pipe.id for pipe in read_design(path).network.pipes] == [pipe.id for pipe in design.network.pipes]


def test_a_users_layer_of_the_same_name_is_not_replaced(tmp_path):
    path = write_layer(tmp_path / "farm.gpkg", [FIELD], layer="Result", value=[7])
    with pytest.raises(InputError, match="already has a layer result that is not an earlier result"):
        run(result(2), out=path)
    assert value_in(path) == [7]


def test_an_input_is_never_overwritten(tmp_path, earlier):
    (tmp_path / "link.csv").symlink_to(earlier["second"])
    (tmp_path / "all.vrt").write_text("<SourceFilename relativeToVRT='1'>b.csv</SourceFilename>")
    before = contents(tmp_path)
    for source, outputs in (
        (earlier["out"], {"out": tmp_path / "c" / ".." / "a.gpkg"}),
        (tmp_path / "link.csv", {"out": earlier["second"]}),
        (tmp_path / "all.vrt", {"out": earlier["second"]}),
        (earlier["folder"] / "made.csv", {"folder": earlier["folder"]}),
    ):
        with pytest.raises(InputError, match="is an input"):
            run(result(2), source, **outputs)
    assert contents(tmp_path) == before


def test_a_result_that_was_cut_short_can_be_replaced(earlier):
    earlier["out"].write_bytes(earlier["out"].read_bytes()[:20_000])
    run(result(2), **earlier)
    assert value_in(earlier["out"]) == [2]


def test_files_that_describe_an_earlier_result_go_with_it(tmp_path):
    for name in ("a.tif", "a.tif.aux.xml", "b.gpkg-wal"):
        (tmp_path / name).write_text("stale")
    run(lambda outputs: outputs["out"].write_text("new"), out=tmp_path / "a.tif")
    run(result(1), out=tmp_path / "b.gpkg")
    assert sorted(map(str, contents(tmp_path))) == ["a.tif", "b.gpkg"]


@pytest.mark.parametrize(
    ("outputs", "message"),
    [
        ({"out": "a.shp"}, r"a\.shp must end in \.gpkg or \.csv or \.tif"),
        ({"out": "b.csv", "second": "b.csv"}, "Two outputs"),
        ({"folder": "b.csv"}, "is a file"),
        ({"out": "b.csv/a.csv"}, "is a file"),
    ],
)
def test_a_bad_output_is_refused_before_the_work(tmp_path, earlier, outputs, message):
    with pytest.raises(InputError, match=message):
        run(pytest.fail, **{name: tmp_path / path for name, path in outputs.items()})
