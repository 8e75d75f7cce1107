"""A spacing that the designer types, for the field, for a unit, or for land that the soil map misses."""

import numpy as np
import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.plans.revised_site import _read_again
from fielddrain.core.readers.site.whole_site import read_site
from fielddrain.core.settings import Settings
from fielddrain.core.spacing.field import with_spacings
from support.files import FIELD, HALVES, SOUTH, WEST, box, open_raster, warned, write_dem, write_layer, write_soils

FORTY_FEET = 12.192


def spaced(folder, shapes=None, columns=None, **settings):
    inputs = {
        "dem": open_raster(write_dem(folder / "dem.tif", unit="metre")),
        "boundary": open_features(write_layer(folder / "boundary.gpkg", [FIELD])),
    }
    if shapes:
        inputs["soils"] = open_features(write_soils(folder / "soils.gpkg", shapes, **(columns or {})))
    return with_spacings(read_site(inputs, Settings(**settings)), Settings(**settings))


def spacing_at(demand, *places):
    x, y = np.transpose(places)
    return demand.spacing[demand.unit_at(WEST + x, SOUTH + y)].tolist()


def test_a_boundary_and_a_spacing_are_enough(tmp_path):
    site, demand = spaced(tmp_path, fixed_spacing="40 ft", spacing_step=5, k_column="ksat")
    assert site.soils.area.tolist() == pytest.approx([FIELD.area]) and site.soils.k_m_day.isna().all()
    assert spacing_at(demand, (50, 50)) == pytest.approx([FORTY_FEET]) and not site.warnings
    widths = demand.spacing_at_depth(np.zeros(4, int), np.array([0.4, 0.7, 1.0, 1.2]))
    assert widths[0] == 0 < widths[1] < widths[2] < widths[3] == pytest.approx(FORTY_FEET)


def test_no_soils_and_no_spacing(tmp_path):
    with pytest.raises(InputError, match=r"no soils.*fixed_spacing"):
        spaced(tmp_path)


def test_soils_keep_their_k_and_their_own_spacing(tmp_path):
    site, demand = spaced(tmp_path, HALVES, {"K": [0.05, 1.0], "spacing": [None, 20.0]}, fixed_spacing=30)
    assert spacing_at(demand, (50, 50), (150, 50)) == [30, 20] and site.soils.k_m_day.tolist() == [0.05, 1.0]
    assert ["stay wetter" in note for note in site.soils.note] == [True, False]


def test_a_unit_with_a_typed_spacing_needs_no_k(tmp_path):
    _, demand = spaced(tmp_path, HALVES, {"K": None, "barrier_depth": None, "spacing": ["40 ft", "15"]})
    assert spacing_at(demand, (50, 50), (150, 50)) == pytest.approx([FORTY_FEET, 15])


@pytest.mark.parametrize(
    ("column", "cell", "doubted"), [("spacing", 40, 1), ("spacing (ft)", 40, 0), ("spacing", "40 ft", 0)]
)
def test_a_bare_spacing_column_is_questioned_in_us_units(tmp_path, column, cell, doubted):
    site, demand = spaced(tmp_path, [FIELD], {column: [cell]}, units="us")
    assert demand.spacing[0] == pytest.approx(40 if doubted else FORTY_FEET)
    assert warned(site, "read as 40.0 m") == doubted


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [0, 0]),
        ({"gap_spacing": 9}, [9, 9]),
        ({"fixed_spacing": 11}, [11, 11]),
        ({"gap_soil": "neighbour"}, [10, 20]),
    ],
)
def test_land_that_the_soil_map_misses(tmp_path, settings, expected):
    columns = {"spacing": [10, 20]} if "fixed_spacing" not in settings else {}
    site, demand = spaced(tmp_path, [box(0, 0, 60, 200), box(140, 0, 200, 200)], columns, **settings)
    assert spacing_at(demand, (96, 100), (104, 100)) == expected and warned(site, "40% of the field without a soil")
    assert site.soils.area.sum() == pytest.approx(FIELD.area if settings else 24_000)
    again = _read_again(site.soils, Settings(**settings), [])  # As regrading reads them.
    assert again.given_spacing_m.tolist() == site.soils.given_spacing_m.tolist()


@pytest.mark.parametrize("skip", [False, True])
def test_well_drained_soil_is_named_and_can_be_left_out(tmp_path, skip):
    columns = {"name": ["Clarion", "Nicollet"], "drainage_class": ["Well drained", "Moderately well drained"]}
    site, _ = spaced(tmp_path, HALVES, columns, skip_well_drained=skip)
    assert site.soils.gets_laterals.tolist() == [not skip, True]
    assert warned(site, "2.0 ha (50% of the mapped soil) is classed as well drained: Clarion.")
