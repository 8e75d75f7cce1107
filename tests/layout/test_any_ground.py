"""On any ground, a plan has no faults, and each part of the field is served or has its reason."""

import numpy as np
import pytest
import shapely
from fielddrain.core.exports.design_file.writer import write_design
from fielddrain.core.network.junctions import junctions
from support.drains import depths, grades, inspect_network
from support.generated import KINDS, designed, dry_share, pipes, random_field
from support.outside import inspected


@pytest.fixture(scope="module", params=[(kind, seed) for kind in KINDS for seed in range(3)], ids=str)
def case(request, tmp_path_factory):
    """Seed 0 has an outlet at the lowest point, seed 1 has one anywhere, and seed 2 has none."""
    folder = random_field(tmp_path_factory.mktemp("field"), *request.param)
    return folder, designed(folder), *request.param


def test_every_pipe_falls_and_keeps_its_limits(case):
    design = case[1]
    assert inspect_network(design.network, design.site, design.settings) == ()
    for pipe in pipes(design):
        assert grades(pipe).min() >= 0.001 - 1e-9
    for pipe in pipes(design, "lateral"):
        assert depths(pipe)[:-12].max(initial=0) <= 1.8
    assert all(joint.in_line or 30 <= joint.angle_degrees <= 150 for joint in junctions(design.network))


def test_served_and_undrained_land_make_up_the_field(case):
    design = case[1]
    boundary, undrained = design.site.boundary, sum(land.area.area for land in design.undrained)
    assert design.served_ha * 1e4 + undrained == pytest.approx(boundary.area, rel=0.02, abs=0.3 * boundary.length)
    assert all(land.reason and boundary.buffer(0.01).contains(land.area) for land in design.undrained)
    assert all(shapely.is_valid(land.area) for land in design.undrained)


def test_a_field_with_a_low_outlet_is_dry(case):
    _, design, kind, seed = case
    if kind == "tiny" or seed == 1:
        pytest.skip("much of it may be out of reach, or not worth a pipe")
    assert dry_share(design) > 0.9


def test_an_independent_inspector_agrees(case, tmp_path):
    folder, design, _, seed = case
    if seed == 2 or not pipes(design):
        pytest.skip("the other seeds cover it")
    write_design(design, tmp_path / "plan.gpkg")
    figures = inspected(folder, tmp_path / "plan.gpkg")
    assert figures["faults_by_kind"] == {}
    assert figures["misreported_pct"] <= 3 or figures["field_ha"] < 0.3


def test_the_same_field_gives_the_same_plan(tmp_path):
    folder = random_field(tmp_path, "pitted", 3)
    first, second = pipes(designed(folder)), pipes(designed(folder))
    assert [pipe.id for pipe in first] == [pipe.id for pipe in second]
    assert all(np.array_equal(one.vertices, other.vertices) for one, other in zip(first, second, strict=True))
