"""Processing's own windows. Their classes are not stable API and differ between releases, so none is named."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QApplication, QDialog, QWidget

from ...core.errors import FieldDrainError
from ..algorithm import ToolAlgorithm
from ..text import tr

_DIALOG_SIZE = QSize(900, 760)  # Enough for the main settings.
_open: list[Any] = []  # QGIS does not keep a window's Python half alive.


def open_dialog(tool: str, parameters: Mapping[str, Any], main_window: QWidget) -> Any:
    """Show a tool's Processing dialog, filled in. Its signal `algorithmFinished` gives success and the results."""
    _require_processing()
    import processing

    dialog = _kept(processing.createAlgorithmDialog(f"fielddrain:{tool}", dict(parameters)))
    if isinstance(dialog, QDialog):
        dialog.resize(dialog.size().expandedTo(_DIALOG_SIZE.boundedTo(main_window.size())))
        dialog.show()
    else:  # From QGIS 4.2 it is a widget, which puts itself in a window or a dock.
        dialog.showWidget()
    return dialog


def open_model(path: Path) -> None:
    """Show an example model in the modeler."""
    _require_processing()
    try:
        from processing.modeler.ModelerDialog import ModelerDialog

        dialog = _kept(ModelerDialog.create())
        dialog.loadModel(str(path))
        dialog.model().setSourceFilePath("")  # Save must not change the example, nor be lost with the next update.
        dialog.show()
    except (ImportError, AttributeError):  # QGIS has no stable way to open the modeler.
        raise FieldDrainError(
            tr("Choose Processing > Model Designer, and in it open the model {path}").format(path=path)
        ) from None


def close_dialogs() -> None:
    """Close every dialog of a Field Drain tool, whoever opened it. Its Run button would reach for a lost provider."""
    widgets: list[Any] = QApplication.allWidgets()
    for widget in widgets:
        is_dialog = not sip.isdeleted(widget) and hasattr(type(widget), "algorithmFinished")
        if is_dialog and isinstance(widget.algorithm(), ToolAlgorithm):
            getattr(widget, "forceClose", widget.close)()
    _open.clear()


def _require_processing() -> None:
    if QgsApplication.processingRegistry().providerById("model") is None:
        raise FieldDrainError(tr("Processing is switched off. Tick it under Plugins, Manage and Install Plugins."))


def _kept(window: Any) -> Any:
    _open[:] = [*(other for other in _open if not sip.isdeleted(other)), window]
    return window
