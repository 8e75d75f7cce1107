import numpy as np
import pytest
from fielddrain.core.network.catalogue import full_flow, full_velocity
from fielddrain.core.network.model import Kind, PipeSize
from fielddrain.core.readers.supplies.pipe_list import read_catalogue
from fielddrain.core.settings import Settings

LPS_PER_ACRE = 4046.856 * 0.375 * 25.4 / 86400  # at 3/8 in/day


@pytest.mark.parametrize(("inches", "acres"), [(4, 3.3), (6, 9.8), (8, 21.0), (10, 33.6), (12, 54.7)])
def test_corrugated_pipe_drains_the_acres_of_extension_tables(inches, acres):
    (size,) = (size for size in read_catalogue(None, Settings(units="us")).sizes if size.name == f"{inches} in")
    assert full_flow(size, 0.001) / LPS_PER_ACRE == pytest.approx(acres, abs=0.06)


def test_velocity_is_mannings():
    # A hydraulic radius of 0.125 m has 0.25 as its two-thirds power.
    assert full_velocity(PipeSize("", "", 500, 0.0125), 0.01) == pytest.approx(0.25 * 0.1 / 0.0125)


@pytest.mark.parametrize("units", ["metric", "us"])
def test_built_in_sizes_span_a_lateral_to_a_thousand_hectares(units):
    settings = Settings(units=units)
    catalogue = read_catalogue(None, settings)
    lateral = catalogue.sizes[catalogue.smallest(Kind.LATERAL, settings)]
    assert (lateral.name, lateral.material) == ("4 in" if units == "us" else "100 mm", "corrugated")
    assert full_flow(catalogue.sizes[-1], 0.001) > 1e7 * 7 / 86400


def test_the_size_chosen_is_the_smallest_that_carries_the_flow():
    catalogue, random = read_catalogue(None, Settings()), np.random.default_rng(0)
    flow, grade = 10 ** random.uniform(-1, 2.9, 200), 10 ** random.uniform(-3, -1, 200)
    for index, each, slope in zip(catalogue.size_for(flow, grade), flow, grade, strict=True):
        assert catalogue.sizes[index] == next(size for size in catalogue.sizes if full_flow(size, slope) >= each)
