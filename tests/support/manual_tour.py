"""The manual's first design, on the sample field. `screenshots.py` runs this for its pictures."""

from qgis.core import QgsLayoutExporter
from qgis.utils import iface, plugins

from .desktop_user import (
    click,
    click_action,
    click_map,
    panel,
    pause,
    play,
    press,
    project,
    settle,
    shoot,
    wait_for,
    window,
)


def click_largest(name, size):
    """The middle of a feature of the current plan."""
    layer = panel().bench.plans.layers.of(panel().bench.workspace.plan)[name]
    shape = max((feature.geometry() for feature in layer.getFeatures()), key=size)
    middle = shape.poleOfInaccessibility(1)[0] if shape.area() > 0 else shape.interpolate(shape.length() / 2)
    click_map(middle.asPoint().x(), middle.asPoint().y(), layer.crs())


def tour():
    click_action(plugins["fielddrain"].desktop.switch)
    click("sample")
    settle()
    outlets = panel().bench.inputs.of_design("outlets")
    outlet = next(outlets.getFeatures()).geometry().asPoint()
    click("place_outlet")
    click_map(outlet.x(), outlet.y(), outlets.crs())
    shoot("steps")
    window.resize(1400, 700)
    pause(300)
    field = panel().bench.inputs.of_design("boundary")
    panel().bench.zoom_to(field.extent(), field.crs())
    click("design")
    settle()
    project.layerTreeRoot().findGroup("Field").setExpanded(False)
    shoot("design")

    click("water_table")
    settle()
    click("pick_block")
    click_largest("blocks", lambda shape: shape.area())
    press("45")
    shoot("block")
    click("close_block")
    click("water_table")

    window.resize(1400, 860)
    pause(300)
    click("profile")
    click_largest("mains", lambda shape: shape.length())
    shoot("profile")
    panel().plans.profile.close()

    click("print_layout")
    (designer,) = wait_for(iface.openLayoutDesigners)
    QgsLayoutExporter(designer.layout()).renderPageToImage(0, dpi=80).save("layout.png")
    designer.close()
    settle()


play(tour)
