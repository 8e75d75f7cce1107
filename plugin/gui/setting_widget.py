"""The field for one setting, in the dialog, the batch table and the modeler."""

import re
from types import SimpleNamespace
from typing import Any, cast

from qgis.core import QgsProcessingContext
from qgis.gui import (
    QgsAbstractProcessingParameterWidgetWrapper,
    QgsGui,
    QgsProcessingGui,
    QgsProcessingParameterWidgetFactoryInterface,
)
from qgis.PyQt.QtCore import QLocale, QObject, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QLineEdit, QWidget

from ...core.errors import FieldDrainError
from ...core.options import Option
from ...core.tools import load_tool
from ...core.tools.framework.resolving import inherited_values
from ..algorithms.setting_type import SETTING_TYPE, SettingType
from ..algorithms.settings import PRESET, SETTINGS, SettingParameter, dialog_units
from ..algorithms.values import evaluated
from ..text import tr

_BARE_NUMBER = re.compile(r"[-+\d./eE]+")
_UNIT_WIDTH = 13  # characters
_CONVERTED_DIGITS = 4


class _SteadyComboBox(QComboBox):
    """Scrolling through a long dialog must not change a choice in passing."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: Any) -> None:
        event.ignore()


class ChoiceField(_SteadyComboBox):
    """The first entry leaves the setting empty, and says what will be used then."""

    changed = pyqtSignal()

    def __init__(self, option: Option) -> None:
        super().__init__()
        self.addItem("", None)
        for value in (True, False) if option.kind is bool else option.choices:
            self.addItem(self._name(value), value)
        self.option = option
        self.currentIndexChanged.connect(self.changed)

    @staticmethod
    def _name(value: Any) -> str:
        return (tr("yes") if value else tr("no")) if isinstance(value, bool) else str(value).replace("_", " ")

    def show_fallback(self, value: Any) -> None:
        unset = tr("Not set") if value in (None, "") else tr("{value} (default)").format(value=self._name(value))
        self.setItemText(0, unset)

    def set_value(self, value: Any) -> None:
        try:
            value = None if value is None else self.option.checked("", value)
        except FieldDrainError:
            self.addItem(str(value), value)  # Kept, so that running says what is wrong with it.
        self.setCurrentIndex(0 if value is None else self.findData(value))

    def value(self) -> Any:
        return self.currentData()


class TypedField(QWidget):
    """Text, a number or a list of numbers, beside its unit. A value in any but the metric unit leaves with its unit."""

    changed = pyqtSignal()

    def __init__(self, option: Option) -> None:
        super().__init__()
        self.option, self.text, self.unit = option, QLineEdit(), _SteadyComboBox()
        self._fallback: Any = None
        self._given: tuple[tuple[str, str], Any] | None = None
        self._decimal_comma = QLocale().decimalPoint() == ","
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.text, 1)
        self.setFocusProxy(self.text)
        if option.quantity and option.quantity.metric:
            self.unit.addItems(list(option.quantity.factors))
            self.offer_units(dialog_units())
            self.unit.setFixedWidth(_UNIT_WIDTH * self.fontMetrics().averageCharWidth())
            row.addWidget(self.unit)
        self.text.textChanged.connect(self.changed)
        self.unit.currentIndexChanged.connect(self._unit_changed)

    def offer_units(self, system: str) -> None:
        """A number that has been typed keeps its unit."""
        if self.option.quantity and not self.text.text():
            self.unit.setCurrentText(self.option.quantity.unit(system))

    def _unit_changed(self) -> None:
        self.show_fallback(self._fallback)
        self.changed.emit()

    def show_fallback(self, value: Any) -> None:
        self._fallback = value
        self.text.setPlaceholderText(self._shown(value) or (tr("Required") if self.option.required else tr("Not set")))

    def set_value(self, value: Any) -> None:
        try:
            text = "" if value is None else self._shown(self.option.checked("", value))
        except FieldDrainError:
            text = str(value)
            if self.option.quantity:  # It is shown as it came, so a bare number is still metric.
                self.unit.setCurrentText(self.option.quantity.metric)
        self._given = (text, self.unit.currentText()), value
        self.text.setText(text)

    def value(self) -> Any:
        typed = self.text.text().strip()
        if self._given and self._given[0] == (typed, self.unit.currentText()):
            return self._given[1]  # Untouched, so not rounded to what is shown.
        if not typed or self.option.kind is str:
            return typed or None
        if self.option.kind is not tuple:
            return self._with_unit(typed)
        parts = re.split(r";|,\s" if self._decimal_comma or ";" in typed else ",", typed)
        return ", ".join(str(self._with_unit(part.strip())) for part in parts if part.strip())

    def _with_unit(self, number: str) -> float | str:
        number = number.replace(",", ".") if self._decimal_comma else number
        quantity, unit = self.option.quantity, self.unit.currentText()
        if not _BARE_NUMBER.fullmatch(number):
            return number
        if quantity and unit != quantity.metric:
            return f"{number} {unit}"
        try:
            return float(number)
        except ValueError:
            return number

    def _shown(self, value: Any) -> str:
        if value is None or self.option.kind is str:
            return value or ""
        factor = self.option.quantity.factor(self.unit.currentText()) if self.option.quantity else 1.0
        digits = 10 if factor == 1 else _CONVERTED_DIGITS
        values = value if isinstance(value, tuple) else (value,)
        numbers = [f"{float(f'{number / factor:.{digits}g}'):.10g}" for number in values]
        return "; ".join(numbers).replace(".", ",") if self._decimal_comma else ", ".join(numbers)


class SettingWrapper(QgsAbstractProcessingParameterWidgetWrapper):
    """What the modeler uses, and every dialog of a QGIS that ignores `DialogWrapper`.

    Where such a dialog is built in Python, the bindings take the wrapper, its widget and its label for new objects, and
    cut the Python objects that were made here off from their C++ halves. QGIS still calls this one's methods. So all
    three are kept alive, and the methods reach the C++ half through `_itself`.
    """

    field: ChoiceField | TypedField

    def __init__(self, parameter: Any, kind: Any) -> None:
        super().__init__(parameter, kind)
        self.kind, self.name, self.option = kind, parameter.name(), cast(SettingParameter, parameter).option
        self.tip, self._child = parameter.toolTip(), QObject(self)
        self._sources: dict[str, Any] = {}

    def _itself(self) -> Any:
        return self._child.parent()

    def createWidget(self) -> QWidget:
        frame = QWidget()
        row = QHBoxLayout(frame)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self._create_field())
        frame.setFocusProxy(self.field)
        return _kept_alive(frame)

    def _create_field(self) -> QWidget:
        option = self.option
        self.field = ChoiceField(option) if option.choices or option.kind is bool else TypedField(option)
        self.field.setToolTip(self.tip)
        self.field.show_fallback(option.default)
        self.field.changed.connect(lambda: self._changed())  # Qt would want the C++ half of a bound method.
        return self.field

    def createLabel(self) -> QLabel | None:
        """The field shows its own unit. A model's input or expression has none, so there the label names it."""
        if self.kind == QgsProcessingGui.WidgetType.Batch:
            return None
        text, unit = tr(self.option.label), self.option.quantity.metric if self.option.quantity else ""
        if unit and self.kind == QgsProcessingGui.WidgetType.Modeler:
            text = tr("{label} (a number from the model is in {unit})").format(label=text, unit=unit)
        label = QLabel(text)
        label.setToolTip(self.tip)
        return _kept_alive(label)

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        self.field.set_value(evaluated(value, context))

    def widgetValue(self) -> Any:
        return self.field.value()

    def postInitialize(self, wrappers: Any) -> None:
        named = {wrapper.parameterDefinition().name(): wrapper for wrapper in wrappers}
        self._sources = {name: named[name] for name in (SETTINGS, PRESET) if name in named and name != self.name}
        for source in self._sources.values():
            source.widgetValueHasChanged.connect(lambda _: self._show_inherited())
        if any(source.parameterValue() for source in self._sources.values()):
            self._show_inherited()

    def _changed(self) -> None:
        self._itself().widgetValueHasChanged.emit(self._itself())

    def _show_inherited(self) -> None:
        options = load_tool(self._itself().parameterDefinition().algorithm().name()).options
        file, preset = (
            source.parameterValue() if source else None for source in map(self._sources.get, (SETTINGS, PRESET))
        )
        try:
            inherited = inherited_values(options, file or None, preset or None)
        except FieldDrainError:  # A path that is half typed. Running reports a file that is really at fault.
            inherited = {}
        # In the batch table, the unit must stay that of the column's heading.
        if isinstance(self.field, TypedField) and self.kind != QgsProcessingGui.WidgetType.Batch:
            self.field.offer_units("us" if inherited.get("units") == "us" else dialog_units())
        self.field.show_fallback(inherited.get(self.name.lower(), self.option.default))


def _kept_alive(made: Any) -> Any:
    """For as long as its C++ half lives, which would crash QGIS without it."""
    made.setProperty("python_half", SimpleNamespace(made=made))
    return made


class DialogWrapper(SettingWrapper):
    """Up to QGIS 4.2, dialogs that are built in Python take it from the parameter's metadata, not through C++."""

    def __new__(cls, parameter: Any, dialog: Any, row: int, column: int) -> Any:
        if not type(dialog).__name__.startswith("Modeler"):
            return super().__new__(cls)
        registry = QgsGui.processingGuiRegistry()
        widget = registry.createModelerParameterWidget(dialog.model, dialog.childId, parameter, dialog.context)
        widget.setDialog(dialog)
        return widget

    def __init__(self, parameter: Any, dialog: Any, row: int, column: int) -> None:
        kinds = QgsProcessingGui.WidgetType
        super().__init__(parameter, kinds.Batch if type(dialog).__name__.startswith("Batch") else kinds.Standard)

    def createWrappedWidget(self, context: QgsProcessingContext) -> QWidget:
        self._create_field()
        self.setWidgetValue(self.parameterDefinition().defaultValueForGui(), context)
        return self.field

    def wrappedWidget(self) -> QWidget:
        return self.field

    def createWrappedLabel(self) -> QLabel | None:
        return self.createLabel()


class SettingWidgetFactory(QgsProcessingParameterWidgetFactoryInterface):
    def parameterType(self) -> str:
        return SETTING_TYPE

    def createWidgetWrapper(self, parameter: Any, type: Any) -> SettingWrapper:
        return _kept_alive(SettingWrapper(parameter, type))

    def compatibleParameterTypes(self) -> list[str]:
        return SettingType().acceptedParameterTypes()

    def compatibleOutputTypes(self) -> list[str]:
        return SettingType().acceptedOutputTypes()
