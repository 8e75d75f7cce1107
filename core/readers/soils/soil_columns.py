"""The soil columns of a layer or table, as metric values under fixed names."""

import re

import numpy as np
import pandas as pd

from ...arrays import Floats, Mask
from ...errors import InputError
from ...settings.reading import FieldSoils, SoilReading, SoilUnits
from ...settings.spacing import SpacingSettings
from ...spacing.units import contradictions
from ...units import AREA, LENGTH
from ..layers.joined import rows_by_file
from ..tables.columns import (
    column_list,
    differ,
    find_column,
    passed_over,
    read_names,
    term_headings,
)
from ..tables.headings import Heading, Nearness, words_of
from ..tables.numbers import column_numbers, is_blank, tidy
from ..tables.terms import FRACTION
from .soil_headings import (
    SOIL_COLUMNS,
    SoilValue,
    Zero,
    chosen_columns,
    heading_unit,
    k_hint,
    setting_unit,
    soil_headings,
    unit_remarks,
    without_results,
)

GAP_COLUMN = "soil_gap"  # 1 in the units of a design that stand for land which the soil map misses.
_WELL_DRAINED = re.compile(r"(well|(somewhat )?excessively)( drained)?", re.IGNORECASE)
PERCHED_COLUMN = "perched"  # 1 where a survey shows loose topsoil on tight subsoil, which K and K_above then hide.
PERCHED_ADVICE = (
    "Water will perch on the tight subsoil, under a much more permeable topsoil: lay drains just below the top layer, "
    "with permeable backfill, and consider mole drains across them."
)
YES, NO = ("1", "1.0", "1,0", "true", "t", "yes", "y"), ("0", "0.0", "0,0", "false", "f", "no", "n")
_NO_SOIL = "No soil mapped"
_LEAVE_OUT = "Correct it, or set drain to 0 to leave the unit out."


def soil_values(rows: pd.DataFrame, reading: SoilReading, layer: str = "The soil layer") -> pd.DataFrame:
    """The canonical columns, with the index of `rows`, and `problem`: what is wrong with the row, or "".

    A missing column is an InputError. A row needs no values if it is to get no laterals, or has its spacing typed.
    """
    gaps = np.array([cell in YES for cell in read_names(rows, GAP_COLUMN)], dtype=bool)
    unmapped = len(rows) > 0 and gaps.all()  # Then there is no soil layer, whose columns could have been chosen.
    doubts: list[str] = []
    try:
        headings = {
            spec.name: soil_headings(rows, spec, SoilReading() if unmapped else reading) for spec in SOIL_COLUMNS
        }
        found = {name: each[0].column if each else None for name, each in headings.items()}
        chosen = "" if unmapped else reading.name_column
        names = read_names(rows, "name", "unit_name", "soil", "muname", "musym", "unit", "id", chosen=chosen)
        to_drain, problems = _to_drain(rows)
        values = pd.DataFrame({"unit_name": names}, index=rows.index)
        for spec in SOIL_COLUMNS:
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
            f"Add it, or choose the column that holds it (k_column){typing}. {k_hint(rows)}"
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
        *unit_remarks(headings, reading),
        *([f"{', '.join(sorted(set(perched))[:10]) or layer}: {PERCHED_ADVICE}"] if perched else []),
    ]
    values.attrs["named_units"] = {
        spec.name: heading_unit(heading, spec) for spec in SOIL_COLUMNS for heading in headings[spec.name][:1]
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
    for spec in SOIL_COLUMNS:
        numbers = values[spec.canonical].to_numpy()
        if spec.zero is Zero.DOUBTED and (at := np.flatnonzero((numbers == 0) & values.to_drain.to_numpy())).size:
            others = f", as in {len(at) - 1} more" if len(at) > 1 else ""
            doubts.append(
                f"{unit_title(values.index[at[0]], values.unit_name.iloc[at[0]])}: {spec.name} is 0{others}, and was "
                "taken so. If 0 stands for an empty cell, empty it."
            )
        odd = ((numbers < spec.usual[0]) | (numbers > spec.usual[1])) & np.isfinite(numbers) & (numbers != 0)
        if (at := np.flatnonzero(odd & values.to_drain.to_numpy())).size:
            in_name = values.attrs.get("named_units", {}).get(spec.name)
            first = at[0]
            unit = in_name or setting_unit(spec, reading) or spec.quantity.metric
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
    given = {spec.name for spec in SOIL_COLUMNS if soil_headings(rows, spec, reading)}
    if given & {"D", "barrier_depth"}:
        given |= {"D", "barrier_depth"}
    spare = without_results(rows)
    names = [str(column).lower() for column in spare.columns]
    spare = spare.loc[:, [name not in chosen_columns(reading) and not name.endswith("_input") for name in names]]
    texts = [passed_over(spare, spec.term) for spec in SOIL_COLUMNS if spec.name not in given]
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
        for spec in SOIL_COLUMNS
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


def column_units(reading: SoilUnits) -> dict[str, float]:
    """By column, how many of the metric unit a bare 1 means. A soil layer is written so, to be read back the same."""
    return {spec.name: spec.quantity.factor(setting_unit(spec, reading)) for spec in SOIL_COLUMNS}


def unit_title(number: object, name: str) -> str:
    return f"Soil unit {number} ({name})" if name else f"Soil unit {number}"


def with_values(rows: pd.DataFrame, values: pd.DataFrame) -> pd.DataFrame:
    """The input's columns and then the canonical ones. An input column with such a name gains the ending _input."""
    if "row_method" in rows:  # An earlier design's units, whose canonical columns are no input.
        rows = rows.drop(columns=values.columns.drop("unit_name", errors="ignore"), errors="ignore")
    clashes = {name: f"{name}_input" for name in rows.columns if str(name).lower() in values.columns}
    rows = rows.drop(columns=[name for name in clashes.values() if name in rows]).rename(columns=clashes)
    return rows.assign(**{name: values[name].to_numpy() for name in values.columns})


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


def _values(
    rows: pd.DataFrame,
    headings: list[Heading],
    spec: SoilValue,
    reading: SoilReading,
    problems: list[str],
    doubts: list[str],
) -> Floats:
    """Each row takes the first of the columns that has a value for it. Its fault goes to `problems`, if it has none."""
    values = np.full(len(rows), np.nan)
    source = np.full(len(rows), -1)
    for number, heading in enumerate(headings):
        numbers, faults = _numbers(rows[heading.column], heading_unit(heading, spec), spec, reading)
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


def _numbers(column: pd.Series, in_name: str, spec: SoilValue, reading: SoilReading) -> tuple[Floats, list[str]]:
    """The values, with NaN for bad cells, and for each row what is wrong with it or ""."""
    unit = in_name or setting_unit(spec, reading)
    numbers, faults = column_numbers(column, spec.quantity, unit)
    if spec.quantity is FRACTION and not unit:
        bare, _ = column_numbers(column)
        for own in rows_by_file(column.index):
            if (bare[own] >= 1).any() and not ((bare[own] > 0) & (bare[own] < spec.highest)).any():
                numbers[own & np.isfinite(bare)] /= 100
                unit = "%"
    unit = unit or spec.quantity.metric
    cures = np.full(len(numbers), _LEAVE_OUT, dtype=object)
    for row in np.flatnonzero(numbers <= 0 if spec.zero is Zero.REFUSED else numbers < 0):
        least = "above zero" if spec.zero is Zero.REFUSED else "zero or more"
        faults[row] = f"{column.name} is {numbers[row] / spec.quantity.factor(unit):g}, but must be {least}"
        if numbers[row] == 0 and spec.name != "K":
            cures[row] = f"If 0 stands for an empty cell, empty it. {_LEAVE_OUT}"
    for row in np.flatnonzero(numbers > spec.highest):
        hint = f" (is {spec.unit_setting} right?)" if spec.unit_setting and not in_name else ""
        most = _shown(spec.highest, spec, unit)
        faults[row] = f"{column.name} is {_shown(numbers[row], spec, unit)}, but must be at most {most}{hint}"
    numbers[np.array(faults, dtype=bool)] = np.nan
    return numbers, [fault and f"{fault}. {cure}" for fault, cure in zip(faults, cures, strict=True)]


def _shown(value: float, spec: SoilValue, unit: str) -> str:
    return f"{value / spec.quantity.factor(unit):g} {unit}".removesuffix(" fraction")


def _to_drain(rows: pd.DataFrame) -> tuple[Mask, list[str]]:
    cells = read_names(rows, "drain")
    problems = [
        "" if is_blank(cell) or cell.lower() in YES + NO else f"drain is {tidy(cell)!r}, but must be 1, 0 or empty."
        for cell in cells
    ]
    return np.array([cell.lower() not in NO for cell in cells], dtype=bool), problems
