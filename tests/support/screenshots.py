"""Take the manual's screenshots again, in the QGIS desktop. From tests/: python -m support.screenshots

With `ohio FOLDER` or `iowa FOLDER`, do the real field of ohio_walk.py or iowa_walk.py instead, leave a picture of each
step there, and count the clicks.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from .qgis_programs import CHECKOUT
from .tours import run_tour

if sys.argv[1:]:
    folder = Path(sys.argv[2]).resolve()
    folder.mkdir()
    print(run_tour(folder, f"support.{sys.argv[1]}_walk", seconds=1800)["exported"][0], "clicks to the PDF")
else:
    with TemporaryDirectory() as scratch:
        run_tour(Path(scratch), "support.manual_tour", seconds=900)
        for picture in Path(scratch).glob("*.png"):
            Image.open(picture).convert("RGB").save(
                CHECKOUT / "docs" / "images" / f"qgis-{picture.name}", optimize=True
            )
