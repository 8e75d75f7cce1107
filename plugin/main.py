"""The plugin's life in QGIS: load, show and unload."""

import traceback
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog
from qgis.PyQt import sip

from .algorithms.provider import FieldDrainProvider
from .packages.folders import use_installed_packages
from .packages.libraries import missing_packages
from .text import load_translation, tr

if TYPE_CHECKING:
    from .gui.desktop import Desktop

_TITLE = "Field Drain"


class FieldDrainPlugin:
    """The provider comes first and needs nothing of the desktop. Each part after it may fail by itself."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.translation = load_translation()
        self.provider: FieldDrainProvider | None = None
        self.desktop: Desktop | None = None
        self._removals: list[Callable[[], object]] = []

    def initProcessing(self) -> None:
        """All that qgis_process calls."""
        if self.provider is None:
            use_installed_packages()
            self.provider = FieldDrainProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            self._attempt(self._add_setting_type, tr("The modeler cannot link to settings by dragging."))

    def initGui(self) -> None:
        self.initProcessing()
        self._attempt(self._add_setting_fields, tr("The dialogs of the tools cannot be shown."))
        if not self._attempt(self._add_desktop, tr("The panel and the menu cannot be shown. The toolbox still works.")):
            self._attempt(self._add_install_menu, tr("Python packages cannot be installed from the menu."))
        if missing_packages():
            self._attempt(self._offer_install, missing_packages())

    def unload(self) -> None:
        while self._removals:
            self._attempt(self._removals.pop(), tr("A part of Field Drain stays until QGIS is started again."))
        if self.provider is not None and not sip.isdeleted(self.provider):
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = self.desktop = self.translation = None

    def _attempt(self, step: Callable[[], object], loss: str) -> bool:
        try:
            step()
        except Exception:
            QgsMessageLog.logMessage(f"{loss}\n{traceback.format_exc()}", _TITLE, Qgis.MessageLevel.Warning)
            return False
        return True

    def _add_setting_type(self) -> None:
        from .algorithms.setting_type import SettingType

        kind, registry = SettingType(), QgsApplication.processingRegistry()
        if registry.addParameterType(kind):
            self._removals.append(lambda: registry.removeParameterType(kind))

    def _add_setting_fields(self) -> None:
        from qgis.gui import QgsGui

        from .gui.setting_widget import SettingWidgetFactory
        from .gui.windows.dialogs import close_dialogs

        factory, registry = SettingWidgetFactory(), QgsGui.processingGuiRegistry()
        if registry.addParameterWidgetFactory(factory):
            self._removals += [lambda: registry.removeParameterWidgetFactory(factory), close_dialogs]

    def _add_desktop(self) -> None:
        from .gui.desktop import Desktop

        self.desktop = Desktop(self.iface)
        self._removals.append(self.desktop.remove)

    def _add_install_menu(self) -> None:
        from .gui.windows.install import install_action

        action = install_action(self.iface.mainWindow())
        self.iface.addPluginToMenu(_TITLE, action)
        self._removals += [action.deleteLater, lambda: self.iface.removePluginMenu(_TITLE, action)]

    def _offer_install(self) -> None:
        from .gui.windows.install import push_install_message

        self._removals.append(push_install_message(self.iface.messageBar(), _TITLE))
