//! Names the shared library, so that programs do not keep the path that they were linked from.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("windows") => {}
        Ok("macos" | "ios") => println!("cargo::rustc-cdylib-link-arg=-Wl,-install_name,@rpath/libplanish_c.dylib"),
        _ => println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libplanish_c.so"),
    }
}
