"""The plugin's life in QGIS: load, show and unload."""

from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication
from qgis.PyQt import sip

from .provider import FieldDrainProvider

if TYPE_CHECKING:
    from .gui.desktop import Desktop


class FieldDrainPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: FieldDrainProvider | None = None
        self.desktop: Desktop | None = None

    def initProcessing(self) -> None:
        """All that qgis_process calls."""
        if self.provider is None:
            self.provider = FieldDrainProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .gui.desktop import Desktop

        self.initProcessing()
        self.desktop = Desktop(self.iface)

    def unload(self) -> None:
        if self.desktop is not None:
            self.desktop.remove()
        if self.provider is not None and not sip.isdeleted(self.provider):
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = self.desktop = None
