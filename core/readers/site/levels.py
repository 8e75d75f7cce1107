"""Levels in a site's layers, from columns or from Z, and whether the ground allows them."""

import re

import numpy as np
import shapely

from ...arrays import Floats
from ...errors import InputError
from ...network.lines import chainage, sloping
from ...site.limits import DEEPEST_LEVEL, HIGHEST_LIFT
from ...units import FOOT
from ..remarks import remark
from ..tables.columns import column_hint, column_list, read_measure, term_headings
from ..tables.terms import TradeTerm
from .site_layer import LayerReader, SiteLayer

SAME_LEVEL = 0.05  # metres
DEEPEST_USUAL = 4.0  # metres below the ground; few trenchers and farm ditches go deeper
_DRAPED = 0.5  # A Z this near the ground may be only the ground.
_CUT_TWIN = re.compile(r"(.{8})_\d")  # What a shapefile makes of a second name that starts like the first.


class LevelReader(LayerReader):
    def _levels(self, layer: SiteLayer, term: TradeTerm, *, name_near: bool = True) -> Floats:
        """In metres, and NaN where a row gives none."""
        frame = self.site.frame
        _refuse_cut_twins(layer, term)
        read = read_measure(layer.rows, term, layer.title, frame.height_label, frame.heights, name_near=name_near)
        levels = read.values
        if np.isnan(levels).all():
            return levels
        ground = self._usual_ground()
        if (zero := levels == 0).any():
            fact = f"{layer.first_of(zero)}: {read.columns[zero.argmax()]} is 0"
            if -HIGHEST_LIFT <= ground <= DEEPEST_LEVEL:
                remark(f"{fact}, and was taken as a level. If it stands for an empty cell, empty it.")
            else:
                remark(f"{fact}, which cannot be a level there, so it was taken as an empty cell.")
                levels[zero] = np.nan
        if frame.height_unit == "cm" and (bare := read.bare & np.isfinite(levels)).any():
            in_metres = 100 * levels[bare]  # Such DEMs exist, but few type levels so.
            if np.abs(in_metres - ground).min() < np.abs(levels[bare] - ground).min() - DEEPEST_LEVEL:
                column = read.columns[bare.argmax()]
                remark(f"{layer.title}: {column} cannot be in centimetres, so it is read in metres.")
                levels[bare] = in_metres
        return levels

    def _lacks(self, layer: SiteLayer, at: int, *terms: TradeTerm) -> str:
        """Why a feature has no level: it may have a 0 that was taken as empty, or a column of another name."""
        columns = [heading.column for term in terms for heading in term_headings(layer.rows, term)]
        if zeros := [column for column in columns if layer.rows[column].iloc[at] in (0, "0")]:
            return f"Its {zeros[0]} is 0, which cannot be a level there, and so counts as empty."
        return column_list(layer.rows) if columns else column_hint(layer.rows, terms[0])

    def _usual_ground(self) -> float:
        heights = self.site.terrain.heights
        some = heights[:: 1 + len(heights) // 200, :: 1 + heights.shape[1] // 200]
        return float(np.nanmedian(some)) if np.isfinite(some).any() else np.nan

    def _sloping(
        self, layer: SiteLayer, whole: TradeTerm, start: TradeTerm, end: TradeTerm
    ) -> list[shapely.LineString | None]:
        """Each line with the Z that its columns give: a level for each end, or else one for both."""
        level, starts, ends = (self._levels(layer, term, name_near=False) for term in (whole, start, end))
        lines: list[shapely.LineString | None] = []
        for at, shape in enumerate(layer.shapes):
            own = self._own_levels(layer, at)
            levels = np.array([starts[at], ends[at]])
            used = f"{start.name} and {end.name} were"
            if np.isnan(levels).any():
                if np.isnan(level[at]) and not np.isnan(levels).all() and own is None:
                    raise InputError(
                        f"{layer.feature(at)} has only one of {start.name} and {end.name}. Give both. "
                        + self._lacks(layer, at, start, end)
                    )
                levels = np.full(2, level[at])
                used = f"{whole.name} was"
            elif levels[0] != levels[1] and (layer.rows.index == layer.rows.index[at]).sum() > 1:
                raise InputError(f"{layer.feature(at)} has separate parts, so no one start and end. Split it.")
            if np.isnan(levels).any():
                lines.append(None)
                continue
            line = sloping(shape, *levels)
            if level[at] < levels.min() - SAME_LEVEL or level[at] > levels.max() + SAME_LEVEL:
                remark(f"{layer.feature(at)}: its {whole.name} gives another level. {used} used.")
            elif own is not None and levels[0] != levels[1] and _ends_agree(own, levels):
                line = own  # It has the grade breaks too.
            elif own is not None and self._z_differs(own, line):
                remark(f"{layer.feature(at)}: its Z gives another level. {used} used.")
            lines.append(line)
        return lines

    def _own_levels(self, layer: SiteLayer, at: int) -> shapely.LineString | None:
        """The line, if its Z gives levels. A vertex that was added without one takes that of its neighbours."""
        points = shapely.get_coordinates(layer.shapes[at], include_z=True)
        z = points[:, 2]
        known = np.isfinite(z) & (z != 0)
        if known.any() and np.abs(z[known]).min() < DEEPEST_USUAL:  # Near the datum, 0 is a level too.
            known = np.isfinite(z)
        if not (known[0] and known[-1]):
            return None
        if not known.all():
            remark(
                f"{layer.feature(at)}: vertex {known.argmin() + 1} has no Z, or a Z of 0. The line was taken to run "
                "evenly between the vertices that have one."
            )
            along = chainage(points)
            points[:, 2] = np.interp(along, along[known], z[known])
        return shapely.LineString(points)

    def _z_differs(self, own: shapely.LineString, levelled: shapely.LineString) -> bool:
        """Unless Z is only the ground, as on a line that was draped or walked."""
        x, y, z = shapely.get_coordinates(own, include_z=True).T
        apart = np.abs(z - shapely.get_coordinates(levelled, include_z=True)[:, 2]) > SAME_LEVEL
        return bool((apart & (np.abs(z - self.site.terrain.height(x, y)) > _DRAPED)).any())

    def _check_level(self, feature: str, name: str, level: float, ground: float, highest: float) -> None:
        """`highest` is how far above the ground the level may lie."""
        fact = f"{feature}: {name} is {self._level(level)}, but the ground there is at {self._level(ground)}."
        if level - ground > highest or ground - level > DEEPEST_LEVEL:
            raise InputError(f"{fact} {self._cure(level, ground, highest)}")
        if ground - level > DEEPEST_USUAL:
            remark(f"{fact} That is {self._length(ground - level)} down, which is unusual. Check it, and its datum.")

    def _cure(self, level: float, ground: float, highest: float) -> str:
        typed = level / self.site.frame.metres_per_height_unit
        for unit, word, metres in (("m", "metres", typed), ("ft", "feet", typed * FOOT)):
            if -DEEPEST_USUAL <= metres - ground <= highest:
                return (
                    "Give a level in the DEM's height unit and datum. "
                    f'If it is in {word}, end the name of its column with "_{unit}".'
                )
        may_be_depth = abs(level) < DEEPEST_LEVEL
        return "Give a level in the DEM's height unit and datum" + (", not a depth." if may_be_depth else ".")

    def _level(self, metres: float) -> str:
        return f"{metres / self.site.frame.metres_per_height_unit:.2f} {self.site.frame.height_label}"

    @property
    def _may_pump(self) -> bool:
        return self.settings.pumps != "never"


def _ends_agree(line: shapely.LineString, levels: Floats) -> bool:
    ends = shapely.get_coordinates(line, include_z=True)[[0, -1], 2]
    return bool(np.abs(np.sort(ends) - np.sort(levels)).max() <= SAME_LEVEL / 5)


def _refuse_cut_twins(layer: SiteLayer, term: TradeTerm) -> None:
    starts = {twin[1].lower() for column in layer.rows.columns if (twin := _CUT_TWIN.fullmatch(str(column)))}
    if any(heading.column[:8].lower() in starts for heading in term_headings(layer.rows, term)):
        name = term.name.removesuffix("_start").removesuffix("_end")
        raise InputError(
            f"{layer.title} has two columns whose names were cut to ten letters, so it is not clear which level is "
            f"which. Save it as a GeoPackage, with the names {name}_start and {name}_end."
        )
