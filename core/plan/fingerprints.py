"""How an edit of a design file is noticed: by a digest of each pipe, outlet and structure as it was graded."""

import hashlib
import math
from collections.abc import Mapping
from functools import cache
from typing import Any

from ..arrays import Floats
from .columns import FORMAT_VERSION, Column, Layer
from .layers import OUTLETS, PIPES, STRUCTURES

_OF_PIPES = (
    *("drains_to", "size", "material", "diameter_mm", "manning_n"),
    *("aim_depth_m", "intercepted_lps", "perforated", "sock"),
)
_GRADED_COLUMNS = {**dict.fromkeys(PIPES.values(), _OF_PIPES), OUTLETS: (), STRUCTURES: ("kind", "pipe")}
"""A design must be graded again when one of these is edited. Their order is part of the format."""


@cache
def graded_columns(layer: Layer, version: int = FORMAT_VERSION) -> list[Column]:
    present = {column.name: column for column in layer.columns if column.since <= version}
    return [present[name] for name in _GRADED_COLUMNS[layer] if name in present]


def fingerprint(layer: Layer, coordinates: Floats, row: Mapping[str, Any], version: int = FORMAT_VERSION) -> str:
    """A digest of a feature in the file's own units, as that version of the format takes it."""
    values = [layer.name, *(row[column.name] for column in graded_columns(layer, version))]
    described = "\n".join(map(_as_text, values))
    return hashlib.sha256(described.encode() + coordinates.astype("<f8").tobytes()).hexdigest()[:16]


def _as_text(value: str | float | None) -> str:
    return value if isinstance(value, str) else f"{math.nan if value is None else value:z.9g}"
