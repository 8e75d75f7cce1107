import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.remarks import gathered_remarks
from fielddrain.core.readers.supplies.price_list import read_prices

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


def test_a_list_without_the_later_items_still_weighs_wet_land_and_pumps(tmp_path):
    """They keep their proportion to the price of lateral, so the currency makes no difference to a plan."""
    example, old = read_prices(None), read(tmp_path, "item,inside_mm,price,per\npipe,100,33,m\n")
    assert (example.run, example.outfall, example.wet_land) == (60, 40, 20_000)
    assert (old.run, old.outfall, old.riser(1.0)) == (0, 0, 0)
    assert (old.wet_land, old.of("lift_station")) == pytest.approx((200_000, 10 * example.of("lift_station")))


def test_each_item_takes_its_own_units_and_may_have_a_material_part(tmp_path):
    rows = [
        "pipe,4,3,1,ft,EUR",
        "wet land,,1000,,acre,eur",
        "blind-inlet,,2,,ft2,",
        "pump,,745.7,,hp,",
        "run,,50,,each,",
    ]
    prices = read(tmp_path, "\n".join(["item,inside_in,price,material,per,currency", *rows]))
    assert prices.currency == "EUR"
    assert (prices.wet_land, prices.of("blind_inlet"), prices.of("pump")) == pytest.approx(
        (2471.05, 21.528, 1000), rel=1e-4
    )
    assert [prices.material(item, 101.6) for item in ("pipe", "pump", "run")] == [pytest.approx(1 / 0.3048), None, 0]


def test_a_column_material_that_names_the_plastic_is_passed_over(tmp_path):
    assert read(tmp_path, "item,inside_mm,price,per,material\npipe,100,3,m,HDPE\n").material("pipe", 100) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,price\npipe,1\n", "no column per"),
        (HEADER + "pype,4,,1,ft,\n", "row 2: item is 'pype'"),
        (HEADER + "pipe,4,,-1,ft,\n", "price is -1"),
        (HEADER + "pipe,4,,1,,\n", "must be m or ft"),
        (HEADER + "pipe,,,1,ft,\n", "no diameter"),
        (HEADER + "pipe,4,,1,ft,\npipe,4,,2,ft,\n", "row 3 gives a second price"),
        (HEADER + "pipe,4,,1,ft,\nextra_depth,,,2,ft,\n", "depth at which the surcharge begins"),
        (HEADER + "pipe,4,,1,ft,\noutlet,,,2,ft,\n", "must be each"),
        (HEADER + "pipe,4,,1,ft,\nwet_land,,,2,each,\n", "must be ha or acres"),
        ("item,inside_mm,price,per,material\npipe,100,3,m,4\n", "material is 4"),
        (HEADER + "pipe,4,,105,roll,\n", "Give a roll by its length"),
        (HEADER + "pipe,4,,$1,ft,EUR\n", "mixes the currencies"),
        (HEADER + "pipe,4,,1/m,ft,\n", "the price is per m, but per is ft"),
        (HEADER + "outlet,,,200,each,\n", "no price for pipe"),
        (HEADER + "pipe,4,,1,ft,USD\npipe,6,,2,ft,EUR\n", "mixes the currencies"),
    ],
)
def test_a_bad_list_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "currency"),
    [
        ("item,inside_in,price,per,currency\npipe,4,$1.05,ft,USD\n", "USD"),
        ("item;inside_in;price;per\npipe;4;1,05 €;ft\n", "€"),
        ("item,inside_in,price,per\npipe,4, $   1.05 ,LF\n", "$"),
        ("item,inside_in,price,per\npipe,4,CAD 105,100 ft\n", "CAD"),
        ('item,inside_in,price,per\npipe,4,"$3,150.00","roll of 3,000 ft"\n', "$"),
        ("item,inside_in,price\npipe,4,£1.05/ft\n", "£"),
        ("Item,Size (in),Price ($/ft)\nTile,4,1.05\n", "$"),
        ("Product,Diameter in,Unit cost,UOM\nPipes,4,1.05,lin. ft.\n", ""),
        ("item,inside_in,price_usd,per\npipe,4,1.05,per foot\n", "usd"),
    ],
)
def test_money_as_suppliers_write_it(tmp_path, text, currency):
    with gathered_remarks() as said:
        prices = read(tmp_path, text)
    assert (float(prices.pipe(101.6)), prices.currency, said) == (pytest.approx(1.05 / 0.3048), currency, [])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("pipe,4,,105,ft,\npipe,6,,2.10,ft,\n", "row 2: pipe costs 50 times the next larger size, in row 3"),
        ("pipe,4,,1.05,ft,\npipe,6,,210,ft,\n", "row 3: pipe costs 200 times the next smaller size"),
        ("pipe,4,,105,ft,USD\npipe,6,,210,ft,USD\n", "344 USD a metre, which is unusual"),
        ("pipe,4,,105,ft,\njunction,4,,30,each,\n", "junction costs as much as 0.0899 m of the pipe"),
        ("pipe,4,,1.05,ft,\nwet_land,,,8,acre,\n", "wet_land costs as much as"),
        ("pipe,4,,1.05,ft,\npipe,6,,0,ft,\n", "row 3: pipe costs 0. If that stands for an empty cell"),
    ],
)
def test_prices_are_held_against_each_other(tmp_path, rows, words):
    with gathered_remarks() as said:
        read(tmp_path, HEADER + rows)
    assert len(said) == 1 and words in said[0], said


def test_the_example_prices_draw_no_doubt():
    with gathered_remarks() as said:
        read_prices(None)
    assert not said
