"""A pipe catalogue, from the user's table or from those that are built in."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError
from ...network.catalogue import Catalogue, full_flow
from ...network.model import Kind, PipeSize
from ...settings.pipes import PipeSettings
from ...sources import FeatureSource
from ...units import DIAMETER
from ..layers.features import open_features
from ..remarks import remark
from ..tables import terms
from ..tables.columns import column_hint, find_column, read_measure, read_names, read_numbers
from ..tables.terms import TradeTerm

RESOURCES = Path(__file__).parents[3] / "resources"
DIAMETERS_MM = (20.0, 3000.0)
_LEAST_BORE = 0.7  # Of the nominal size.
ROUGHNESS = (0.008, 0.04)


def read_catalogue(source: FeatureSource | None, settings: PipeSettings) -> Catalogue:
    """A size is passed over if it carries no more than one that is no wider."""
    system = settings.units if settings.pipe_sizes == "auto" else settings.pipe_sizes
    source = source or open_features(RESOURCES / "pipes" / f"{system}.csv")
    rows = source.read()
    title = f"The pipe catalogue {source.name}"
    if rows.empty:
        raise InputError(f"{title} has no rows. List a size in each, with inside_mm or inside_in, and manning_n.")
    if (inside := read_diameters(rows, title, terms.INSIDE)) is None:
        raise InputError(f"{title} has no column inside_mm or inside_in. Add one. {column_hint(rows, 'inside_mm')}")
    if (column := find_column(rows, terms.ROUGHNESS)) is None:
        raise InputError(f"{title} has no column manning_n. Add it. {column_hint(rows, 'manning_n')}")
    roughness = read_numbers(rows, column, title)
    names = read_names(rows, "name", "size")
    listed = []
    for row, name, material, mm, n in zip(
        rows.index, names, read_names(rows, "material"), inside.tolist(), roughness.tolist(), strict=True
    ):
        if np.isnan(mm):
            raise InputError(f"{title}, row {row}: the inside diameter is empty. Give it, or remove the row.")
        if not ROUGHNESS[0] <= n <= ROUGHNESS[1]:
            raise InputError(
                f"{title}, row {row}: manning_n is {'empty' if np.isnan(n) else f'{n:g}'}, but must be from "
                f"{ROUGHNESS[0]} to {ROUGHNESS[1]}. Use about 0.015 for corrugated pipe and 0.012 for smooth."
            )
        _question_name(f"{title}, row {row}", name, mm)
        listed.append(PipeSize(name or DIAMETER.show(mm, settings.units, 0), material, mm, n))
    sizes: list[PipeSize] = []
    for size in sorted(listed, key=lambda size: (size.inside_mm, -size.manning_n)):
        if not sizes or full_flow(size, 1.0) > full_flow(sizes[-1], 1.0):
            sizes.append(size)
    catalogue = Catalogue(tuple(sizes))
    for kind in Kind:
        catalogue.smallest(kind, settings)  # Refuse now, and not after the layout.
    return catalogue


def read_diameters(rows: pd.DataFrame, title: str, *names: TradeTerm) -> Floats | None:
    """In mm and NaN where blank, from the first of the terms that the table has a column for; or else None."""
    if not (read := next(filter(None, (read_measure(rows, term, title, name_near=False) for term in names)), None)):
        return None
    inside = np.round(read.values, 3)
    for at in np.flatnonzero((inside < DIAMETERS_MM[0]) | (inside > DIAMETERS_MM[1])):
        raise InputError(
            f"{title}, row {rows.index[at]}: {read.columns[at]} gives {inside[at]:g} mm, but must give from "
            f"{DIAMETERS_MM[0]:g} to {DIAMETERS_MM[1]:g} mm. Call the column inside_mm or inside_in, "
            "as suits its values."
        )
    return inside


def _question_name(place: str, name: str, inside_mm: float) -> None:
    """A size's name is its nominal or outside diameter, which is never far from the inside one."""
    with suppress(ValueError):
        if name[-1:].isalpha() or name.endswith('"'):
            nominal = DIAMETER.parse(name)
            if not _LEAST_BORE * nominal <= inside_mm <= nominal / _LEAST_BORE:
                remark(f"{place}: {name} is {inside_mm:g} mm inside, which is unlike its name. Check both.")
