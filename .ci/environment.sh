# Sourced from the top of the checkout. Sets `target` and activates a Python environment kept inside it.
# shellcheck shell=bash

target=${CARGO_TARGET_DIR:-$PWD/target}

source .ci/packages.sh

python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
[ -x "$target/venv/bin/pip" ] || python3 -m venv "$target/venv"
export PATH=$target/venv/bin:$PATH
pip install --quiet --disable-pip-version-check --requirement python/requirements-dev.txt

# The extension takes Python's symbols from the interpreter that loads it, as it does under maturin.
export PYO3_BUILD_EXTENSION_MODULE=1 PYO3_PYTHON=$target/venv/bin/python

# Puts the Python package into a folder as a wheel lays it out, with the extension that tests/run has built.
lay_out_package() {
    local extension=$target/release/libplanish_python.so
    [ "$(uname)" != Darwin ] || extension=${extension%.so}.dylib
    cp -R python/planish "$1/"
    cp "$extension" "$1/planish/_native.abi3.so"
}
