"""How far perforated pipe should keep from a wetland, where no agency has said."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats
from ..settings.spacing import SpacingSettings
from ..theory.falling import FALLING
from ..theory.reservoir import porosity_from_k
from .cases import Cases

FALL, DAYS = 0.3, 14.0  # Land whose water table falls this many metres in this time is no longer wetland.
SCHILFGAARDE_FACTOR = 8 / 9  # His equation is the integrated one of Hooghoudt with 9 in place of 8.


def wetland_setbacks(soils: pd.DataFrame, settings: SpacingSettings) -> Floats:
    """By soil unit, half the spacing S at which a water table at the surface falls so; NaN without K.

    S^2 = 9 K t d / (f ln(m0 (2d + m) / (m (2d + m0)))), in metres and days, where m0 and m are the heads over the
    drains before and after (van Schilfgaarde). A missing f is estimated from K.
    """
    cases = Cases.of(soils, settings)
    porosity = np.where(np.isnan(cases.porosity), porosity_from_k(cases.k_above_m_day), cases.porosity)
    end = np.maximum(cases.depth - FALL, cases.depth / 10)
    return FALLING["bouwer"].spacing(cases.section, cases.depth, end, DAYS, porosity, SCHILFGAARDE_FACTOR).value / 2


def setbacks_by_depth(soils: GeoDataFrame, wetland: BaseGeometry, depths: Floats, settings: SpacingSettings) -> Floats:
    """For drains at each depth, the greatest of any soil that is near enough to drain the wetland, or of the nearest.

    NaN where none of those has a K.
    """
    gaps = shapely.distance(soils.geometry.to_numpy(), wetland)
    barrier = Cases.of(soils, settings).barrier_depth_m
    rows = np.tile(np.arange(len(soils)), len(depths))
    table = pd.DataFrame(soils.drop(columns=soils.geometry.name)).iloc[rows].reset_index(drop=True)
    table = table.assign(drain_depth_m=np.repeat(depths, len(soils)), barrier_depth_m=barrier[rows])
    setbacks = wetland_setbacks(table, settings).reshape(len(depths), -1)
    return np.fmax.reduce(np.where((gaps <= setbacks) | (gaps == gaps.min()), setbacks, np.nan), axis=1)
