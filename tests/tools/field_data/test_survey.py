import numpy as np
import pandas as pd
import pytest
import shapely
from fielddrain.core.errors import InputError
from fielddrain.core.tools.field_data.survey import TOOL, SurveySettings
from fielddrain.core.tools.framework.running import run_tool
from pyproj import Transformer
from support.files import (
    FIELD,
    SOUTH,
    STATE_PLANE_FEET,
    US_FOOT,
    UTM,
    WEST,
    ground_at,
    height_error,
    plane,
    site_from,
    warned,
    write_layer,
)


def passes(step=2.0):
    """A planter's track: up and down, 18 m apart, staying 10 m inside the field."""
    along = np.arange(10, 190.1, step)
    y = np.concatenate([along[:: (-1) ** number] for number in range(11)])
    return WEST + np.repeat(np.arange(10, 191, 18), len(along)), SOUTH + y


def rolling(x, y):
    return plane(x, y) + np.sin((y - SOUTH) / 30)


def gridded(folder, points, boundary=None, **settings):
    if isinstance(points, dict):
        pd.DataFrame(points).to_csv(folder / "points.csv", index=False)
        points = folder / "points.csv"
    inputs = {"points": points, "boundary": boundary}
    report = run_tool(TOOL, inputs, SurveySettings(**settings), {"out": folder / "dem.tif"})
    return site_from(folder, dem=folder / "dem.tif"), report


def moved(crs, x, y):
    return Transformer.from_crs(UTM, crs, always_xy=True).transform(x, y)


def test_degrees_with_feet_in_the_heading(tmp_path):
    x, y = passes()
    longitude, latitude = moved("EPSG:4326", x, y)
    site, report = gridded(tmp_path, {"Lat": latitude, "Lon": longitude, "Elevation (ft)": plane(x, y) / 0.3048})
    assert height_error(site) < 0.02
    assert (site.frame.height_unit, site.warnings, report.warnings) == ("ft", (), [])
    assert (report.summary["spikes_removed"], report.summary["lag_m"]) == (0, 0)


def test_state_plane_columns_without_a_heading(tmp_path):
    x, y = passes()
    np.savetxt(tmp_path / "points.xyz", np.c_[*moved(STATE_PLANE_FEET, x, y), plane(x, y) / US_FOOT], "%.3f")
    site, report = gridded(tmp_path, tmp_path / "points.xyz", points_crs=STATE_PLANE_FEET)
    assert height_error(site) < 0.02 and site.terrain.cell == pytest.approx(2)
    assert warned(report, "ASSUMED TO BE US SURVEY FEET") and warned(site, "ASSUMED TO BE US SURVEY FEET")


def test_a_layers_own_z_and_points_of_another_field(tmp_path):
    x, y = passes()
    x = np.r_[x, x + 3000]
    path = write_layer(tmp_path / "points.gpkg", shapely.points(x, y := np.r_[y, y], plane(x, y)))
    site, report = gridded(tmp_path, path, write_layer(tmp_path / "field.gpkg", [FIELD]), z_unit="m")
    assert height_error(site) < 0.02 and report.summary["points_passed_over"] == len(x) / 2


def error_on_rolling(site):
    x, y = np.meshgrid(np.arange(20, 180.0), np.arange(20, 180.0))
    return np.abs(ground_at(site, x, y) - rolling(WEST + x, SOUTH + y)).max()


def test_spikes_a_lost_fix_and_empty_records_are_removed(tmp_path):
    (x, y), random = passes(), np.random.default_rng(3)
    z = rolling(x, y) + random.normal(0, 0.01, len(x))
    z[10:400:30] += random.choice([-0.4, 0.4, 5], 13)
    z[480:505] += 2
    z[[600, 610, 620]], x[630], y[630] = (0, -9999, np.nan), 0, 0
    site, report = gridded(tmp_path, {"x": x, "y": y, "z": z}, points_crs=UTM, z_unit="m")
    assert error_on_rolling(site) < 0.12
    assert report.summary["points_passed_over"] == 4 and 38 <= report.summary["spikes_removed"] <= 42


def test_heights_measured_ahead_of_the_logged_position_are_moved_there(tmp_path):
    x, y = passes()
    ahead = 8 * (-1) ** np.round((x - WEST - 10) / 18)
    points = {"x": x, "y": y, "z": rolling(x, y + ahead)}
    site, report = gridded(tmp_path, points, points_crs=UTM)
    assert report.summary["lag_m"] == 8 and error_on_rolling(site) < 0.02
    assert error_on_rolling(gridded(tmp_path, points, points_crs=UTM, correct_lag=False)[0]) > 0.3


def test_a_wide_gap_stays_empty(tmp_path):
    x, y = passes()
    kept = np.abs(x - WEST - 100) > 40
    site, _ = gridded(tmp_path, {"x": x[kept], "y": y[kept], "z": plane(x, y)[kept]}, points_crs=UTM)
    assert np.isnan(ground_at(site, 100, 100)) and np.isfinite(ground_at(site, 40, 100))


def test_a_sparse_grid_of_levels_is_bridged(tmp_path):
    x, y = (axis.ravel() for axis in np.meshgrid(WEST + np.arange(0, 201, 50), SOUTH + np.arange(0, 201, 50)))
    assert height_error(gridded(tmp_path, {"E": x, "N": y, "Level": plane(x, y)}, points_crs=UTM)[0]) < 0.01


def test_noisy_gps_is_questioned(tmp_path):
    x, y = passes()
    z = plane(x, y) + np.random.default_rng(4).normal(0, 0.3, len(x))
    assert warned(gridded(tmp_path, {"x": x, "y": y, "z": z}, points_crs=UTM)[1], "not RTK")


X, Y = passes(20)
Z = plane(X, Y)


@pytest.mark.parametrize(
    ("points", "settings", "message"),
    [
        ({"x": X, "y": Y, "z": Z}, {}, "does not say what CRS x and y are in"),
        ({"x": X, "y": Y, "z": Z}, {"points_crs": "Iowa-ish"}, "must name a CRS"),
        ({"x": X, "y": Y, "z": Z}, {"points_crs": "EPSG:4326"}, "said to be in degrees"),
        ({"x": X, "y": Y, "z": Z / 0.3048}, {"points_crs": UTM}, "Are they in feet"),
        ({"x": X, "y": Y, "yield": Z}, {"points_crs": UTM}, "has no heights"),
        ({"x": X, "y": Y, "z": Z, "altitude": Z}, {"points_crs": UTM}, "several columns that could be the height"),
        ({"a": X, "b": Y, "z": Z}, {"points_crs": UTM}, "has no columns x and y"),
        ({"x": X[:10], "y": Y[:10], "z": Z[:10]}, {"points_crs": UTM}, "on one line"),
        ({"x": X[:2], "y": Y[:2], "z": Z[:2]}, {"points_crs": UTM}, "needs at least 3"),
        (
            {"x": WEST + 40 * (X - WEST), "y": 30 * Y % 8000 + SOUTH, "z": Z},
            {"points_crs": UTM, "cell_size": 0.5},
            "the limit",
        ),
    ],
)
def test_bad_points_are_named(tmp_path, points, settings, message):
    with pytest.raises(InputError, match=message):
        gridded(tmp_path, points, **settings)


@pytest.mark.parametrize("column", ["rtk_ft", "Hoehe (feet)"])
def test_a_chosen_height_column_may_name_its_unit(tmp_path, column):
    x, y = passes()
    site, _ = gridded(tmp_path, {"x": x, "y": y, column: plane(x, y) / 0.3048}, points_crs=UTM, z_column=column)
    assert site.frame.height_unit == "ft" and ground_at(site, 90, 70) == pytest.approx(302.376, abs=0.001)
