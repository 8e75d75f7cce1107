"""Survey points that their own file marks as unreliable: by the kind of fix, or by their stated accuracy."""

import re

import numpy as np
import pandas as pd

from ...arrays import Mask
from ...units import LENGTH
from ..tables.columns import read_names
from ..tables.headings import letters_of, unit_in_words, words_of
from ..tables.numbers import column_numbers

_RECEIVER = r"(gps|gnss|rtk|pos|position|gga)?"
_FIX_COLUMN = re.compile(
    rf"{_RECEIVER}(fix(ed)?|sol(ution)?|fixqual(ity)?|qual(ity|it)?|status|stat|mode|q|diff|correction)"
    r"(type|status|stat|mode|ind(icator)?|code)?"
)
_NOTE_COLUMN = re.compile(r"desc(ription)?|notes?|comments?|remarks?")
_VERTICAL, _ERROR = (
    r"(v|vert|vertical|z|h(eigh)?t|elev|elevation|alt|up?)",
    r"(rms|acc|accuracy|prec|precision|sd|sdv|std|stddev|sigma|err|error)",
)
_ACCURACY_COLUMN = re.compile(rf"{_VERTICAL}{_ERROR}|{_ERROR}{_VERTICAL}")
_DILUTION_COLUMN = re.compile(r"(max)?[pv]dop")
_NOT_FIXED = re.compile(
    r"float|\bflt\b|single|autonom|standalone|dgps|dgnss|waas|sbas|egnos|no ?fix|not fixed|invalid|none|\b[23]d\b"
    r"|^gps( fix)?$|^sf1$|estimated|dead reck|\bbad\b|\bpoor\b|^false$",
    re.IGNORECASE,
)
_IN_A_NOTE = re.compile(r"status\W+(float|autonom|dgps|single)", re.IGNORECASE)
_NMEA_FIXED, _NMEA_CODES = 4, (0, 1, 2, 3, 4, 5, 6, 7, 8, 9)  # Of the GGA sentence: 5 is float, 2 differential.
_RTKLIB_FIXED = 1
_WORST_ACCURACY, _NOT_RTK = 0.1, 0.3  # metres. A pipe at 0.1 % falls the first in 100 m.
_WORST_DILUTION = 6.0


def unreliable_rows(rows: pd.DataFrame) -> tuple[Mask, str]:
    """The rows whose heights cannot be trusted, and what says so, as in "Quality is 5"."""
    unreliable = np.zeros(len(rows), dtype=bool)
    reasons = []
    for column, cells in rows.items():
        if list(rows.columns).count(column) == 1 and (marked := _marked(str(column), cells, rows)).any():
            unreliable |= marked
            shown = read_names(cells[marked].iloc[:200].to_frame("cell"), "cell")
            values = [text[:30] for text in dict.fromkeys(shown)]
            reasons.append(f"{column} is {' or '.join(values[:3])}{' and the like' if len(values) > 3 else ''}")
    return unreliable, "; ".join(reasons)


def _marked(column: str, cells: pd.Series, rows: pd.DataFrame) -> Mask:
    letters = letters_of(column)
    words = words_of(column)
    unit = unit_in_words(words[-1:], LENGTH) if len(words) > 1 else ""
    if _FIX_COLUMN.fullmatch(letters):
        return _with(cells, _NOT_FIXED) | _by_code(letters, column_numbers(cells)[0], rows)
    if _NOTE_COLUMN.fullmatch(letters):
        return _with(cells, _IN_A_NOTE)
    if _DILUTION_COLUMN.fullmatch(letters):
        return column_numbers(cells)[0] > _WORST_DILUTION
    if _ACCURACY_COLUMN.fullmatch("".join(words[:-1]) if unit else letters):
        errors = column_numbers(cells, LENGTH, unit)[0]
        if not np.isfinite(errors).any():
            return np.zeros(len(cells), dtype=bool)
        # With no unit they may be feet, or whole millimetres, so they are held against the best of them.
        good = float(np.nanquantile(errors, 0.25))
        if unit or (good > _NOT_RTK and (np.nan_to_num(errors) % 1).any()):
            return errors > _WORST_ACCURACY
        return errors > max(_WORST_ACCURACY, 4 * good)
    return np.zeros(len(cells), dtype=bool)


def _with(cells: pd.Series, words: re.Pattern[str]) -> Mask:
    kinds = [cell for cell in cells.dropna().unique() if words.search(str(cell).replace("_", " ").strip())]
    return cells.isin(kinds).to_numpy()


def _by_code(letters: str, codes: np.ndarray, rows: pd.DataFrame) -> Mask:
    """Receivers number their fixes in several ways, so a number counts only where its scheme shows."""
    known = np.isfinite(codes)
    kinds = set(np.unique(codes[known]).tolist())
    if not kinds <= set(_NMEA_CODES):
        return np.zeros(len(codes), dtype=bool)
    if letters == "q" and "ns" in rows:
        return known & (codes != _RTKLIB_FIXED)
    if _NMEA_FIXED in kinds or (kinds <= {1, 2, 5} and re.search(r"(gps|gnss|fix|gga)qual", letters)):
        return known & (codes != _NMEA_FIXED)
    return (codes == 0) & (len(kinds) > 1)
