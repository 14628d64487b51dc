//! The C interface. cbindgen makes `include/planish.h` from these sources, comments and all.
#![allow(non_camel_case_types, reason = "these are the names in C")]
#![allow(clippy::missing_safety_doc, reason = "the header's first comment has the rules for all pointers")]

mod buffers;
mod denoise;
mod denoiser;
mod growing;
mod options;
mod report;
mod status;
mod threads;
mod topology;
mod verify;

use std::ffi::c_char;

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn planish_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
