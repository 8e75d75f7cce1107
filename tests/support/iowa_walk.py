"""A whole plan of a real field, drawn by hand in feet on a laptop's screen.

FIELDDRAIN_DATA names the folder that holds sites/iowa_potholes. `screenshots.py` runs this, and counts the clicks.
"""

import os
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import plugins

from .desktop_user import (
    RIGHT,
    choose,
    click,
    click_action,
    click_map,
    confirm,
    drag,
    outline,
    panel,
    picking,
    play,
    point_at,
    press,
    said,
    seen,
    settle,
    shoot,
    type_in,
)

SITE = Path(os.environ["FIELDDRAIN_DATA"]) / "sites" / "iowa_potholes"
UTM = QgsCoordinateReferenceSystem("EPSG:26915")
ENTER = Qt.Key.Key_Return


def places(*corners):
    return [(443_000 + x, 4_644_000 + y) for x, y in corners]


EAST_MAIN = places((791, 885), (690, 790), (675, 720), (692, 532))
WEST_MAIN = places((463, 524), (438, 640), (430, 878))
RIDGE = places((505, 895), (510, 770), (560, 660), (615, 580), (620, 515))
EAST = [*RIDGE, *places((805, 515), (805, 895))]
WEST = [*RIDGE, *places((412, 515), (412, 895))]


def step(name, widget=None, wait=True):
    if wait:
        settle()
    shoot(f"iowa {len(seen) - 1:02} {name}", widget)
    table = panel().plans.table
    row = table.topLevelItem(0)
    seen[name] = [seen["clicks"], said(), row and [row.text(column) for column in range(table.columnCount())]]


def open_the_field():
    click_action(plugins["fielddrain"].desktop.switch)
    choose("units", "Feet")
    step("empty")
    for name, file in (("dem", "dem.tif"), ("boundary", "boundary.gpkg"), ("soils", "soils.gpkg")):
        with picking(SITE / file):
            click(f"open_{name}")
    with picking(SITE / "outlets.gpkg"):
        click("open_outlets")
    choose("z_unit", "Metres")
    click("relief")
    step("field")


def draw_the_mains():
    click("by_hand")
    step("begun")
    for corner in EAST_MAIN[:-1]:
        click_map(*corner, UTM)
    point_at(*places((470, 600))[0], UTM)
    step("over the ridge")
    point_at(*EAST_MAIN[-1], UTM)
    step("along the hollow")
    click_map(*EAST_MAIN[-1], UTM)
    click_map(*EAST_MAIN[-1], UTM, RIGHT)
    outline(WEST_MAIN, UTM)
    step("mains")


def fill_the_areas():
    click("fill")
    outline(EAST, UTM)
    press("40", Qt.Key.Key_Tab, Qt.Key.Key_Tab, "90")
    step("rows")
    press(ENTER)
    step("east at once", wait=False)
    outline(WEST, UTM)
    press(ENTER)
    step("filled")


def mend():
    click("select")
    drag(*places((535, 590), (535, 650)), UTM)
    step("selected")
    type_in("pipe_length", "60")
    click("trim")
    step("trimmed")
    click_map(*places((740, 837))[0], UTM)
    step("main selected")
    click("water_table")
    click("put_away")
    step("water table")


def hand_over():
    click("edit_prices")
    step("prices", QApplication.activeModalWidget())
    press("USD")
    confirm()
    step("out of date")
    Path("packages").mkdir()
    click("export")
    press("Iowa potholes")
    step("export", QApplication.activeModalWidget())
    choose("cad_unit", "Feet: NAD83 / Iowa South (ftUS)")
    with picking(Path("packages").resolve()):
        confirm()
    step("exported")


def walk():
    open_the_field()
    draw_the_mains()
    fill_the_areas()
    mend()
    hand_over()


play(walk)
