"""Names that QGIS has since changed, in the one spelling that 3.22, 3.40 and 4 all accept. The type stubs lack it."""
# mypy: disable-error-code="attr-defined"

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsEditFormConfig,
    QgsPalLayerSettings,
    QgsProcessing,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterType,
    QgsUnitTypes,
)

from ..core.tools.framework.declaration import Data

ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced
ALONG_LINES = QgsPalLayerSettings.Placement.Line
ANY_VALIDITY = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
MODEL_INPUT = QgsProcessingParameterType.ParameterFlag.ExposeToModeler
NO_FORM = QgsEditFormConfig.FeatureFormSuppress.SuppressOn
FULL_WKT = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED
DISTANCE_UNITS = {"metric": QgsUnitTypes.DistanceUnit.DistanceMeters, "us": QgsUnitTypes.DistanceUnit.DistanceFeet}
AREA_UNITS = {"metric": QgsUnitTypes.AreaUnit.AreaHectares, "us": QgsUnitTypes.AreaUnit.AreaAcres}
ANY_FILES = QgsProcessing.SourceType.TypeFile
RASTER_LAYERS = QgsProcessing.SourceType.TypeRaster
LAYER_TYPES = {
    Data.POLYGONS: QgsProcessing.SourceType.TypeVectorPolygon,
    Data.LINES: QgsProcessing.SourceType.TypeVectorLine,
    Data.POINTS: QgsProcessing.SourceType.TypeVectorPoint,
    Data.SHAPES: QgsProcessing.SourceType.TypeVectorAnyGeometry,
    Data.TABLE: QgsProcessing.SourceType.TypeVector,
}
