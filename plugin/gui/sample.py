"""Opening the sample field."""

from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsBilinearRasterResampler,
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsHillshadeRenderer,
    QgsMarkerSymbol,
    QgsProject,
    QgsRasterLayer,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)

from ..designs import layers_of
from ..rasters import write_raster
from ..relay import Relay

_SOIL_COLOURS = ("#a9805b", "#c9ab7c", "#e2cf9d", "#cfd6a0", "#f3e9c6")  # From tight soil to open soil.


def open_sample(project: QgsProject) -> QgsVectorLayer:
    """Add the field's layers in a group, unless they are open already, and return the soils."""
    from ...core.sample import write_sample

    # In the profile and not in a temporary folder, so that a saved project opens again.
    folder = Path(QgsApplication.qgisSettingsDirPath()) / "fielddrain" / "sample"
    for layer in layers_of(folder / "soils.gpkg", project):
        if isinstance(layer, QgsVectorLayer):
            return layer
    files = Relay().run(lambda: write_sample(folder, write_raster))
    outlets = QgsVectorLayer(str(files["outlets"]), "Sample outlet", "ogr")
    outlets.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple({"color": "#00a5b5", "size": "3"})))
    boundary = QgsVectorLayer(str(files["boundary"]), "Sample boundary", "ogr")
    boundary.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple({"style": "no", "outline_width": "0.5"})))
    soils = QgsVectorLayer(str(files["soils"]), "Sample soils", "ogr")
    _colour_soils(soils)
    dem = QgsRasterLayer(str(files["dem"]), "Sample DEM", "gdal")
    shade = QgsHillshadeRenderer(dem.dataProvider(), 1, 315, 45)
    shade.setZFactor(5)
    shade.setOpacity(0.5)
    dem.setRenderer(shade)
    dem.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())

    if not project.mapLayers():
        project.setCrs(dem.crs())
    group = project.layerTreeRoot().insertGroup(0, "Sample field")
    for layer in (outlets, boundary, soils, dem):
        project.addMapLayer(layer, False)
        group.addLayer(layer)
    return soils


def _colour_soils(layer: QgsVectorLayer) -> None:
    names = [feature["name"] for feature in sorted(layer.getFeatures(), key=lambda feature: feature["K"])]
    categories = [
        QgsRendererCategory(name, QgsFillSymbol.createSimple({"color": colour, "outline_color": "#8a7a5a"}), name)
        for name, colour in zip(names, _SOIL_COLOURS, strict=True)
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("name", categories))
    layer.setOpacity(0.75)
