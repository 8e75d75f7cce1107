"""Which column of a survey, or the points' own Z, holds the height of the ground."""

import re

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError
from ...units import FOOT
from ..tables.columns import column_hint, find_column, has_values, read_numbers
from ..tables.headings import words_of
from ..tables.measures import without_missing
from ..tables.numbers import column_numbers
from ..terrain.height_unit import Lie, unit_named
from ..terrain.no_data import may_be_filler

OWN_Z = "geometry"  # As z_column, it chooses the points' own Z.
_HEIGHT = re.compile(r"z|ele|elev[a-z]*|height|alt|altitude|level|rl|höhe|hoehe|hoogte")
_GROUND = ("ground", "existing", "exist", "original", "natural", "terrain")  # Each is a name for heights by itself.
_QUALIFIERS = (
    *_GROUND,
    "surface",
    "gps",
    "gnss",
    "rtk",
    "ortho",
    "orthometric",
    "msl",
    "navd88",
    "point",
    "coord",
    "in",
)
_ELLIPSOIDAL = re.compile(r"ellips|\bhae\b|ell[._ ]+h", re.IGNORECASE)
_OFF_SEA_LEVEL = "Heights above the ellipsoid lie up to 100 m from those above sea level, so outlet levels must match."
_SAME_HEIGHT = 0.03


def survey_heights(
    rows: pd.DataFrame,
    row_of: np.ndarray,
    z: Floats,
    chosen: str,
    place: tuple[float, float],
    layer: str,
    warnings: list[str],
) -> tuple[Floats, str, str]:
    """Each point's height, the name of its column, and what that or the other columns say of its unit."""
    found = _height_candidates(rows, row_of, z, chosen, layer)
    name, unit = _one_height(found, place, layer, warnings)
    if _ELLIPSOIDAL.search(name):
        warnings.append(f"{layer}: {_OFF_SEA_LEVEL}")
    if name == OWN_Z:
        return found[name], "the points' Z", unit
    return found[name], name, unit or _after_name(name)


def _height_candidates(rows: pd.DataFrame, row_of: np.ndarray, z: Floats, chosen: str, layer: str) -> dict[str, Floats]:
    """The values of each column that could be the height and holds any, and of the points' own Z."""
    has_z = bool(np.nan_to_num(z).any())
    if has_z and (chosen.lower() == OWN_Z or (chosen.lower() == "z" and not find_column(rows, "z"))):
        return {OWN_Z: z}
    names = [str(find_column(rows, chosen=chosen))] if chosen else _height_columns(rows)
    if len(set(names)) < len(names):
        raise InputError(f"{layer} has two columns called {max(names, key=names.count)}. Rename one of them.")
    found = {OWN_Z: z} if has_z and not chosen else {}
    for name in names:
        column = _without_own_unit(without_missing(rows[name]))
        # A column of words, such as the level of a fix, gives way where there is another.
        if len(found) + len(names) == 1 or np.isfinite(column_numbers(column)[0]).any():
            values = read_numbers(column.to_frame(), name, layer)[row_of]
            found |= {name: values} if np.nan_to_num(values).any() else {}
    if found:
        return found
    fault = f"has no heights: {' and '.join(names)} is empty, or only zeros" if names else "has no heights"
    for name in rows.columns:
        if _ELLIPSOIDAL.search(str(name)) and name not in names and has_values(rows[name]):
            raise InputError(f'{layer} {fault}. The column "{name}" can serve: choose it (z_column). {_OFF_SEA_LEVEL}')
    raise InputError(f"{layer} {fault}. Choose the column (z_column). {column_hint(rows, 'elevation')}")


def _one_height(
    found: dict[str, Floats], place: tuple[float, float], layer: str, warnings: list[str]
) -> tuple[str, str]:
    """The candidate that makes sense, and its unit if the others show it."""
    if len(found) == 1:
        return next(iter(found)), ""
    if len(found) == 2 and OWN_Z in found:
        name = next(name for name in found if name != OWN_Z)
        for scale, unit in ((1.0, ""), (FOOT, "ft"), (1 / FOOT, "m")):
            apart = np.abs(found[name] * scale - found[OWN_Z])
            if (apart < _SAME_HEIGHT).sum() > 0.9 * len(apart):
                return name, "" if unit_named(_after_name(name)) else unit
    sensible = [name for name, values in found.items() if _could_be_ground(values, place)]
    if len(sensible) != 1:
        own = f" For the points' own Z, set it to {OWN_Z}." if OWN_Z in found else ""
        names = ", ".join("the points' Z" if name == OWN_Z else name for name in found)
        raise InputError(f"{layer} has several columns that could be the height: {names}. Choose one (z_column).{own}")
    titles = {name: "the points' Z" if name == OWN_Z else name for name in found}
    used = titles.pop(sensible[0])
    warnings.append(
        f"{layer}: heights come from {used}, as {' and '.join(titles.values())} cannot be the ground there."
    )
    return sensible[0], ""


def _could_be_ground(values: Floats, place: tuple[float, float]) -> bool:
    values = values[~may_be_filler(values)]
    if not values.size or np.ptp(values) == 0:
        return False
    lie = Lie("m", float(np.median(values)), 0.0, *place)
    return lie.level_fits or lie.read_in("ft").level_fits or lie.read_in("cm").level_fits


def _without_own_unit(cells: pd.Series) -> pd.Series:
    """A cell may repeat the unit that its heading names."""
    if pd.api.types.is_numeric_dtype(cells) or not (unit := unit_named(_after_name(str(cells.name)))):
        return cells
    texts = [re.fullmatch(r"(.*\d) ?(\D+)", cell) if isinstance(cell, str) else None for cell in cells]
    bare = [text[1] if text and unit_named(text[2]) == unit else cell for text, cell in zip(texts, cells, strict=True)]
    return pd.Series(bare, cells.index, object, cells.name)


def _height_columns(rows: pd.DataFrame) -> list[str]:
    """Those with a usual name. Failing these, one such as "GPS height", or one behind the prefix of a join."""
    names = [name for name in rows.columns if isinstance(name, str)]
    usual = [name for name in names if _ending(name) is not None]
    plain = [name for name in usual if not {"gps", "gnss", "rtk"} & set(words_of(name)[:1])]
    return plain or usual or [name for name in names if "." in name and _ending(name.partition(".")[2]) is not None]


def _ending(column: str) -> str | None:
    """What follows a name for heights, if that is nothing, a unit or one letter. None for any other column."""
    words = words_of(column)
    rest = [word for word in words if word not in _QUALIFIERS]
    if rest and _HEIGHT.fullmatch(rest[0]):
        rest = rest[1:]
    elif not set(words) & set(_GROUND):
        return None
    ending = " ".join(dict.fromkeys(rest))
    return ending if len(ending) < 2 or unit_named(ending) else None


def _after_name(column: str) -> str:
    """Where a heading has its unit: after a usual name for heights, or else as the last of several words."""
    return _ending(column) or "".join(words_of(column)[1:][-1:])
