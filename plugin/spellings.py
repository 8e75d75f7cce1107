"""Names that QGIS has since changed, in the one spelling that 3.22, 3.40 and 4 all accept. The type stubs lack it."""
# mypy: disable-error-code="attr-defined"

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsUnitTypes,
)

from ..core.tools.declaration import Data

ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced
ANY_VALIDITY = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
FULL_WKT = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED
DISTANCE_UNITS = {"metric": QgsUnitTypes.DistanceUnit.DistanceMeters, "us": QgsUnitTypes.DistanceUnit.DistanceFeet}
LAYER_TYPES = {
    Data.POLYGONS: QgsProcessing.SourceType.TypeVectorPolygon,
    Data.LINES: QgsProcessing.SourceType.TypeVectorLine,
    Data.POINTS: QgsProcessing.SourceType.TypeVectorPoint,
    Data.SHAPES: QgsProcessing.SourceType.TypeVectorAnyGeometry,
    Data.TABLE: QgsProcessing.SourceType.TypeVector,
}
