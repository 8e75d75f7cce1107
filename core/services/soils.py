"""SSURGO from USDA's Soil Data Access, which answers SQL."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd
import shapely
from geopandas import GeoDataFrame
from shapely.errors import ShapelyError

from ..progress import Progress
from ..readers.layers.shapes import POLYGONS, areas_only, in_crs, parts_of
from ..readers.soils.ssurgo import HORIZON_VALUES
from .client import Question, WebClient
from .faults import ReplyError, complaint, json_object, unexpected
from .land import DEGREES, Farmland, rounded_out, squares_on
from .service import Service, ServiceError

_SQUARE = 0.05  # degrees; the most that one question covers, which keeps far below the limits on a reply
_STEP = 0.002  # degrees; the corners of what is asked for lie at multiples of this
_MOST_KEYS = 500  # In one question.
_MOST_ROWS = 100_000  # The service's limit.
_SHAPE = "intersection_wkt"
_COLUMNS = {  # The first is the key by which the table is asked for.
    "mapunit": ("mukey", "musym", "muname"),
    "component": ("mukey", "cokey", "compname", "comppct_r", "drainagecl"),
    "chorizon": ("cokey", *HORIZON_VALUES),
    "corestrictions": ("cokey", "reskind", "resdept_r", "resdepb_r"),
}


@dataclass(frozen=True, eq=False)
class FetchedSurvey:
    """SurveyTables, with the map."""

    polygons: GeoDataFrame  # With mukey and musym, cut to the land.
    rows: dict[str, pd.DataFrame]  # By table.
    years: list[int]  # In which the survey areas were last published.

    def tables(self, table: str, columns: list[str]) -> Iterator[tuple[str, pd.DataFrame]]:
        yield f"The fetched table {table}", self.rows[table]


def fetch_survey(client: WebClient, service: Service, land: Farmland, progress: Progress) -> FetchedSurvey:
    database = _Database(client, service)
    polygons = _soil_map(database, land, progress.part(0.0, 0.6))
    progress(0.6, f"Fetching the soils' tables from {service.name}")
    rows = {table: database.rows_of(table, polygons.mukey) for table in ("mapunit", "component")}
    rows |= {table: database.rows_of(table, rows["component"].cokey) for table in ("chorizon", "corestrictions")}
    rows["component"] = rows["component"][rows["component"].mukey.isin(polygons.mukey)]
    for table in ("component", "chorizon"):
        if rows[table].empty:
            raise ServiceError(
                f"{service.name} has a soil map of this land, but sent no rows of its table {table}. Try again later. "
                "If the land is water, built on or not yet surveyed, type a spacing, or use a soil map of your own."
            )
    symbols = dict(zip(rows["mapunit"].mukey, rows["mapunit"].musym, strict=True))
    polygons["musym"] = [symbols.get(key, "") for key in polygons.mukey]
    return FetchedSurvey(polygons, rows, database.years(polygons.mukey))


def _soil_map(database: "_Database", land: Farmland, progress: Progress) -> GeoDataFrame:
    name = database.service.name
    fields = land.shape_in(DEGREES)
    squares = squares_on(fields, _SQUARE)
    parts = []
    for done, square in enumerate(squares):
        progress(done / len(squares), f"Fetching the soil map from {name}: part {done + 1} of {len(squares)}")
        parts.append(database.polygons(rounded_out(square.intersection(fields), _STEP)))
    found = pd.concat(parts)
    keys = []
    shapes = []
    for key, pieces in found.groupby("mukey"):
        # Joined in degrees, in which the edges of the squares are straight.
        whole = GeoDataFrame(geometry=[shapely.union_all(areas_only(pieces[_SHAPE].to_numpy()))], crs=DEGREES)
        placed = areas_only(in_crs(whole, land.crs, "The soil map").geometry.to_numpy())
        within = parts_of(shapely.intersection(placed, land.shape), POLYGONS)
        keys += [key] * len(within)
        shapes += list(within)
    if not shapes:
        raise ServiceError(
            f"{name} has no soil map of this land: its reply was empty, or of other land. "
            "Type a spacing, or use a soil map of your own."
        )
    return GeoDataFrame({"mukey": pd.Series(keys, dtype=object)}, geometry=shapes, crs=land.crs)


@dataclass(frozen=True)
class _Database:
    client: WebClient
    service: Service

    def polygons(self, box: shapely.Polygon) -> pd.DataFrame:
        corners = ", ".join(f"{longitude:.3f} {latitude:.3f}" for longitude, latitude in box.exterior.coords)
        shape = f"geometry::STGeomFromText('POLYGON(({corners}))', 4326)"
        columns = ("mukey", f"mupolygongeo.STIntersection({shape}).STAsText() AS {_SHAPE}")
        return self._select(columns, "mupolygon", f"mupolygongeo.STIntersects({shape}) = 1")

    def rows_of(self, table: str, keys: Iterable[str]) -> pd.DataFrame:
        return self._keyed(_COLUMNS[table], table, _COLUMNS[table][0], keys)

    def years(self, keys: Iterable[str]) -> list[int]:
        """The soils are of use without their date, so a failure here loses only that."""
        tables = (
            "mapunit INNER JOIN legend ON legend.lkey = mapunit.lkey "
            "INNER JOIN sacatalog ON sacatalog.areasymbol = legend.areasymbol"
        )
        try:
            dates = self._keyed(("saverest",), tables, "mukey", keys).saverest
        except ServiceError:
            return []
        return sorted({int(year) for text in dates for year in re.findall(r"\b(?:19|20)\d\d\b", text)})

    def _keyed(self, columns: Sequence[str], table: str, column: str, keys: Iterable[str]) -> pd.DataFrame:
        numbers = [f"'{number:d}'" for number in sorted({int(key) for key in keys})]
        parts = [
            self._select(columns, table, f"{column} IN ({', '.join(numbers[first : first + _MOST_KEYS])})")
            for first in range(0, len(numbers), _MOST_KEYS)
        ]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=list(columns))

    def _select(self, columns: Sequence[str], table: str, condition: str) -> pd.DataFrame:
        # The service binds no parameters. Every part is a constant of this module, or a number that it formatted.
        query = f"SELECT {', '.join(columns)} FROM {table} WHERE {condition}"  # nosec B608
        question = Question(self.service, [("query", query), ("format", "JSON+COLUMNNAME")], posted=True)
        names = [column.rpartition(" AS ")[2] for column in columns]
        rows = self.client.ask(question, partial(read_rows, names))
        return pd.DataFrame(columns=names) if rows is None else rows


def read_rows(columns: list[str], body: bytes) -> pd.DataFrame | None:
    """These columns as text, which is empty for null, and any shapes as shapes. None where nothing matched."""
    if not body.strip():
        return None
    if not body.lstrip().startswith(b"{"):
        raise unexpected(body, "a table")
    if not (reply := json_object(body, "a table")):
        return None
    try:
        heading, *cells = reply["Table"] or [columns]
        if any(len(row) != len(heading) for row in cells):
            raise ValueError
        rows = pd.DataFrame(cells, columns=[name.lower() for name in heading], dtype=object)
    except (KeyError, TypeError, ValueError, AttributeError):
        raise ReplyError(f'its table was not in the usual form: "{complaint(body)}"', passing=False) from None
    if lacking := [name for name in columns if name not in rows]:
        raise ReplyError(f"its table had no column {lacking[0]}", passing=False)
    if len(rows) >= _MOST_ROWS:
        raise ReplyError(f"its table stopped at the limit of {_MOST_ROWS:,} rows", passing=False)
    rows = rows[columns].map(lambda cell: "" if cell is None else str(cell)).astype(object).drop_duplicates()
    for name in {"mukey", "cokey"} & set(columns):
        if not all(re.fullmatch(r"[0-9]{1,18}", key) for key in rows[name]):
            raise ReplyError(f"its table had a {name} that is not a number", passing=False)
    for name in [name for name in columns if name.endswith("_r")]:  # SSURGO's mark for a representative value.
        if pd.to_numeric(rows[name][rows[name] != ""], errors="coerce").isna().any():
            raise ReplyError(f"its table had a {name} that is not a number", passing=False)
    if _SHAPE in columns:
        rows = rows[rows[_SHAPE] != ""]
        try:
            rows = rows.assign(**{_SHAPE: shapely.from_wkt(rows[_SHAPE].to_numpy())})
        except ShapelyError:
            raise ReplyError("its soil map had a shape that was cut off or garbled") from None
    return rows if len(rows) else None
