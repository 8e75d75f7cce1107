import numpy as np
import pytest
import shapely
from support.generated import LOAM, write_field
from support.searched import ground_of


@pytest.fixture(scope="package")
def ground(tmp_path_factory):
    """200 by 160 m of rises and dips, in two soils, with a notch in the north and a deep outlet in the corner."""
    field = shapely.box(0, 0, 200, 160).difference(shapely.box(80, 110, 110, 160))
    soils = [(shapely.box(0, 0, 120, 160), LOAM), (shapely.box(120, 0, 200, 160), LOAM | {"K": 0.3, "drain_depth": 1})]

    def rolling(x, y):
        return 0.004 * (x + y) + 0.8 * np.sin(x / 19) * np.sin(y / 23)

    folder = write_field(tmp_path_factory.mktemp("rolling"), rolling, field, soils, [(0, 0, 2.4)])
    return ground_of(folder, search="quick", max_lateral_length=130)
