"""Opening the sample field."""

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsProject,
    QgsRasterLayer,
    QgsRendererCategory,
    QgsVectorLayer,
)

from ...layers.designs import layers_of
from ...layers.rasters import write_raster
from ...relay import Relay
from ...text import tr
from .input_layers import add_input_layer

_SOIL_COLOURS = ("#a9805b", "#c9ab7c", "#e2cf9d", "#cfd6a0", "#f3e9c6")  # From tight soil to open soil.


def open_sample(project: QgsProject) -> dict[str, Any]:
    """Add the field's layers, unless they are open already, and return them by the names of their inputs."""
    from ....core.exports.sample_field import write_sample

    # In the profile and not in a temporary folder, so that a saved project opens again.
    folder = Path(QgsApplication.qgisSettingsDirPath()) / "fielddrain" / "sample"
    files = {name: folder / f"{name}.gpkg" for name in ("soils", "boundary", "outlets")} | {"dem": folder / "dem.tif"}
    if not any(layers_of(file, project) for file in files.values()):
        Relay().run(lambda: write_sample(folder, write_raster))
    titles = {
        "dem": tr("Sample DEM"),
        "soils": tr("Sample soils"),
        "boundary": tr("Sample boundary"),
        "outlets": tr("Sample outlet"),
    }
    layers: dict[str, Any] = {}
    for name, title in titles.items():
        address = str(files[name])
        layers[name] = next(iter(layers_of(files[name], project)), None)
        if layers[name] is None:
            layers[name] = (
                QgsRasterLayer(address, title, "gdal") if name == "dem" else QgsVectorLayer(address, title, "ogr")
            )
            add_input_layer(name, layers[name], project)
    _colour_soils(layers["soils"])
    return layers


def _colour_soils(layer: QgsVectorLayer) -> None:
    names = [feature["name"] for feature in sorted(layer.getFeatures(), key=lambda feature: feature["K"])]
    categories = [
        QgsRendererCategory(name, QgsFillSymbol.createSimple({"color": colour, "outline_color": "#8a7a5a"}), name)
        for name, colour in zip(names, _SOIL_COLOURS, strict=True)
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("name", categories))
    layer.setOpacity(0.75)
