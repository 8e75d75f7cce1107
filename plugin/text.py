"""The plugin's text in the user's language. `make translation` gathers it for translators."""

from collections.abc import Iterable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

from .resources import TRANSLATIONS

CONTEXT = "FieldDrain"
_MOST_NAMED = 3


def tr(text: str) -> str:
    """Give it a literal whole sentence, and fill that in afterwards: `tr("{name} is open.").format(name=name)`.

    The titles, labels and help that tools declare are gathered too, so those may be passed as they are.
    """
    return QCoreApplication.translate(CONTEXT, text)


def tr_later(text: str) -> str:
    """Marks a module's constant for translators. It goes through `tr` where it is shown."""
    return text


def listed(names: Iterable[str]) -> str:
    """In quotes, and only the first few."""
    quoted = [f"“{name}”" for name in names]
    if len(quoted) <= _MOST_NAMED:
        return ", ".join(quoted)
    return tr("{names} and {count} more").format(names=", ".join(quoted[:_MOST_NAMED]), count=len(quoted) - _MOST_NAMED)


def load_translation() -> QTranslator | None:
    """Install the one for the language of QGIS, if there is one. It stays in force while the caller holds it."""
    translator = QTranslator()
    if not translator.load(QLocale(QgsApplication.locale()), "fielddrain", "_", str(TRANSLATIONS)):
        return None
    QCoreApplication.installTranslator(translator)
    return translator
