"""A tool's outputs as Processing parameters and results."""

import html
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingDestinationParameter,
    QgsProcessingOutputDefinition,
    QgsProcessingOutputHtml,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterVectorDestination,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ..core.errors import InputError
from ..core.exports import design_layers
from ..core.tools.declaration import Data, Output, Report, Tool
from .designs import edited_layers, layer_address, table_names
from .inputs import LAYER_TYPES
from .loading import Shown, load_on_completion
from .styles import STYLES
from .values import described, evaluated

SAVED_SETTINGS = Output("save_settings", Data.FILE, "Save the settings", (".toml",), required=False)
_DESIGN_FIGURES = {"served_ha": "Area served (ha)", "pipe_m": "Length of pipe (m)", "cost": "Cost"}
_GEOMETRIES = {"Point": Data.POINTS, "LineString": Data.LINES, "MultiPolygon": Data.POLYGONS}
_SHOWN_UNLESS_EMPTY = (
    design_layers.PROBLEMS,
    design_layers.EXISTING_MAINS,
    design_layers.CANALS,
    design_layers.KEPT_OUT,
)
_PICTURES = {".png": "image/png", ".svg": "image/svg+xml"}


def parameter_name(declared: Output) -> str:
    return "OUTPUT" if declared.name == "out" else declared.name.upper()


def destinations(tool: Tool) -> tuple[Output, ...]:
    return (*tool.outputs, SAVED_SETTINGS) if tool.options.declared() else tool.outputs


def output_parameter(declared: Output) -> QgsProcessingDestinationParameter:
    name, label = parameter_name(declared), declared.label
    # A design needs only its inputs: without a name, it goes to a temporary file.
    details: dict[str, Any] = {"optional": not declared.required or declared.data is Data.DESIGN}
    # Unasked, make what QGIS will show: layers, and charts other than a picture of those same layers.
    on_show = declared.data not in (Data.TABLE, Data.FILE) and declared.name != "map"
    details["createByDefault"] = declared.required or declared.name == "out" or on_show
    parameter: QgsProcessingDestinationParameter
    if not declared.suffixes:
        parameter = QgsProcessingParameterFolderDestination(name, label, **details)
    elif declared.data is Data.RASTER:
        parameter = QgsProcessingParameterRasterDestination(name, label, **details)
    elif ".gpkg" in declared.suffixes:
        kind = LAYER_TYPES.get(declared.data, QgsProcessing.SourceType.TypeVectorAnyGeometry)
        parameter = QgsProcessingParameterVectorDestination(name, label, kind, **details)
    else:
        kinds = ";;".join(f"{suffix[1:].upper()} files (*{suffix})" for suffix in declared.suffixes)
        parameter = QgsProcessingParameterFileDestination(name, label, kinds, **details)
    text = f"A file that ends in {' or '.join(declared.suffixes)}." if declared.suffixes else "A folder."
    return described(parameter, text, declared is SAVED_SETTINGS)


def further_outputs(tool: Tool) -> list[QgsProcessingOutputDefinition]:
    """What a model can pass on besides the files."""
    outputs: list[QgsProcessingOutputDefinition] = []
    kinds = {declared.data for declared in tool.outputs}
    if Data.DESIGN in kinds:
        for layer in design_layers.MAP_LAYERS:
            kind = LAYER_TYPES[_GEOMETRIES[str(layer.geometry).removesuffix(" Z")]]
            outputs.append(QgsProcessingOutputVectorLayer(layer.name.upper(), layer.title, kind))
        outputs += [QgsProcessingOutputNumber(key.upper(), label) for key, label in _DESIGN_FIGURES.items()]
    if Data.CHART in kinds:
        outputs.append(QgsProcessingOutputHtml("REPORT", tool.title))
    return [*outputs, QgsProcessingOutputString("SUMMARY", "Summary, as JSON in metric units")]


def target_path(declared: Output, parameters: Mapping[str, Any], context: QgsProcessingContext) -> Path | None:
    value = parameters.get(parameter_name(declared))
    text = evaluated(value.sink if isinstance(value, QgsProcessingOutputLayerDefinition) else value, context)
    if text is None and declared.data is not Data.DESIGN:
        return None
    suffix = declared.suffixes[0] if declared.suffixes else ""
    if text is None or text == QgsProcessing.TEMPORARY_OUTPUT or str(text).startswith("memory:"):
        return Path(QgsProcessingUtils.generateTempFilename(declared.label.lower().replace(" ", "_") + suffix))
    path = Path(text).expanduser().absolute()
    # The file dialogs of some QGIS versions end a name without a suffix in ".file".
    path = path.with_suffix(suffix) if suffix and path.suffix in ("", ".file") else path
    for layer in edited_layers(path, context.project()):
        raise InputError(
            f"{layer.name()} in {path.name} has unsaved edits. Save or discard them, or choose another output."
        )
    return path


def results(
    tool: Tool,
    targets: Mapping[Output, Path],
    report: Report,
    parameters: Mapping[str, Any],
    context: QgsProcessingContext,
) -> dict[str, Any]:
    """The algorithm's results. Those that the caller wants opened are queued for loading."""
    values: dict[str, Any] = {"SUMMARY": report.to_json()}
    for declared, path in targets.items():
        name = parameter_name(declared)
        asked = parameters.get(name)
        title = _title(declared, path, asked)
        if declared.data is Data.DESIGN:
            values |= {layer.name.upper(): layer_address(path, layer.name) for layer in design_layers.MAP_LAYERS}
            values |= {key.upper(): report.summary[key] for key in _DESIGN_FIGURES}
            values[name] = str(path)
        else:
            values[name] = _address(path)
        if isinstance(asked, QgsProcessingOutputLayerDefinition) and asked.destinationProject:
            if declared.data is Data.DESIGN:
                load_on_completion(_design_layers(path), asked.destinationProject, context, group=title)
            else:
                shown = Shown(values[name], title, name, STYLES.get((tool.name, declared.name)))
                load_on_completion([shown], asked.destinationProject, context)
    if charts := [path for declared, path in targets.items() if declared.data is Data.CHART]:
        values["REPORT"] = _report_page(tool.title, charts, report)
    return values


def _title(declared: Output, path: Path, asked: Any) -> str:
    """A model's name for the output, or the user's name for the file, or else the label."""
    if isinstance(asked, QgsProcessingOutputLayerDefinition) and asked.destinationName:
        return asked.destinationName
    return declared.label if path.is_relative_to(QgsProcessingUtils.tempFolder()) else path.stem


def _address(path: Path) -> str:
    """In a GeoPackage that held other layers already, the path alone would open one of those."""
    layers = [name for name in table_names(path) if name != design_layers.STYLES.name]
    return layer_address(path, layers[0]) if len(layers) > 1 else str(path)


def _design_layers(path: Path) -> list[Shown]:
    return [
        Shown(address, layer.title, layer.name.upper())
        for layer in design_layers.MAP_LAYERS
        for address in [layer_address(path, layer.name)]
        if layer not in _SHOWN_UNLESS_EMPTY or QgsVectorLayer(address, "", "ogr").featureCount() > 0
    ]


def _report_page(title: str, charts: list[Path], report: Report) -> str:
    """A page for the Results Viewer, with the charts inside it."""
    parts = [f'<!DOCTYPE html><meta charset="utf-8"><title>{html.escape(title)}</title>']
    parts.append(f'<body style="font-family: sans-serif"><h1>{html.escape(title)}</h1>')
    for chart in charts:
        if kind := _PICTURES.get(chart.suffix.lower()):
            data = b64encode(chart.read_bytes()).decode()
            parts.append(f'<p><img alt="Chart" style="max-width: min(100%, 60em)" src="data:{kind};base64,{data}"></p>')
        else:
            parts.append(f'<p><a href="{html.escape(chart.as_uri())}">{html.escape(chart.name)}</a></p>')
    text = "\n".join([*report.lines, *(f"Warning: {warning}" for warning in report.warnings)])
    parts.append(f'<pre style="white-space: pre-wrap">{html.escape(text)}</pre></body>')
    page = Path(QgsProcessingUtils.generateTempFilename("report.html"))
    page.write_text("\n".join(parts), encoding="utf-8")
    return str(page)
