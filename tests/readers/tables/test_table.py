import numpy as np
import openpyxl
import pandas as pd
import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.tables import table
from fielddrain.core.readers.tables.columns import find_column, read_numbers
from fielddrain.core.units import LENGTH

PLAIN = "name,K,D\nLöss,0.5,2.25\nClay,1.125,3\n"
ROWS = [["Löss", 0.5, 2.25], ["Clay", 1.125, 3]]
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")


def read(folder, content):
    path = folder / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return open_features(path).read()


FORMS = {
    **{encoding: PLAIN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "windows": PLAIN.replace("\n", "\r\n"),
    "old mac": PLAIN.replace("\n", "\r"),
    "semicolons": EUROPEAN,
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": 'name,K,D\nLöss,"0,5","2,25"\nClay,"1,125",3\n',
    "declared delimiter": "sep=;\n" + EUROPEAN,
    "aligned": "name    K      D\nLöss  0.5   2.25\nClay  1.125 3\n",
    "padded": PLAIN.replace(",", " , "),
    "titles": "Soil survey, north farm\nMade in May,,\n\n" + PLAIN,
    "blank rows": PLAIN.replace("\n", "\n,,\n\n"),
    "empty columns": PLAIN.replace("\n", ",,\n"),
    "dashes": PLAIN.replace("D\n", "D\n,-,-\n"),
    "remarks": "# made in May\n" + PLAIN + "# end\n",
    "heading repeated": PLAIN.replace("Clay", "name,K,D\nClay"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_way_of_saving_gives_the_same_table(tmp_path, form):
    rows = read(tmp_path, FORMS[form])
    assert list(rows.columns) == ["name", "K", "D"]
    assert rows.to_numpy().tolist() == ROWS


def test_rows_are_numbered_as_a_spreadsheet_shows_them(tmp_path):
    assert read(tmp_path, "Title\n\n" + PLAIN.replace("Clay", "\nClay")).index.tolist() == [4, 6]


def test_a_workbook_with_a_cover_sheet_and_a_title(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Soils")
    for row in (["North farm"], [], [None, "name", "K", "D"], [None, "Löss", "0,5", 2.25], [], [None, *ROWS[1]]):
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    for name in ("book.xlsx", "book.xlsx|layername=Soils"):
        rows = open_features(tmp_path / name).read()
        assert rows.to_numpy().tolist() == ROWS and rows.index.tolist() == [4, 6]


def test_a_row_of_units_joins_the_heading(tmp_path):
    rows = read(tmp_path, "name,K,D\n,m/day,(ft)\nLöss,0.5,10\n")
    assert read_numbers(rows, find_column(rows, "D"), "t", LENGTH) == pytest.approx([3.048])


def test_codes_stay_text_and_a_table_may_lack_a_heading(tmp_path):
    assert read(tmp_path, "id,K\n007,1\n8,2\n").id.tolist() == ["007", "8"]
    assert read(tmp_path, "1 2 3.5\n4 5 6\n").field_3.tolist() == [3.5, 6]


def test_one_stray_byte_does_not_garble_utf8(tmp_path):
    assert read(tmp_path, PLAIN.encode().replace(b"Clay", b"Cl\xe4y")).name.tolist() == ["Löss", "Cläy"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("name,K,D\nLöss,0.5,2\nSand,1,2\nClay,0,5,3\n", "row 4 has 4 cells, but there are 3 columns"),
        ('name,K,D\n"Löss,0.5,2\nClay,1,3\n', "row 2: a quotation mark is never closed"),
        (b"\x89PNG\0\0\0 and so on, and so on", "not a text file"),
    ],
)
def test_a_broken_table_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_too_many_rows_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "MAX_FEATURES", 2)
    with pytest.raises(InputError, match="has 3 rows, but the limit is 2"):
        read(tmp_path, PLAIN)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["0,5", " 1,250 ", None, "NA"], [0.5, 1.25, np.nan, np.nan]),
        (["1,015.5", "1,016", "998"], [1015.5, 1016, 998]),
        (["443 400,125", "300,125"], [443400.125, 300.125]),
        (["443 400.125", "1,234,567.5"], [443400.125, 1234567.5]),
        (["1.015,5", "1\u00a0016,5", "1'017"], [1015.5, 1016.5, 1017]),
        (["\u22122.5", "1.5e-2", "'3", "4 ft", "120cm", 1.125], [-2.5, 0.015, 3, 1.2192, 1.2, 1.125]),
    ],
)
def test_numbers_held_as_text(cells, values):
    assert read_numbers(pd.DataFrame({"z": cells}), "z", "t", LENGTH) == pytest.approx(values, nan_ok=True)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["1,250"], "could be 1.250 or 1250"),
        (["1.250", "0,5"], "could be 1,250 or 1250"),
        *(([cell], "not a number") for cell in ("1-2", "<0.1", "1.2.3", "1 2", "3 bananas", "#DIV/0!")),
    ],
)
def test_what_is_not_plainly_a_number_is_refused(cells, message):
    with pytest.raises(InputError, match=f"The layer, row 0: z is .*{message}"):
        read_numbers(pd.DataFrame({"z": cells}), "z", "The layer", LENGTH)


@pytest.mark.parametrize("name", ["BARRIER_DEPTH", "Barrier depth", "barrier_de", "barrier_depth (m)"])
def test_a_column_is_found_however_it_is_spelt(name):
    assert find_column(pd.DataFrame(columns=["barrier", name]), "barrier_depth") == name


def test_of_two_columns_only_an_exact_name_is_taken():
    assert find_column(pd.DataFrame(columns=["d", "D"]), "D") == "D"
    for columns in (["K", "K"], ["K", "K (cm/h)"]):
        with pytest.raises(InputError, match="could both be K"):
            find_column(pd.DataFrame(columns=columns), "K")


@pytest.mark.parametrize(
    "block",
    ["Farm,Smith\nArea,12\nYear,2020\nPlots,4\n", "Farm,Smith,\nArea,12,\n", "site,lat,lon,height\nA,42,-93,300\n\n"],
)
def test_a_block_of_site_data_above_the_table(tmp_path, block):
    rows = read(tmp_path, block + PLAIN)
    assert list(rows.columns) == ["name", "K", "D"] and rows.to_numpy().tolist() == ROWS


@pytest.mark.parametrize("row", ["Pond,none,unknown", "name,K (cm/h),D", "\nSand,high,deep"])
def test_a_row_of_words_does_not_hide_the_rows_above_it(tmp_path, row):
    assert len(read(tmp_path, PLAIN + f"{row}\nSilt,1,2\nPeat,2,3\nLoam,1,1\n")) == 6


@pytest.mark.parametrize("name", ["soils.met", "soils", "soils.xyzi", "soils.xls", "soils.tab"])
def test_delimited_text_under_any_suffix(tmp_path, name):
    (tmp_path / name).write_text(PLAIN, "utf-16")
    assert open_features(tmp_path / name).read().to_numpy().tolist() == ROWS


def test_a_title_as_wide_as_the_heading(tmp_path):
    assert list(read(tmp_path, "Station,Ames\ndate,rain\n2020-04-01,1\n2020-04-02,0\n").columns) == ["date", "rain"]
