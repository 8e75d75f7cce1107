"""Parameter values as Processing hands them over."""

from typing import Any

from qgis.core import QgsProcessingContext, QgsProperty

from ..layers.features import plain_value
from ..spellings import ADVANCED


def evaluated(value: Any, context: QgsProcessingContext) -> Any:
    """The value itself, or that of its expression; None where it is empty."""
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    value = plain_value(value)
    return None if isinstance(value, str | list) and not value else value


def described(parameter: Any, help: str, advanced: bool) -> Any:
    parameter.setHelp(help)
    if advanced:
        parameter.setFlags(parameter.flags() | ADVANCED)
    return parameter
