#!/usr/bin/env bash
# Usage: check_qt6.sh VENV
# QGIS 4 runs on Qt 6, and Debian has neither it nor its bindings. So mypy reads the plugin against the real PyQt6,
# beneath the stubs of the last QGIS 3, and this fails on any name that those do not have.
set -euo pipefail
cd "$(dirname "$0")/.."
venv=$(realpath "$1")
stubs=${QT6_STUBS:-$venv/types-qt6}

if [ ! -e "$stubs/ready" ]; then
    rm -rf "$stubs"
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile --no-deps \
        --only-binary=:all: --target "$stubs" PyQt6
    cp -r "$venv"/lib/python*/site-packages/qgis-stubs "$stubs/qgis"
    sed -i 's/PyQt5/PyQt6/g; s/QtWidgets\.QAction/QtGui.QAction/g' "$stubs"/qgis/*.pyi
    mkdir "$stubs/qgis/PyQt"
    touch "$stubs/qgis/PyQt/__init__.pyi"
    for module in sip QtCore QtGui QtNetwork QtSvg QtWidgets QtXml; do
        echo "from PyQt6.$module import *" >"$stubs/qgis/PyQt/$module.pyi"
    done
    # QGIS 4 puts these three back where Qt 5 had them.
    for name in QAction QActionGroup QShortcut; do
        echo "from PyQt6.QtGui import $name as $name" >>"$stubs/qgis/PyQt/QtWidgets.pyi"
    done
    touch "$stubs/ready"
fi

links=$(mktemp -d)
trap 'rm -r "$links"' EXIT
ln -s "$PWD" "$links/fielddrain"
cd "$links"
MYPYPATH=$stubs "$venv/bin/python" -m mypy --config-file fielddrain/pyproject.toml --cache-dir "$stubs/cache" \
    fielddrain/plugin >found.txt || grep -q 'checked [0-9]* source files' found.txt
# The stubs have faults of their own, but not in their names. QGIS 4 adds the types to QVariant as it starts.
if grep -E '^fielddrain/plugin/.*\[(attr|name)-defined\]$' found.txt |
    grep -vE '"type\[QVariant\]" has no attribute "(Bool|Date|Double|Int|LongLong|String)"'; then
    exit 1
fi
echo "Qt 6 has every name that the plugin uses."
