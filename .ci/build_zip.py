"""Build the ZIP that QGIS installs. The same tree and addresses always give the same bytes."""

import argparse
import configparser
import re
import sys
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FILES = ("__init__.py", "metadata.txt", "LICENSE", "README.md")
# By suffix, so that caches, editors' leftovers and stray data stay out.
FOLDERS = {
    "core": (".py",),
    "plugin": (".py",),
    "resources": (".csv", ".model3", ".png", ".qm", ".svg", ".toml", ".ts"),
    "docs": (".md", ".png"),
}
_WEB = (r"https?://[^\s/]+\.[^\s/]+(/\S*)?", "a web address that begins with https://")
# The QGIS plugin repository requires these, and only the project's owner can know them.
ADDRESSES = {
    "email": (r"[^\s@]+@[^\s@]+\.[^\s@]+", "an email address"),
    "tracker": _WEB,
    "repository": _WEB,
    "homepage": _WEB,
}


def shipped_files() -> Iterator[Path]:
    yield from map(Path, FILES)
    for folder, suffixes in FOLDERS.items():
        for path in sorted((ROOT / folder).rglob("*")):
            relative = path.relative_to(ROOT)
            if path.suffix in suffixes and not any(part.startswith(".") for part in relative.parts):
                yield relative


def metadata_with(given: Mapping[str, str]) -> tuple[str, list[str]]:
    """The text of metadata.txt with these addresses in it, and the names of those that it still lacks."""
    text = (ROOT / "metadata.txt").read_text("utf-8")
    for key, (form, kind) in ADDRESSES.items():
        if value := given[key].strip():
            if not re.fullmatch(form, value):
                sys.exit(f"{key.upper()} is {value!r}, but must be {kind}.")
            others = [line for line in text.splitlines() if line.partition("=")[0].strip() != key]
            text = "\n".join([*others, f"{key}={value.replace('%', '%%')}", ""])  # QGIS reads % as a reference.
    parser = configparser.ConfigParser()
    parser.read_string(text)
    return text, [key for key in ADDRESSES if not parser["general"].get(key)]


def build(target: Path, addresses: Mapping[str, str]) -> None:
    metadata, missing = metadata_with(addresses)
    contents = {path: (ROOT / path).read_bytes() for path in shipped_files()}
    contents[Path("metadata.txt")] = metadata.encode()
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for path, content in contents.items():
            entry = zipfile.ZipInfo(f"fielddrain/{path.as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    print(f"{target}: {len(contents)} files, {target.stat().st_size / 1e6:.1f} MB")
    if missing:
        print(
            f"QGIS installs this ZIP, but its plugin repository would refuse it. Missing: {', '.join(missing)}.\n"
            f"Put them in metadata.txt, or run: make zip {' '.join(f'{key.upper()}=...' for key in missing)}"
        )


if __name__ == "__main__":
    command = argparse.ArgumentParser(description=__doc__)
    command.add_argument("target", type=Path)
    for name in ADDRESSES:
        command.add_argument(f"--{name}", default="")
    arguments = command.parse_args()
    build(arguments.target, vars(arguments))
