# Sourced from the top of the checkout. Sets `target` and activates a Python environment kept inside it.
# shellcheck shell=bash

target=${CARGO_TARGET_DIR:-$PWD/target}

install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "error: install your system's equivalent of these Debian packages, then run this again: $*" >&2
        exit 1
    fi
    echo "Installing $*"
    local as_root=env
    [ "$(id -u)" = 0 ] || as_root=sudo
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@"
}

python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
[ -x "$target/venv/bin/pip" ] || python3 -m venv "$target/venv"
export PATH=$target/venv/bin:$PATH
pip install --quiet --disable-pip-version-check --requirement python/requirements-dev.txt

# The extension takes Python's symbols from the interpreter that loads it, as it does under maturin.
export PYO3_BUILD_EXTENSION_MODULE=1 PYO3_PYTHON=$target/venv/bin/python
