#!/usr/bin/env bash
# Usage: check_types.sh VENV
# Runs mypy on the source, with the same verdict on every system.
set -euo pipefail
cd "$(dirname "$0")/.."
venv=$(realpath "$1")

# Each release of numpy is annotated differently, and 2.2 types every tolist() as a union of four things.
# So mypy always reads the pinned release. It is never imported from there.
numpy=$(grep '^numpy==' constraints-debian12.txt)
[ -d "$venv/types-$numpy/numpy" ] ||
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile --no-deps \
        --only-binary=:all: --python-version 3.11 --target "$venv/types-$numpy" "$numpy"

# mypy names a package after its folder, so it is given a link that is called fielddrain.
links=$(mktemp -d)
trap 'rm -r "$links"' EXIT
ln -s "$PWD" "$links/fielddrain"
cd "$links"
PYTHONPATH=$venv/types-$numpy "$venv/bin/python" -m mypy --config-file fielddrain/pyproject.toml \
    --cache-dir fielddrain/.mypy_cache fielddrain/{__init__.py,core,plugin}
