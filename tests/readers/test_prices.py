import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.readers.features import open_features
from fielddrain.core.readers.prices import read_prices

HEADER = "item,inside_in,below_ft,price,per,currency\n"


def read(tmp_path, text):
    (tmp_path / "prices.csv").write_text(text)
    return read_prices(open_features(tmp_path / "prices.csv"))


def test_the_built_in_prices_are_marked_as_examples():
    prices = read_prices(None)
    assert prices.example and 0 < prices.pipe(91) < prices.pipe(300)


def test_prices_by_the_foot_are_converted(tmp_path):
    prices = read(tmp_path, HEADER + "Pipe,4,,1,ft,USD\npipe,8,,3,ft,\nextra depth,,5,0.5,ft,\njunction,,,20,each,\n")
    assert (prices.currency, prices.example) == ("USD", False)
    assert 0.3048 * prices.pipe(6 * 25.4) == pytest.approx(2)
    assert 0.3048 * prices.extra_depth([4 * 0.3048, 7 * 0.3048]) == pytest.approx([0, 1])
    assert (prices.junction(300), prices.outlet(300)) == (20, 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,price\npipe,1\n", "no column per"),
        (HEADER + "pipes,4,,1,ft,\n", "row 2: item is 'pipes'"),
        (HEADER + "pipe,4,,-1,ft,\n", "price is -1"),
        (HEADER + "pipe,4,,1,,\n", "must be m or ft"),
        (HEADER + "pipe,,,1,ft,\n", "no diameter"),
        (HEADER + "pipe,4,,1,ft,\npipe,4,,2,ft,\n", "row 3 gives a second price"),
        (HEADER + "pipe,4,,1,ft,\nextra_depth,,,2,ft,\n", "depth at which the surcharge begins"),
        (HEADER + "pipe,4,,1,ft,\noutlet,,,2,ft,\n", "must be each"),
        (HEADER + "outlet,,,200,each,\n", "no price for pipe"),
        (HEADER + "pipe,4,,1,ft,USD\npipe,6,,2,ft,EUR\n", "mixes the currencies"),
    ],
)
def test_a_bad_list_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
