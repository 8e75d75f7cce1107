"""The owner can decide from the page, and the crew reads nothing that was meant for the designer."""

import zipfile
from dataclasses import replace

import geopandas as gpd
import numpy as np
import openpyxl
import pypdf
import pytest
import shapely
from fielddrain.core.exports.display.findings import in_plain_words, quotes_money
from fielddrain.core.exports.display.pipe_water import full_stretches
from fielddrain.core.exports.package.folder import write_package
from fielddrain.core.exports.package.handover import Handover
from fielddrain.core.exports.package.workbook.sheets import write_workbook
from fielddrain.core.network.costs.prices import Price, PriceList
from fielddrain.core.network.model import Kind, Structure
from fielddrain.core.plan.model import PipeWater
from fielddrain.core.settings.package import PackageSettings
from fielddrain.core.site.model import ExistingMain
from support.formulas import by_label, calculated
from support.packaged import SMALL, SOUTH, WEST, pipe, small_design
from support.structured import with_everything

PRICED = "A lift station would dry 2 ha, worth up to 40,000 EUR. It would cost about 9,300 EUR."
GUESSED = "The DEM is taken to be in metres. Set the height unit (z_unit) to confirm or correct it."


def overloaded():
    """Its 3.2 l/s go into a 50 mm main. It has a pump, an inlet on a spur, a crossing and a drop."""
    design = with_everything(small_design())
    network = design.network
    station, inlet = network.structures
    spur = pipe("L9", Kind.LATERAL, "M2", SMALL, [(40, 135, 1.2), (10, 135, 1.2)])
    crossing = {"old_diameter_mm": 50.0, "old_invert_m": 98.4, "clearance_m": 0.6}
    structures = (
        replace(station, figures={**station.figures, "floor_level_m": 97.45}),
        replace(inlet, pipe="L9", x=WEST + 40, y=SOUTH + 135),
        Structure("X-L1", "crossing", "L1", WEST + 50, SOUTH + 20, 99.26, 100.45, 0.1, crossing, "over"),
        Structure("V1", "drop", "M1", WEST + 10, SOUTH + 70, 99.25, 100.75, 2.0, {"drop_m": 0.7}),
    )
    old = shapely.LineString([(WEST + 50, SOUTH + 30, 98.5), (WEST + 50, SOUTH, 98.4), (WEST - 20, SOUTH, 98.3)])
    return replace(
        design,
        site=replace(design.site, existing_mains=(ExistingMain("County tile", old, 50.0),)),
        settings=replace(design.settings, pumps="where_needed"),
        network=replace(network, pipes=(*network.pipes, spur), structures=structures),
        warnings=(PRICED, GUESSED),
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("overloaded")
    design = overloaded()
    settings = PackageSettings(out_of_date="The keep-outs changed.", benchmark_offset=100)
    write_package(Handover.of(design, settings, design.prices, "Field"), folder)
    return folder


@pytest.fixture(scope="module")
def pages(folder):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(folder / "plans.pdf").pages]


def page(pages, title):
    return " ".join(text for text in pages if title in text)


def sheet_text(folder, name):
    rows = openpyxl.load_workbook(folder / "quantities.xlsx")[name].iter_rows(values_only=True)
    return " ".join(str(value) for row in rows for value in row if value is not None)


def test_what_changes_the_verdict_stands_wherever_the_verdict_does(folder, pages):
    readme = " ".join((folder / "README.txt").read_text("utf-8").split())
    sheets = sheet_text(folder, "Owner"), sheet_text(folder, "Summary")
    for text in (pages[0], page(pages, "Water table with"), readme, *sheets):
        assert all(words in text for words in ("Dry: 98%", "drying 2.36 ha", "OVERLOADED"))
        assert "OUT OF DATE: The keep-outs changed." in text
    for name in ("drains.dxf", "drains_landxml.xml"):
        assert b"OUT OF DATE" in (folder / name).read_bytes()


def test_both_maps_are_shown_with_the_areas_of_each(pages):
    water = page(pages, "Water table with")
    assert "With no new pipes: 2 % dry" in water and "With the new pipes: 98 % dry" in water
    assert "0.01 to 0.30 m 3.20 → 0.00 ha" in water and "0.50 to 0.75 m 0.00 → 3.20 ha" in water


def test_the_tender_has_no_money_and_no_names_of_settings(folder, pages):
    text = " ".join(pages)
    assert not [word for word in ("EUR", "40,000", "9,300", "_") if word in text]
    assert "The DEM is taken to be in metres." in text and "Lift stations Where needed" in text
    assert PRICED in sheet_text(folder, "Summary")


@pytest.mark.parametrize(
    ("warning", "shown"),
    [
        (
            "It lies high. If so, set pumps to where_needed. Dig first.",
            "It lies high. Dig first.",
        ),
        ("my_z_unit.tif is read in feet, as z_unit says.", 'my_z_unit.tif is read in feet, as the setting "'),
        ("Ditch_1 lies 0.3 m up. Check that level.", "Ditch_1 lies 0.3 m up. Check that level."),
    ],
)
def test_only_what_is_said_to_the_designer_is_taken_out(warning, shown):
    assert in_plain_words(warning).startswith(shown)


def test_a_name_or_a_remark_is_not_taken_for_money():
    assert not quotes_money("Price Creek stands 0.3 m above the outlet.")
    assert not quotes_money("It is not worth a pipe.")
    assert quotes_money("The price list gives 105 for a foot of 4 in pipe.")


def test_no_block_is_named_that_the_design_lacks(pages):
    text = " ".join(pages)
    assert "B1 20.0 m apart" in pages[0] and "B2" not in text
    assert "From L1: rows 0 to 5 going N." in text
    assert "L9 0.0 900010.00 570135.00 into M2" in text  # The spur is set out by its coordinates.


def test_an_old_main_is_given_with_its_size_and_each_crossing_and_drop_is_shown(folder, pages):
    assert all(text in pages[0] for text in ("County tile: 50 mm", "Crossing 1", "V1 Drop structure"))
    notes = page(pages, "Notes and schedules")
    assert "County tile 50 mm 198.30 to 198.50 m" in notes
    assert "existing invert 198.40 m" in notes and "Drop 0.70 m" in notes
    laterals = page(pages, "Profiles of laterals")
    assert "Lateral L1," in laterals and "existing invert 198.40" in laterals and "Lateral L2," not in laterals
    assert "V1 Drop structure" in page(pages, "Profiles of mains")
    mains = gpd.read_file(folder / "shapefiles_grid" / "existing_mains.shp")
    assert (mains.diam_mm[0], mains.geometry[0].coords[0][2]) == (50, 198.5)


def test_a_structure_gives_its_levels_on_the_crews_datum_and_what_it_assumes(pages):
    assert "Sump floor 197.45 m" in page(pages, "Notes and schedules")
    assert "sump floor 197.45" in page(pages, "Profiles of mains")
    assert all(text in page(pages, "Design basis") for text in ("60 % efficient", "blind inlet's bed"))


def test_the_profile_gives_the_water_and_the_plan_shows_what_runs_full(pages):
    profiles = page(pages, "Profiles of mains")
    assert "runs full" in profiles and "Water (m)" in profiles and "199.03" in profiles  # At station 25.
    assert "Runs full 52 m" in pages[0]


def test_a_pipe_runs_full_from_where_the_water_meets_its_top():
    """M1 falls 1 % from an invert of 99.25, so its top of 99.45 is down to 99.15 after 30 m."""
    main = small_design().network.pipes[0]
    water = PipeWater(np.array([(0, 99.35), (20, 99.15), (70, 99.15)]), 1.0, 40.0)
    assert full_stretches(main, water) == [pytest.approx((30, 70), abs=1)]


def test_advice_is_listed_apart_and_is_no_fault(folder, pages):
    assert "Short lateral L1 It is only 12 m long." in page(pages, "Notes and schedules")
    assert "F1" not in " ".join(pages)
    assert "Faults" not in openpyxl.load_workbook(folder / "quantities.xlsx").sheetnames


def test_kept_out_land_and_credits_are_in_the_package(folder, pages):
    kml = zipfile.ZipFile(folder / "drains.kmz").read("doc.kml").decode()
    assert all("Kept out" in text for text in (pages[0], kml, (folder / "drains_landxml.xml").read_text("utf-8")))
    assert gpd.read_file(folder / "shapefiles_grid" / "kept_out.shp").area.sum() == pytest.approx(400)
    readme = (folder / "README.txt").read_text("utf-8")
    for text in (pages[0], page(pages, "Design basis"), readme, kml):
        assert "State survey, 1 m, flown 2020. Public domain." in text


def owner(tmp_path, design, *prices):
    """The cells of the owner's page, and a function that calculates them."""
    write_workbook(Handover.of(design, PackageSettings(), PriceList(prices), "Field"), tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    cells = by_label(book, "Owner")
    return cells, lambda *labels: [calculated(book, "Owner", cells[label].coordinate) for label in labels]


def test_the_owners_page_follows_what_the_owner_types(tmp_path):
    """1,000 spent and 120 gained a year for 30 years at 6 %: the annuity factor of interest tables is 13.7648."""
    design = replace(with_everything(small_design()), network=small_design().network, wet_ha=0.4)
    cells, shown = owner(tmp_path, design, Price("mobilisation", 1000.0))
    assert shown("Cost, installed", "Cost per hectare of the field", "Land that gains") == [1000, 1000 / 3.2, 2]
    assert all(isinstance(text, str) for text in shown("Payback", "Net present value", "Yield gain that breaks even"))
    for label, value in {"Yield gain": 0.3, "Crop price": 200, "Interest": 6, "Life of the drains": 30}.items():
        cells[label].value = value
    found = shown("Net present value", "Extra income that breaks even", "Payback", "Payback with interest")
    assert found == pytest.approx([651.78, 72.65 / 2, 1000 / 120, np.log(2) / np.log(1.06)], abs=0.005)
    assert shown("Yield gain that breaks even") == pytest.approx([72.65 / 400], abs=1e-4)
    cells["Upkeep"].value = 80
    assert shown("Payback", "Payback with interest") == [25, "never"]


def test_payback_counts_upkeep_energy_and_the_pumps_replacement_and_the_installed_cost_does_not(tmp_path):
    """The pump has 0.2 kW, takes 140 kWh a year, and lasts 15 years."""
    prices = Price("lift_station", 2700.0), Price("pump", 1500.0), Price("energy", 0.5), Price("station_upkeep", 10.0)
    cells, shown = owner(tmp_path, replace(with_everything(small_design()), wet_ha=0.4), *prices)
    assert shown("Cost, installed", "Energy", "Pump replacement", "Running cost") == pytest.approx([3000, 70, 20, 100])
    cells["Yield gain"].value = 1
    cells["Crop price"].value = 200
    assert shown("Payback") == pytest.approx([3000 / (2 * 200 - 100)])


def test_without_soils_no_land_gains_until_the_owner_says_which(tmp_path):
    design = small_design()
    design = replace(design, site=replace(design.site, soils=design.site.soils.assign(k_m_day=np.nan)))
    cells, shown = owner(tmp_path, design, Price("mobilisation", 1000.0))
    cells["Yield gain"].value = 1
    cells["Crop price"].value = 100
    assert any(label.startswith("Dryness is unknown") for label in cells)
    assert shown("Land that gains", "Payback") == [None, "type the land"]
    cells["Land that gains"].value = 2
    assert shown("Payback") == [5]
