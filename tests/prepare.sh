# shellcheck shell=bash
# Sourced by tests/run and tests/bench, from the repository's root: installs, or names, the tools that they need.

# Each is COMMAND:DEBIAN_PACKAGE.
TOOLS=(cc:build-essential chromium:chromium curl:curl dpkg-deb:dpkg dpkg-shlibdeps:dpkg-dev git:git jq:jq
       mosquitto:mosquitto node:nodejs npm:npm prlimit:util-linux python3:python3 shellcheck:shellcheck
       xmllint:libxml2-utils)

install_packages() {
    local root=()
    [ "$(id -u)" = 0 ] || root=(sudo)
    if ! command -v apt-get >/dev/null || ! command -v "${root[@]}" env >/dev/null; then
        echo "error: install these, then run this again: $*" >&2
        return 1
    fi
    echo "== installing $*"
    "${root[@]}" apt-get update -qq
    "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

prepare() {
    command -v cargo >/dev/null || { echo "error: install Rust 1.95 or later, with rustfmt and clippy" >&2; return 1; }
    export PATH=$PATH:/usr/sbin
    local tool missing=()
    for tool in "${TOOLS[@]}"; do
        command -v "${tool%%:*}" >/dev/null || missing+=("${tool#*:}")
    done
    python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
    [ ${#missing[@]} = 0 ] || install_packages "${missing[@]}"

    local venv=${CARGO_TARGET_DIR:-$PWD/target}/venv
    if ! cmp -s tests/requirements.txt "$venv/requirements.txt"; then
        python3 -m venv "$venv"
        "$venv/bin/pip" install --quiet --disable-pip-version-check --requirement tests/requirements.txt
        cp tests/requirements.txt "$venv/"
    fi
    export PATH=$venv/bin:$PATH

    if ! cmp -s web/package-lock.json web/node_modules/.installed; then
        npm --prefix web ci --no-audit --no-fund
        cp web/package-lock.json web/node_modules/.installed
    fi
}
