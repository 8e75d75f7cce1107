"""Build the ZIP that QGIS installs: python3 build_zip.py TARGET.zip. The same tree always gives the same bytes."""

import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FILES = ("__init__.py", "metadata.txt", "LICENSE", "README.md")
# By suffix, so that caches, editors' leftovers and stray data stay out.
FOLDERS = {
    "core": (".py",),
    "plugin": (".py",),
    "resources": (".csv", ".model3", ".png", ".svg", ".toml"),
    "docs": (".md", ".png"),
}


def shipped_files() -> Iterator[Path]:
    yield from map(Path, FILES)
    for folder, suffixes in FOLDERS.items():
        for path in sorted((ROOT / folder).rglob("*")):
            relative = path.relative_to(ROOT)
            if path.suffix in suffixes and not any(part.startswith(".") for part in relative.parts):
                yield relative


def build(target: Path) -> None:
    contents = {path: (ROOT / path).read_bytes() for path in shipped_files()}
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for path, content in contents.items():
            entry = zipfile.ZipInfo(f"fielddrain/{path.as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    print(f"{target}: {len(contents)} files, {target.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    build(Path(sys.argv[1]))
