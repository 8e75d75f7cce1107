"""The figures that real fields must reach with the default settings, by two independent programs."""

import numpy as np
import pytest
from support.outside import SITES, figures_for, real_data
from support.variants import write_variant

FIRST_RELEASE = dict(zip(SITES, (29_154, 149_626, 140_752, 152_384, 342_066, 34_385, 127_022, 140_410), strict=True))
"""Cost plus the worth of the wet land, by the same judge."""


@pytest.fixture(scope="module")
def judged(tmp_path_factory):
    found = {}

    def figures(name):
        if name not in found:
            found[name] = figures_for(real_data("sites", name), tmp_path_factory.mktemp(name))
        return found[name]

    return figures


@pytest.mark.parametrize("name", SITES)
def test_site(name, judged):
    figures, steep = judged(name), name == "palouse_hillside"
    assert figures["faults_by_kind"] == {}
    assert figures["misreported_pct"] <= 3
    assert figures["grade_breaks_per_km"] <= (25 if steep else 10)
    assert not steep or figures["across_slope_pct"] >= 80
    assert name != "czech_foot" or figures["interceptors"] >= 1
    assert figures["dry_pct"] >= (94 if steep else 97)
    assert figures["soaked_pct"] <= (1.5 if steep else 0.5)
    assert figures["lateral_depth_m"] <= 1.40
    assert figures["total"] <= 0.95 * FIRST_RELEASE[name]


def test_the_sites_together(judged):
    """But for the one whose neck the first release could not pass, which would flatter the mean."""
    ratios = [judged(name)["total"] / FIRST_RELEASE[name] for name in SITES if name != "indiana_neck"]
    assert np.exp(np.mean(np.log(ratios))) <= 0.87


@pytest.mark.parametrize(
    ("name", "change"), [("iowa_potholes", "rotated"), ("iowa_potholes", "other_outlets"), ("czech_foot", "mirrored")]
)
def test_site_seen_another_way(name, change, tmp_path):
    figures = figures_for(write_variant(real_data("sites", name), change, tmp_path / "site"), tmp_path)
    assert figures["faults_by_kind"] == {}
    assert figures["dry_pct"] >= 95
