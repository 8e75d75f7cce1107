import json
import subprocess
import sys
import xml.etree.ElementTree as ET
from dataclasses import replace

import ezdxf.recover
import geopandas as gpd
import numpy as np
import openpyxl
import pypdf
import pytest
from fielddrain.core.cli.main import main
from fielddrain.core.errors import CancelledError
from fielddrain.core.exports.design_file.writer import write_design
from fielddrain.core.network.model import Kind, Network, PipeSize, Problem
from fielddrain.core.progress import Progress
from fielddrain.core.tools.framework.running import run_tool
from fielddrain.core.tools.plans.export import TOOL
from support.packaged import SMALL, SOUTH, STATE_PLANE_FEET, WEST, pipe, small_design
from support.schemas import ISOXML, LANDXML, schema_errors


@pytest.fixture
def export(tmp_path, capsys):
    def run(design, *flags):
        write_design(design, tmp_path / "field.gpkg")
        status = main(["export", str(tmp_path / "field.gpkg"), "--out", str(tmp_path / "out"), "--json", *flags])
        printed = capsys.readouterr()
        assert (tmp_path / "out").exists() == (status == 0)
        return json.loads(printed.out) if status == 0 else (status, printed.err)

    return run


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--crs", "EPSG:4326"], "must be a projected system"),
        (["--crs", "EPSG:3857"], "distorts lengths by 31"),
        (["--crs", "EPSG:32640"], "at this field"),
        (["--crs", "EPSG:2053"], "axes do not point east and north"),
        (["--crs", "+proj=utm +zone=16 +units=km"], "in metres or feet"),
        (["--crs", "EPSG:0"], "is not known"),
        (["--title", "x" * 101], "Shorten it"),
    ],
)
def test_bad_settings_are_refused_and_nothing_is_written(export, flags, message):
    status, said = export(small_design(STATE_PLANE_FEET), *flags)
    assert status == 2
    assert message in said


def test_a_design_without_pipes_is_refused(export):
    status, said = export(replace(small_design(), network=Network((), ())))
    assert status == 2 and "has no pipes" in said and "Clay is too tight" in said


def test_a_doubtful_crs_is_warned_of(export):
    datum, zone = export(small_design(STATE_PLANE_FEET), "--crs", "EPSG:32617")["warnings"]
    assert "datum" in datum
    assert "Check the zone" in zone


def test_a_grid_in_feet_without_a_code_is_not_taken_for_metres(export, tmp_path):
    export(small_design(), "--crs", "+proj=utm +zone=16 +datum=WGS84 +units=us-ft", "--units", "us")
    outlet = gpd.read_file(tmp_path / "out" / "shapefiles_grid" / "outlets.shp")
    assert outlet.geometry.x[0] == pytest.approx((WEST + 10) * 3937 / 1200, abs=1e-3)
    assert outlet.to_crs("EPSG:32616").geometry.x[0] == pytest.approx(WEST + 10, abs=1e-3)


@pytest.mark.filterwarnings("error:CRS cannot be converted")
def test_a_grid_that_old_wkt_cannot_describe_is_named_by_its_code(export, tmp_path):
    export(small_design("EPSG:6201"))
    system = ET.parse(tmp_path / "out" / "drains_landxml.xml").find("{*}CoordinateSystem")
    assert system.get("epsgCode") == "6201"


def test_the_users_own_prices_replace_the_examples(export, tmp_path):
    (tmp_path / "own.csv").write_text("item,inside_mm,price,per,currency\npipe,100,1,ft,USD\npipe,200,1,ft,USD\n")
    summary = export(small_design(), "--prices", str(tmp_path / "own.csv"), "--waste", "0")
    assert (summary["currency"], summary["example_prices"]) == ("USD", False)
    assert summary["cost"] == pytest.approx((1170 + np.hypot(60, 5)) / 0.3048, abs=0.01)


def test_a_broken_network_is_exported_with_its_faults_marked(export, tmp_path):
    """A loop, a stranded pipe over a hole in the DEM, names that clash with made-up ones, and no soils."""
    design = small_design()
    stranded = pipe("M1-1", Kind.LATERAL, "", SMALL, [(100, 140, 1), (100, 140, 1), (60, 140, 1)])
    odd_size = PipeSize("100 мм/\\U+0041 100%% ^", "smooth", 100.0, 0.01)
    more = (
        replace(stranded, ground=stranded.ground * (1, np.nan)),
        pipe("A", Kind.MAIN, "B", odd_size, [(170, 50, 1), (190, 50, 1), (190, 70, 1)]),
        pipe("B", Kind.MAIN, "A", odd_size, [(190, 70, 1), (170, 70, 1), (170, 50, 1)]),
    )
    problems = tuple(Problem(WEST + 100, SOUTH + 140, each.id, "connection", "Reaches no outlet") for each in more)
    unused = replace(design.network.outlets[0], id="M1.1", x=WEST + 200)
    network = Network((*design.network.pipes, *more), (*design.network.outlets, unused), problems)
    summary = export(replace(design, network=network, site=replace(design.site, soils=design.site.soils[:0])))
    assert summary["faults"] == 3
    assert "3 problems" in summary["warnings"][0] and "Do not install" in summary["warnings"][1]
    plan, *others = (page.extract_text() for page in pypdf.PdfReader(tmp_path / "out" / "plans.pdf").pages)
    assert all(f"F{number} not connected" in plan for number in (1, 2, 3))
    assert all(f"Main {name}, into" in "".join(others) for name in "AB")
    document, auditor = ezdxf.recover.readfile(tmp_path / "out" / "drains.dxf")
    assert (auditor.errors, auditor.fixes) == ([], [])
    assert "A 100 мм/\\U+0041 100%%%%%% ^ " in [text.dxf.text for text in document.modelspace().query("TEXT")]
    assert "nan" not in (tmp_path / "out" / "stakeout.csv").read_text("utf-8")
    assert schema_errors(tmp_path / "out" / "drains_landxml.xml", LANDXML) == []
    assert schema_errors(tmp_path / "out" / "TASKDATA" / "TASKDATA.XML", ISOXML) == []


def test_a_cancelled_export_leaves_nothing(tmp_path):
    write_design(small_design(), tmp_path / "field.gpkg")
    shares = [0.0]
    progress = Progress(lambda share, _: shares.append(share), lambda: shares[-1] > 0.5)
    with pytest.raises(CancelledError):
        run_tool(TOOL, {"design": tmp_path / "field.gpkg"}, TOOL.options(), {"out": tmp_path / "out"}, progress)
    assert [path.name for path in tmp_path.iterdir()] == ["field.gpkg"]
    assert shares == sorted(shares)


def test_junctions_with_a_high_drop_are_counted(export, tmp_path):
    design = small_design()
    high = pipe("L9", Kind.LATERAL, "M1", SMALL, [(160, 10, 0.8), (10, 10, 0.8)])
    export(replace(design, network=replace(design.network, pipes=(*design.network.pipes, high))))
    remark = openpyxl.load_workbook(tmp_path / "out" / "quantities.xlsx")["Fittings"]["A2"].value
    assert remark.startswith("At 1 junction a pipe arrives more than 0.5 m above") and "at most 0.7 m" in remark


def test_without_matplotlib_and_openpyxl_every_other_file_is_written(tmp_path):
    write_design(small_design(), tmp_path / "field.gpkg")
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "plans.pdf").write_text("The plans of an earlier design")
    program = (
        "import sys; sys.modules.update(matplotlib=None, contourpy=None, openpyxl=None);"
        "from fielddrain.core.cli.main import main; sys.exit(main(sys.argv[1:]))"
    )
    command = [sys.executable, "-c", program, "export", tmp_path / "field.gpkg", "--out", tmp_path / "out", "--json"]
    summary = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert summary["left_out"] == ["plans.pdf", "quantities.xlsx"]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == sorted(summary["files"])
    assert {"stakeout.csv", "drains.dxf", "drains.kmz", "shapefiles_grid"} < set(summary["files"])
    plans, workbook = summary["warnings"]
    assert "plans.pdf" in plans and "matplotlib" in plans and "quantities.xlsx" in workbook and "openpyxl" in workbook
    assert (tmp_path / "out" / "README.txt").read_text("utf-8").count("LEFT OUT") == 2


def test_a_design_with_no_k_says_that_its_water_table_is_not_known(export, tmp_path):
    design = small_design()
    soils = design.site.soils.assign(k_m_day=np.nan, barrier_depth_m=np.nan, governed_by="given")
    export(replace(design, site=replace(design.site, soils=soils)))
    text = " ".join(" ".join(page.extract_text().split()) for page in pypdf.PdfReader(tmp_path / "out/plans.pdf").pages)
    assert "The spacing was given" in text and "neither is the water table" in text
    assert "Dryness is unknown" in text and "% dry" not in text and "Soil allows" not in text
    owner = openpyxl.load_workbook(tmp_path / "out" / "quantities.xlsx")["Owner"]
    assert ("Dry share of the field", "not known") in owner.iter_rows(max_col=2, values_only=True)
