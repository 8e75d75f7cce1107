"""The values that a soil may have, and which of a table's columns holds each, in what unit."""

import re
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
import pandas as pd

from ...settings.reading import SoilReading, SoilUnits
from ...units import CONDUCTIVITY, FOOT, PLAIN, Quantity
from ..tables import terms
from ..tables.columns import (
    column_hint,
    column_list,
    differ,
    find_column,
    header_unit,
    term_headings,
)
from ..tables.headings import Heading, Nearness, column_key, words_of
from ..tables.numbers import column_numbers
from ..tables.terms import TradeTerm

# Among the words of a heading, since a join puts more before them and a summary after them. A shapefile cuts
# chorizon_ksat_r to chorizon_k.
_SURVEY_NAMES = (
    (re.compile(r"(\b|chorizon)ksat ?([lrh]|wa|wta|dc[pd]?)\b|^chorizon k$"), "um/s"),
    (re.compile(r"\b((resdep[tb]|hzdep[tb]) [lrh]|brockdepmi?n?|dep2(res|any).*)\b"), "cm"),
)
_USUAL_K = (0.001, 8)  # Soil surveys give a loam 9 µm/s, which must not pass as m/day.
_USUAL_Q = (0.9, 60)  # Irrigated land needs 1 mm/day. Less is likely to be in inches.


class Zero(Enum):
    REFUSED = auto()
    DOUBTED = auto()  # It is possible, but may stand for an empty cell.
    USUAL = auto()


@dataclass(frozen=True)
class SoilValue:
    """Values above `highest` are refused. Those outside `usual` are questioned."""

    term: TradeTerm
    canonical: str
    highest: float
    usual: tuple[float, float]
    unit_setting: str = ""
    column_setting: str = ""
    zero: Zero = Zero.REFUSED

    @property
    def name(self) -> str:
        return self.term.name

    @property
    def quantity(self) -> Quantity:
        return self.term.quantity or PLAIN


SOIL_COLUMNS = (
    SoilValue(terms.K, "k_m_day", 1000, _USUAL_K, "k_unit", "k_column"),
    SoilValue(terms.K_ABOVE, "k_above_m_day", 1000, _USUAL_K, "k_unit", "k_above_column"),
    SoilValue(terms.K_LOWER, "k_lower_m_day", 1000, (0, 100), "k_unit", "k_lower_column", zero=Zero.DOUBTED),
    SoilValue(terms.INTERFACE_DEPTH, "interface_depth_m", 100, (0.1, 15), "depth_unit", "interface_depth_column"),
    SoilValue(terms.BARRIER_DEPTH, "barrier_depth_m", np.inf, (0.2, 20), "depth_unit", "barrier_depth_column"),
    SoilValue(terms.BELOW_DRAINS, "barrier_below_drains_m", np.inf, (0, 20), "depth_unit", "d_column", Zero.DOUBTED),
    SoilValue(terms.POROSITY, "porosity", 0.6, (0.005, 0.35), "f_unit", "f_column"),
    SoilValue(terms.RECHARGE, "q_mm_day", 200, _USUAL_Q),
    SoilValue(terms.DRAIN_DEPTH, "drain_depth_m", 10, (0.4, 3), "depth_unit"),
    SoilValue(terms.WATER_TABLE_DEPTH, "water_table_depth_m", 10, (0.1, 2.5), "depth_unit", zero=Zero.DOUBTED),
    SoilValue(terms.RADIUS, "radius_m", 2, (0.001, 0.6)),
    SoilValue(terms.START_DEPTH, "start_depth_m", 10, (0, 2.5), "depth_unit", zero=Zero.USUAL),
    SoilValue(terms.END_DEPTH, "end_depth_m", 10, (0, 2.5), "depth_unit"),
    SoilValue(terms.DAYS, "drawdown_days", 365, (0.1, 60)),
    SoilValue(terms.SPACING, "given_spacing_m", 2000, (2, 300)),
    SoilValue(terms.PIPE_CAPACITY, "pipe_capacity_mm_day", 1000, (0.9, 200)),
)
_SPACING_RESULTS = re.compile(r".*spacing.*_(m|ft)|f_estimate")


def soil_headings(rows: pd.DataFrame, spec: SoilValue, reading: SoilReading) -> list[Heading]:
    if chosen := getattr(reading, spec.column_setting) if spec.column_setting else "":
        return [Heading(str(find_column(rows, chosen=chosen)), Nearness.NAME)]
    # Choosing one way to give the barrier rules out a column that happens to bear the other's name.
    if {"D": reading.barrier_depth_column, "barrier_depth": reading.d_column}.get(spec.name):
        return []
    own = without_results(rows)
    set_aside = {f"{name}_input": name for name in _result_names(rows) if "row_method_input" not in rows}
    real_names = {set_aside.get(column, column): column for column in own.columns}
    headings = term_headings(own.rename(columns=set_aside), spec.term)
    headings = [replace(heading, column=real_names[heading.column]) for heading in headings]
    return [heading for heading in headings if heading.column.lower() not in chosen_columns(reading)]


def without_results(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.loc[:, ~rows.columns.isin(_result_names(rows))]


def _result_names(rows: pd.DataFrame) -> list[str]:
    """The columns that an earlier run wrote. Its spacing_m or drain_depth_m is no typed value."""
    if not (mark := next((name for name in ("governed_by", "governed_b", "row_method") if name in rows), None)):
        return []
    results = [name for name in map(str, rows.columns) if _SPACING_RESULTS.fullmatch(name)]
    if "spacing_ft" in rows and "spacing_m" in rows:
        feet, metres = (column_numbers(rows[name])[0] for name in ("spacing_ft", "spacing_m"))
        was_typed = (rows[mark] == "given").to_numpy() & ~differ(feet * FOOT, metres)
        if was_typed[np.isfinite(feet)].all():
            results.remove("spacing_ft")
    return results + ([spec.canonical for spec in SOIL_COLUMNS] if "row_method" in rows else [])


def chosen_columns(reading: SoilReading) -> list[str]:
    return [getattr(reading, spec.column_setting).lower() for spec in SOIL_COLUMNS if spec.column_setting]


def setting_unit(spec: SoilValue, reading: SoilUnits) -> str:
    unit = getattr(reading, spec.unit_setting) if spec.unit_setting else ""
    return "" if unit == "auto" else unit


def heading_unit(heading: Heading, spec: SoilValue) -> str:
    return heading.unit or named_unit(heading.column, spec.quantity)


def named_unit(column: str, quantity: Quantity) -> str:
    """The unit in a heading, or the one that the US soil survey always gives a column of that name."""
    return header_unit(column, quantity) or _survey_unit(column, quantity)


def _survey_unit(column: str, quantity: Quantity) -> str:
    words = " ".join(words_of(column))
    return next((unit for names, unit in _SURVEY_NAMES if names.search(words) and quantity.knows(unit)), "")


def unit_remarks(headings: dict[str, list[Heading]], reading: SoilReading) -> list[str]:
    """Where a column's name points to another unit or meaning than the one that it was read in."""
    remarks = []
    for spec in SOIL_COLUMNS:
        unit = setting_unit(spec, reading)
        for heading in headings[spec.name]:
            column = heading.column
            own = heading_unit(heading, spec)
            if own and spec.quantity.factor(unit) not in (spec.quantity.factor(own), 1.0):
                always = "always " if own == _survey_unit(column, spec.quantity) else ""
                remarks.append(
                    f"The column {column} is {always}in {own}, and was read so, whatever {spec.unit_setting} is."
                )
            elif re.search(r"k ?sat", " ".join(words_of(column))) and unit == "m/day" and not own:
                remarks.append(
                    f"The column {column} was read in m/day, but soil surveys give Ksat in um/s, which is 12 times "
                    f'less. Check k_unit, or confirm it by calling the column "{column} (m/day)".'
                )
    return remarks


def k_hint(rows: pd.DataFrame) -> str:
    names = [str(column) for column in rows.columns]
    ksat = next((name for name in names if re.search(r"\bk ?sat", " ".join(words_of(name)))), None)
    if ksat is None:
        return column_hint(rows, terms.K)
    unit = named_unit(column_key(ksat), CONDUCTIVITY)
    cure = f"It is read in {unit}." if unit else "Set its unit too (k_unit): soil surveys use um/s."
    return f"{column_list(rows)} Is it {ksat}? {cure}"
