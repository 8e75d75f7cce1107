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

from ..core.errors import InputError
from ..core.options import Option, Options
from ..core.tools.declaration import Tool
from ..core.tools.resolving import presets_for, resolve_options
from .features import crs_wkt
from .spellings import LAYER_TYPES
from .values import described, evaluated

PRESET, SETTINGS = "PRESET", "SETTINGS"
SETTING_TYPE = "fielddrain_setting"
_UNITS_KEY = "fielddrain/dialog_units"
# QGIS cannot start copies of itself as workers, so a batch runs in its own process.
_FIXED_IN_QGIS = {"workers": 1, "scheduler": None}


def dialog_units() -> str:
    """The unit system that this profile's dialogs show. It never changes what a stored value means."""
    return "us" if QgsSettings().value(_UNITS_KEY) == "us" else "metric"


def set_dialog_units(system: str) -> None:
    QgsSettings().setValue(_UNITS_KEY, system)


class SettingParameter(QgsProcessingParameterDefinition):
    """Processing's own types cannot hold "4 ft" or an unset yes or no, and QGIS 3.22 cannot change their widgets."""

    def __init__(self, name: str, option: Option) -> None:
        unit = f" ({option.quantity.metric})" if option.quantity and option.quantity.metric else ""
        # Even a required setting may come from the settings file.
        super().__init__(name, option.label + unit, None, True)
        self.option = option
        described(self, _help(option), option.advanced)
        self.setMetadata({"widget_wrapper": {"class": f"{__package__}.gui.setting_widget.DialogWrapper"}})
        if name == "UNITS" and dialog_units() == "us":
            self.setGuiDefaultValueOverride("us")

    def type(self) -> str:
        return SETTING_TYPE

    def clone(self) -> "SettingParameter":
        return SettingParameter(self.name(), self.option)

    def checkValueIsAcceptable(self, input: Any, context: QgsProcessingContext | None = None) -> bool:
        """The algorithm checks the value, and says what is wrong. The modeler would silently drop one refused here."""
        return True

    def valueAsPythonString(self, value: Any, context: QgsProcessingContext) -> str:
        if isinstance(value, QgsProperty):
            return f"QgsProperty.fromExpression({value.asExpression()!r})"
        return repr(evaluated(value, context))


def _help(option: Option) -> str:
    unit = f" {option.quantity.metric}".rstrip() if option.quantity else ""
    sentences = [option.help]
    if option.choices:
        sentences.append(f"One of: {', '.join(option.choices)}.")
    if option.range_text:
        sentences.append(f"{option.range_text.capitalize()}{unit}.")
    if option.default_text:
        sentences.append(f"Default: {option.default_text}{unit}.")
    return " ".join([*sentences, "Required."] if option.required else sentences)


def offered_settings(tool: Tool) -> dict[str, Option]:
    return {name: option for name, option in tool.options.declared().items() if name not in _FIXED_IN_QGIS}


def setting_parameters(tool: Tool) -> list[QgsProcessingParameterDefinition]:
    parameters = [_parameter(tool, name, option) for name, option in offered_settings(tool).items()]
    if parameters:
        file = QgsProcessingParameterFile(SETTINGS, "Settings file", optional=True, fileFilter="Settings (*.toml)")
        parameters.insert(0, described(file, "It fills in the settings that you leave empty, over the preset.", True))
    if presets := presets_for(tool.options):
        text = "A region's usual values, for the settings that you leave empty."
        parameters.insert(
            0, SettingParameter(PRESET, Option(None, "Preset", text, str, choices=presets, advanced=False))
        )
    return parameters


def _parameter(tool: Tool, name: str, option: Option) -> QgsProcessingParameterDefinition:
    parameter: QgsProcessingParameterDefinition
    # A tool may take the soil columns from an input with another name. It is then the first.
    named = [declared for declared in tool.inputs if declared.name == option.column_of] or tool.inputs
    if option.column_of and named[0].data in LAYER_TYPES:
        parameter = QgsProcessingParameterField(name.upper(), option.label, None, named[0].name.upper(), optional=True)
    elif name.endswith("crs"):
        parameter = QgsProcessingParameterCrs(name.upper(), option.label, optional=True)
    else:
        return SettingParameter(name.upper(), option)
    return described(parameter, option.help, option.advanced)


def read_options(tool: Tool, parameters: Mapping[str, Any], context: QgsProcessingContext) -> Options:
    given = {name: _value(parameters.get(name.upper()), context) for name in offered_settings(tool)}
    given |= {name: value for name, value in _FIXED_IN_QGIS.items() if name in tool.options.declared()}
    file, preset = (evaluated(parameters.get(name), context) for name in (SETTINGS, PRESET))
    return resolve_options(tool.options, given, file and str(file), None if preset is None else str(preset))


def _value(given: Any, context: QgsProcessingContext) -> Any:
    if isinstance(given, QgsProperty) and not given.value(context.expressionContext())[1]:
        raise InputError(
            f"The expression {given.asExpression()} gives no value. Correct it, or leave the setting empty."
        )
    value = evaluated(given, context)
    if isinstance(value, str) and value == "ProjectCrs" and context.project():
        value = context.project().crs()
    if isinstance(value, QgsCoordinateReferenceSystem):
        # A USER: number means nothing outside this profile.
        return value.authid() if value.authid().startswith(("EPSG:", "ESRI:")) else crs_wkt(value)
    return value
