"""A plan drawn by hand, by mouse and keys in the QGIS desktop.

test_drawing.py puts dem.tif and soils.gpkg in the working folder, and judges what this has seen.
"""

import shutil
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QLabel
from qgis.utils import plugins
from support.desktop_user import (
    RIGHT,
    choose,
    click,
    click_action,
    click_map,
    confirm,
    drag,
    map_picture,
    outline,
    panel,
    part,
    pause,
    picking,
    play,
    point_at,
    press,
    press_with_ctrl,
    project,
    said,
    seen,
    settle,
    type_in,
    wait_for,
)

UTM, WEST, SOUTH = QgsCoordinateReferenceSystem("EPSG:26915"), 443_400.0, 4_644_500.0
HERE = Path.cwd()
ENTER = Qt.Key.Key_Return


def places(*corners):
    return [(WEST + x, SOUTH + y) for x, y in corners]


def at(x, y, **more):
    click_map(WEST + x, SOUTH + y, UTM, **more)


def across(start, end):
    drag(*places(start, end), UTM)


def note(name):
    """The plan as it stands at once, before anything has been worked out in the background."""
    bench, row = panel().bench, panel().plans.table.topLevelItem(0)
    assert not panel().status.is_fault, said()
    seen[name] = {
        "pipes": {
            pipe.id: {
                "to": pipe.drains_to,
                "block": pipe.block,
                "size": pipe.size.name,
                "xyz": (pipe.vertices - (WEST, SOUTH, 0)).round(3).tolist(),
            }
            for pipe in bench.edits.draft().network.pipes
        },
        "row": [row.text(column) for column in range(2, 8)],
        "steps": len(bench.workspace.done),
        "banner": panel().standing.text.text() if panel().standing.isVisible() else "",
    }


def look_at_the_field():
    click_action(plugins["fielddrain"].desktop.switch)
    choose("units", "Feet")
    for name, file in (("dem", "dem.tif"), ("soils", "soils.gpkg")):
        with picking(HERE / file):
            click(f"open_{name}")
    seen["design in sight"] = not part("design").visibleRegion().isEmpty()
    click("relief")
    settle()
    seen["relief"] = {layer.name(): layer.featureCount() for layer in project.mapLayersByName("Contours (ft)")}
    click("by_hand")
    seen["no outlet"] = said()
    click("place_outlet")
    at(1, 1)
    press("6", ENTER)


def draw_a_main():
    click("by_hand")
    settle()
    at(2, 2)  # Beside the outlet.
    at(10, 12)
    seen["off the field"] = [point_at(*places((-8, 70))[0], UTM), len(part("side_view").section.faults)]
    seen["in the field"] = [point_at(*places((10, 115))[0], UTM), len(part("side_view").section.faults)]
    at(10, 115)
    press(ENTER)
    note("main")


def fill_two_areas():
    click("fill")
    for corner in ((-5, 15), (165, 15), (165, 60)):
        at(*corner)
    seen["area"] = point_at(*places((-5, 60))[0], UTM)
    at(-5, 60)
    at(80, 40, button=RIGHT)
    press("40")
    type_in("fill_bearing", "90")
    press(ENTER)
    note("first area")
    outline(places((-5, 64), (110, 64), (110, 125), (-5, 125)), UTM)
    press("30")
    click("fill_guide")
    outline(places((12, 70), (112, 80)), UTM)
    click("fill_lay")
    note("second area")


def change_the_pipes():
    click("select")
    across((80, 10), (80, 42))
    seen["selected"] = list(panel().tools.pipes.selected)
    press(Qt.Key.Key_Delete)
    note("deleted")
    across((60, 70), (60, 105))
    seen["longer"] = list(panel().tools.pipes.selected)
    type_in("pipe_length", "50")
    click("lengthen")
    note("lengthened")
    click("end_at")
    outline(places((90, 62), (90, 119)), UTM)
    note("ended")
    at(5, 6)
    choose("pipe_size", "Fix at 10 in")
    seen["fixed"] = list(panel().tools.pipes.selected)
    note("sized")
    click("split_block")
    outline(places((-3, 88), (150, 103)), UTM)
    note("split")
    click("draw_lateral")
    at(140, 30)
    at(12, 30)  # Beside the main, which finishes it.
    note("lateral")
    click("put_away")
    settle()
    note("written")


def cross_a_pipe():
    click("step_field")
    click("draw_exclude")
    outline(places((0, 20), (20, 20), (20, 24), (0, 24)), UTM)
    settle()
    note("kept out")
    click("export")
    form = QApplication.activeModalWidget()
    seen["before export"] = [label.text() for label in form.findChildren(QLabel)]
    form.reject()
    pause()
    click("update_plan")
    note("updated")
    for _ in range(2):
        press_with_ctrl(Qt.Key.Key_Z)
    settle()
    note("undone")


def reload_and_export():
    qgis.utils.unloadPlugin("fielddrain")
    pause()
    assert qgis.utils.loadPlugin("fielddrain") and qgis.utils.startPlugin("fielddrain")
    settle()
    note("reloaded")

    plain = map_picture()
    click("water_table")
    settle()
    painted = map_picture()
    click("water_table")
    seen["water table"] = [painted == plain, map_picture() == plain]

    ends = []
    QgsApplication.taskManager().statusChanged.connect(lambda _, status: ends.append(int(status)))
    click("design")
    wait_for(lambda: ends)
    click("cancel")
    settle()
    seen["cancelled"] = [said(), ends[-1]]

    click("export")
    press("Smith north")
    confirm()
    seen["unit not chosen"] = said()
    choose("cad_unit", "Feet: NAD83 / Iowa North (ftUS)")
    with picking(HERE):
        confirm()
    settle()
    shutil.copy(panel().bench.workspace.file(panel().bench.workspace.plan), "exported.gpkg")


def tour():
    look_at_the_field()
    draw_a_main()
    fill_two_areas()
    change_the_pipes()
    cross_a_pipe()
    reload_and_export()


play(tour)
