# Sourced from the top of the checkout. Installs what the page needs, and defines `wasm_cargo` and `bind`.
# shellcheck shell=bash

source .ci/packages.sh

wasm_target=wasm32-unknown-unknown
# The absolute path of a folder of its own, since another compiler may build here.
web_target=$(mkdir -p "${CARGO_TARGET_DIR:-target}/web" && cd "${CARGO_TARGET_DIR:-target}/web" && pwd)

command -v npm >/dev/null || install_packages npm
[ web/node_modules/.package-lock.json -nt web/package-lock.json ] || npm ci --prefix web --ignore-scripts --no-audit --no-fund

wasm_environment=(CARGO_TARGET_DIR="$web_target" RUSTFLAGS="-C target-feature=+simd128")
standard_library=()
if ! [ -d "$(rustc --print target-libdir --target $wasm_target)" ] && ! rustup target add $wasm_target; then
    # Debian's Rust has no standard library for this target, but it has the source to build one from.
    [ -d /usr/lib/rustlib/src/rust/library ] && [ -x /usr/bin/cargo-clippy ] && hash wasm-ld-19 2>/dev/null ||
        install_packages rustc-web cargo-web rust-web-src rust-web-clippy lld-19
    wasm_environment+=(PATH="/usr/bin:${CARGO_HOME:-$HOME/.cargo}/bin:$PATH" RUSTC_BOOTSTRAP=1)
    wasm_environment+=(CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-19)
    standard_library=("-Zbuild-std=std,panic_abort")
fi

wasm_cargo() {
    local command=$1
    shift
    env "${wasm_environment[@]}" cargo "$command" ${standard_library[@]+"${standard_library[@]}"} \
        --locked --profile web --target $wasm_target "$@"
}

# Writes a module and its glue, with their types, to web/generated.
bind() {
    cargo run --quiet --locked --manifest-path .ci/bindgen/Cargo.toml --target-dir "$web_target/bindgen" -- \
        "$web_target/$wasm_target/web/$1.wasm" web/generated
}
