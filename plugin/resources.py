"""Where the plugin's own files are."""

from pathlib import Path

_FOLDER = Path(__file__).parents[1] / "resources"
ICON = _FOLDER / "icon.svg"
MODELS = _FOLDER / "models"
TRANSLATIONS = _FOLDER / "i18n"


def example_models(units: str) -> list[Path]:
    """Those that ask for lengths and report in this system of units."""
    return sorted((MODELS / "us" if units == "us" else MODELS).glob("*.model3"))
