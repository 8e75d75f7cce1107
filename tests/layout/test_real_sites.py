"""The figures that real fields must reach with the default settings, by an independent inspector."""

import pytest
from support.outside import SITES, figures_for, real_data
from support.variants import CHANGES, write_variant


@pytest.mark.parametrize("name", SITES)
def test_site(name, tmp_path):
    figures = figures_for(real_data("sites", name), tmp_path)
    served, ratio, lateral, breaks = (93, 1.30, 70, 25) if name == "palouse_hillside" else (97, 1.20, 100, 10)
    assert figures["faults_by_kind"] == {}
    assert figures["served_pct"] >= served
    assert figures["pipe_ratio"] <= ratio
    assert figures["mean_lateral_m"] >= lateral
    assert figures["grade_breaks_per_km"] <= breaks
    assert figures["stretched_pct"] <= 3
    assert figures["misreported_pct"] <= 3
    assert name != "palouse_hillside" or figures["across_slope_pct"] >= 80
    assert name != "czech_foot" or figures["interceptors"] >= 1


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("name", ["iowa_potholes", "czech_foot"])
def test_site_seen_another_way(name, change, tmp_path):
    """benchmarks.layouts does this for every site."""
    figures = figures_for(write_variant(real_data("sites", name), change, tmp_path / "site"), tmp_path)
    assert figures["faults_by_kind"] == {}
    assert figures["served_pct"] >= 95
