"""The button that installs missing Python packages, after asking."""

from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import quote

from qgis.core import Qgis, QgsNetworkAccessManager
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtNetwork import QNetworkProxy
from qgis.PyQt.QtWidgets import (
    QAction,
    QApplication,
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ....core.errors import CancelledError, FieldDrainError
from ....core.progress import Progress
from ...packages.folders import package_folder
from ...packages.installer import install
from ...packages.libraries import Package, lacking, listed, missing_packages
from ...text import tr

_LIDAR = ("laspy", "lazrs")  # No build of QGIS has them and few users need them, so their absence gets no notice.


def install_action(parent: QWidget) -> QAction:
    action = QAction(tr("Install Python packages…"), parent)
    action.triggered.connect(lambda: offer_install(QApplication.activeWindow()))
    return action


def offer_install(parent: QWidget | None) -> None:
    dialog = InstallDialog(parent)
    dialog.exec()
    dialog.deleteLater()
    for notice in QApplication.allWidgets():
        if isinstance(notice, InstallNotice):
            notice.refresh()


def ensure_packages(parent: QWidget | None) -> bool:
    """Whether the tools can run, after offering to install what they lack."""
    if missing_packages():
        offer_install(parent)
    return not missing_packages()


def push_install_message(bar: Any, title: str) -> Callable[[], None]:
    """A message with the button, which stays until the packages are there. Returns what takes it away."""
    item = bar.createMessage(title, tr("Some Python packages must be installed before it can run."))

    def remove() -> None:
        if not sip.isdeleted(item):
            bar.popWidget(item)

    button = QPushButton(tr("Install Python packages…"))
    button.clicked.connect(lambda: offer_install(bar.window()))
    item.layout().addWidget(button)
    notice = InstallNotice(item)  # Unseen. It hears of an installation that was started anywhere.
    notice.hide()
    notice.installed.connect(remove)
    bar.pushWidget(item, Qgis.MessageLevel.Warning, 0)
    return remove


class InstallNotice(QWidget):
    """Says what is missing, beside the button. It is hidden while nothing is."""

    installed = pyqtSignal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.text = _paragraph()
        self.button = QPushButton(tr("Install Python packages…"))
        self.button.clicked.connect(lambda: offer_install(self.window()))
        column = QVBoxLayout(self)
        column.addWidget(self.text)
        column.addWidget(self.button)
        self._lacking: list[Package] = []
        self.refresh()

    def refresh(self) -> None:
        before = self._lacking
        self._lacking = [package for package in lacking() if package.name not in _LIDAR]
        if missing_packages():
            sentence = tr("Field Drain needs Python packages that this QGIS lacks: {packages}.")
        else:
            sentence = tr("Some results are left out, because this QGIS lacks {packages}.")
        self.text.setText(sentence.format(packages=listed(self._lacking)))
        if not self._lacking:
            self.hide()
        if len(self._lacking) < len(before):
            self.installed.emit()


class InstallDialog(QDialog):
    """Asks, shows progress, and then says how it went, in text that can be copied."""

    def __init__(self, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Python packages for Field Drain"))
        self.setMinimumWidth(90 * self.fontMetrics().averageCharWidth())
        self._is_running = False
        self._is_cancelled = False
        self.text = _paragraph()
        self.bar = QProgressBar()
        self.step = QLabel()
        self.steps = QPlainTextEdit()
        self.step.setTextFormat(Qt.TextFormat.PlainText)
        self.steps.setReadOnly(True)
        self.steps.setMinimumHeight(16 * self.fontMetrics().lineSpacing())
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.start = self.buttons.addButton(tr("Install"), QDialogButtonBox.ButtonRole.ActionRole)
        self.start.setDefault(True)
        self.start.clicked.connect(self._install)
        self.buttons.rejected.connect(self.reject)
        self.choices = _choices(lacking())
        column = QVBoxLayout(self)
        for widget in (self.text, *self.choices, self.bar, self.step, self.steps, self.buttons):
            column.addWidget(widget)
        for widget in (self.bar, self.step, self.steps):
            widget.hide()
        for box in self.choices:
            box.toggled.connect(lambda: self.start.setEnabled(bool(self._chosen())))
        self.start.setEnabled(bool(self._chosen()))
        if not self.choices:
            self._finish(tr("Every package that Field Drain uses is installed."))
            return
        question = tr(
            "Download these Python packages, and install them into this QGIS profile? QGIS and the rest of the "
            "computer stay as they are. To remove them again, delete the folder\n{folder}"
        )
        self.text.setText(question.format(folder=package_folder().parent))

    def reject(self) -> None:
        if self._is_running:
            self._is_cancelled = True
        else:
            super().reject()

    def _chosen(self) -> list[Package]:
        return [package for box, packages in self.choices.items() if box.isChecked() for package in packages]

    def _install(self) -> None:
        self._set_running(True)
        try:
            install(self._chosen(), Progress(self._show_progress, lambda: self._is_cancelled), _proxy_variables())
        except CancelledError:
            super().reject()
        except FieldDrainError as error:
            self.steps.setPlainText(str(error))
            self.steps.show()
            self.start.setText(tr("Try again"))
        else:
            self._finish(missing_packages() or tr("The packages are installed, and Field Drain is ready."))
        finally:
            self._set_running(False)

    def _set_running(self, running: bool) -> None:
        self._is_running = running
        self._is_cancelled = False
        if running:
            self.steps.hide()
        self.bar.setVisible(running)
        self.step.setVisible(running)
        self.start.setEnabled(not running)
        for box in self.choices:
            box.setEnabled(not running)
        self.adjustSize()

    def _show_progress(self, share: float, step: str) -> None:
        """The work is done by other programs, so the window can wait for them in the main thread."""
        self.bar.setValue(round(100 * share))
        if step:
            self.step.setText(self.fontMetrics().elidedText(step, Qt.TextElideMode.ElideRight, self.bar.width()))
        QApplication.processEvents()

    def _finish(self, text: str) -> None:
        self.text.setText(text)
        self.buttons.removeButton(self.start)
        for box in self.choices:
            box.hide()
        self.buttons.setStandardButtons(QDialogButtonBox.StandardButton.Close)


def _choices(missing: Sequence[Package]) -> dict[QCheckBox, list[Package]]:
    uses = {
        tuple(package.name for package in missing if not package.optional): tr("Every tool: {packages}"),
        ("matplotlib",): tr("Charts, pictures and PDF plans: {packages}"),
        ("openpyxl",): tr("Excel workbooks: {packages}"),
        _LIDAR: tr("LAS and LAZ point clouds: {packages}"),
    }
    choices = {}
    for names, use in uses.items():
        if packages := [package for package in missing if package.name in names]:
            box = QCheckBox(use.format(packages=", ".join(package.name for package in packages)))
            box.setChecked(names != _LIDAR)
            choices[box] = packages
    return choices


def _paragraph() -> QLabel:
    label = QLabel()
    label.setWordWrap(True)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def _proxy_variables() -> dict[str, str]:
    """The web proxy from the options of QGIS. pip finds the system's own by itself."""
    proxy: Any = QgsNetworkAccessManager.instance().fallbackProxy()
    if proxy.type() not in (QNetworkProxy.ProxyType.HttpProxy, QNetworkProxy.ProxyType.HttpCachingProxy):
        return {}
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
    return dict.fromkeys(("http_proxy", "https_proxy"), f"http://{login}{proxy.hostName()}:{proxy.port()}")
