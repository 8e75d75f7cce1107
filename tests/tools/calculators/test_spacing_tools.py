"""The two tools that write a soil layer."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from fielddrain.core.cli.main import main
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.soils.soil_columns import soil_values, with_values
from fielddrain.core.settings import Settings
from fielddrain.core.spacing.units import unit_spacings
from support.scalar_spacing import auto_spacing

WEST, SOUTH, CRS = 500_000, 4_500_000, "EPSG:32616"


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main([*map(str, arguments), "--json"])
        printed = capsys.readouterr()
        return json.loads(printed.out) if status == 0 else (status, printed.err)

    return run


@pytest.fixture
def spaced(run, tmp_path):
    def spaced(text, *flags):
        (tmp_path / "in.csv").write_text(text)
        summary = run("spacing", tmp_path / "in.csv", "--out", tmp_path / "out.csv", *flags)
        return pd.read_csv(tmp_path / "out.csv"), summary

    return spaced


def as_design_reads(path, **settings):
    rows, settings = open_features(path).read(), Settings(**settings)
    values = soil_values(rows, settings)
    assert not any(values.problem)
    return unit_spacings(with_values(rows, values.drop(columns="problem")), settings)


def layer(path, shapes, crs=CRS, **columns):
    gpd.GeoDataFrame(columns, geometry=shapes, crs=CRS).to_crs(crs).to_file(path)
    return path


def squares(count):
    return [shapely.box(WEST + 100 * i, SOUTH, WEST + 100 * (i + 1), SOUTH + 100) for i in range(count)]


def points(*eastings):
    return [shapely.Point(WEST + east, SOUTH + 50) for east in eastings]


def test_bad_rows_are_named_and_the_others_go_on(spaced):
    rows, summary = spaced("name,K,D,Method\nLoam,0.5,2,\nPewamo,0,2,\nOdd,1,2,guess\nText,high,2,\n")
    assert rows.spacing_m.tolist() == pytest.approx([25.95, np.nan, np.nan, np.nan], abs=0.01, nan_ok=True)
    assert (rows.method[2], rows.K[3]) == ("guess", "high")
    assert "K is 0" in rows.note[1]
    assert [name in line for name, line in zip(("Pewamo", "Odd", "Text"), summary["warnings"], strict=True)] == [
        True
    ] * 3


@pytest.mark.parametrize(
    ("text", "message"), [("K,D\n0,2\n", "K is 0"), ("Ksat,D\n1,2\n", "no column K"), ("K,D\n", "no")]
)
def test_a_table_without_a_good_row_writes_nothing(run, tmp_path, text, message):
    (tmp_path / "in.csv").write_text(text)
    status, error = run("spacing", tmp_path / "in.csv", "--out", tmp_path / "out.csv")
    assert (status, message in error, (tmp_path / "out.csv").exists()) == (2, True, False)


def test_methods_side_by_side_leave_out_those_that_do_not_hold(spaced):
    rows, _ = spaced("K,D,f\n0.5,0.3,0.05\n0.5,inf,\n", "--compare")
    assert rows.spacing_donnan_m[0] == pytest.approx(np.sqrt((8 * 0.3 * 0.7 + 4 * 0.49) * 0.5 / 0.007))
    assert rows.spacing_deep_barrier_m.isna().tolist() == [True, False]
    assert rows.spacing_bouwer_m.isna().tolist() == [False, True]
    assert "spacing_glover_m" not in rows


def test_the_range_is_for_k_halved_and_doubled_unless_given(spaced):
    rows, summary = spaced(
        "K,barrier_depth,f,K_low,K_high\n0.5,3,0.05,,\n0.5,3,0.05,0.4,2\n0.5,3,0.05,0.9,\n", "--k-range"
    )
    low, high = ([auto_spacing(k, 3, 0.05) for k in ends] for ends in ((0.25, 0.4), (1, 2, 1)))
    assert rows.spacing_low_k_m.tolist() == pytest.approx([*low, np.nan], nan_ok=True)
    assert rows.spacing_high_k_m.tolist() == pytest.approx(high)
    assert "K_low is 0.9" in summary["warnings"][0]


def test_other_depths_and_their_chart(spaced, tmp_path):
    rows, _ = spaced("name,K,D\n$\\bad$,0.5,0.3\n", "--depths", "1.2,1.5 m", "--chart", tmp_path / "chart.png")
    assert (rows.spacing_at_120cm_m[0], rows.spacing_at_150cm_m[0]) == pytest.approx((16.01, 16.90), abs=0.01)
    assert (tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")


def test_ditches_in_two_layers_give_van_beers_example(spaced):
    flags = ("--ditch-width", 0.5, "--ditch-water-depth", 0.2, "--q", 10, "--drain-depth", 1.7, "--units", "us")
    rows, _ = spaced("K,K_lower,interface_depth,D\n0.2,2,2.3,3.6\n", *flags)
    assert (rows.spacing_m[0], rows.spacing_ft[0]) == pytest.approx((44.14, 144.8), rel=0.002)


def test_slope_and_an_estimated_f(spaced):
    steep = spaced("K,D\n0.5,2\n", "--slope", 20)[0]
    assert (steep.spacing_m[0], "across the slope" in steep.note[0]) == (pytest.approx(25.95, abs=0.01), True)
    rows, _ = spaced("K,D,f\n1,2,\n1,2,0.03\n", "--estimate-f")
    assert rows.f_estimate.tolist() == pytest.approx([0.1, np.nan], nan_ok=True)


def test_a_second_run_drops_the_first_runs_alternatives(spaced, tmp_path):
    spaced("K,D\n0.5,2\n", "--compare", "--k-range", "--depths", 1)
    rows, _ = spaced((tmp_path / "out.csv").read_text(), "--method", "donnan")
    assert list(rows.columns) == ["K", "D", "spacing_m", "method", "governed_by", "equation", "note", "flat_spacing_m"]
    assert "overrides the setting" in rows.note[0]


def test_a_design_gets_the_same_spacings_from_the_output(run, tmp_path):
    columns = {
        "k": [0.5, 2, 0.2, 0.5, 0.5, 0.5],
        "d": [2.0] * 6,
        "F": [0.03, 0.2, 0.05, 0.05, None, None],
        "K_lower": [None, None, 2, None, None, None],
        "interface_depth": [None, None, 1.8, None, None, None],
        "METHOD": [None, None, None, "Glover_Dumm", None, None],
        "spacing": [None, None, None, None, 11, None],
        "drain": [1, 1, 1, 1, 1, 0],
        "Note": list("abcdef"),
    }
    run("spacing", layer(tmp_path / "in.gpkg", squares(6), **columns), "--out", tmp_path / "out.gpkg")
    written, again = gpd.read_file(tmp_path / "out.gpkg"), as_design_reads(tmp_path / "out.gpkg")
    assert (
        written.equation.tolist()
        == again.equation.tolist()
        == ["hooghoudt", "bouwer", "ernst", "glover_dumm", "given", ""]
    )
    assert again.spacing_m.tolist() == pytest.approx(written.spacing_m.tolist(), nan_ok=True)
    assert (written.Note_input.tolist(), written.crs, len(written.geometry)) == (list("abcdef"), CRS, 6)


def test_auger_holes_are_averaged_over_spacings_not_k(run, tmp_path):
    k = [0.1, 2.5, 0.5, 0, 1]
    holes = layer(
        tmp_path / "holes.gpkg", points(20, 80, 150, 160, 900), "EPSG:4326", K=k, barrier_depth=[3] * 5, f=[0.05] * 5
    )
    blocks = layer(tmp_path / "blocks.gpkg", squares(3), name=["West", "Middle", "East"])
    summary = run(
        "auger", holes, "--blocks", blocks, "--out", tmp_path / "out.gpkg", "--hole-spacings", tmp_path / "h.csv"
    )
    each = [auto_spacing(value, 3, 0.05) for value in k[:3]]
    design = as_design_reads(tmp_path / "out.gpkg")
    assert design.spacing_m.tolist() == pytest.approx([np.mean(each[:2]), each[2], np.nan], nan_ok=True)
    assert (design.holes.tolist(), design.gets_laterals.tolist()) == ([2, 1, 0], [True, True, False])
    assert pd.read_csv(tmp_path / "h.csv").spacing_m[:3].tolist() == pytest.approx(each)
    for words in ("Hole 4: K is 0", "Hole 5 lies in no block", "(East): It has no usable hole", "splitting"):
        assert words in " ".join(summary["warnings"])


def test_polygons_of_a_unit_share_their_holes_and_keep_their_own_values(run, tmp_path):
    holes = layer(tmp_path / "holes.gpkg", points(20, 350), K=[0.5, 0.01], D=[0.3, 0.3])
    columns = {"soil": ["A", "A", "B", "C"], "k": [9, 9, 0.5, 9], "D": [5, 5, 2, 5], "q": [1.75, 1.75, None, None]}
    run(
        "auger",
        holes,
        "--blocks",
        layer(tmp_path / "b.gpkg", squares(4), **columns),
        "--block-column",
        "soil",
        "--out",
        tmp_path / "out.gpkg",
    )
    written, design = gpd.read_file(tmp_path / "out.gpkg"), as_design_reads(tmp_path / "out.gpkg")
    assert written.spacing_m[0] == written.spacing_m[1] == pytest.approx(32.02, rel=0.005)
    assert design.spacing_m.tolist()[:3] == pytest.approx(written.spacing_m.tolist()[:3])
    assert (written.spacing_m[2], written.k_input.tolist()) == (pytest.approx(25.95, abs=0.01), columns["k"])
    assert (design.gets_laterals.iloc[3], "mole drainage" in written.note[3]) == (False, True)


def test_a_surveyed_spacing_keeps_its_drain_depth_and_units(run, tmp_path):
    holes = layer(tmp_path / "holes.gpkg", points(20), K=[0.5 / 0.24], D=[0])
    reading = {"k_unit": "cm/h", "depth_unit": "cm"}
    run("auger", holes, "--drain-depth", 1.5, "--k-unit", "cm/h", "--depth-unit", "cm", "--out", tmp_path / "out.gpkg")
    row = as_design_reads(tmp_path / "out.gpkg", **reading).iloc[0]
    assert (row.spacing_m, row.drain_depth_m, row.k_m_day) == pytest.approx((16.90, 1.5, 0.5), abs=0.01)


def test_without_polygons_a_block_is_the_land_nearest_its_holes(run, tmp_path):
    holes = layer(tmp_path / "holes.gpkg", points(0, 100, 100, 200), K=[0.5] * 4, D=[2, 2, 2, 0.3], part=list("aaab"))
    run("auger", holes, "--block-column", "part", "--out", tmp_path / "out.gpkg")
    blocks = gpd.read_file(tmp_path / "out.gpkg")
    assert blocks.area.tolist() == pytest.approx([200 * 100, 100 * 100])
    assert blocks.spacing.tolist() == pytest.approx([25.95, 16.01], abs=0.01)


@pytest.mark.parametrize(
    ("shapes", "flags", "message"),
    [
        (points(900), (), "no usable hole inside"),
        (squares(1), (), "points are needed"),
        (points(20), ("--block-column", "x"), "no column x"),
    ],
)
def test_auger_refuses_bad_input(run, tmp_path, shapes, flags, message):
    holes, blocks = layer(tmp_path / "h.gpkg", shapes, K=[1], D=[1]), layer(tmp_path / "b.gpkg", squares(1))
    status, error = run("auger", holes, "--blocks", blocks, *flags, "--out", tmp_path / "out.gpkg")
    assert (status, message in error, (tmp_path / "out.gpkg").exists()) == (2, True, False)
