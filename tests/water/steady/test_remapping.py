"""The water table is solved again only where a plan has changed."""

from dataclasses import replace

import numpy as np
import pytest
from fielddrain.core.site.model import Canal
from fielddrain.core.site.terrain import Terrain
from fielddrain.core.water.steady.remapping import remapped
from fielddrain.core.water.steady.steady_map import water_table
from shapely import LineString
from support.drained import GROUND, SOUTH, WEST, hooghoudt_spacing, offsets, plane_field

LOAM = {"k_m_day": 0.8, "barrier_depth_m": 3.0}
SPACING = hooghoudt_spacing(*LOAM.values())
ROWS = (np.arange(60) + 0.5) * SPACING / 2
MARK = 0.003  # Added to the stored map, to show what was kept of it.


def field(rows, soil=LOAM):
    return plane_field(30 * SPACING, 60, [[(x, 60), (x, 0)] for x in rows], soil)


def stored(design):
    table = water_table(design)
    depth = Terrain(table.depth + MARK, table.grid.west, table.grid.north, table.grid.cell)
    return replace(design, water_depth=depth, water_basis=table.basis)


def test_where_a_row_is_taken_out_the_water_rises_and_far_away_the_map_is_kept():
    before, after = stored(field(ROWS)), field(np.delete(ROWS, [5, 7, 9, 11, 13]))
    table = remapped(after, before)
    east = offsets(table)[0]
    assert np.nanmin(table.depth[np.abs(east - ROWS[9]) < SPACING / 2]) == pytest.approx(0.5, abs=0.03)
    assert np.nanmax(np.abs(table.depth - water_table(after).depth)) < 0.01
    np.testing.assert_array_equal(table.depth[east > ROWS[30]], before.water_depth.heights[east > ROWS[30]])


def test_a_row_that_is_only_laid_shallower_counts_as_changed():
    design = field(ROWS)
    pipes = [replace(p, vertices=p.vertices + np.array([0, 0, 0.3 * (p.id == "L9")])) for p in design.network.pipes]
    after = replace(design, network=replace(design.network, pipes=tuple(pipes)))
    assert np.nanmax(np.abs(remapped(after, stored(design)).depth - water_table(after).depth)) < 0.01


def test_a_change_that_is_felt_far_away_is_solved_as_a_whole():
    sand = {"k_m_day": 200.0, "barrier_depth_m": 3.0}
    after = field(ROWS[:1], sand)
    np.testing.assert_array_equal(remapped(after, stored(field(ROWS[[0, 3]], sand))).depth, water_table(after).depth)


@pytest.mark.parametrize("change", ["soil", "ground", "canal"])
def test_a_map_of_another_site_is_not_used(change):
    design = field(ROWS)
    site, canal = design.site, Canal("C", LineString([(WEST - 5, SOUTH), (WEST - 5, SOUTH + 60)]), GROUND - 0.2)
    other = {
        "soil": replace(site, soils=site.soils.assign(k_m_day=0.7)),
        "ground": replace(site, terrain=replace(site.terrain, heights=site.terrain.heights - 0.1)),
        "canal": replace(site, canals=(canal,)),
    }
    after = replace(design, site=other[change])
    np.testing.assert_array_equal(remapped(after, stored(design)).depth, water_table(after).depth)
