//! Options as users spell them, and numbers as they read them.

pub use crate::wording::{Spelling, bytes, short};
use crate::{Backend, Boundary, Method};

/// The values of an option: each one's name, meaning and a line of help.
pub type Choices<T> = &'static [(&'static str, T, &'static str)];

/// The back ends.
pub const BACKENDS: Choices<Backend> = &[
    ("auto", Backend::Auto, "A hardware GPU if it should finish first, else the CPU"),
    ("gpu", Backend::Gpu, "A GPU, or a software adapter if there is no other"),
    ("cpu", Backend::Cpu, "All cores, or as many as RAYON_NUM_THREADS says"),
];

/// The methods.
pub const METHODS: Choices<Method> = &[
    ("auto", Method::Auto, "The most accurate, for machined parts and statues alike"),
    ("semi-sparse", Method::SemiSparse, "The published method, with nothing added"),
    ("tv", Method::Tv, "Total variation: first differences of the normals only"),
    ("ho", Method::Ho, "Higher order: second differences of the normals only"),
];

/// The boundary conditions.
pub const BOUNDARIES: Choices<Boundary> = &[
    ("free", Boundary::Free, "Open borders are denoised too"),
    ("fixed", Boundary::Fixed, "Vertices on open borders stay exactly"),
];

/// The value that `word` names, or else what would have been understood.
pub fn choose<T: Copy>(choices: Choices<T>, word: &str) -> Result<T, String> {
    choices.iter().find(|choice| choice.0 == word).map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        format!("must be one of {}, not {word:?}", names.join(", "))
    })
}

/// Bytes from such as `512M`, `1.5GiB` or `800MB`. A letter alone is a power of 1024.
pub fn size(text: &str) -> Result<u64, String> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = text[number.len()..].to_ascii_lowercase();
    let factor =
        ["", "k", "m", "g", "t"].into_iter().zip(0..).find_map(|(prefix, power)| match unit.strip_prefix(prefix)? {
            "" | "ib" => Some(1024_f64.powi(power)),
            "b" => Some(1000_f64.powi(power)),
            _ => None,
        });
    match (number.trim().parse::<f64>(), factor) {
        (Ok(number), Some(factor)) if number >= 0.0 => Ok((number * factor) as u64),
        _ => Err("must be a size such as 512M or 2G".to_owned()),
    }
}

/// Three numbers from such as `0,1.5,-2`.
pub fn point(text: &str) -> Result<[f64; 3], String> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| "must be three numbers, as in 0,1.5,-2".to_owned())
}

/// An axis by its letter, or three numbers.
pub fn direction(text: &str) -> Result<[f64; 3], String> {
    match ["x", "y", "z"].iter().position(|axis| text.eq_ignore_ascii_case(axis)) {
        Some(axis) => Ok(std::array::from_fn(|i| f64::from(i == axis))),
        None => point(text).map_err(|_| "must be x, y, z or three numbers, as in 0,1.5,-2".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_and_decimal_units() {
        let sizes = ["4096", "512M", "1.5GiB", "800 mb", "1e6"].map(|text| size(text).unwrap());
        assert_eq!(sizes, [4096, 512 << 20, 3 << 29, 800_000_000, 1_000_000]);
        assert!(["", "G", "-1G", "nan", "12 parsecs", "1é"].iter().all(|text| size(text).is_err()));
    }

    #[test]
    fn short_numbers_keep_three_digits() {
        assert_eq!([0.1 + 0.2, 1.5e-7, 12345.0, 0.0].map(short), ["0.3", "1.5e-7", "12300", "0"]);
    }
}
