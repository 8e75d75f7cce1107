# Shell functions that the set-up scripts share.

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

debian_release() {
    [ ! -r /etc/os-release ] || (source /etc/os-release && echo "${VERSION_CODENAME:-}")
}

# Installs those of the named packages that are missing, so that a second run needs neither root nor a network.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "This step installs Debian packages, but there is no apt-get here. It needs: $*" >&2
        return 1
    fi
    local package missing=()
    for package in "$@"; do
        [ "$(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}"
    as_root apt-get update -qq || echo "Some package lists could not be updated; going on with the others." >&2
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=300 "${missing[@]}" >/dev/null
}
