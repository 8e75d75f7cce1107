"""An estimated setback follows each pipe's own depth."""

from dataclasses import replace

import pandas as pd
import pytest
import shapely
from fielddrain.core.settings import Settings
from fielddrain.core.site.model import Wetland
from fielddrain.core.spacing.setback import wetland_setbacks
from support.drains import plot, route

SOIL = {"k_m_day": [0.5], "porosity": 0.05, "barrier_depth_m": 3.0}
MARSH = shapely.box(280, 0, 300, 200)


def setback(depth):
    return wetland_setbacks(pd.DataFrame(SOIL), Settings(drain_depth=depth))[0]


def nearest_perforated(depth, trim, estimated=True):
    field = plot(lambda x, y: 100 + 0.003 * (x + y), outlet_depth=2.5)
    wetland = Wetland("Marsh", MARSH, setback(1.2), estimated)
    field = replace(field, site=replace(field.site, soils=field.site.soils.assign(**SOIL), wetlands=(wetland,)))
    lateral = route("lateral", [(279.5 - setback(1.2), 100), (0, 100)], 0, depth=depth)
    network = field.build([route("main", [(0, 190), (0, 0)]), lateral], trim)
    assert (network.problems, network.cuts) == ((), ())
    gap = min(shapely.linestrings(pipe.vertices).distance(MARSH) for pipe in network.pipes if pipe.perforated)
    return gap, [pipe.sealed_for for pipe in network.pipes if not pipe.perforated]


@pytest.mark.parametrize(("trim", "sealed"), [(False, ["wetland"]), (True, [])])
def test_a_deep_pipe_is_sealed_further_out_or_ends_sooner(trim, sealed):
    assert setback(1.6) > setback(1.2) + 3
    assert nearest_perforated(1.6, trim) == (pytest.approx(setback(1.6) + 1, abs=1.3), sealed)


@pytest.mark.parametrize(("depth", "estimated"), [(1.2, True), (1.6, False)])
def test_the_design_depth_and_an_agencys_figure_keep_the_setback_as_it_is(depth, estimated):
    assert nearest_perforated(depth, False, estimated) == (pytest.approx(setback(1.2) + 0.5), [])
