"""A tool's settings as Processing parameters.

A setting is empty until someone gives it, so the rule is that of the command line: a given value beats the settings
file, which beats the preset, which beats the default. A bare number is always metric, and a choice is always its name.
"""

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProperty,
    QgsSettings,
)

from ...core.errors import InputError
from ...core.options import Option, Options
from ...core.readers.settings_file import read_preset
from ...core.tools.framework.declaration import Data, Tool
from ...core.tools.framework.resolving import presets_for, resolve_options
from ...core.units import PLAIN
from ..layers.features import crs_wkt
from ..spellings import LAYER_TYPES
from ..text import tr
from .setting_type import SETTING_TYPE
from .values import described, evaluated

PRESET = "PRESET"
SETTINGS = "SETTINGS"
_US_PRESET = "us-customary"
_UNITS_KEY = "fielddrain/dialog_units"
_project_units = ""
# QGIS cannot start copies of itself as workers, so a batch runs in its own process.
_FIXED_IN_QGIS = {"workers": 1, "scheduler": None}


def dialog_units() -> str:
    """What dialogs show: the project's system, or else the profile's. It never changes what a stored value means."""
    return "us" if (_project_units or QgsSettings().value(_UNITS_KEY)) == "us" else "metric"


def note_project_units(system: str) -> None:
    """Empty for a project that has none. It is kept here because other threads must not read the project."""
    global _project_units
    _project_units = system


def set_dialog_units(system: str) -> None:
    QgsSettings().setValue(_UNITS_KEY, system)


def dialog_defaults(tool: Tool, units: str = "") -> dict[str, str]:
    """The parameters that a new dialog starts with: in US units, round figures in place of converted metric ones."""
    settings = tool.options.declared()
    if (units or dialog_units()) != "us":
        return {}
    defaults = {"UNITS": "us"} if "units" in settings else {}
    # A round figure takes only the place of a default: never that of a design's own value, or of a measurement.
    rounded = [settings[name] for name in read_preset(_US_PRESET) if name in settings and name != "units"]
    takes_design = any(declared.data is Data.DESIGN for declared in tool.inputs)
    if rounded and not takes_design and all(option.default is not None for option in rounded):
        defaults[PRESET] = _US_PRESET
    return defaults


class SettingParameter(QgsProcessingParameterDefinition):
    """Processing's own types cannot hold "4 ft" or an unset yes or no, and QGIS 3.22 cannot change their widgets."""

    def __init__(self, name: str, option: Option, dialog_default: str | None = None) -> None:
        # QGIS puts the description over the field, so it names the unit of a bare number only where fields show that.
        unit = option.quantity.metric if option.quantity else ""
        is_shown = option.quantity and unit and option.quantity.unit(dialog_units()) == unit
        # Even a required setting may come from the settings file.
        super().__init__(name, tr(option.label) + (f" ({unit})" if is_shown else ""), None, True)
        self.option = option
        self.dialog_default = dialog_default
        described(self, _help(option), option.advanced)
        # Users' models store this path, so the class must stay there.
        plugin = __name__.removesuffix(".algorithms.settings")
        self.setMetadata({"widget_wrapper": {"class": f"{plugin}.gui.setting_widget.DialogWrapper"}})
        if dialog_default:
            self.setGuiDefaultValueOverride(dialog_default)

    def type(self) -> str:
        return SETTING_TYPE

    def clone(self) -> "SettingParameter":
        return SettingParameter(self.name(), self.option, self.dialog_default)

    def checkValueIsAcceptable(self, input: Any, context: QgsProcessingContext | None = None) -> bool:
        """The algorithm checks the value, and says what is wrong. The modeler would silently drop one refused here."""
        return True

    def valueAsPythonString(self, value: Any, context: QgsProcessingContext) -> str:
        if isinstance(value, QgsProperty):
            return f"QgsProperty.fromExpression({value.asExpression()!r})"
        return repr(evaluated(value, context))


def _help(option: Option) -> str:
    quantity = option.quantity or PLAIN
    unit = quantity.metric
    shown = quantity.unit(dialog_units())
    sentences = [tr(option.help)]
    if option.choices:
        sentences.append(tr("One of: {choices}.").format(choices=", ".join(option.choices)))
    if limits := option.range_in(shown):
        sentences.append(f"{limits.capitalize()}.")
    if option.default_text and shown == unit:  # Or it is left to the field's grey value, which follows the preset.
        sentences.append(tr("Default: {value}.").format(value=f"{option.default_text} {unit}".rstrip()))
    if unit:
        sentences.append(tr("In a script or a model, a number without a unit is in {unit}.").format(unit=unit))
    return " ".join([*sentences, tr("Required.")] if option.required else sentences)


def offered_settings(tool: Tool) -> dict[str, Option]:
    return {name: option for name, option in tool.options.declared().items() if name not in _FIXED_IN_QGIS}


def setting_parameters(tool: Tool) -> list[QgsProcessingParameterDefinition]:
    defaults = dialog_defaults(tool)
    parameters = [
        _parameter(tool, name, option, defaults.get(name.upper())) for name, option in offered_settings(tool).items()
    ]
    if parameters:
        file = QgsProcessingParameterFile(SETTINGS, tr("Settings file"), optional=True, fileFilter="TOML (*.toml)")
        parameters.insert(
            0, described(file, tr("It fills in the settings that you leave empty, over the preset."), True)
        )
    if presets := presets_for(tool.options):
        text = tr("A region's usual values, for the settings that you leave empty.")
        preset = Option(None, tr("Preset"), text, str, choices=presets, advanced=False)
        parameters.insert(0, SettingParameter(PRESET, preset, defaults.get(PRESET)))
    return parameters


def _parameter(tool: Tool, name: str, option: Option, dialog_default: str | None) -> QgsProcessingParameterDefinition:
    parameter: QgsProcessingParameterDefinition
    # A tool may take the soil columns from an input with another name. It is then the first.
    named = [declared for declared in tool.inputs if declared.name == option.column_of] or tool.inputs
    if option.column_of and named[0].data in LAYER_TYPES:
        parameter = QgsProcessingParameterField(
            name.upper(), tr(option.label), None, named[0].name.upper(), optional=True
        )
    elif name.endswith("crs"):
        parameter = QgsProcessingParameterCrs(name.upper(), tr(option.label), optional=True)
    else:
        return SettingParameter(name.upper(), option, dialog_default)
    return described(parameter, tr(option.help), option.advanced)


def read_options(tool: Tool, parameters: Mapping[str, Any], context: QgsProcessingContext) -> Options:
    given = {name: _value(parameters.get(name.upper()), context) for name in offered_settings(tool)}
    given |= {name: value for name, value in _FIXED_IN_QGIS.items() if name in tool.options.declared()}
    file = evaluated(parameters.get(SETTINGS), context)
    preset = evaluated(parameters.get(PRESET), context)
    return resolve_options(tool.options, given, file and str(file), None if preset is None else str(preset))


def _value(given: Any, context: QgsProcessingContext) -> Any:
    if isinstance(given, QgsProperty) and not given.value(context.expressionContext())[1]:
        sentence = tr("The expression {expression} gives no value. Correct it, or leave the setting empty.")
        raise InputError(sentence.format(expression=given.asExpression()))
    value = evaluated(given, context)
    if isinstance(value, str) and value == "ProjectCrs" and context.project():
        value = context.project().crs()
    if isinstance(value, QgsCoordinateReferenceSystem):
        # A USER: number means nothing outside this profile.
        return value.authid() if value.authid().startswith(("EPSG:", "ESRI:")) else crs_wkt(value)
    return value
