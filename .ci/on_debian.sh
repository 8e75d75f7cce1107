#!/usr/bin/env bash
# Usage: on_debian.sh RELEASE COMMAND...
# Runs a command in this checkout on a release of Debian: directly if that is this machine's, else in a minimal
# root that is kept under FIELDDRAIN_ROOTS. Each root takes about 2.5 GB, and may be deleted between runs.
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
    as_root debootstrap --variant=minbase --include=make,ca-certificates "$release" "$root" >/dev/null
    as_root touch "$root/bootstrapped"
fi

# The root finds and trusts the same servers as this machine.
for file in /etc/resolv.conf /etc/hosts /etc/ssl/certs/ca-certificates.crt; do
    [ ! -e $file ] || as_root cp --dereference $file "$root$file"
done

variables=(HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin VENV=/opt/venv)
for name in FIELDDRAIN_DATA FIELDDRAIN_INSPECTOR; do
    [ -z "${!name:-}" ] || export "$name=$(realpath "${!name}")"
done
for name in $(compgen -e); do
    case $name in
        FIELDDRAIN_DATA | FIELDDRAIN_INSPECTOR | OPENBLAS_* | OMP_* | *_proxy) variables+=("$name=${!name}") ;;
    esac
done

# The mounts belong to a namespace of their own, so they end with the command. The checkout is an overlay, whose
# changes go to memory, so that root leaves no files in it.
enter() {
    set -euo pipefail
    local root=$1 data=$2 inspector=$3 folder
    shift 3
    mount --rbind /dev "$root/dev"
    mount --rbind /proc "$root/proc"
    mount -t tmpfs changes "$root/mnt"
    mkdir -p "$root/checkout" "$root/mnt/upper" "$root/mnt/work"
    mount -t overlay checkout -o "lowerdir=.,upperdir=$root/mnt/upper,workdir=$root/mnt/work" "$root/checkout"
    for folder in "$data" "${inspector%/*}"; do
        [ -z "$folder" ] || { mkdir -p "$root$folder" && mount --bind -o ro "$folder" "$root$folder"; }
    done
    exec chroot "$root" env --ignore-environment --chdir=/checkout "$@"
}
as_root unshare --mount bash -c "$(declare -f enter); enter \"\$@\"" enter \
    "$root" "${FIELDDRAIN_DATA:-}" "${FIELDDRAIN_INSPECTOR:-}" "${variables[@]}" "$@"
