#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| planish_fuzz::check_mesh("fuzz.vtk", bytes));
