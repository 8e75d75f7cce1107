"""What the plugin says: in the dialog's words, and ready for translation."""

import ast
import re
import runpy
import sys
from xml.etree import ElementTree

import pytest
from fielddrain.core.tools import load_tool
from fielddrain.plugin.algorithms.wording import in_dialog_words
from qgis.core import QgsApplication, QgsProcessingException
from qgis.PyQt.QtCore import QTranslator
from support.qgis_cases import case, run
from support.qgis_programs import CHECKOUT

SHOWS_TEXT = re.compile(
    r"set(Text|ToolTip|WindowTitle|PlaceholderText|Title|HeaderLabels)|add(Action|Menu|Row|Tab|Button)|"
    r"Q(Label|PushButton|CheckBox|RadioButton|Action|GroupBox)|push(Info|Warning|Message)|reportError|\w+Error"
)
NOT_FOR_TRANSLATION = ("Field Drain",)  # The name, and the refusal of a Python too old to load the translator.


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ("Set the height unit (z_unit).", "Set the height unit (“Height unit of the DEM”)."),
        ("Setting min_cover (Least cover) is 9.", "“Least cover” is 9."),
        ("Setting days is 0. It took 3 days by this method.", "“Drawdown: time” is 0. It took 3 days by this method."),
        ("Choose it (k_column, f_column).", "Choose it (“Column for K”, “Column for f”)."),
        ("Use an envelope, or raise min_grade", "Use an envelope, or raise “Least grade”"),
        ("z_unit.tif and /farm/min_cover/a have no column drain_depth.", None),
        ("Unit 7 is 'min_cover'. The columns are name, z_unit.", None),
        ("farm.toml: Setting min_cover is 9.", None),
    ],
)
def test_settings_get_their_labels_and_the_users_own_words_stay(message, words):
    assert in_dialog_words(message, load_tool("design")) == (words or message)


def test_a_run_names_the_field_to_change(field):
    with pytest.raises(QgsProcessingException, match="“Column for K”") as raised:
        run("design", case("design", field) | {"SOILS": str(field["fields"])})
    assert "k_column" not in str(raised.value)


def test_advice_to_use_pip_gives_way_to_the_button(monkeypatch):
    monkeypatch.setitem(sys.modules, "laspy", None)
    said = in_dialog_words("a.laz needs laspy. Install it: pip install laspy. Or make a DEM.", load_tool("survey"))
    assert said.startswith("a.laz needs laspy.") and "pip" not in said and said.endswith("Install Python packages.")


def has_words(node):
    pieces = node.values if isinstance(node, ast.JoinedStr) else [node]
    text = "".join(piece.value for piece in pieces if isinstance(piece, ast.Constant) and isinstance(piece.value, str))
    return re.search(r"[A-Z][a-z]|[a-z]{2} [a-z]{2}", text) and not text.startswith(NOT_FOR_TRANSLATION)


def test_no_text_reaches_a_window_without_passing_through_tr():
    faults = []
    for file in (CHECKOUT / "plugin").rglob("*.py"):
        for call in [node for node in ast.walk(ast.parse(file.read_text())) if isinstance(node, ast.Call)]:
            name = ast.unparse(call.func).rpartition(".")[2]
            is_made_up = name == "tr" and not isinstance(
                call.args[0], ast.Constant | ast.Name | ast.Attribute | ast.Subscript
            )
            if is_made_up or (SHOWS_TEXT.fullmatch(name) and any(map(has_words, call.args))):
                faults.append(f"{file.name}:{call.lineno}")
    assert faults == []


def test_translators_get_every_word_of_a_dialog_and_keep_their_work(tmp_path):
    update, file = runpy.run_path(CHECKOUT / ".ci/gather_text.py")["update"], tmp_path / "fielddrain_de.ts"
    update(file, "de")
    file.write_text(file.read_text().replace('<translation type="unfinished" />', "<translation>Ja</translation>", 1))
    update(file, "de")
    gathered = {
        each.findtext("source"): each.findtext("translation") for each in ElementTree.parse(file).iter("message")
    }
    assert list(gathered.values()).count("Ja") == 1

    class Marking(QTranslator):
        def translate(self, context, text, *_):
            return f"§{text}" if context == "FieldDrain" and text in gathered else None

    translator = Marking()
    QgsApplication.installTranslator(translator)
    try:
        made = QgsApplication.processingRegistry().createAlgorithmById("fielddrain:design")
        shown = [made.displayName(), made.group(), *(output.description() for output in made.outputDefinitions())]
        shown += [text for each in made.parameterDefinitions() for text in (each.description(), each.help())]
    finally:
        QgsApplication.removeTranslator(translator)
    assert [text for text in shown if not text.startswith("§")] == []
