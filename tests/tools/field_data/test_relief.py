import numpy as np
import pyogrio
import pytest
import shapely
from fielddrain.core.errors import InputError
from fielddrain.core.tools.field_data.relief import TOOL
from fielddrain.core.tools.framework.running import run_tool
from support.files import SOUTH, WEST
from support.generated import write_field

LEVEL = 100.0137
OUTPUTS = ("out", "hollows", "flow_paths")


def mapped(folder, ground, with_boundary=True, **settings):
    write_field(folder, ground, shapely.box(0, 0, 300, 300), cell=3.0, margins=(0,) * 4)
    inputs = {"dem": folder / "dem.tif", "boundary": folder / "boundary.gpkg" if with_boundary else None}
    report = run_tool(TOOL, inputs, TOOL.options(**settings), {name: folder / f"{name}.gpkg" for name in OUTPUTS})
    layers = (pyogrio.read_dataframe(folder / f"{name}.gpkg") for name in OUTPUTS)
    return report, *(rows.set_geometry(rows.translate(-WEST, -SOUTH)) for rows in layers)


def valley(x, y):
    return 0.02 * abs(x - 151.5) + 0.004 * y


def test_contours_of_a_plane_lie_where_it_has_their_level_in_feet(tmp_path):
    report, contours, hollows, _ = mapped(tmp_path, lambda x, y: 0.01 * x, units="us", interval="2 ft")
    assert contours.level.tolist() == [330, 332, 334, 336] and hollows.empty
    assert contours.centroid.x.tolist() == pytest.approx((contours.level * 0.3048 - LEVEL) / 0.01, abs=0.1)
    assert report.lines[:2] == ["Contours every 2 ft.", "There is no closed hollow."]


def test_a_bowl_is_a_hollow_with_its_outline_depth_and_volume(tmp_path):
    def bowl(x, y):
        return -0.5 * np.maximum(1 - ((x - 151.5) ** 2 + (y - 151.5) ** 2) / 50**2, 0)

    _, _, hollows, _ = mapped(tmp_path, bowl, with_boundary=False)
    (hollow,) = hollows.itertuples()
    assert hollow.geometry.hausdorff_distance(shapely.Point(151.5, 151.5).buffer(50)) < 4
    assert (hollow.depth_m, hollow.volume_m3) == pytest.approx((0.5, np.pi * 50**2 * 0.5 / 2), rel=0.02)


def test_water_runs_down_a_valley_and_on_through_a_hollow_in_it(tmp_path):
    def dammed(x, y):
        return valley(x, y) + 0.4 * np.exp(-(((y - 100) / 12) ** 2))

    _, _, hollows, paths = mapped(tmp_path, dammed)
    largest = paths.loc[paths.catchment_ha.idxmax()]
    assert len(hollows) == 1 and largest.catchment_ha == pytest.approx(9, rel=0.05)
    assert largest.geometry.coords[-1] == pytest.approx((151.5, 1.5), abs=3)
    along_the_valley = shapely.points(np.full(9, 151.5), np.linspace(10, 250, 9))
    assert shapely.distance(along_the_valley, shapely.union_all(paths.geometry.values)).max() < 4


def test_an_interval_that_gives_too_many_levels_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"That interval gives .* levels"):
        mapped(tmp_path, lambda x, y: 0.1 * x, interval=0.02)
