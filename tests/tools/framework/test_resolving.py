import tomllib
from dataclasses import dataclass

import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.exports.files.settings_file import write_settings
from fielddrain.core.options import Options, option
from fielddrain.core.readers.settings_file import preset_names, read_preset
from fielddrain.core.settings import Settings
from fielddrain.core.tools import TOOL_NAMES, load_tool
from fielddrain.core.tools.framework.resolving import presets_for, resolve_options
from support.settings_page import PAGE, settings_page


def from_text(folder, text, options=Settings, given=None, preset=None, encoding="utf-8"):
    (folder / "my.toml").write_text(text, encoding=encoding)
    return resolve_options(options, given or {}, folder / "my.toml", preset)


def test_given_beats_file_beats_preset_beats_default(tmp_path):
    settings = from_text(
        tmp_path, "q = 12\ndrain_depth = 1.0", given={"q": "1/2 in/day", "days": None}, preset="us-midwest"
    )
    assert (settings.q, settings.drain_depth, settings.units, settings.min_grade) == (12.7, 1.0, "us", 0.1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_people_write_it(tmp_path, encoding):
    settings = from_text(tmp_path, '[spacing]\nDrain-Depth = "4 feet"\ncell_size = 3', encoding=encoding)
    assert settings == Settings(drain_depth=1.2192)


def test_a_file_of_the_first_format_still_opens(tmp_path):
    settings = from_text(tmp_path, 'format_version = 1\nunits = "us"\nq = 9.525\nz_unit = "ft"\nk_column = ""')
    assert settings == Settings(units="us", q=9.525, z_unit="ft")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("drain_dept = 1", r"my.toml: There is no setting called drain_dept. Did you mean drain_depth\?"),
        ("drain_depth = 120", r"my.toml: Setting drain_depth .* must be from 0.3 to 5 m"),
        ("drain_depth = true", "must be a number"),
        ("drain_depth = 4 ft", "not valid TOML.*line 1"),
        ("q = 1\n[more]\nq = 2", "sets q twice"),
        ("format_version = 2", "Update Field Drain"),
    ],
)
def test_a_bad_file_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, text)


def test_saved_settings_come_back_the_same(tmp_path):
    settings = Settings(q="3/8 in/day", bearing=30, k_column='K "sat"\\\n[x] µ 🌱', estimate_f=True)
    write_settings(tmp_path / "saved.toml", settings, {"cell_size": 3, "q": 1})
    assert resolve_options(Settings, {}, tmp_path / "saved.toml") == settings
    saved = tomllib.loads((tmp_path / "saved.toml").read_text(encoding="utf-8"))
    assert (saved["format_version"], saved["cell_size"]) == (1, 3)


def test_a_setting_that_is_not_stored_is_neither_saved_nor_loaded(tmp_path):
    @dataclass(frozen=True, kw_only=True)
    class Sending(Options):
        address: str = option("", "Address", "", stored=False)

    write_settings(tmp_path / "saved.toml", Sending(address="here"), {})
    assert "address" not in (tmp_path / "saved.toml").read_text()
    with pytest.raises(InputError, match="address cannot be set in a file"):
        from_text(tmp_path, 'address = "there"', Sending)


@pytest.mark.parametrize("name", preset_names())
def test_a_preset_only_rounds_what_is_no_design_setting_and_never_changes_how_inputs_are_read(name):
    assert resolve_options(Settings, {}, preset=name) != Settings()
    declared = {key: each for tool in TOOL_NAMES for key, each in load_tool(tool).options.declared().items()}
    for key in read_preset(name).keys() - Settings.declared().keys():
        assert declared[key].checked(key, read_preset(name)[key]) == pytest.approx(declared[key].default, rel=0.1)
    assert not [key for key in read_preset(name) if key.endswith(("_unit", "_column"))]


def test_presets_are_offered_where_they_apply():
    assert presets_for(Settings) == ("irrigated", "northwest-europe", "us-customary", "us-midwest")
    assert presets_for(Options) == ()
    with pytest.raises(InputError, match="no preset called texas"):
        resolve_options(Settings, {}, preset="texas")


@pytest.mark.parametrize("tool", TOOL_NAMES)
def test_one_file_serves_every_tool(tool):
    """A value that one tool saves or a preset sets must be of the same kind and unit in any other."""
    own = load_tool(tool).options.declared()
    assert not {"settings", "preset", "save_settings", "json", "command", "format_version"} & set(own)
    for other in TOOL_NAMES:
        for name, theirs in load_tool(other).options.declared().items():
            if name in own:
                assert (name, own[name].kind, own[name].quantity) == (name, theirs.kind, theirs.quantity)
                if theirs.default is not None and theirs.default != "":
                    own[name].checked(name, theirs.default)
    for preset in preset_names():
        for name in set(read_preset(preset)) & set(own):
            own[name].checked(name, read_preset(preset)[name])


def test_the_manuals_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == settings_page(), "Run python tests/support/settings_page.py"
