"""Working the panel without a screen."""

import time

from qgis.core import QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest


def shape(geometry):
    return QgsGeometry.fromWkt(geometry.wkt)


def settle(panel, until=None):
    """Until all work in the background is done, or else until that holds."""
    until = until or (lambda: not panel.bench.busy)
    end = time.monotonic() + 300
    QTest.qWait(10)
    while not until():
        assert time.monotonic() < end, panel.status.message.text()
        QTest.qWait(20)


def add(project, path, name, kind=QgsVectorLayer):
    return project.addMapLayer(kind(str(path), name))


def adopt(panel, path):
    """As when its layers are dragged in from the Browser."""
    add(panel.bench.project, f"{path}|layername=mains", "mains")
    panel.bench.plans.adopt()
    settle(panel)
    return panel.bench.workspace.plan


def type_into(line, text):
    line.selectAll()
    QTest.keyClicks(line, text)
    QTest.keyClick(line, Qt.Key.Key_Return)
