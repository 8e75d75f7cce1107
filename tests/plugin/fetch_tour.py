"""From a boundary drawn on a bare map to an exported plan, by mouse in the QGIS desktop.

test_fetch_desktop.py runs the stand-in for the services, and judges what this has seen.
"""

from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle
from qgis.PyQt.QtWidgets import QLabel
from qgis.utils import iface, plugins
from support.desktop_user import (
    RIGHT,
    choose,
    click,
    click_action,
    click_map,
    confirm,
    panel,
    part,
    pause,
    picking,
    play,
    project,
    said,
    seen,
    settle,
    shoot,
)

UTM = QgsCoordinateReferenceSystem("EPSG:26915")
WEST = 443_400.0
SOUTH = 4_644_500.0


def tour():
    click_action(plugins["fielddrain"].desktop.switch)
    bench = panel().bench
    # As a background map would leave it. A real one would ask an outside host for its tiles.
    iface.newProject()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    pause()
    bench.zoom_to(QgsRectangle(WEST - 60, SOUTH - 60, WEST + 220, SOUTH + 180), UTM)
    click("draw_boundary")
    for x, y in ((0, 0), (160, 0), (160, 120), (0, 120)):
        click_map(WEST + x, SOUTH + y, UTM)
    click_map(WEST + 80, SOUTH + 60, UTM, RIGHT)
    seen["notice"] = part("fetch_notice").text()
    shoot("1 drawn")

    click("fetch")
    settle()
    seen["fetched"] = said()
    shoot("2 fetched")
    click("design")
    settle()
    seen["clicks to the plan"] = seen["clicks"]
    click("export")
    choose("cad_unit", "Metres: NAD83 / UTM zone 15N")
    with picking(Path.cwd()):
        confirm()
    settle()
    seen["exported"] = said()
    seen["clicks to the package"] = seen["clicks"]
    shoot("3 exported")

    seen["layers"] = [len(project.mapLayers())]
    project.write("north.qgz")
    settle()
    if not panel().findChild(QLabel, "fetch_notice").isVisible():
        click("step_field")
    click("fetch")
    settle()
    seen["layers"].append(len(project.mapLayers()))
    seen["sources"] = [bench.inputs.of_design(name).source() for name in ("dem", "soils")]
    seen["weather"] = str(bench.workspace.state.inputs["weather"])


play(tour)
