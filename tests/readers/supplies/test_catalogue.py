import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.network.model import Kind, PipeSize
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.remarks import gathered_remarks
from fielddrain.core.readers.supplies.pipe_list import read_catalogue
from fielddrain.core.settings import Settings


def read(tmp_path, text, **settings):
    (tmp_path / "pipes.csv").write_text(text)
    return read_catalogue(open_features(tmp_path / "pipes.csv"), Settings(**settings))


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ({}, "100 mm"),
        ({"units": "us"}, "4 in"),
        ({"units": "us", "pipe_sizes": "metric"}, "100 mm"),
        ({"pipe_sizes": "us", "min_lateral_diameter": "3 in"}, "3 in"),
    ],
)
def test_settings_choose_the_catalogue_and_the_smallest_lateral(settings, name):
    catalogue = read_catalogue(None, Settings(**settings))
    assert catalogue.sizes[catalogue.smallest(Kind.LATERAL, Settings(**settings))].name == name


def test_an_own_table_is_sorted_converted_and_rid_of_useless_sizes(tmp_path):
    text = "Name;Inside_in;Manning n\nsmooth 8;8;0,012\n;4;0,015\nrough 9;9;0,02\nrough 8;8;0,015\n"
    assert read(tmp_path, text).sizes == (
        PipeSize("102 mm", "", 101.6, 0.015),
        PipeSize("rough 8", "", 203.2, 0.015),
        PipeSize("smooth 8", "", 203.2, 0.012),
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("diameter,manning_n\n100,0.015\n", "no column inside_mm or inside_in"),
        ("inside_mm,wall\n100,0.015\n", "no column manning_n"),
        ("inside_mm,manning_n\n150,0.015\n4,0.015\n", "row 3: inside_mm gives 4 mm"),
        ("inside_mm,manning_n\n150,15\n", "row 2: manning_n is 15"),
        ("inside_mm,manning_n\n150,0.015\n,0.015\n", "row 3: the inside diameter is empty"),
        ("inside_mm,manning_n\n100,0.015\n", "min_main_diameter is 110.0 mm, but the largest pipe"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_other_names_serve_and_a_bore_unlike_its_name_is_questioned(tmp_path):
    path = tmp_path / "pipes.csv"
    path.write_text("Size,Inside diameter (inches),Manning's n\n4 in,4,0.015\n6 in,16,0.015\n")
    with gathered_remarks() as said:
        assert read_catalogue(open_features(path), Settings()).diameters.tolist() == pytest.approx([0.1016, 0.4064])
    assert said == [
        "The pipe catalogue pipes.csv, row 3: 6 in is 406.4 mm inside, which is unlike its name. Check both."
    ]
