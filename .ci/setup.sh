#!/usr/bin/env bash
# Usage: setup.sh VENV plain|qgis
# Makes a virtual environment that holds the `fielddrain` command, or brings one up to date.
#   plain  needs only Python 3.11 or later, on any system.
#   qgis   adds Debian's QGIS and the development tools. It serves for plain too.
set -euo pipefail
cd "$(dirname "$0")/.."
source .ci/system.sh

venv=$1
kind=$2
debian_python=/usr/bin/python3

venv_works() {
    "$venv/bin/python" -c 'import pip' 2>/dev/null
}

venv_sees_debian_packages() {
    grep -qsx 'include-system-site-packages = true' "$venv/pyvenv.cfg" &&
        [ "$venv/bin/python" -ef $debian_python ] && venv_works
}

usable_python() {
    local python
    for python in python3 $debian_python python3.{14,13,12,11}; do
        if "$python" -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$python"
            return
        fi
    done
    return 1
}

make_plain_venv() {
    usable_python >/dev/null || install_packages python3-venv ca-certificates
    local python
    if ! python=$(usable_python); then
        echo "Field Drain needs Python 3.11 or later, with its venv module." >&2
        exit 1
    fi
    "$python" -m venv --clear "$venv"
}

make_qgis_venv() {
    local packages=(
        qgis python3-qgis qgis-providers python3-venv python3-pyproj python3-matplotlib python3-openpyxl
        xvfb xauth fonts-dejavu-core ca-certificates git
    )
    [ "$(debian_release)" = bookworm ] || packages+=(python3-{numpy,scipy,shapely,geopandas,pyogrio,rasterio})
    install_packages "${packages[@]}"
    if ! venv_sees_debian_packages; then
        [ ! -e "$venv" ] || echo "Making $venv anew from Debian's Python, which QGIS needs."
        $debian_python -m venv --clear --system-site-packages "$venv"
    fi
    # Debian's pyproj looks for its data under the running Python's prefix.
    mkdir -p "$venv/share"
    ln -sfn /usr/share/proj "$venv/share/proj"
}

if [ "$kind" = qgis ]; then
    make_qgis_venv
    project=".[test,dev]"
else
    venv_works || make_plain_venv
    project=.
fi

install=(install --quiet --disable-pip-version-check --editable "$project")
if venv_sees_debian_packages && [ "$(debian_release)" = bookworm ]; then
    install+=(--constraint constraints-debian12.txt)
fi

state="$PWD $(cat pyproject.toml constraints-debian12.txt | cksum)"
if ! grep -qsxF "$state" "$venv/installed-$kind" "$venv/installed-qgis"; then
    echo "Installing Field Drain and its libraries into $venv"
    "$venv/bin/python" -m pip "${install[@]}"
    echo "$state" >"$venv/installed-$kind"
fi
