"""Where the plugin's own files are."""

from pathlib import Path

_FOLDER = Path(__file__).parents[1] / "resources"
ICON = _FOLDER / "icon.svg"
MODELS = _FOLDER / "models"
TRANSLATIONS = _FOLDER / "i18n"
