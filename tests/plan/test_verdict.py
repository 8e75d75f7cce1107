"""The warnings that stand beside the dry share."""

from dataclasses import replace

import shapely
from fielddrain.core.plan.verdict import UNSETTLED, verdict_on
from fielddrain.core.site.model import Block, ExistingMain, Wetland
from support.drained import GROUND, SOUTH, WEST, comb_field, hooghoudt_spacing, with_outlet

SPACING = hooghoudt_spacing(0.5, 3.0)
DESIGN = replace(comb_field({"k_m_day": 0.5, "barrier_depth_m": 3.0}), dry_pct=96.6)
HALF = shapely.box(WEST, SOUTH, WEST + 60, SOUTH + 120)


def with_site(design=DESIGN, **changes):
    return replace(design, site=replace(design.site, **changes))


def test_only_warnings_that_change_the_verdict_stand_beside_it():
    verdict = verdict_on(replace(DESIGN, warnings=("Coarse DEM.", UNSETTLED)))
    assert (verdict.headline, verdict.warnings) == ("Dry: 97% of the field.", (UNSETTLED,))


def test_the_headline_says_that_protected_land_is_left_out():
    assert "outside wetlands" in verdict_on(with_site(wetlands=(Wetland("W", HALF, 5.0),))).headline


def test_an_outlet_counts_as_drowned_once_the_water_is_over_its_pipes_bottom():
    invert = DESIGN.network.pipes[0].vertices[-1, 2]
    assert verdict_on(with_outlet(DESIGN, water_level=invert - 0.1)).warnings == ()
    (warning,) = verdict_on(with_outlet(DESIGN, water_level=invert + 0.4)).warnings
    assert "O1 lies 0.40 m UNDER WATER" in warning


def test_an_existing_main_counts_once_it_is_overloaded():
    """150 mm on 0.1 % carries 4.2 l/s."""
    line = shapely.LineString([(WEST, SOUTH, GROUND - 2), (WEST, SOUTH - 200, GROUND - 2.2)])
    design = with_site(existing_mains=(ExistingMain("Old main", line, 150),))
    assert verdict_on(with_outlet(design, flow_lps=4.0)).warnings == ()
    (warning,) = verdict_on(with_outlet(design, flow_lps=4.4)).warnings
    assert "OVERLOADED" in warning


def test_a_blocks_own_spacing_is_judged_on_its_own_land():
    assert verdict_on(with_site(blocks=(Block("B1", HALF, spacing=1.05 * SPACING),))).warnings == ()
    (warning,) = verdict_on(with_site(blocks=(Block("B1", HALF, spacing=60.0),))).warnings
    assert f"B1, 60.0 m, is too wide for 0.7 ha of soil, which needs {SPACING:.1f} m" in warning


def test_a_simulated_spacing_is_not_called_typed():
    soils = DESIGN.site.soils.assign(given_spacing_m=60.0, spacing=60.0, risk_note="")
    (warning,) = verdict_on(with_site(soils=soils)).warnings
    assert warning.startswith("The simulated safe spacing, 60.0 m")
