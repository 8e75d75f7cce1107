"""Rows, with or without geometry, to CSV, xlsx or GeoPackage. Text stays text in all three."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...readers.paths import gdal_path

RESULT_DESCRIPTION = "Made by Field Drain."  # Marks a layer that a later run may replace.
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[-+]?[\d.,]*(?:[eE][-+]?\d+)?")
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def write_features(path: Path, frame: pd.DataFrame, layer: str = "") -> None:
    """The suffix picks the format. `layer` names the GeoPackage's layer or the sheet; other layers are left alone."""
    path = Path(path)
    suffix = path.suffix.lower()
    layer = layer or path.stem
    if suffix == ".gpkg":
        _write_layer(path, frame, layer)
        return
    table = pd.DataFrame(frame.loc[:, [dtype.name != "geometry" for dtype in frame.dtypes]])
    if suffix == ".csv":
        table = table.astype(object).map(inert_text).rename(columns=inert_text)
        # The byte-order mark makes Excel read UTF-8. Plain ASCII goes without, for programs that trip over one.
        text = table.to_csv(index=False, lineterminator="\n")
        path.write_text(text, encoding="utf-8" if text.isascii() else "utf-8-sig", newline="")
    elif suffix == ".xlsx":
        _write_sheet(path, table, layer)
    else:
        raise InputError(f"{path.name} must end in .csv, .xlsx or .gpkg.")


def inert_text(value: Any) -> Any:
    """For a CSV cell: text that a spreadsheet would run as a formula gets an apostrophe in front."""
    if isinstance(value, str) and _FORMULA.match(value) and not _SIGNED_NUMBER.fullmatch(value):
        return "'" + value
    return value


def _write_sheet(path: Path, table: pd.DataFrame, name: str) -> None:
    from openpyxl import Workbook

    book = Workbook()
    sheet = book.active
    sheet.title = re.sub(r"[\[\]:*?/\\']", "_", name)[:31]
    sheet.freeze_panes = "A2"
    for row, values in enumerate([tuple(table.columns), *table.itertuples(index=False, name=None)], 1):
        for column, value in enumerate(values, 1):
            cell = sheet.cell(row, column, _cell_value(value))
            if isinstance(cell.value, str):
                cell.data_type = "s"  # Or a leading = would make it a formula.
    book.save(path)


def _cell_value(value: Any) -> Any:
    if np.ndim(value) == 0 and pd.isna(value):
        return None
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, int | float) and np.isfinite(float(value)):
        return value
    if hasattr(value, "year") and getattr(value, "tzinfo", None) is None:
        return value
    return _CONTROL_CHARACTERS.sub(" ", str(value))


def _write_layer(path: Path, frame: pd.DataFrame, layer: str) -> None:
    import pyogrio

    geometry = getattr(frame, "active_geometry_name", None)
    frame = frame.copy()
    frame.columns = _distinct([str(name) for name in frame.columns], geometry)
    for column in frame.columns[frame.dtypes == np.dtype(object)]:
        frame[column] = frame[column].infer_objects()
    # A column of the user's that is called fid or geom must not be taken for the layer's own.
    taken = {name.lower() for name in frame.columns}
    own = {"FID": _unused("fid", taken), "GEOMETRY_NAME": _unused("geom", taken), "DESCRIPTION": RESULT_DESCRIPTION}
    with warnings.catch_warnings(), gdal_path(path, write=True) as name:
        warnings.filterwarnings("ignore", "'crs' was not provided")
        # Version 1.2 opens in every supported QGIS without a warning.
        pyogrio.write_dataframe(
            frame, name, layer=layer, driver="GPKG", layer_options=own, dataset_options={"VERSION": "1.2"}
        )


def _distinct(names: list[str], geometry: str | None) -> list[str]:
    """A GeoPackage ignores letter case. Of columns that differ in nothing else, the last is ours and keeps its name."""
    seen: set[str] = set()
    result = []
    for name in reversed(names):
        name = name if name == geometry else _unused(name, seen)
        seen.add(name.lower())
        result.append(name)
    return result[::-1]


def _unused(name: str, taken: set[str]) -> str:
    while name.lower() in taken:
        name += "_1"
    return name
