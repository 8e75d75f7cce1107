"""Hollows, outlets, steep land, and the reasons for land that is left."""

import re

import numpy as np
import pytest
import shapely
from fielddrain.core.errors import InputError
from support.files import SOUTH, WEST
from support.generated import LOAM, designed, dry_share, pipes, placed, reasons, served_share, shapes, write_field

FIELD = shapely.box(0, 0, 200, 200)


def hollow(depth):
    return lambda x, y: -depth * np.exp(-((x - 100) ** 2 + (y - 130) ** 2) / 35**2)


def undrained_at(design, x, y):
    return next((land.reason for land in design.undrained if land.area.intersects(placed(shapely.Point(x, y)))), None)


def figure_in(reason):
    return float(re.search(r"([\d.]+) m", reason)[1])


def test_a_closed_hollow_is_drained_through_its_rim(tmp_path):
    design = designed(write_field(tmp_path, hollow(1.2), FIELD, outlets=[(100, 0, 2.8)]))
    assert undrained_at(design, 100, 130) is None
    assert served_share(design) > 0.95


def test_land_too_low_for_the_outlet_says_by_how_much(tmp_path):
    design = designed(write_field(tmp_path, hollow(1.2), FIELD, outlets=[(100, 0, 1.6)]))
    reason = undrained_at(design, 100, 130)
    assert "too low for outlet O1" in reason
    # 1.2 m of hollow, 1.25 m to the invert and 130 m at 0.1 %, less the outlet's 1.6 m; rounded up.
    assert figure_in(reason) == pytest.approx(1.0, abs=0.11)
    deeper = designed(write_field(tmp_path / "deeper", hollow(1.2), FIELD, outlets=[(100, 0, 1.6 + figure_in(reason))]))
    assert undrained_at(deeper, 100, 130) is None


def test_land_behind_a_ridge_says_how_deep_the_main_would_be(tmp_path):
    ground = lambda x, y: 3.0 * np.exp(-((y - 80) ** 2) / 20**2)  # noqa: E731
    design = designed(write_field(tmp_path, ground, FIELD, outlets=[(100, 0, 2.5)]), upslope_recharge=0)
    reason = undrained_at(design, 100, 180)
    assert reason.startswith("Behind higher ground")
    assert figure_in(reason) == pytest.approx(3.0 + 1.25 + 0.12 - 3.0, abs=0.15)


def test_a_separate_part_needs_its_own_outlet_and_is_proposed_one(tmp_path):
    field = shapely.union(shapely.box(0, 0, 90, 150), shapely.box(120, 0, 210, 150))
    given = designed(write_field(tmp_path, lambda x, y: 0.01 * y, field, outlets=[(40, 0, 1.6)]))
    assert "outlet of its own" in undrained_at(given, 160, 70)
    proposed = designed(write_field(tmp_path / "free", lambda x, y: 0.01 * y, field))
    assert len(proposed.network.outlets) == 2
    assert served_share(proposed) > 0.93


def test_an_outlet_is_proposed_at_the_low_point_with_its_ditch(tmp_path):
    design = designed(write_field(tmp_path, lambda x, y: 0.01 * np.abs(x - 60) + 0.005 * y, FIELD))
    (outlet,) = design.network.outlets
    assert outlet.proposed
    assert (outlet.x - WEST, outlet.y - SOUTH) == pytest.approx((60, 0), abs=5)
    arrives = min(pipe.vertices[-1, 2] for pipe in pipes(design) if pipe.drains_to == outlet.id)
    assert f"ditch must be {outlet.ground - arrives + 0.3:.2f} m deep" in outlet.note


def test_a_proposed_outlet_goes_deeper_for_a_large_hollow(tmp_path):
    design = designed(write_field(tmp_path, hollow(1.0), FIELD))
    assert not any("too low" in reason for reason in reasons(design))
    assert served_share(design) > 0.97
    assert max(outlet.ground - outlet.invert for outlet in design.network.outlets) > 2.1


def test_an_outlet_in_a_ditch_serves_the_fields_on_both_sides(tmp_path):
    field = shapely.union(shapely.box(0, 0, 100, 150), shapely.box(118, 0, 218, 150))
    design = designed(
        write_field(tmp_path, lambda x, y: 0.01 * np.abs(x - 109) + 0.005 * y, field, outlets=[(109, 20, 1.8)])
    )
    assert served_share(design) > 0.93


def test_an_outlet_that_is_too_shallow_is_named(tmp_path):
    design = designed(write_field(tmp_path, lambda x, y: 0.0 * y, FIELD, outlets=[(100, 0, 0.5)]))
    assert not pipes(design)
    assert any("Outlet O1 cannot be used: no main from its invert, 0.50 m" in warning for warning in design.warnings)


def test_tight_and_left_out_soils_get_advice_and_no_laterals(tmp_path):
    strips = [shapely.box(0, south, 200, south + 67) for south in (0, 67, 134)]
    values = [LOAM | {"drain": 1}, LOAM | {"K": 0.01, "drain": 1}, LOAM | {"drain": 0}]
    design = designed(
        write_field(tmp_path, lambda x, y: 0.005 * y, FIELD, zip(strips, values, strict=True), [(100, 0, 1.6)])
    )
    assert shapely.bounds(shapes(design, "lateral"))[:, 3].max() <= 67
    assert "surface or mole drainage" in undrained_at(design, 100, 100)
    assert "drain is 0" in undrained_at(design, 100, 170)


def test_a_field_with_no_drainable_soil_gets_reasons_and_no_pipe(tmp_path):
    design = designed(write_field(tmp_path, lambda x, y: 0.005 * y, FIELD, [(FIELD, LOAM | {"K": 0.01})]))
    assert not pipes(design)
    assert sum(reasons(design).values()) == pytest.approx(4, rel=0.01)


def test_laterals_run_across_steep_land_in_a_unit_that_is_not_steep(tmp_path):
    ground = lambda x, y: 0.004 * x + 0.002 * y + 0.15 * np.maximum(y - 110, 0)  # noqa: E731
    design = designed(write_field(tmp_path, ground, FIELD, outlets=[(0, 0, 1.6)]), upslope_recharge=0)
    assert design.site.soils.slope[0] < 0.1
    on_slope = shapely.get_parts(shapely.intersection(shapes(design, "lateral"), shapely.box(0, 125, 200, 200)))
    west, south, east, north = shapely.bounds(on_slope[shapely.length(on_slope) > 0]).T
    assert ((north - south) <= np.tan(np.radians(30)) * (east - west)).all()
    assert dry_share(design) > 0.95


def test_drains_deeper_than_a_lateral_may_lie_are_refused(tmp_path):
    with pytest.raises(InputError, match="Raise max_lateral_depth"):
        designed(write_field(tmp_path, lambda x, y: 0.005 * y, FIELD), drain_depth=2.0)
