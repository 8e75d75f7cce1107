"""What a crew measures from, on the map: each block's spacing and tie, and the stations along the mains."""

from collections.abc import Sequence

import numpy as np
import shapely

from ...network.lines import points_at
from ...network.model import Kind
from ...network.setting_out.block_rows import LaidBlock
from ...network.setting_out.courses import WholeRun
from ..display.measures import Measures
from .labels import Label, Labeller
from .markers import DIMENSION, OUTLET_RADIUS, STATION_TICK, draw_corner, draw_dimension, draw_station
from .notes import corner_keys, laid_spacing
from .scales import round_up, station_interval
from .sheet import Sheet
from .view import View

CLOSEST_STATIONS = 16.0  # mm
BLOCK_INK = "#0d3f75"


def draw_ties(sheet: Sheet, view: View, labeller: Labeller, blocks: Sequence[LaidBlock], measures: Measures) -> None:
    corners = {name: point for place, name in corner_keys(blocks).items() if view.shows(point := view.on_paper(place))}
    ties = []
    for block in blocks:
        start, foot, row_end = view.on_paper([block.tie.start, block.tie.foot, block.tie.row_end])
        sheet.outline(view.shapes(shapely.LineString([block.tie.foot, block.tie.row_end])), DIMENSION, 0.12, (1.2, 0.8))
        line = view.shapes(shapely.LineString([block.tie.start, block.tie.foot]))[0]
        if view.shows(start) and view.shows(foot):
            draw_dimension(sheet, start, foot)
        else:
            sheet.outline(line, DIMENSION, 0.25)
        if view.shows(foot) or view.shows(row_end):
            ties.append((block, line, (start + foot) / 2 if view.shows(start) and view.shows(foot) else foot))
    for point in corners.values():
        labeller.reserve(draw_corner(sheet, point))
    for name, point in corners.items():
        labeller.pointing(Label(name, 6.5, DIMENSION, True), point[None], OUTLET_RADIUS + 0.1)
    for block, line, point in ties:
        label = Label(
            f"{measures.show_length(block.tie.length)} to {block.rows[0].first.pipe.id}", 6.5, DIMENSION, True
        )
        if not labeller.along(label, line, 0.3, most_hidden=0) and view.shows(point):
            labeller.pointing(label, point[None], 1.0)


def label_blocks(view: View, labeller: Labeller, blocks: Sequence[LaidBlock], measures: Measures | None) -> None:
    """Between the block's own rows, as near to their middle as there is room. Without `measures`, only its key."""
    for block in sorted(blocks, key=lambda block: len(block.rows)):
        shares = np.array([0.5, 0.3, 0.7, 0.15, 0.85])
        on_rows = np.array([points_at(row.xy, shares * row.length) for row in block.rows])
        ahead = np.array([points_at(row.xy, shares * row.length + 0.1) for row in block.rows]) - on_rows
        aside = ahead[..., ::-1] * (10, -10) * np.nan_to_num(min(block.spacing.span, default=block.spacing.step)) / 2
        points = view.on_paper((on_rows + aside).reshape(-1, 2))
        points = points[[view.shows(point) for point in points]]
        if len(points):
            points = points[np.argsort(np.hypot(*(points - np.median(points, axis=0)).T), kind="stable")]
            spacing = laid_spacing(block, measures) if measures else ""
            text = f"{block.id}  {spacing} apart".strip() if spacing else block.id
            label = Label(text, 7, BLOCK_INK, bold=True, framed=True)
            if text and not labeller.first_free(label, points[:80]):
                labeller.pointing(label, points[:3])


def draw_stations(sheet: Sheet, view: View, labeller: Labeller, runs: Sequence[WholeRun], measures: Measures) -> None:
    interval = station_interval(measures)
    interval *= max(1.0, round_up(CLOSEST_STATIONS * view.ratio / 1000 / interval, (1, 2, 4)))
    for run in runs:
        if run.kind is Kind.LATERAL:
            continue
        stations = np.arange(interval, run.length, interval)
        points, ahead = (view.on_paper(points_at(run.xy, stations + step)) for step in (0.0, 0.1))
        for station, point, along in zip(stations.tolist(), points, ahead - points, strict=True):
            if view.shows(point):
                side = along[::-1] * (1, -1) / np.hypot(*along)
                draw_station(sheet, point, side)
                label = Label(measures.show_station(station) if measures.system == "us" else f"{station:.0f} m")
                reach = STATION_TICK + 0.4 + np.abs(side) @ label.half_size
                labeller.within(label, np.array([point + reach * side, point - reach * side]), 2)
