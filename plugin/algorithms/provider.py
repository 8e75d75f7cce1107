"""The Field Drain branch of the Processing Toolbox."""

from typing import Any

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ...core.tools import TOOL_NAMES, load_tool
from ..resources import ICON
from .algorithm import ToolAlgorithm


class FieldDrainProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "fielddrain"

    def name(self) -> str:
        return "Field Drain"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def loadAlgorithms(self) -> None:
        for name in TOOL_NAMES:
            if name != "demo":  # The menu opens the sample field instead.
                self.addAlgorithm(ToolAlgorithm(load_tool(name)))

    def supportsNonFileBasedOutput(self) -> bool:
        return False

    def isSupportedOutputValue(self, outputValue: Any, parameter: Any, context: Any) -> tuple[bool, str]:
        """A name without a suffix gets one, and the run says which suffixes each output takes."""
        return True, ""

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return ["gpkg", "csv", "xlsx"]

    def defaultVectorFileExtension(self, hasGeometry: bool = True) -> str:
        return "gpkg"

    # QGIS 3 asks for raster suffixes through the first two of these, and QGIS 4 through the last two.

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def defaultRasterFileExtension(self) -> str:
        return "tif"

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        return [("GTiff", suffix) for suffix in self.supportedOutputRasterLayerExtensions()]

    def defaultRasterFileFormat(self) -> str:
        return "GTiff"
