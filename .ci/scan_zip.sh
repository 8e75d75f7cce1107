#!/usr/bin/env bash
# Usage: scan_zip.sh VENV
# Bandit on the plugin's ZIP. The QGIS plugin repository scans each upload with it, and any finding blocks one.
set -euo pipefail
cd "$(dirname "$0")/.."

python=$1/bin/python
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$python" .ci/build_zip.py "$scratch/fielddrain.zip" >/dev/null
"$python" -m zipfile --extract "$scratch/fielddrain.zip" "$scratch"
"$python" -m bandit --quiet --recursive "$scratch/fielddrain"
echo "Bandit finds nothing in the ZIP."
