import random
import unicodedata
from pathlib import PurePosixPath, PureWindowsPath

import pytest
from fielddrain.core.batch.names import file_stems


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("North 40", "North_40"),
        ("Pré-Château", "Pré-Château"),
        ("खेत", "खेत"),
        ("../../up", "up"),
        ("C:\\fields\\a", "C_fields_a"),
        ("a|layername=b", "a_layername_b"),
        ("-out", "out"),
        ("..", "field"),
        ("nul", "nul~7"),
        ("COM1", "COM1~7"),
        ("x" * 300, "x" * 48),
    ],
)
def test_a_name_becomes_a_plain_file_name(name, stem):
    assert file_stems([name], [7]) == [stem]


def test_names_that_clash_all_get_their_number():
    names = ["North", "north", "a/b", "a b", "North~1", "South"]
    assert file_stems(names, range(1, 7)) == ["North~1", "north~2", "a_b~3", "a_b~4", "North_1", "South"]


def test_no_names_collide_or_leave_the_folder():
    chance = random.Random(1)
    names = [
        "".join(chance.choices("aAßséé\u0301./\\:~1 \0\n-_\U0001d400", k=chance.randrange(4))) for _ in range(3000)
    ]
    stems = file_stems(names, range(len(names)))
    assert len({unicodedata.normalize("NFD", stem).casefold() for stem in stems}) == len(names)
    for stem in stems:
        assert PurePosixPath(stem).name == PureWindowsPath(stem).name == stem
        assert stem.isprintable() and stem[0] not in ".-"
