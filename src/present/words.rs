//! Options as users spell them, and numbers as they read them.

pub use crate::wording::{Spelling, bytes, short};
use crate::{Backend, Boundary, Method, Region};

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
    ("smooth", Boundary::Smooth, "Open borders are also smoothed along themselves; corners and planes stay"),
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

fn numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
    text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<Vec<f64>>>()?.try_into().ok()
}

/// Three numbers from such as `0,1.5,-2`.
pub fn point(text: &str) -> Result<[f64; 3], String> {
    numbers(text).ok_or_else(|| "must be three numbers, as in 0,1.5,-2".to_owned())
}

/// An axis by its letter, which may have a sign, or three numbers.
pub fn direction(text: &str) -> Result<[f64; 3], String> {
    let (sign, letter) = text.strip_prefix('-').map_or((1.0, text.trim_start_matches('+')), |letter| (-1.0, letter));
    match ["x", "y", "z"].iter().position(|axis| letter.eq_ignore_ascii_case(axis)) {
        Some(axis) => Ok(std::array::from_fn(|i| if i == axis { sign } else { 0.0 })),
        None => point(text).map_err(|_| "must be x, y, z or three numbers, as in 0,1.5,-2".to_owned()),
    }
}

/// A [`direction`] that a picture can be taken from.
pub fn view(text: &str) -> Result<[f64; 3], String> {
    let is_usable = |direction: &[f64; 3]| direction.iter().all(|x| x.is_finite()) && *direction != [0.0; 3];
    Some(direction(text)?).filter(is_usable).ok_or_else(|| "must be three finite numbers that are not all 0".to_owned())
}

/// As a [`Region`] displays.
pub fn region(text: &str) -> Result<Region, String> {
    let region = text.split_once(':').and_then(|(shape, rest)| match &*shape.trim().to_ascii_lowercase() {
        "box" => numbers(rest).map(|[x, y, z, u, v, w]| Region::Box([x, y, z], [u, v, w])),
        "sphere" => numbers(rest).map(|[x, y, z, radius]| Region::Sphere([x, y, z], radius)),
        _ => None,
    });
    region
        .filter(Region::is_valid)
        .ok_or_else(|| "must be box:X0,Y0,Z0,X1,Y1,Z1, or sphere:X,Y,Z,R with a radius above 0".to_owned())
}

/// How far the vertices moved, in the mesh's unit, and what became of the volume.
pub fn changes(report: &crate::Report) -> [Option<String>; 2] {
    let moved = report.moved.map(|moved| {
        let capped =
            if moved.capped > 0.0 { format!(", {}% at the cap", short(100.0 * moved.capped)) } else { String::new() };
        format!("{} at most, {} on average, {} RMS{capped}", short(moved.max), short(moved.mean), short(moved.rms))
    });
    // Adding zero turns -0 into 0.
    [moved, report.volume_change.map(|change| format!("{:+.2}%", (1e4 * change).round() / 100.0 + 0.0))]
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
