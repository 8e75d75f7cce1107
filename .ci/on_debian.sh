#!/usr/bin/env bash
# Usage: on_debian.sh RELEASE[-stock] COMMAND...
# Runs a command in this checkout on a release of Debian: directly if that is this machine's, else in a minimal
# root that is kept under FIELDDRAIN_ROOTS. Each root takes about 2.5 GB, and may be deleted between runs.
# A stock root has only what apt installs for QGIS and a virtual screen, and forgets whatever the command changes.
set -euo pipefail
cd "$(dirname "$0")/.."
source .ci/system.sh

release=$1
shift
[ "$(debian_release)" != "$release" ] || exec "$@"

root=${FIELDDRAIN_ROOTS:-/var/cache/fielddrain}/$release
if [ ! -e "$root/bootstrapped" ]; then
    install_packages debootstrap debian-archive-keyring
    echo "Making a Debian $release root in $root"
    as_root mkdir -p "$root"
    # Every release uses the script of sid, and an older debootstrap lacks the link for a newer release.
    as_root debootstrap --variant=minbase --include=make,ca-certificates "${release%-stock}" "$root" "" sid >/dev/null
    as_root touch "$root/bootstrapped"
fi

# The root finds and trusts the same servers as this machine.
for file in /etc/resolv.conf /etc/hosts /etc/ssl/certs/ca-certificates.crt; do
    [ ! -e $file ] || as_root cp --dereference $file "$root$file"
done

variables=(HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin VENV=/opt/venv)
for name in FIELDDRAIN_DATA FIELDDRAIN_INSPECTOR FIELDDRAIN_WATER_JUDGE; do
    [ -z "${!name:-}" ] || export "$name=$(realpath "${!name}")"
done
for name in $(compgen -e); do
    case $name in
        FIELDDRAIN_DATA | FIELDDRAIN_INSPECTOR | FIELDDRAIN_WATER_JUDGE | OPENBLAS_* | OMP_* | *_proxy) variables+=("$name=${!name}") ;;
    esac
done

# The mounts belong to a namespace of their own, so they end with the command. The checkout is an overlay, whose
# changes go to memory, so that root leaves no files in it.
enter() {
    set -euo pipefail
    local root=$1 data=$2 inspector=$3 changes=$1/mnt folder
    shift 3
    overlay() {
        mount -t overlay "$1" -o "lowerdir=$2,upperdir=$changes/$1-upper,workdir=$changes/$1-work" "$3"
    }
    mount -t tmpfs changes "$changes"
    mkdir "$changes"/{checkout,root}-{upper,work} "$changes/root"
    if [ -e "$root/frozen" ]; then
        overlay root "$root" "$changes/root"
        root=$changes/root
    fi
    mount --rbind /dev "$root/dev"
    mount --rbind /proc "$root/proc"
    mkdir -p "$root/checkout"
    overlay checkout . "$root/checkout"
    for folder in "$data" "${inspector%/*}"; do
        [ -z "$folder" ] || { mkdir -p "$root$folder" && mount --bind -o ro "$folder" "$root$folder"; }
    done
    exec chroot "$root" env --ignore-environment --chdir=/checkout "$@"
}
in_root() {
    as_root unshare --mount bash -c "$(declare -f enter); enter \"\$@\"" enter \
        "$root" "${FIELDDRAIN_DATA:-}" "${FIELDDRAIN_INSPECTOR:-}" "${variables[@]}" "$@"
}

if [[ $release = *-stock && ! -e $root/frozen ]]; then
    in_root bash -c 'source .ci/system.sh && install_packages qgis python3-qgis qgis-providers xvfb xauth fonts-dejavu-core'
    as_root touch "$root/frozen"
fi
in_root "$@"
