"""Survey points from the rows of a table or a layer: which columns hold the place, and which the height."""

import re

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from ...arrays import Floats
from ...errors import InputError
from ...settings.reading import SurveyReading
from ...units import FOOT
from ..layers.crs import known_crs, longitude_latitude
from ..layers.places import check_place, is_possible, why_apart
from ..layers.shapes import POINTS, wrong_kind
from ..tables.columns import column_hint, find_column, read_numbers
from ..tables.degrees import degree_columns, read_degrees
from ..tables.measures import without_missing
from ..tables.numbers import column_numbers, is_blank, tidy
from ..terrain.height_unit import Lie, declared_unit, unit_named
from ..terrain.no_data import may_be_filler
from .survey_points import NAME_THE_CRS, SurveyPoints, chosen_crs

OWN_Z = "geometry"  # As z_column, it chooses the points' own Z.
_GRID_COLUMNS = (("easting", "northing"), ("east", "north"), ("x", "y"), ("e", "n"))
_HEIGHT = re.compile(r"(z|ele|elev[a-z]*|(?:ortho[a-z]*[ _])?height|alt|altitude|level)(?:[\W_]+(.*))?", re.IGNORECASE)
_ELLIPSOIDAL = re.compile(r"ellips|\bhae\b|ell[._ ]+h", re.IGNORECASE)
_OFF_SEA_LEVEL = "Heights above the ellipsoid lie up to 100 m from those above sea level, so outlet levels must match."
_OPTISURFACE_CODE = re.compile(r"0mb|1bm|2per|3grd", re.IGNORECASE)
_SAME_PLACE = 0.005  # degrees; more than datums differ by
_SAME_HEIGHT = 0.03
_CHOOSE = "Check points_crs, and the columns for east and north (x_column, y_column)."


def points_of_rows(rows: pd.DataFrame, reading: SurveyReading, layer: str) -> SurveyPoints:
    crs, warnings, count = chosen_crs(reading, layer), list[str](), len(rows)
    mapped = isinstance(rows, GeoDataFrame) and not reading.x_column and rows.geometry.notna().any()
    if len(rows.columns) >= 3 and all(str(name).startswith("field_") for name in rows.columns):
        rows = _with_heading(rows, crs, reading, layer, warnings)
    if code := find_column(rows, "code"):  # OptiSurface's benchmarks, which may be the tops of posts.
        rows = rows[[not tidy(cell).lower().startswith(("0mb", "1bm")) for cell in rows[code]]]
    xyz, row_of, crs = _from_shapes(rows, crs, layer) if mapped else _from_columns(rows, crs, reading, layer)
    if (middle := middle_of(xyz)) is None:
        raise InputError(f"{layer} has 0 points with a position and a height, but needs at least 3.")
    check_place(crs, middle[0], middle[1], layer, "Check its CRS." if mapped else _CHOOSE)
    found = _height_candidates(rows, row_of, xyz[:, 2], reading.z_column, layer)
    name, unit = _one_height(found, longitude_latitude(crs, *middle), layer, warnings)
    xyz[:, 2] = found[name]
    if _ELLIPSOIDAL.search(name):
        warnings.append(f"{layer}: {_OFF_SEA_LEVEL}")
    unit = unit or ("" if name == OWN_Z else _after_name(name))
    declared = unit_named(unit) if reading.z_unit != "auto" else declared_unit(unit, crs, layer)
    title = "the points' Z" if name == OWN_Z else name
    return SurveyPoints(xyz, crs, title, declared, count - len(rows), warnings=tuple(warnings))


def middle_of(points: Floats) -> Floats | None:
    """The middle x and y of the points that have a position. A receiver without a fix logs zeros."""
    placed = points[np.isfinite(points[:, :2]).all(axis=1) & points[:, :2].any(axis=1), :2]
    return np.quantile(placed, 0.5, axis=0, method="lower") if len(placed) else None


def _with_heading(
    rows: pd.DataFrame, crs: CRS | None, reading: SurveyReading, layer: str, warnings: list[str]
) -> pd.DataFrame:
    """For a table without one: OptiSurface's, x, y and z, or a point's number and then its place and height."""
    codes = rows.iloc[:50, 3] if len(rows.columns) > 3 else ()
    if layer.lower().endswith(".ags") or any(_OPTISURFACE_CODE.match(tidy(cell)) for cell in codes):
        names = ["latitude", "longitude", "elevation (m)", "code"]
    elif reading.x_column:
        names = []
    elif len(rows.columns) > 3 and _is_numbering(rows.iloc[:, 0]):
        names = ["point", "x", "y", "z"]
        middle = middle_of(np.column_stack([column_numbers(rows.iloc[:, at])[0] for at in (1, 2)]))
        if crs is not None and middle is not None and is_possible(crs, *middle[::-1]):
            if is_possible(crs, *middle):
                raise InputError(
                    f"{layer} has no heading, and either of field_2 and field_3 could be the easting. Choose the "
                    "columns (x_column, y_column, z_column)."
                )
            names = ["point", "y", "x", "z"]
    else:
        names = ["x", "y", "z"]
    chosen = {reading.x_column, reading.y_column, reading.z_column}
    renamed = {old: new for old, new in zip(rows.columns, names, strict=False) if old not in chosen}
    if len(rows.columns) > 3 and "z" in names:
        warnings.append(f"{layer} has no heading. Its first columns were taken as {', '.join(names)}.")
    return rows.rename(columns=renamed)


def _is_numbering(column: pd.Series) -> bool:
    """Names, or whole numbers that mostly count up by one."""
    numbers = column_numbers(column)[0]
    if np.isnan(numbers).mean() > 0.5:
        return True
    numbers = numbers[np.isfinite(numbers)]
    return len(np.unique(numbers)) == len(numbers) and (np.diff(np.sort(numbers)) == 1).sum() > len(numbers) / 2


def _from_shapes(rows: GeoDataFrame, crs: CRS | None, layer: str) -> tuple[Floats, np.ndarray, CRS]:
    shapes = rows.geometry.to_numpy()
    if shapely.get_dimensions(shapes).max() > POINTS:
        raise wrong_kind(shapes, POINTS, layer)
    xyz, row_of = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    return xyz, row_of, known_crs(rows.crs or crs, layer)


def _from_columns(
    rows: pd.DataFrame, crs: CRS | None, reading: SurveyReading, layer: str
) -> tuple[Floats, np.ndarray, CRS]:
    """A logger's easting and northing may count from its benchmark, so its degrees are the check on them."""

    def read(pair: tuple[str, str]) -> Floats:
        numbers = read_degrees if pair == degrees or (crs and crs.is_geographic) else read_numbers
        return np.column_stack([*(numbers(rows, name, layer) for name in pair), np.full(len(rows), np.nan)])

    if reading.x_column or reading.y_column:
        x = find_column(rows, "longitude", *(x for x, _ in _GRID_COLUMNS), chosen=reading.x_column)
        y = find_column(rows, "latitude", *(y for _, y in _GRID_COLUMNS), chosen=reading.y_column)
        pairs = [(x, y)] if x and y else []
        degrees = degree_columns(rows[list(pairs[0])]) if pairs else None
        degrees, pairs = (degrees, []) if degrees == (x, y) else (None, pairs)
    else:
        named = ((find_column(rows, x), find_column(rows, y)) for x, y in _GRID_COLUMNS)
        degrees, pairs = degree_columns(rows), [(x, y) for x, y in named if x and y]
    placed = {pair: (xyz, middle) for pair in pairs if (middle := middle_of(xyz := read(pair))) is not None}
    in_degrees = read(degrees) if degrees else None
    truth = None if in_degrees is None else middle_of(in_degrees)
    if in_degrees is not None and not (placed and (truth is None or (crs and crs.is_projected))):
        return in_degrees, np.arange(len(rows)), crs if crs and crs.is_geographic else CRS.from_epsg(4326)
    if not placed:
        wanted = (
            "x and y, or easting and northing" if crs and crs.is_projected else "longitude and latitude, or x and y"
        )
        fault = f"has no values in {' and '.join(pairs[0])}" if pairs else f"has no columns {wanted}"
        raise InputError(f"{layer} {fault}. Choose them (x_column, y_column). {column_hint(rows, 'x')}")
    if crs is None:
        raise InputError(f"{layer} does not say what CRS {' and '.join(next(iter(placed)))} are in. {NAME_THE_CRS}")
    possible = [pair for pair, (_, middle) in placed.items() if is_possible(crs, *middle)] or list(placed)[:1]
    (xyz, middle), names = placed[possible[0]], " and ".join(possible[0])
    if (
        truth is not None
        and not np.abs(np.array(place := longitude_latitude(crs, *middle)) - truth).max() < _SAME_PLACE
    ):
        cause = why_apart(place, (truth[0], truth[1])) or " They may be local offsets from a benchmark."
        raise InputError(
            f"{layer}: in {crs.name}, its {names} are not where its own longitude and latitude put it.{cause} "
            "Leave points_crs empty, and the longitude and latitude are used."
        )
    for other in possible[1:]:
        if truth is None and np.abs(placed[other][1] - middle).max() > 0.1:
            raise InputError(f"{layer} has {names}, and also {' and '.join(other)}. Choose (x_column, y_column).")
    return xyz, np.arange(len(rows)), crs


def _height_candidates(rows: pd.DataFrame, row_of: np.ndarray, z: Floats, chosen: str, layer: str) -> dict[str, Floats]:
    """The values of each column that could be the height and holds any, and of the points' own Z."""
    has_z = bool(np.nan_to_num(z).any())
    if has_z and (chosen.lower() == OWN_Z or (chosen.lower() == "z" and not find_column(rows, "z"))):
        return {OWN_Z: z}
    if chosen:
        names = [str(find_column(rows, chosen=chosen))]
    else:
        matches = [match for name in rows.columns if (match := _HEIGHT.fullmatch(str(name)))]
        names = [match[0] for match in matches if len(match[2] or "") < 2 or unit_named(match[2])]
    if len(set(names)) < len(names):
        raise InputError(f"{layer} has two columns called {max(names, key=names.count)}. Rename one of them.")
    found = {OWN_Z: z} if has_z and not chosen else {}
    for name in names:
        column = without_missing(rows[name])
        # A column of words, such as the level of a fix, gives way where there is another.
        if len(found) + len(names) == 1 or np.isfinite(column_numbers(column)[0]).any():
            values = read_numbers(column.to_frame(), name, layer)[row_of]
            found |= {name: values} if np.nan_to_num(values).any() else {}
    if found:
        return found
    fault = f"has no heights: {' and '.join(names)} is empty, or only zeros" if names else "has no heights"
    for name in rows.columns:
        if _ELLIPSOIDAL.search(str(name)) and name not in names and not all(map(is_blank, rows[name])):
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


def _after_name(column: str) -> str:
    """Where a heading has its unit: after a usual name for heights, or else as the last of several words."""
    if usual := _HEIGHT.fullmatch(column):
        return usual[2] or ""
    return "".join(re.findall(r"[^\W_]+", column)[1:][-1:])
