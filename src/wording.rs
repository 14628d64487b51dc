//! How messages write numbers and name options.

/// How an interface names its options.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
pub enum Spelling {
    /// As Rust's and C's structs do.
    #[default]
    Fields,
    /// As the command does.
    Flags,
    /// As Python's functions do.
    Keywords,
}

impl Spelling {
    /// The option whose field is `name`.
    pub fn of(self, name: &str) -> String {
        match self {
            Self::Fields => format!("`{name}`"),
            Self::Flags => format!("--{}", name.replace('_', "-")),
            Self::Keywords => format!("{name}="),
        }
    }

    /// What turns the option on.
    pub fn turning_on(self, name: &str) -> String {
        match self {
            Self::Fields => format!("set `{name}`"),
            Self::Flags => format!("add {}", self.of(name)),
            Self::Keywords => format!("pass {name}=True"),
        }
    }

    /// What raises the bound on memory to so many `bytes`.
    pub fn allowing(self, bytes: u64) -> String {
        let mebibytes = bytes.div_ceil(1 << 20);
        match self {
            Self::Fields => format!("allow a `total_memory` of {mebibytes} MiB"),
            Self::Flags => format!("allow --total-memory {mebibytes}M"),
            Self::Keywords => format!("allow total_memory=\"{mebibytes}M\""),
        }
    }
}

/// A size such as `1.5G`, in powers of 1024.
pub fn bytes(count: u64) -> String {
    let (power, letter) =
        [(4, "T"), (3, "G"), (2, "M")].into_iter().find(|(power, _)| count >> (10 * power) > 0).unwrap_or((1, "K"));
    format!("{}{letter}", short(count as f64 / 1024f64.powi(power)))
}

/// A number to three significant digits, with an exponent only where that is easier to read.
pub fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded) { rounded.to_string() } else { format!("{rounded:e}") }
}
