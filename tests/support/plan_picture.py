"""Run as a script, this designs the sample field and redraws the plan-set pictures in docs/images."""

import tempfile
from pathlib import Path

from fielddrain.core.cli.main import main
from fielddrain.core.exports.drawing.sheet import save_picture
from fielddrain.core.exports.package.handover import Handover
from fielddrain.core.exports.package.plan_set import plan_set
from fielddrain.core.readers.design_file import is_design_file, read_design
from fielddrain.core.settings.package import PackageSettings
from PIL import Image

IMAGES = Path(__file__).parents[2] / "docs" / "images"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(["demo", "--out", folder])
        design = read_design(next(filter(is_design_file, Path(folder).rglob("*.gpkg"))))
    drawn = plan_set(Handover.of(design, PackageSettings(), design.prices, "Sample field"))
    for name, page in (("plan-sheet", 0), ("profile-sheet", drawn.names.index("Profiles of mains and interceptors"))):
        save_picture(drawn.sheets[page], path := IMAGES / f"{name}.png", 110)
        Image.open(path).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(
            path, optimize=True
        )
