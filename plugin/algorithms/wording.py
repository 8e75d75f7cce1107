"""The core's messages in the words of the dialogs. The core names a setting as the command line and Python do."""

import re
from dataclasses import replace

from ...core.report import Report
from ...core.settings import Settings
from ...core.tools.framework.declaration import Tool
from ..packages.libraries import PACKAGES, has_package, how_to_install
from ..text import tr

_NAME = r"[a-z][a-z0-9_]*"
_ALONE = rf"(?<![\w./\\'\"“-])({_NAME})(?![\w/\\'\"-]|\.\w)"  # Not within a path, a file's name or quotes.
_SENTENCE = re.compile(r"(?<=\.) (?=[A-Z])")
_ABOUT_A_FILE = re.compile(r"\.toml\b|[sS]ettings file")  # There the names are what the user has to write.
_USERS_COLUMNS = "The columns are"


def in_dialog_words(message: str, tool: Tool) -> str:
    if not _ABOUT_A_FILE.search(message):
        settings = Settings.declared() | tool.options.declared()
        labels = {name: option.label for name, option in settings.items()}
        labels |= {declared.name: declared.label for declared in tool.outputs}
        labels |= {declared.name: declared.label for declared in tool.inputs}
        sentences = _SENTENCE.split(message)
        message = " ".join(text if _USERS_COLUMNS in text else _labelled(text, labels) for text in sentences)
    return _with_the_button(message)


def report_in_dialog_words(report: Report, tool: Tool) -> Report:
    lines = [in_dialog_words(text, tool) for text in report.lines]
    warnings = [in_dialog_words(text, tool) for text in report.warnings]
    return replace(report, lines=lines, warnings=warnings)


def _labelled(text: str, labels: dict[str, str]) -> str:
    def quoted(name: str) -> str:
        return f"“{tr(labels[name])}”"

    for name in sorted(set(re.findall(_NAME, text)) & labels.keys()):
        for both in (f"Setting {name} ({labels[name]})", f"{labels[name]} ({name})"):
            text = text.replace(both, quoted(name))

    def replacement(match: re.Match[str]) -> str:
        before = match[1] or ""
        name = match[2]
        # A plain word such as "days" or "method" is a name only where the sentence says so.
        is_named = "_" in name or before.lower() in ("setting ", "set ") or (before == "(" and match[3])
        if name not in labels or not is_named or before == "column ":
            return match[0]
        return ("" if before == "Setting " else before) + quoted(name) + (match[3] or "")

    return re.sub(rf"(\b[Ss]etting |\b[Ss]et |\bcolumn |\()?{_ALONE}(\))?", replacement, text)


def _with_the_button(message: str) -> str:
    """A bare `pip install` can break QGIS, so the button takes the place of that advice."""
    named = [package.name for package in PACKAGES if re.search(rf"\b{package.name}\b", message)]
    if how_to_install() in message or all(map(has_package, named)):
        return message
    cause = [re.sub(r"[,:;]?[^,:;]*pip install.*", ".", text) for text in _SENTENCE.split(message)]
    return " ".join([*(text for text in cause if text != "."), how_to_install()])
