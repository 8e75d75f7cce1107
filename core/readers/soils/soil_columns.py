"""The soil columns of a layer or table, as metric values under fixed names."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Floats, Mask
from ...errors import InputError
from ...settings.reading import FieldSoils, SoilReading, SoilUnits
from ...settings.spacing import SpacingSettings
from ...spacing.units import contradictions
from ...units import AREA, CONDUCTIVITY, DURATION, LENGTH, RATE, Quantity
from ..tables.columns import column_hint, column_key, column_list, ending_unit, find_column, header_unit, read_names
from ..tables.numbers import column_numbers, is_blank, tidy

GAP_COLUMN = "soil_gap"  # 1 in the units of a design that stand for land which the soil map misses.
_WELL_DRAINED = re.compile(r"(well|(somewhat )?excessively)( drained)?", re.IGNORECASE)
PERCHED_COLUMN = "perched"  # 1 where a survey shows loose topsoil on tight subsoil, which K and K_above then hide.
PERCHED_ADVICE = (
    "Water will perch on the tight subsoil, under a much more permeable topsoil: lay drains just below the top layer, "
    "with permeable backfill, and consider mole drains across them."
)
_SURVEY_NAMES = (
    (re.compile(r"ksat[_.]?([lrh]|wa|wta|dc[pd]?)"), "um/s"),
    (re.compile(r"(resdep[tb]|hzdep[tb])[_.][lrh]|brockdepmi?n?|dep2(res|any).*"), "cm"),
)
_FRACTION = Quantity("fraction", "fraction", {"fraction": 1.0, "%": 0.01, "m3/m3": 1.0})
YES, NO = ("1", "1.0", "1,0", "true", "t", "yes", "y"), ("0", "0.0", "0,0", "false", "f", "no", "n")
_NO_SOIL = "No soil mapped"
_LEAVE_OUT = "Correct it, or set drain to 0 to leave the unit out."
_USUAL_K = (0.001, 8)  # Soil surveys give a loam 9 µm/s, which must not pass as m/day.
_USUAL_Q = (0.9, 60)  # Irrigated land needs 1 mm/day. Less is likely to be in inches.


@dataclass(frozen=True)
class _Column:
    """Values above `highest` are refused. Those outside `usual` are questioned."""

    name: str
    canonical: str
    quantity: Quantity
    highest: float
    usual: tuple[float, float]
    zero_allowed: bool = False
    unit_setting: str = ""
    column_setting: str = ""


_COLUMNS = (
    _Column("K", "k_m_day", CONDUCTIVITY, 1000, _USUAL_K, False, "k_unit", "k_column"),
    _Column("K_above", "k_above_m_day", CONDUCTIVITY, 1000, _USUAL_K, False, "k_unit", "k_above_column"),
    _Column("K_lower", "k_lower_m_day", CONDUCTIVITY, 1000, (0, 100), True, "k_unit", "k_lower_column"),
    _Column(
        "interface_depth", "interface_depth_m", LENGTH, 100, (0.1, 15), False, "depth_unit", "interface_depth_column"
    ),
    _Column("barrier_depth", "barrier_depth_m", LENGTH, np.inf, (0.2, 20), False, "depth_unit", "barrier_depth_column"),
    _Column("D", "barrier_below_drains_m", LENGTH, np.inf, (0, 20), True, "depth_unit", "d_column"),
    _Column("f", "porosity", _FRACTION, 0.6, (0.005, 0.35), False, "f_unit", "f_column"),
    _Column("q", "q_mm_day", RATE, 200, _USUAL_Q),
    _Column("drain_depth", "drain_depth_m", LENGTH, 10, (0.4, 3), False, "depth_unit"),
    _Column("water_table_depth", "water_table_depth_m", LENGTH, 10, (0.1, 2.5), True, "depth_unit"),
    _Column("radius", "radius_m", LENGTH, 2, (0.001, 0.6)),
    _Column("start_depth", "start_depth_m", LENGTH, 10, (0, 2.5), True, "depth_unit"),
    _Column("end_depth", "end_depth_m", LENGTH, 10, (0, 2.5), False, "depth_unit"),
    _Column("days", "drawdown_days", DURATION, 365, (0.1, 60)),
    _Column("spacing", "given_spacing_m", LENGTH, 2000, (2, 300)),
)


def soil_values(rows: pd.DataFrame, reading: SoilReading, layer: str = "The soil layer") -> pd.DataFrame:
    """The canonical columns, with the index of `rows`, and `problem`: what is wrong with the row, or "".

    A missing column is an InputError. A row needs no values if it is to get no laterals, or has its spacing typed.
    """
    gaps = np.array([cell in YES for cell in read_names(rows, GAP_COLUMN)], dtype=bool)
    unmapped = len(rows) > 0 and gaps.all()  # Then there is no soil layer, whose columns could have been chosen.
    try:
        found = {spec.name: _find(rows, spec, SoilReading() if unmapped else reading) for spec in _COLUMNS}
        chosen = "" if unmapped else reading.name_column
        names = read_names(rows, "name", "unit_name", "soil", "muname", "musym", "unit", "id", chosen=chosen)
        to_drain, problems = _to_drain(rows)
        values = pd.DataFrame({"unit_name": names}, index=rows.index)
        for spec in _COLUMNS:
            column = found[spec.name]
            values[spec.canonical] = np.nan if column is None else _numbers(rows[column], spec, reading, problems)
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
    values["to_drain"], values["row_method"] = to_drain, methods
    values["problem"] = [problem if wanted else "" for problem, wanted in zip(problems, to_drain, strict=True)]
    perched = [name for name, cell in zip(names, read_names(rows, PERCHED_COLUMN), strict=True) if cell in YES]
    values.attrs["doubts"] = [  # For `soil_doubts`: only the headings and cells show these.
        *_bare_spacing(rows, found["spacing"], reading),
        *_unit_remarks(found, reading),
        *([f"{', '.join(sorted(set(perched))[:10]) or layer}: {PERCHED_ADVICE}"] if perched else []),
    ]
    values.attrs["named_units"] = {
        spec.name: unit for spec in _COLUMNS if (unit := named_unit(str(found[spec.name] or ""), spec.quantity))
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
        odd = ((numbers < spec.usual[0]) | (numbers > spec.usual[1])) & np.isfinite(numbers)
        if (at := np.flatnonzero(odd & values.to_drain.to_numpy())).size:
            in_name = values.attrs.get("named_units", {}).get(spec.name)
            first, unit = at[0], in_name or _setting_unit(spec, reading) or spec.quantity.metric
            others = f", as in {len(at) - 1} more" if len(at) > 1 else ""
            size = "high" if numbers[first] > spec.usual[1] else "low"
            cure = f"Check its unit ({spec.unit_setting})." if spec.unit_setting and not in_name else "Check its unit."
            doubts.append(
                f"{unit_title(values.index[first], values.unit_name.iloc[first])}: {spec.name} is "
                f"{_shown(numbers[first], spec, unit)}, which is unusually {size}{others}. {cure}"
            )
    return doubts


def overlooked_columns(rows: pd.DataFrame, reading: SoilReading) -> list[str]:
    """A warning for each column such as drain_depth_ft, which was surely meant to count but does not."""
    warnings = []
    for spec in _COLUMNS:
        # Results bear such names too: spacing_m, and the canonical columns of a design's soil units.
        if spec.name == "spacing" or "row_method" in rows or _find(rows, spec, reading):
            continue
        for column in map(str, rows.columns):
            if (unit := ending_unit(column, spec.name, spec.quantity)) and column.lower() not in _chosen(reading):
                warnings.append(f'The column {column} was not used. To use it, call it "{spec.name} ({unit})".')
    return warnings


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
    fixed = (unit for names, unit in _SURVEY_NAMES if names.fullmatch(column_key(column)) and quantity.knows(unit))
    return header_unit(column, quantity) or next(fixed, "")


def column_units(reading: SoilUnits) -> dict[str, float]:
    """By column, how many of the metric unit a bare 1 means. A soil layer is written so, to be read back the same."""
    return {spec.name: spec.quantity.factor(_setting_unit(spec, reading)) for spec in _COLUMNS}


def unit_title(number: object, name: str) -> str:
    return f"Soil unit {number} ({name})" if name else f"Soil unit {number}"


def with_values(rows: pd.DataFrame, values: pd.DataFrame) -> pd.DataFrame:
    """The input's columns and then the canonical ones. An input column with such a name gains the ending _input."""
    clashes = {name: f"{name}_input" for name in rows.columns if str(name).lower() in values.columns}
    rows = rows.drop(columns=[name for name in clashes.values() if name in rows]).rename(columns=clashes)
    return rows.assign(**{name: values[name].to_numpy() for name in values.columns})


def _k_hint(rows: pd.DataFrame) -> str:
    hint = column_hint(rows, "Ksat")
    if not hint.endswith("?"):
        return hint
    unit = named_unit(column_key(hint.rpartition("Is it ")[2][:-1]), CONDUCTIVITY)
    return f"{hint} It is read in {unit}." if unit else f"{hint} Set its unit too (k_unit): soil surveys use um/s."


def _unit_remarks(found: dict[str, str | None], reading: SoilReading) -> list[str]:
    """Where a chosen column's name points to another unit or meaning than the one that it was read in."""
    remarks = []
    for spec in _COLUMNS:
        column, unit = str(found[spec.name] or ""), _setting_unit(spec, reading)
        fixed = "" if header_unit(column, spec.quantity) else named_unit(column, spec.quantity)
        if fixed and unit not in (fixed, spec.quantity.metric):
            remarks.append(
                f"The column {column} is always in {fixed}, and was read so, whatever {spec.unit_setting} is."
            )
        elif column_key(column).startswith("ksat") and unit == "m/day" and not named_unit(column, spec.quantity):
            remarks.append(
                f"The column {column} was read in m/day, but soil surveys give Ksat in um/s, which is 12 times less. "
                f'Check k_unit, or confirm it by calling the column "{column} (m/day)".'
            )
    return remarks


def _bare_spacing(rows: pd.DataFrame, column: str | None, reading: SoilReading) -> list[str]:
    in_us_units = reading.depth_unit in ("ft", "in") or getattr(reading, "units", "") == "us"
    if not in_us_units or column is None or header_unit(column, LENGTH):
        return []
    bare = column_numbers(rows[column])[0]  # NaN for a cell that names its unit.
    return [
        f"{unit_title(rows.index[at], '')}: spacing was read as {LENGTH.show(bare[at], 'metric')} "
        f"({LENGTH.show(bare[at], 'us')}). That column is in metres unless its heading says otherwise, as in "
        '"spacing (ft)".'
        for at in np.flatnonzero(bare > 0)[:1]
    ]


def _find(rows: pd.DataFrame, spec: _Column, reading: SoilReading) -> str | None:
    chosen = getattr(reading, spec.column_setting) if spec.column_setting else ""
    # Choosing one way to give the barrier rules out a column that happens to bear the other's name.
    if not chosen and {"D": reading.barrier_depth_column, "barrier_depth": reading.d_column}.get(spec.name):
        return None
    column = find_column(rows, spec.name, chosen=chosen)
    return None if not chosen and str(column).lower() in _chosen(reading) else column


def _chosen(reading: SoilReading) -> list[str]:
    return [getattr(reading, spec.column_setting).lower() for spec in _COLUMNS if spec.column_setting]


def _setting_unit(spec: _Column, reading: SoilUnits) -> str:
    unit = getattr(reading, spec.unit_setting) if spec.unit_setting else ""
    return "" if unit == "auto" else unit


def _numbers(column: pd.Series, spec: _Column, reading: SoilReading, problems: list[str]) -> Floats:
    """Bad cells become NaN, and each is noted in `problems` unless its row has one already."""
    in_name = named_unit(str(column.name), spec.quantity)
    unit = in_name or _setting_unit(spec, reading)
    if spec.quantity is _FRACTION and not unit:
        bare, _ = column_numbers(column)
        unit = "%" if (bare >= 1).any() and not ((bare > 0) & (bare < spec.highest)).any() else "fraction"
    numbers, faults = column_numbers(column, spec.quantity, unit)
    unit = unit or spec.quantity.metric
    too_low = numbers < 0 if spec.zero_allowed else numbers <= 0
    for row in np.flatnonzero(too_low):
        least = "zero or more" if spec.zero_allowed else "above zero"
        faults[row] = f"{column.name} is {numbers[row] / spec.quantity.factor(unit):g}, but must be {least}"
    for row in np.flatnonzero(numbers > spec.highest):
        hint = f" (is {spec.unit_setting} right?)" if spec.unit_setting and not in_name else ""
        most = _shown(spec.highest, spec, unit)
        faults[row] = f"{column.name} is {_shown(numbers[row], spec, unit)}, but must be at most {most}{hint}"
    for row, fault in enumerate(faults):
        if fault:
            numbers[row], problems[row] = np.nan, problems[row] or f"{fault}. {_LEAVE_OUT}"
    return numbers


def _shown(value: float, spec: _Column, unit: str) -> str:
    return f"{value / spec.quantity.factor(unit):g} {unit}".removesuffix(" fraction")


def _to_drain(rows: pd.DataFrame) -> tuple[Mask, list[str]]:
    cells = read_names(rows, "drain")
    problems = [
        "" if is_blank(cell) or cell.lower() in YES + NO else f"drain is {tidy(cell)!r}, but must be 1, 0 or empty."
        for cell in cells
    ]
    return np.array([cell.lower() not in NO for cell in cells], dtype=bool), problems
