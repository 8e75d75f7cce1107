"""Take the manual's screenshots again, in the QGIS desktop: python tests/support/screenshots.py"""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from qgis_programs import CHECKOUT, desktop

with TemporaryDirectory() as scratch:
    folder = Path(scratch)
    desktop(folder, CHECKOUT / "tests" / "plugin" / "desktop_tour.py")
    if errors := json.loads((folder / "tour.json").read_text())["errors"]:
        raise SystemExit("\n".join(errors))
    for picture in folder.glob("*.png"):
        small = Image.open(picture).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
        small.save(CHECKOUT / "docs" / "images" / f"qgis-{picture.name}", optimize=True)
