"""The soil units of one field: the map cut to it, with its values read and its gaps filled."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from shapely.geometry.base import BaseGeometry

from ...errors import InputError
from ...settings import Settings
from ...site.limits import MAX_SOIL_UNITS, refuse_beyond
from ...units import HECTARE
from ..layers.shapes import POLYGONS, areas_only, wrong_kind
from .soil_columns import (
    GAP_COLUMN,
    overlooked_columns,
    refuse_problems,
    soil_doubts,
    soil_values,
    well_drained,
    well_drained_warning,
    with_values,
)
from .soil_map import clipped, is_sliver, nearest_shares, uncovered, with_gaps_closed, without_overlaps

_GAP_WORTH_A_WORD = 0.005  # of the field


def unmapped_field(field: BaseGeometry, settings: Settings) -> GeoDataFrame:
    """One unit with no K, which has the typed spacing."""
    table = pd.DataFrame({GAP_COLUMN: [1]})
    return _units(table, soil_values(table, settings), np.array([field]))


def soil_units(
    rows: GeoDataFrame, shapes: np.ndarray, field: BaseGeometry, settings: Settings, layer: str, warnings: list[str]
) -> GeoDataFrame:
    """Only the units in the field need good values, so a county's soil map serves as it is."""
    table, units = _within(rows, shapes, field, layer, warnings)
    if not len(units):
        if not (settings.gap_spacing or settings.fixed_spacing):
            raise InputError(f"{layer} has no polygon within the field. Check the boundary, and the CRS of each layer.")
        warnings.append(f"{layer} has no polygon within the field, so it was not used. Check its CRS and its filter.")
        return unmapped_field(field, settings)
    values = soil_values(table, settings, layer)
    refuse_problems(values, settings, layer)
    warnings += overlooked_columns(table, settings) + soil_doubts(values, settings)
    warnings += _well_drained_land(table, values, units, settings)
    units = with_gaps_closed(units, field)
    gaps = uncovered(units, field)
    fate = "takes the nearest soil"
    if gaps.is_empty:
        return _units(table, values, units)
    if settings.gap_soil == "neighbour":
        donors = np.flatnonzero(values.to_drain if values.to_drain.any() else ~values.to_drain)
        owners, pieces = nearest_shares(gaps, units[donors])
        added = table.iloc[donors[owners]]
    elif settings.gap_spacing or settings.fixed_spacing:
        added = pd.DataFrame(index=[0])
        pieces = np.array([gaps])
        fate = "gets the typed spacing, and has no K"
    else:
        added = table.iloc[:0]
        pieces = units[:0]
        fate = "gets no laterals. To drain it, give it a spacing (gap_spacing) or the nearest soil (gap_soil)"
    if (share := gaps.area / field.area) > _GAP_WORTH_A_WORD:
        warnings.append(f"{layer} leaves {share:.0%} of the field without a soil. That part {fate}.")
    if len(added):
        # As objects, so that an empty row does not turn a column of whole numbers into fractions.
        table = pd.concat([table.astype(object), added.astype(object)], ignore_index=True)
        table[GAP_COLUMN] = np.repeat([0, 1], [len(units), len(added)])
        values = soil_values(table, settings, layer)
    return _units(table, values, np.r_[units, pieces])


def _units(table: pd.DataFrame, values: pd.DataFrame, shapes: np.ndarray) -> GeoDataFrame:
    rows = with_values(table, values.drop(columns="problem")).reset_index(drop=True)
    return GeoDataFrame(rows, geometry=shapely.normalize(shapes))


def _within(
    rows: GeoDataFrame, shapes: np.ndarray, field: BaseGeometry, layer: str, warnings: list[str]
) -> tuple[pd.DataFrame, np.ndarray]:
    if shapely.get_dimensions(shapes).max() < POLYGONS:
        raise wrong_kind(shapes, POLYGONS, layer)
    near = np.sort(shapely.STRtree(shapes).query(field))
    refuse_beyond(
        MAX_SOIL_UNITS, len(near), f"{layer} has {{}} polygons in the field", "Dissolve those that are alike."
    )
    whole = areas_only(shapes[near])
    units, overlaps = without_overlaps(clipped(whole, field), shapely.area(whole))
    if overlaps:
        winner, loser = rows.index[near[list(overlaps[0])]]
        others = f", as do {len(overlaps) - 1} more pairs" if len(overlaps) > 1 else ""
        warnings.append(f"{layer}: features {winner} and {loser} overlap{others}. The smaller one holds where they do.")
    kept = ~is_sliver(units)
    return pd.DataFrame(rows.drop(columns="geometry")).iloc[near[kept]], units[kept]


def _well_drained_land(table: pd.DataFrame, values: pd.DataFrame, units: np.ndarray, settings: Settings) -> list[str]:
    dry = well_drained(table) & (values.to_drain.to_numpy() | settings.skip_well_drained)
    hectares = shapely.area(units) / HECTARE
    names = values.unit_name[dry].tolist()
    said = well_drained_warning(names, hectares[dry].sum(), hectares.sum(), settings.skip_well_drained, settings.units)
    return [said] if dry.any() else []
