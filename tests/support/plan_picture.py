"""Run as a script, this designs the sample field and redraws its plan set and water table in docs/images."""

import tempfile
from pathlib import Path

from fielddrain.core import api
from fielddrain.core.exports.drawing.sheet import save_picture
from fielddrain.core.exports.package.handover import Handover
from fielddrain.core.exports.package.plan_set import plan_set
from fielddrain.core.readers.design_file import read_design
from fielddrain.core.settings.package import PackageSettings
from PIL import Image

IMAGES = Path(__file__).parents[2] / "docs" / "images"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        made = api.run("demo", out=folder).summary
        design, dem = read_design(Path(made["design"])), Path(made["inputs"]) / "dem.tif"
        depths, picture = Path(folder) / "depth.tif", IMAGES / "water-table.png"
        api.run("watertable", design=made["design"], dem=dem, out=depths, map=picture)
    drawn = plan_set(Handover.of(design, PackageSettings(), design.prices, "Sample field"))
    for name, page in (("plan-sheet", 0), ("profile-sheet", drawn.names.index("Profiles of mains and interceptors"))):
        save_picture(drawn.sheets[page], IMAGES / f"{name}.png", 110)
    for name in ("plan-sheet", "profile-sheet", "water-table"):
        full_colour = Image.open(path := IMAGES / f"{name}.png").convert("RGB")
        full_colour.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(path, optimize=True)
