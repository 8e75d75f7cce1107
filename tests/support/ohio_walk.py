"""A real field in feet, from planter GPS points and a soil survey to the PDF, in the panel alone.

FIELDDRAIN_DATA names the folder that holds raw/ohio_survey. `screenshots.py` runs this, and counts the clicks.
"""

import os
from pathlib import Path

from fielddrain.plugin.gui.shapes import transformed
from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import plugins

from .desktop_user import (
    choose,
    click,
    click_action,
    click_map,
    confirm,
    panel,
    picking,
    play,
    press,
    said,
    seen,
    settle,
    shoot,
)

RAW = Path(os.environ["FIELDDRAIN_DATA"]) / "raw" / "ohio_survey"


def step(name, widget=None):
    settle()
    shoot(f"ohio {name}", widget)
    seen[name.partition(" ")[2]] = [seen["clicks"], said()]


def lowest_corner():
    boundary, dem = map(panel().bench.inputs.of_design, ("boundary", "dem"))
    fence = transformed(next(boundary.getFeatures()).geometry(), boundary.crs(), dem.crs()).buffer(-3, 1)
    posts = fence.densifyByDistance(10)
    heights = [(*dem.dataProvider().sample(QgsPointXY(post), 1), post.x(), post.y()) for post in posts.vertices()]
    return *min(each for each in heights if each[1])[2:], dem.crs()


def walk():
    click_action(plugins["fielddrain"].desktop.switch)
    choose("units", "Feet")
    with picking(RAW / "boundary.gpkg"):
        click("open_boundary")
    step("1 boundary")
    with picking(RAW / "asplanted.gpkg"):
        click("survey")
    choose("z_unit", "Feet")
    step("2 survey", QApplication.activeModalWidget())
    confirm()
    step("3 dem")
    with picking(RAW / "samplefield_SSURGO_component.csv"):
        click("ssurgo")
    step("4 ssurgo", QApplication.activeModalWidget())
    confirm()
    settle()
    click("gap_soil")
    step("5 soils")
    click("place_outlet")
    click_map(*lowest_corner())
    press("6", Qt.Key.Key_Return)
    step("6 outlet")
    click("design")
    step("7 plan")
    Path("packages").mkdir()
    click("export")
    press("Ohio till")
    choose("cad_unit", "Feet: ")
    with picking(Path("packages").resolve()):
        confirm()
    step("8 exported")
    click("water_table")
    settle()
    step("9 water table")


play(walk)
