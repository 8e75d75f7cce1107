import shutil

import pandas as pd
import pyogrio
import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.tools.field_data.ssurgo import TOOL, SsurgoSettings
from fielddrain.core.tools.framework.running import run_tool
from support.files import box, site_from, warned, write_layer
from support.outside import real_data

UM_S = 0.0864  # m/day
HEADINGS = {
    "component": ["comppct_r", "compname", "drainagecl", "mukey", "cokey"],
    "chorizon": ["hzdept_r", "hzdepb_r", "ksat_r", "wsatiated_r", "wthirdbar_r", "dbthirdbar_r", "cokey"],
    "corestrictions": ["reskind", "resdept_r", "resdepb_r", "cokey"],
}
LOAM = [(100, 150, 4, 40, 30, 1.5), (0, 30, 10, 45, 30, 1.3), (30, 100, 6, 40, 32, 1.5), (150, 200, 2, 35, 30, 1.6)]


def download(folder, horizons=LOAM, restrictions=(), as_csv=False):
    """Map unit 11 is mostly the soil under test, and 22 is water."""
    tables = {
        "component": [(15, "Minor", "", 11, 1), (85, "Main|one", "Well drained", 11, 2), (100, "Water", "", 22, 3)],
        "chorizon": [(0, 200, 99, 50, 10, 1.2, 1), *((*horizon, 2) for horizon in horizons)],
        "corestrictions": [
            ("Lithic bedrock", 20, 45, 1),
            *((*(*restriction, None)[:3], 2) for restriction in restrictions),
        ],
    }
    spatial, tabular = (folder, folder) if as_csv else (folder / "spatial", folder / "tabular")
    for part in (spatial, tabular):
        part.mkdir(parents=True, exist_ok=True)
    shapes = [box(0, 0, 150, 200), box(150, 0, 200, 200)]
    name = "units.shp" if as_csv else "soilmu_a_ia001.shp"
    write_layer(spatial / name, shapes, "EPSG:4326", MUSYM=["L1", "W"], MUKEY=["11", "22"])
    for (table, rows), stem in zip(tables.items(), ("comp", "chorizon", "crstrcts"), strict=True):
        frame = pd.DataFrame(rows, columns=[name.replace("_", ".") for name in HEADINGS[table]])
        if as_csv:
            frame.to_csv(tabular / f"farm_{table}.csv", index=False, na_rep="NA")
        else:
            frame.to_csv(tabular / f"{stem}.txt", index=False, header=False, sep="|")
    if not as_csv:
        listed = [f'"{t}"|{at}|"{name}"|"x"' for t, names in HEADINGS.items() for at, name in enumerate(names, 1)]
        (tabular / "mstabcol.txt").write_text("\n".join(reversed(listed)))
    return folder


def soils(folder, source, **inputs):
    report = run_tool(TOOL, {"download": source, **inputs}, SsurgoSettings(), {"out": folder / "soils.gpkg"})
    return pyogrio.read_dataframe(folder / "soils.gpkg"), report


@pytest.mark.parametrize("form", ["folder", "file in it", "zip", "csv"])
def test_the_dominant_component_weighted_by_thickness(tmp_path, form):
    source = download(tmp_path / "wss" / "IA001", as_csv=form == "csv")
    if form == "zip":
        source = shutil.make_archive(tmp_path / "wss", "zip", tmp_path / "wss")
    rows, report = soils(tmp_path, source / "tabular" / "comp.txt" if form == "file in it" else source)
    loam, water = rows.to_dict("records")
    assert (loam["name"], loam["component_pct"], loam["drain"], water["drain"]) == ("L1 Main|one", 85, 1, 0)
    assert loam["K"] == pytest.approx((30 * 4 + 50 * 2) / 80 * UM_S, rel=1e-3)
    assert loam["K_above"] == pytest.approx((30 * 10 + 70 * 6 + 20 * 4) / 120 * UM_S, rel=1e-3)
    assert loam["f"] == pytest.approx((30 * 0.15 + 70 * 0.08 + 20 * 0.10) / 120, abs=5e-4)
    assert (loam["barrier_depth"], loam["barrier_basis"]) == (2, "assumed")
    assert loam["assumed"].startswith("barrier_depth:") and warned(report, "drain = 0: W Water")
    assert site_from(tmp_path, soils=tmp_path / "soils.gpkg").soils.to_drain.tolist() == [True, False]


def test_the_settings_that_wrote_the_layer_read_it_back(tmp_path):
    units = {"k_unit": "in/h", "depth_unit": "ft", "f_unit": "percent"}
    run_tool(TOOL, {"download": download(tmp_path / "wss")}, SsurgoSettings(**units), {"out": tmp_path / "us.gpkg"})
    loam = site_from(tmp_path, units, soils=tmp_path / "us.gpkg").soils.iloc[0]
    assert (loam.k_m_day, loam.barrier_depth_m, loam.porosity) == pytest.approx((2.75 * UM_S, 2, 0.101), rel=1e-3)


def layers(*horizons):
    return [(top, bottom, k, 40, 30, 1.5) for top, bottom, k in horizons]


@pytest.mark.parametrize(
    ("horizons", "restrictions", "barrier", "basis", "k", "k_above", "assumed"),
    [
        (LOAM, [("Fragipan", 170), ("Salic", 40)], 1.7, "Fragipan", (30 * 4 + 20 * 2) / 50, 800 / 120, []),
        (layers((0, 160, 9.17), (160, 200, 0.92)), [], 1.6, "fall in K", 9.17, 9.17, []),
        (layers((0, 90, 9), (90, 200, 0.1)), [], 0.9, "fall in K", 9, 9, ["K"]),
        (
            layers((0, 25, 20), (25, 90, 0.5), (90, 200, 0.4)),
            [],
            2,
            "assumed",
            0.4,
            32 / 70,
            ["barrier_depth", "K_above"],
        ),
        (layers((0, 130, 8), (130, 152, 2)), [], 2, "assumed", (80 + 140) / 80, 8, ["barrier_depth", "K"]),
        (layers((0, 20, None), (20, 203, 5)), [], 2.03, "assumed", 5, 5, ["barrier_depth", "K"]),
    ],
    ids=["restriction", "fall", "fall above the drains", "tight subsoil", "short profile", "litter without K"],
)
def test_the_barrier_and_what_is_assumed(tmp_path, horizons, restrictions, barrier, basis, k, k_above, assumed):
    row = soils(tmp_path, download(tmp_path / "wss", horizons, restrictions))[0].iloc[0]
    assert (row.barrier_depth, row.barrier_basis) == (barrier, basis)
    assert [row.K / UM_S, row.K_above / UM_S] == pytest.approx([k, k_above], rel=1e-3)
    assert [mark.split(":")[0] for mark in row.assumed.split("; ") if mark] == assumed


@pytest.mark.parametrize(
    ("water", "porosity", "mark"),
    [((None, 30, 1.59), 0.10, "bulk density"), ((None, None, None), 0.10, "estimated from K")],
)
def test_porosity_without_water_contents(tmp_path, water, porosity, mark):
    """1 - 1.59 / 2.65 is 0.40; and van Beers's rule, f in % = the root of K in cm/day, gives 10 % at 1 m/day."""
    row = soils(tmp_path, download(tmp_path / "wss", [(0, 200, 1 / UM_S, *water)]))[0].iloc[0]
    assert row.f == pytest.approx(porosity) and mark in row.assumed


def test_a_boundary_keeps_the_polygons_that_touch_it(tmp_path):
    boundary = write_layer(tmp_path / "field.gpkg", [box(10, 10, 50, 50)])
    assert soils(tmp_path, download(tmp_path / "wss"), boundary=boundary)[0].musym.tolist() == ["L1"]


@pytest.mark.parametrize(
    ("lost", "message"),
    [
        ("tabular/chorizon.txt", "no chorizon table"),
        ("tabular/mstabcol.txt", "mstabcol.txt, which lists them, is missing"),
        ("spatial/soilmu_a_ia001.shp", "holds no soil map"),
    ],
)
def test_an_incomplete_download_is_named(tmp_path, lost, message):
    (download(tmp_path / "wss") / lost).unlink()
    with pytest.raises(InputError, match=message):
        soils(tmp_path, tmp_path / "wss")


def test_a_real_download_against_its_tables(tmp_path):
    """In chorizon.txt, Canisteo has 2.82 µm/s down to 91 cm and Webster to 58 cm. All the rest is 9.17 µm/s."""
    rows = soils(tmp_path, real_data("raw", "web_soil_survey"))[0]
    above = {"L507": (91 * 2.82 + 29 * 9.17) / 120, "L107": (58 * 2.82 + 62 * 9.17) / 120}
    assert rows.K.tolist() == pytest.approx([9.17 * UM_S] * 13, rel=1e-3)
    assert rows.K_above.tolist() == pytest.approx([above.get(symbol, 9.17) * UM_S for symbol in rows.musym], rel=1e-3)


@pytest.mark.parametrize(
    ("restriction", "barrier"),
    [(("Natric", 20, 40), 2), (("Fragipan", 90, 150), 0.9), (("Lithic bedrock", 80, 105), 0.8), (("Duripan", 80), 0.8)],
)
def test_a_restriction_that_ends_above_the_drains_is_no_barrier(tmp_path, restriction, barrier):
    assert soils(tmp_path, download(tmp_path / "wss", restrictions=[restriction]))[0].barrier_depth[0] == barrier


@pytest.mark.parametrize("form", ["soils.gpkg", "soils.sqlite", "soils.gdb", "soils.gpkg.zip", "soils.gdb.zip"])
def test_a_database_gives_what_its_tables_give(tmp_path, form):
    source, database = download(tmp_path / "csv", as_csv=True), tmp_path / "db!" / form.removesuffix(".zip")
    database.parent.mkdir()
    driver = {"gpkg": "GPKG", "sqlite": "SQLite", "gdb": "OpenFileGDB"}[database.suffix[1:]]
    plain = tmp_path / f"plain{database.suffix}"
    pyogrio.write_dataframe(pyogrio.read_dataframe(source / "units.shp"), plain, layer="MUPOLYGON", driver=driver)
    for table in HEADINGS:
        rows = pd.read_csv(source / f"farm_{table}.csv").rename(columns=lambda name: name.replace(".", "_"))
        pyogrio.write_dataframe(rows.astype({"cokey": str}).apply(as_stored), plain, layer=table, driver=driver)
    plain.rename(database)
    given = shutil.make_archive(tmp_path / "portal", "zip", database.parent) if form.endswith("zip") else database
    boundary = write_layer(tmp_path / "field.gpkg", [box(10, 10, 50, 50)])
    for inputs in ({}, {"boundary": boundary}):
        assert soils(tmp_path, given, **inputs)[1].summary == soils(tmp_path, source, **inputs)[1].summary


def as_stored(column):
    return column.astype("int32") if column.dtype == "int64" else column


@pytest.mark.parametrize("form", ["list", "one zip", "folder of zips"])
def test_several_downloads_are_joined(tmp_path, form):
    north, south = (download(tmp_path / "wss" / name) for name in ("north", "south"))
    shapes = [box(0, 0, 150, 200), box(0, -100, 200, 0)]
    write_layer(south / "spatial" / "soilmu_a_ia001.shp", shapes, "EPSG:4326", MUSYM=["L1"] * 2, MUKEY=["11"] * 2)
    given = [north, south] if form == "list" else shutil.make_archive(tmp_path / "both", "zip", tmp_path / "wss")
    if form == "folder of zips":
        given = tmp_path / "zips"
        for folder in (north, south):
            shutil.make_archive(given / folder.name, "zip", folder)
    rows, report = soils(tmp_path, given)
    assert rows.musym.tolist() == ["L1", "W", "L1"]
    assert warned(report, "5.0 ha (83% of the mapped soil) is classed as well drained: L1") and warned(
        report, "vertical"
    )


def test_two_versions_of_one_soil_are_refused(tmp_path):
    with pytest.raises(InputError, match="in two ways"):
        soils(tmp_path, [download(tmp_path / "old"), download(tmp_path / "new", layers((0, 200, 1)))])


def test_well_drained_soil_can_be_left_out(tmp_path):
    run_tool(
        TOOL, {"download": download(tmp_path)}, SsurgoSettings(skip_well_drained=True), {"out": tmp_path / "s.gpkg"}
    )
    assert pyogrio.read_dataframe(tmp_path / "s.gpkg").drain.tolist() == [0, 0]


@pytest.mark.parametrize(("topsoil", "perches"), [(20, True), (2, False)])
def test_loose_topsoil_on_clay_brings_the_advice_to_the_design(tmp_path, topsoil, perches):
    _, report = soils(tmp_path, download(tmp_path / "wss", layers((0, 25, topsoil), (25, 200, 0.5))))
    assert (
        warned(report, "will perch")
        == warned(site_from(tmp_path, soils=tmp_path / "soils.gpkg"), "will perch")
        == perches
    )
