"""What Processing is told about the kind of parameter that settings are."""

from typing import Any

from qgis.core import (
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProcessingParameterType,
)

from ..spellings import MODEL_INPUT
from ..text import tr

SETTING_TYPE = "fielddrain_setting"


class SettingType(QgsProcessingParameterType):
    """From QGIS 3.44, the modeler refuses a link that is dragged to a parameter of an unknown type."""

    def id(self) -> str:
        return SETTING_TYPE

    def name(self) -> str:
        return tr("Field Drain setting")

    def description(self) -> str:
        return self.name()

    def flags(self) -> Any:
        flags: Any = super().flags()
        return flags & ~MODEL_INPUT

    def create(self, name: str | None) -> QgsProcessingParameterString:
        return QgsProcessingParameterString(name)

    def acceptedStringValues(self) -> list[str]:
        return [
            tr("A number in the metric unit"),
            tr("A number and its unit, such as 4 ft"),
            tr("A choice, by its name"),
        ]

    def acceptedParameterTypes(self) -> list[str]:
        """Not a model's enum or distance input: one gives a position in a list, the other a number in any unit."""
        kinds = (QgsProcessingParameterNumber, QgsProcessingParameterString, QgsProcessingParameterBoolean)
        return [kind.typeName() for kind in kinds]

    def acceptedOutputTypes(self) -> list[str]:
        kinds = (QgsProcessingOutputNumber, QgsProcessingOutputString, QgsProcessingOutputBoolean)
        return [kind.typeName() for kind in kinds]
