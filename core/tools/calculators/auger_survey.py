"""The work of the auger-hole tool: read the holes and blocks, average, and write a soil layer."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ...arrays import Ints
from ...errors import InputError
from ...exports.files.rows import write_features
from ...readers.layers.crs import design_crs
from ...readers.layers.shapes import POINTS, POLYGONS, areas_only, in_frame, layer_title, read_layer, wrong_kind
from ...readers.soils.soil_columns import column_units, overlooked_columns, soil_doubts, soil_values
from ...readers.tables.columns import find_column, read_names
from ...report import Report
from ...settings.reading import SoilReading
from ...site.frame import Frame
from ...spacing.blocks import block_advice, block_means, block_soils, containing, land_around
from ...spacing.cases import Cases
from ...spacing.columns import set_aside
from ...units import LENGTH
from ..framework.declaration import Job
from .soil_rows import SpacedRows, shortened

_INHERITED = ("f", "method", "q", "drain_depth", "water_table_depth", "radius", "start_depth", "end_depth", "days")


@dataclass(frozen=True, eq=False)
class _Blocks:
    polygons: GeoDataFrame
    of_polygon: Ints  # Its block.
    of_hole: Ints  # Its polygon, or -1.


def space_blocks(job: Job[Any]) -> Report:
    options = job.options
    layer = layer_title(job.inputs["holes"], "layer of auger holes")
    job.progress(0, "Reading the holes")
    holes = read_layer(job.inputs["holes"], "layer of auger holes")
    blocks = _blocks(job, holes, layer)
    job.progress(0.4, "Calculating the spacing")
    values = soil_values(_with_criteria(holes, blocks), options, layer)
    spaced = SpacedRows.of(values, Cases.of(values, options), options, "Hole")
    spaced.refuse_if_all_bad(layer)
    outside = np.flatnonzero(spaced.cases.to_drain & (blocks.of_hole < 0))
    used = spaced.cases.to_drain & (blocks.of_hole >= 0)
    if not used.any():
        raise InputError(f"{layer} has no usable hole inside a block. Check the CRS of both layers, and drain.")
    means = block_means(spaced.cases[used], spaced.results["spacing_m"][used], blocks.of_polygon[blocks.of_hole[used]])
    soils, report = _soil_layer(blocks.polygons, means.reindex(blocks.of_polygon), options)
    job.progress(0.8, "Writing")
    write_features(job.outputs["out"], soils, layer="blocks")
    if "hole_spacings" in job.outputs:
        write_features(job.outputs["hole_spacings"], spaced.added_to(holes, options.units, {}), layer="holes")
    warnings = [
        *shortened(spaced.problems()),
        *shortened([f"{spaced.titles[hole]} lies in no block, and is left out." for hole in outside]),
        *shortened(spaced.gathered("warning")),
        *report.warnings,
        *overlooked_columns(holes, options),
        *soil_doubts(values, options),
    ]
    summary = {"holes": len(holes), "holes_used": int(used.sum()), **report.summary}
    return Report(summary, [f"Used {used.sum()} of {len(holes)} holes.", *report.lines], warnings)


def _blocks(job: Job[Any], holes: GeoDataFrame, layer: str) -> _Blocks:
    shapes = holes.geometry.to_numpy()
    if (shapely.get_dimensions(shapes) != POINTS).any():
        raise wrong_kind(shapes, POINTS, layer)
    x, y = np.median(shapely.get_coordinates(shapes), axis=0)
    frame = Frame(design_crs(holes.crs, x, y, layer))
    points = shapely.centroid(in_frame(holes, frame, layer))
    if "blocks" not in job.inputs:
        block, names = pd.factorize(pd.Series(_names(holes, job.options.block_column, layer) or ["All"] * len(holes)))
        land = shapely.transform(areas_only(land_around(points, block)), lambda xy: xy / frame.metres_per_unit)
        polygons = GeoDataFrame({"name": names}, geometry=land, crs=frame.crs).set_axis(range(1, len(names) + 1))
        return _Blocks(polygons, np.arange(len(names)), block)
    polygons = read_layer(job.inputs["blocks"], "block layer")
    title = layer_title(job.inputs["blocks"], "block layer")
    areas = areas_only(in_frame(polygons, frame, title))
    if shapely.is_empty(areas).all():
        raise wrong_kind(polygons.geometry.to_numpy(), POLYGONS, title)
    names = _names(polygons, job.options.block_column, title) or [""] * len(polygons)
    block = pd.factorize(pd.Series([name or row for row, name in enumerate(names)], dtype=object))[0]
    return _Blocks(polygons, block, containing(areas, points))


def _names(rows: pd.DataFrame, column: str, layer: str) -> list[str]:
    try:
        return read_names(rows, chosen=column) if column else []
    except InputError as error:
        raise InputError(f"{layer}: {error}") from None


def _with_criteria(holes: GeoDataFrame, blocks: _Blocks) -> pd.DataFrame:
    """The holes, with those of their polygons' criteria and f for which they have no column."""
    columns = [find_column(blocks.polygons, name) for name in _INHERITED if find_column(holes, name) is None]
    polygons = blocks.polygons.reset_index(drop=True)
    return holes.assign(**{name: polygons[name].reindex(blocks.of_hole).to_numpy() for name in columns if name})


def _soil_layer(polygons: GeoDataFrame, means: pd.DataFrame, options: Any) -> tuple[pd.DataFrame, Report]:
    """`means` has a row for each polygon, empty where its block has no hole."""
    reading = SoilReading(k_unit=options.k_unit, depth_unit=options.depth_unit, f_unit=options.f_unit)
    means = means.set_axis(polygons.index)
    own = _own_soil(polygons, reading)
    surveyed = means["holes"].notna().to_numpy()
    soil = block_soils(means, own, options)
    columns = {
        "K": soil["k_m_day"],
        "barrier_depth": soil["barrier_depth_m"],
        "D": soil["barrier_below_drains_m"].where(soil["barrier_depth_m"].isna()),
        "f": soil["porosity"],
        # The drain depth and q go with the spacing, since it holds only for those.
        "drain_depth": soil["drain_depth_m"],
        "q": soil["q_mm_day"],
        "spacing": soil["given_spacing_m"],
    }
    columns = {name: column / column_units(reading)[name] for name, column in columns.items()}
    columns["drain"] = soil["to_drain"].astype(int)
    rows = set_aside(polygons, [found for name in columns if (found := find_column(polygons, name))])
    rows = rows.assign(**{name: column for name, column in columns.items() if column.notna().any()})
    values = soil_values(rows, reading)
    spaced = SpacedRows.of(values, Cases.of(values, options), options, "Block")
    advice = block_advice(means, spaced.cases.to_drain, options)
    notes = np.where(
        surveyed,
        advice,
        [f"{first} {then}".strip() for first, then in zip(advice, spaced.results["note"], strict=True)],
    )
    spacing = np.where(surveyed, means["spacing"], spaced.results["spacing_m"])
    spaced = replace(spaced, results=spaced.results | {"note": notes, "advice": advice, "spacing_m": spacing})
    extra = {
        "holes": means["holes"].fillna(0).to_numpy(int),
        "narrowest_m": means["narrowest"].to_numpy(),
        "widest_m": means["widest"].to_numpy(),
    }
    return spaced.added_to(rows, options.units, extra), _report(spaced, extra, options.units)


def _own_soil(polygons: GeoDataFrame, reading: SoilReading) -> pd.DataFrame:
    """What the polygons say of their soil, which may be nothing."""
    blank = {name: np.nan for name in ("K", "barrier_depth") if find_column(polygons, name) is None}
    return soil_values(polygons.assign(**blank), reading, "The block layer")


def _report(spaced: SpacedRows, extra: dict[str, np.ndarray], units: str) -> Report:
    blocks = []
    lines = []
    for row, title in enumerate(spaced.titles):
        figures = {"spacing_m": spaced.results["spacing_m"][row], **{key: value[row] for key, value in extra.items()}}
        blocks.append(
            {"name": title, **{key: None if np.isnan(value) else value.item() for key, value in figures.items()}}
        )
        if figures["holes"]:
            mean, low, high = (LENGTH.show(figures[key], units) for key in ("spacing_m", "narrowest_m", "widest_m"))
            lines.append(f"{title}: {mean}, the mean of {figures['holes']} from {low} to {high}")
    return Report({"blocks": blocks}, shortened(lines), [*shortened(spaced.problems()), *spaced.gathered("advice")])
