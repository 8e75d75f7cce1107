"""The soil columns of a layer or table, as metric values under fixed names."""

import re
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
import pandas as pd

from ...arrays import Floats, Mask
from ...errors import InputError
from ...settings.reading import FieldSoils, SoilReading, SoilUnits
from ...settings.spacing import SpacingSettings
from ...spacing.units import contradictions
from ...units import AREA, CONDUCTIVITY, FOOT, LENGTH, PLAIN, Quantity
from ..layers.joined import rows_by_file
from ..tables import terms
from ..tables.columns import (
    column_hint,
    column_list,
    differ,
    find_column,
    header_unit,
    passed_over,
    read_names,
    term_headings,
)
from ..tables.headings import Heading, Nearness, column_key, words_of
from ..tables.numbers import column_numbers, is_blank, tidy
from ..tables.terms import FRACTION, TradeTerm

GAP_COLUMN = "soil_gap"  # 1 in the units of a design that stand for land which the soil map misses.
_WELL_DRAINED = re.compile(r"(well|(somewhat )?excessively)( drained)?", re.IGNORECASE)
PERCHED_COLUMN = "perched"  # 1 where a survey shows loose topsoil on tight subsoil, which K and K_above then hide.
PERCHED_ADVICE = (
    "Water will perch on the tight subsoil, under a much more permeable topsoil: lay drains just below the top layer, "
    "with permeable backfill, and consider mole drains across them."
)
# Among the words of a heading, since a join puts more before them and a summary after them. A shapefile cuts
# chorizon_ksat_r to chorizon_k.
_SURVEY_NAMES = (
    (re.compile(r"(\b|chorizon)ksat ?([lrh]|wa|wta|dc[pd]?)\b|^chorizon k$"), "um/s"),
    (re.compile(r"\b((resdep[tb]|hzdep[tb]) [lrh]|brockdepmi?n?|dep2(res|any).*)\b"), "cm"),
)
YES, NO = ("1", "1.0", "1,0", "true", "t", "yes", "y"), ("0", "0.0", "0,0", "false", "f", "no", "n")
_NO_SOIL = "No soil mapped"
_LEAVE_OUT = "Correct it, or set drain to 0 to leave the unit out."
_USUAL_K = (0.001, 8)  # Soil surveys give a loam 9 µm/s, which must not pass as m/day.
_USUAL_Q = (0.9, 60)  # Irrigated land needs 1 mm/day. Less is likely to be in inches.


class _Zero(Enum):
    REFUSED = auto()
    DOUBTED = auto()  # It is possible, but may stand for an empty cell.
    USUAL = auto()


@dataclass(frozen=True)
class _Column:
    """Values above `highest` are refused. Those outside `usual` are questioned."""

    term: TradeTerm
    canonical: str
    highest: float
    usual: tuple[float, float]
    unit_setting: str = ""
    column_setting: str = ""
    zero: _Zero = _Zero.REFUSED

    @property
    def name(self) -> str:
        return self.term.name

    @property
    def quantity(self) -> Quantity:
        return self.term.quantity or PLAIN


_COLUMNS = (
    _Column(terms.K, "k_m_day", 1000, _USUAL_K, "k_unit", "k_column"),
    _Column(terms.K_ABOVE, "k_above_m_day", 1000, _USUAL_K, "k_unit", "k_above_column"),
    _Column(terms.K_LOWER, "k_lower_m_day", 1000, (0, 100), "k_unit", "k_lower_column", zero=_Zero.DOUBTED),
    _Column(terms.INTERFACE_DEPTH, "interface_depth_m", 100, (0.1, 15), "depth_unit", "interface_depth_column"),
    _Column(terms.BARRIER_DEPTH, "barrier_depth_m", np.inf, (0.2, 20), "depth_unit", "barrier_depth_column"),
    _Column(terms.BELOW_DRAINS, "barrier_below_drains_m", np.inf, (0, 20), "depth_unit", "d_column", _Zero.DOUBTED),
    _Column(terms.POROSITY, "porosity", 0.6, (0.005, 0.35), "f_unit", "f_column"),
    _Column(terms.RECHARGE, "q_mm_day", 200, _USUAL_Q),
    _Column(terms.DRAIN_DEPTH, "drain_depth_m", 10, (0.4, 3), "depth_unit"),
    _Column(terms.WATER_TABLE_DEPTH, "water_table_depth_m", 10, (0.1, 2.5), "depth_unit", zero=_Zero.DOUBTED),
    _Column(terms.RADIUS, "radius_m", 2, (0.001, 0.6)),
    _Column(terms.START_DEPTH, "start_depth_m", 10, (0, 2.5), "depth_unit", zero=_Zero.USUAL),
    _Column(terms.END_DEPTH, "end_depth_m", 10, (0, 2.5), "depth_unit"),
    _Column(terms.DAYS, "drawdown_days", 365, (0.1, 60)),
    _Column(terms.SPACING, "given_spacing_m", 2000, (2, 300)),
    _Column(terms.PIPE_CAPACITY, "pipe_capacity_mm_day", 1000, (0.9, 200)),
)
_SPACING_RESULTS = re.compile(r".*spacing.*_(m|ft)|f_estimate")


def soil_values(rows: pd.DataFrame, reading: SoilReading, layer: str = "The soil layer") -> pd.DataFrame:
    """The canonical columns, with the index of `rows`, and `problem`: what is wrong with the row, or "".

    A missing column is an InputError. A row needs no values if it is to get no laterals, or has its spacing typed.
    """
    gaps = np.array([cell in YES for cell in read_names(rows, GAP_COLUMN)], dtype=bool)
    unmapped = len(rows) > 0 and gaps.all()  # Then there is no soil layer, whose columns could have been chosen.
    doubts: list[str] = []
    try:
        headings = {spec.name: _headings(rows, spec, SoilReading() if unmapped else reading) for spec in _COLUMNS}
        found = {name: each[0].column if each else None for name, each in headings.items()}
        chosen = "" if unmapped else reading.name_column
        names = read_names(rows, "name", "unit_name", "soil", "muname", "musym", "unit", "id", chosen=chosen)
        to_drain, problems = _to_drain(rows)
        values = pd.DataFrame({"unit_name": names}, index=rows.index)
        for spec in _COLUMNS:
            values[spec.canonical] = _values(rows, headings[spec.name], spec, reading, problems, doubts)
        methods = ["" if is_blank(method) else method.lower() for method in read_names(rows, "method")]
    except InputError as error:
        raise InputError(f"{layer}: {error}") from None
    if isinstance(reading, FieldSoils):
        in_gaps = reading.fixed_spacing if unmapped else None
        in_gaps = in_gaps or reading.gap_spacing or reading.fixed_spacing or np.nan
        typed = np.where(gaps, in_gaps, reading.fixed_spacing or np.nan)
        values["given_spacing_m"] = np.where(values.given_spacing_m.isna(), typed, values.given_spacing_m)
        values["unit_name"] = [name or (_NO_SOIL if gap else "") for name, gap in zip(names, gaps, strict=True)]
        to_drain &= ~(well_drained(rows) & reading.skip_well_drained)
    calculated = values.given_spacing_m.isna().to_numpy()
    needs_columns = calculated.all() or (calculated & to_drain).any()
    if found["K"] is None and needs_columns:
        typing = ", or type a spacing (fixed_spacing)" if isinstance(reading, FieldSoils) else ""
        raise InputError(
            f"{layer} has no column K, the conductivity below the drains. "
            f"Add it, or choose the column that holds it (k_column){typing}. {_k_hint(rows)}"
        )
    if found["D"] is None and found["barrier_depth"] is None and needs_columns:
        raise InputError(
            f"{layer} has no column barrier_depth (the depth of the impermeable layer below the surface) or D (below "
            f"the drains). Add one, or choose it (barrier_depth_column, d_column). {column_list(rows)}"
        )
    barriers = " and ".join(str(found[name]) for name in ("barrier_depth", "D") if found[name] is not None)
    for missing, problem in (
        (values.k_m_day.isna(), f"{found['K']} is empty. Fill it in"),
        (
            values.barrier_depth_m.isna() & values.barrier_below_drains_m.isna(),
            f"There is no value in {barriers}. Give one",
        ),
        (values.k_lower_m_day.notna() & values.interface_depth_m.isna(), "K_lower has no interface_depth. Give both"),
    ):
        for row in np.flatnonzero(missing & calculated):
            problems[row] = problems[row] or f"{problem}, or set drain to 0 to leave the unit out."
    values["to_drain"] = to_drain
    values["row_method"] = methods
    values["problem"] = [problem if wanted else "" for problem, wanted in zip(problems, to_drain, strict=True)]
    perched = [name for name, cell in zip(names, read_names(rows, PERCHED_COLUMN), strict=True) if cell in YES]
    values.attrs["doubts"] = [  # For `soil_doubts`: only the headings and cells show these.
        *doubts,
        *_bare_spacing(rows, headings["spacing"], reading),
        *_unit_remarks(headings, reading),
        *([f"{', '.join(sorted(set(perched))[:10]) or layer}: {PERCHED_ADVICE}"] if perched else []),
    ]
    values.attrs["named_units"] = {
        spec.name: _heading_unit(heading, spec) for spec in _COLUMNS for heading in headings[spec.name][:1]
    }
    return values


def refuse_problems(values: pd.DataFrame, settings: SpacingSettings, layer: str) -> None:
    """For a tool that needs every row of `soil_values` to be good, and to suit the settings."""
    problems = values.problem.where(values.problem != "", contradictions(values, settings))
    bad = values.assign(problem=problems)[problems != ""]
    lines = [f"{unit_title(row.Index, row.unit_name)}: {row.problem}" for row in bad.head(5).itertuples()]
    if len(bad) == 1:
        raise InputError(f"{layer}: {lines[0]}")
    if lines:
        more = [f"There are {len(bad) - len(lines)} more."] if len(bad) > len(lines) else []
        raise InputError("\n".join([f"{layer} has {len(bad)} units with bad values.", *lines, *more]))


def soil_doubts(values: pd.DataFrame, reading: SoilReading) -> list[str]:
    """A warning for each column of `soil_values` that holds values which are possible, but suggest a wrong unit."""
    doubts = list(values.attrs.get("doubts", ()))
    for spec in _COLUMNS:
        numbers = values[spec.canonical].to_numpy()
        if spec.zero is _Zero.DOUBTED and (at := np.flatnonzero((numbers == 0) & values.to_drain.to_numpy())).size:
            others = f", as in {len(at) - 1} more" if len(at) > 1 else ""
            doubts.append(
                f"{unit_title(values.index[at[0]], values.unit_name.iloc[at[0]])}: {spec.name} is 0{others}, and was "
                "taken so. If 0 stands for an empty cell, empty it."
            )
        odd = ((numbers < spec.usual[0]) | (numbers > spec.usual[1])) & np.isfinite(numbers) & (numbers != 0)
        if (at := np.flatnonzero(odd & values.to_drain.to_numpy())).size:
            in_name = values.attrs.get("named_units", {}).get(spec.name)
            first = at[0]
            unit = in_name or _setting_unit(spec, reading) or spec.quantity.metric
            others = f", as in {len(at) - 1} more" if len(at) > 1 else ""
            size = "high" if numbers[first] > spec.usual[1] else "low"
            cure = f"Check its unit ({spec.unit_setting})." if spec.unit_setting and not in_name else "Check its unit."
            doubts.append(
                f"{unit_title(values.index[first], values.unit_name.iloc[first])}: {spec.name} is "
                f"{_shown(numbers[first], spec, unit)}, which is unusually {size}{others}. {cure}"
            )
    return doubts


def overlooked_columns(rows: pd.DataFrame, reading: SoilReading) -> list[str]:
    """A warning for each column such as lab_f, which may have been meant to count but does not."""
    given = {spec.name for spec in _COLUMNS if _headings(rows, spec, reading)}
    if given & {"D", "barrier_depth"}:
        given |= {"D", "barrier_depth"}
    spare = _without_results(rows)
    names = [str(column).lower() for column in spare.columns]
    spare = spare.loc[:, [name not in _chosen(reading) and not name.endswith("_input") for name in names]]
    texts = [passed_over(spare, spec.term) for spec in _COLUMNS if spec.name not in given]
    texts += [
        f"the column {column} was passed over. If it holds {name}, call it so."
        for name in ("drain", "method", "sock")
        for column in _behind_a_join(spare, name)
    ]
    return [f"In the soils, {text}" for text in texts if text]


def _behind_a_join(rows: pd.DataFrame, name: str) -> list[str]:
    """Such a column is never used, since a laboratory's method is not the method of spacing."""
    if find_column(rows, name):
        return []
    joined = [
        heading
        for spec in _COLUMNS
        for heading in term_headings(rows, spec.term)
        if heading.nearness is Nearness.JOINED
    ]
    prefixes = {words_of(heading.column)[0] for heading in joined}
    words = {str(column): words_of(str(column)) for column in rows.columns}
    return [column for column, each in words.items() if each[1:][-1:] == (name,) and each[0] in prefixes]


def well_drained(rows: pd.DataFrame) -> Mask:
    classes = read_names(rows, "drainage_class", "drainagecl", "drclassdcd")
    return np.array([is_well_drained(name) for name in classes], dtype=bool)


def is_well_drained(drainage_class: str) -> bool:
    """By the classes of the US soil survey. Moderately well drained soil is not among them."""
    return bool(_WELL_DRAINED.fullmatch(re.sub(r"[\s_-]+", " ", drainage_class)))


def well_drained_warning(names: list[str], area_ha: float, mapped_ha: float, skipped: bool, system: str) -> str:
    named = ", ".join(sorted(set(names) - {""})[:10])
    fact = (
        f"{AREA.show(area_ha, system)} ({area_ha / (mapped_ha or 1):.0%} of the mapped soil) is classed as well "
        f"drained{named and ': '}{named}."
    )
    if skipped:
        return f"{fact} It gets no laterals."
    return f"{fact} Such soil seldom needs pipes, but gets them. To leave it out, set skip_well_drained."


def named_unit(column: str, quantity: Quantity) -> str:
    """The unit in a heading, or the one that the US soil survey always gives a column of that name."""
    return header_unit(column, quantity) or _survey_unit(column, quantity)


def _survey_unit(column: str, quantity: Quantity) -> str:
    words = " ".join(words_of(column))
    return next((unit for names, unit in _SURVEY_NAMES if names.search(words) and quantity.knows(unit)), "")


def _heading_unit(heading: Heading, spec: _Column) -> str:
    return heading.unit or named_unit(heading.column, spec.quantity)


def column_units(reading: SoilUnits) -> dict[str, float]:
    """By column, how many of the metric unit a bare 1 means. A soil layer is written so, to be read back the same."""
    return {spec.name: spec.quantity.factor(_setting_unit(spec, reading)) for spec in _COLUMNS}


def unit_title(number: object, name: str) -> str:
    return f"Soil unit {number} ({name})" if name else f"Soil unit {number}"


def with_values(rows: pd.DataFrame, values: pd.DataFrame) -> pd.DataFrame:
    """The input's columns and then the canonical ones. An input column with such a name gains the ending _input."""
    if "row_method" in rows:  # An earlier design's units, whose canonical columns are no input.
        rows = rows.drop(columns=values.columns.drop("unit_name", errors="ignore"), errors="ignore")
    clashes = {name: f"{name}_input" for name in rows.columns if str(name).lower() in values.columns}
    rows = rows.drop(columns=[name for name in clashes.values() if name in rows]).rename(columns=clashes)
    return rows.assign(**{name: values[name].to_numpy() for name in values.columns})


def _k_hint(rows: pd.DataFrame) -> str:
    names = [str(column) for column in rows.columns]
    ksat = next((name for name in names if re.search(r"\bk ?sat", " ".join(words_of(name)))), None)
    if ksat is None:
        return column_hint(rows, terms.K)
    unit = named_unit(column_key(ksat), CONDUCTIVITY)
    cure = f"It is read in {unit}." if unit else "Set its unit too (k_unit): soil surveys use um/s."
    return f"{column_list(rows)} Is it {ksat}? {cure}"


def _unit_remarks(headings: dict[str, list[Heading]], reading: SoilReading) -> list[str]:
    """Where a column's name points to another unit or meaning than the one that it was read in."""
    remarks = []
    for spec in _COLUMNS:
        unit = _setting_unit(spec, reading)
        for heading in headings[spec.name]:
            column = heading.column
            own = _heading_unit(heading, spec)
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


def _bare_spacing(rows: pd.DataFrame, headings: list[Heading], reading: SoilReading) -> list[str]:
    if reading.depth_unit not in ("ft", "in") and getattr(reading, "units", "") != "us":
        return []
    columns = [column_numbers(rows[each.column])[0] for each in headings if not each.unit]  # NaN for "40 ft".
    return [
        f"{unit_title(rows.index[at], '')}: spacing was read as {LENGTH.show(bare[at], 'metric')} "
        f"({LENGTH.show(bare[at], 'us')}). That column is in metres unless its heading says otherwise, as in "
        '"spacing (ft)".'
        for bare in columns
        for at in np.flatnonzero(bare > 0)[:1]
    ]


def _headings(rows: pd.DataFrame, spec: _Column, reading: SoilReading) -> list[Heading]:
    if chosen := getattr(reading, spec.column_setting) if spec.column_setting else "":
        return [Heading(str(find_column(rows, chosen=chosen)), Nearness.NAME)]
    # Choosing one way to give the barrier rules out a column that happens to bear the other's name.
    if {"D": reading.barrier_depth_column, "barrier_depth": reading.d_column}.get(spec.name):
        return []
    own = _without_results(rows)
    set_aside = {f"{name}_input": name for name in _result_names(rows) if "row_method_input" not in rows}
    real_names = {set_aside.get(column, column): column for column in own.columns}
    headings = term_headings(own.rename(columns=set_aside), spec.term)
    headings = [replace(heading, column=real_names[heading.column]) for heading in headings]
    return [heading for heading in headings if heading.column.lower() not in _chosen(reading)]


def _without_results(rows: pd.DataFrame) -> pd.DataFrame:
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
    return results + ([spec.canonical for spec in _COLUMNS] if "row_method" in rows else [])


def _chosen(reading: SoilReading) -> list[str]:
    return [getattr(reading, spec.column_setting).lower() for spec in _COLUMNS if spec.column_setting]


def _setting_unit(spec: _Column, reading: SoilUnits) -> str:
    unit = getattr(reading, spec.unit_setting) if spec.unit_setting else ""
    return "" if unit == "auto" else unit


def _values(
    rows: pd.DataFrame,
    headings: list[Heading],
    spec: _Column,
    reading: SoilReading,
    problems: list[str],
    doubts: list[str],
) -> Floats:
    """Each row takes the first of the columns that has a value for it. Its fault goes to `problems`, if it has none."""
    values = np.full(len(rows), np.nan)
    source = np.full(len(rows), -1)
    for number, heading in enumerate(headings):
        numbers, faults = _numbers(rows[heading.column], _heading_unit(heading, spec), spec, reading)
        for row in np.flatnonzero(differ(values, numbers))[:1]:
            earlier = headings[source[row]]
            both = f"The columns {earlier.column} and {heading.column} could both be {spec.name}, and differ"
            if earlier.nearness == heading.nearness:
                raise InputError(f"{both}. Keep only one of them.")
            doubts.append(f"{both}. {earlier.column} was used.")
        new = (source < 0) & (~np.isnan(numbers) | np.array(faults, dtype=bool))
        values[new] = numbers[new]
        source[new] = number
        for row in np.flatnonzero(new & np.isnan(numbers)):
            problems[row] = problems[row] or faults[row]
        if heading.nearness is Nearness.JOINED and new.any():
            doubts.append(f"The column {heading.column} is read as {spec.name}.")
    return values


def _numbers(column: pd.Series, in_name: str, spec: _Column, reading: SoilReading) -> tuple[Floats, list[str]]:
    """The values, with NaN for bad cells, and for each row what is wrong with it or ""."""
    unit = in_name or _setting_unit(spec, reading)
    numbers, faults = column_numbers(column, spec.quantity, unit)
    if spec.quantity is FRACTION and not unit:
        bare, _ = column_numbers(column)
        for own in rows_by_file(column.index):
            if (bare[own] >= 1).any() and not ((bare[own] > 0) & (bare[own] < spec.highest)).any():
                numbers[own & np.isfinite(bare)] /= 100
                unit = "%"
    unit = unit or spec.quantity.metric
    cures = np.full(len(numbers), _LEAVE_OUT, dtype=object)
    for row in np.flatnonzero(numbers <= 0 if spec.zero is _Zero.REFUSED else numbers < 0):
        least = "above zero" if spec.zero is _Zero.REFUSED else "zero or more"
        faults[row] = f"{column.name} is {numbers[row] / spec.quantity.factor(unit):g}, but must be {least}"
        if numbers[row] == 0 and spec.name != "K":
            cures[row] = f"If 0 stands for an empty cell, empty it. {_LEAVE_OUT}"
    for row in np.flatnonzero(numbers > spec.highest):
        hint = f" (is {spec.unit_setting} right?)" if spec.unit_setting and not in_name else ""
        most = _shown(spec.highest, spec, unit)
        faults[row] = f"{column.name} is {_shown(numbers[row], spec, unit)}, but must be at most {most}{hint}"
    numbers[np.array(faults, dtype=bool)] = np.nan
    return numbers, [fault and f"{fault}. {cure}" for fault, cure in zip(faults, cures, strict=True)]


def _shown(value: float, spec: _Column, unit: str) -> str:
    return f"{value / spec.quantity.factor(unit):g} {unit}".removesuffix(" fraction")


def _to_drain(rows: pd.DataFrame) -> tuple[Mask, list[str]]:
    cells = read_names(rows, "drain")
    problems = [
        "" if is_blank(cell) or cell.lower() in YES + NO else f"drain is {tidy(cell)!r}, but must be 1, 0 or empty."
        for cell in cells
    ]
    return np.array([cell.lower() not in NO for cell in cells], dtype=bool), problems
