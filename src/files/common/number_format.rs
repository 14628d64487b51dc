//! How a text file spells its numbers, and spelling new ones the same way.

use std::io::Write;

/// The digits of C's `%g`. A file whose numbers are all shorter merely has round values.
const DEFAULT_DIGITS: i32 = 6;
/// Beyond any digit of a double.
const UNLIMITED: i32 = 400;

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
enum Notation {
    /// `%f`: always the same number of decimals.
    Fixed,
    /// `%e`.
    Scientific,
    /// `%g`, or the shortest form: no trailing zeros.
    General,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct NumberFormat {
    notation: Notation,
    /// The most significant digits, and the most places after the point.
    digits: i32,
    decimals: i32,
    /// False if the file's numbers are too round to show what precision it was written with.
    pub(crate) is_declared: bool,
    exponent_letter: u8,
    exponent_width: usize,
    plus_sign: bool,
}

/// Counts of the spellings met.
#[derive(Default)]
pub(crate) struct NumberTally {
    /// Numbers other than a bare zero, which many writers treat apart.
    numbers: usize,
    with_exponent: usize,
    plain: Longest,
    mantissa: Longest,
    digits: usize,
    upper_case: bool,
    exponent_width: Option<usize>,
    plus_sign: bool,
}

/// The most decimals seen, and how often.
#[derive(Default)]
struct Longest {
    decimals: usize,
    count: usize,
}

fn is_point(byte: u8) -> bool {
    byte == b'.' || byte == b','
}

impl NumberTally {
    pub(crate) fn add(&mut self, token: &[u8]) {
        let unsigned = token.strip_prefix(b"-").or(token.strip_prefix(b"+")).unwrap_or(token);
        let len = unsigned.iter().take_while(|&&byte| byte.is_ascii_digit() || is_point(byte)).count();
        let (mantissa, exponent) = unsigned.split_at(len);
        if mantissa.is_empty() || unsigned == b"0" || exponent.starts_with(b"#") {
            return;
        }
        self.numbers += 1;
        self.plus_sign |= token[0] == b'+';
        let significant = mantissa.iter().filter(|&&byte| !is_point(byte)).skip_while(|&&digit| digit == b'0');
        self.digits = self.digits.max(significant.count());
        if let Some(letter) = exponent.first() {
            self.with_exponent += 1;
            self.upper_case = letter.is_ascii_uppercase();
            let width = exponent.iter().filter(|byte| byte.is_ascii_digit()).count();
            self.exponent_width = Some(self.exponent_width.unwrap_or(3).min(width));
        }
        let decimals = mantissa.iter().skip_while(|&&byte| !is_point(byte)).skip(1).count();
        let longest = if exponent.is_empty() { &mut self.plain } else { &mut self.mantissa };
        if decimals > longest.decimals {
            *longest = Longest { decimals, count: 0 };
        }
        longest.count += usize::from(decimals == longest.decimals);
    }

    pub(crate) fn format(&self) -> NumberFormat {
        let bounded = |count: usize| count.min(UNLIMITED as usize - 1) as i32;
        // One number in ten ends in a zero, so nearly all at full length means that zeros are not trimmed.
        let is_the_rule = |longest: &Longest| longest.decimals >= 2 && 100 * longest.count > 97 * self.numbers;
        let (notation, digits, decimals) = if is_the_rule(&self.plain) {
            (Notation::Fixed, UNLIMITED, bounded(self.plain.decimals))
        } else if is_the_rule(&self.mantissa) {
            (Notation::Scientific, bounded(self.mantissa.decimals + 1), UNLIMITED)
        } else {
            let digits = bounded(self.digits).max(DEFAULT_DIGITS);
            let may_be_trimmed_fixed =
                self.with_exponent == 0 && self.plain.decimals >= 4 && (DEFAULT_DIGITS + 1..16).contains(&digits);
            (Notation::General, digits, if may_be_trimmed_fixed { bounded(self.plain.decimals) } else { UNLIMITED })
        };
        NumberFormat {
            notation,
            digits,
            decimals,
            is_declared: notation != Notation::General || bounded(self.digits) >= DEFAULT_DIGITS,
            exponent_letter: if self.upper_case { b'E' } else { b'e' },
            exponent_width: self.exponent_width.unwrap_or(2),
            plus_sign: self.plus_sign,
        }
    }
}

/// The powers of ten that a double holds exactly.
const POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
    1e21, 1e22,
];

/// The powers of five that 64 bits hold.
const FIVES: [u64; 28] = {
    let (mut powers, mut exponent) = ([1; 28], 1);
    while exponent < powers.len() {
        powers[exponent] = 5 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

/// The place of the first digit: 0 for 1 to 9.99.
#[inline]
fn order(magnitude: f64) -> i32 {
    // The binary exponent times log10(2) is right or one short.
    let above = ((((magnitude.to_bits() >> 52) as i32 - 1023) * 1233) >> 12) + 1;
    match POWERS.get(above.unsigned_abs() as usize) {
        Some(power) if above < 0 => above - i32::from(magnitude * power < 1.0),
        Some(&power) => above - i32::from(magnitude < power),
        None => (magnitude.log10().floor() as i32).clamp(-UNLIMITED, UNLIMITED),
    }
}

/// A finite, non-negative value as `mantissa` / 10^`places`, with the `places` asked for or 19 digits.
#[inline]
fn decimal(magnitude: f64, places: i32) -> (u64, i32) {
    if let Some(power) = POWERS.get(places.unsigned_abs() as usize) {
        let scaled = if places < 0 { magnitude / power } else { magnitude * power };
        if scaled < 1e13 {
            return ((scaled + 0.5) as i64 as u64, places);
        }
    }
    let places = places.min(18 - order(magnitude));
    // Exactly, as significand · 5^places / 2^shift.
    let bits = magnitude.to_bits();
    let shift = 1075 - (bits >> 52) as i32 - places;
    if (0..FIVES.len() as i32).contains(&places) && (1..128).contains(&shift) {
        let product = u128::from(bits & ((1 << 52) - 1) | 1 << 52) * u128::from(FIVES[places as usize]);
        return (((product >> (shift - 1)).div_ceil(2)) as u64, places);
    }
    extreme_decimal(magnitude, order(magnitude) + 1 + places)
}

#[cold]
fn extreme_decimal(magnitude: f64, digits: i32) -> (u64, i32) {
    if magnitude == 0.0 || digits < 1 {
        return (0, 0);
    }
    let mut buffer = [0; 32];
    write!(&mut buffer[..], "{magnitude:.*e}", digits as usize - 1).expect("19 digits and an exponent fit");
    let text = std::str::from_utf8(&buffer).expect("a number is ASCII").trim_end_matches('\0');
    let (mantissa, exponent) = text.split_once('e').expect("the format has an exponent");
    let exponent: i32 = exponent.parse().expect("the exponent is an integer");
    let digits = mantissa.bytes().filter(u8::is_ascii_digit);
    digits.fold((0, -1 - exponent), |(value, places), digit| (10 * value + u64::from(digit - b'0'), places + 1))
}

impl NumberFormat {
    /// Places after the point that a number of this magnitude gets.
    fn places(&self, magnitude: f64) -> i32 {
        match self.notation {
            Notation::Fixed => self.decimals,
            _ => self.decimals.min(self.digits - 1 - order(magnitude)),
        }
    }

    /// The gap between neighbouring values near `magnitude`.
    pub(crate) fn spacing(&self, magnitude: f64) -> f64 {
        10f64.powi(-self.places(magnitude))
    }

    /// Adds digits until the gap near `magnitude` is at most `spacing`.
    pub(crate) fn refine(&mut self, magnitude: f64, spacing: f64) {
        let places = -order(spacing);
        self.decimals = self.decimals.max(places);
        self.digits = self.digits.max((places + 1 + order(magnitude)).min(17));
    }

    /// What a reader gets once `value` has been written.
    pub(crate) fn nearest(&self, value: f64) -> f64 {
        if !value.is_finite() {
            return value;
        }
        let (mantissa, places) = decimal(value.abs(), self.places(value.abs()));
        let magnitude = match POWERS.get(places.unsigned_abs() as usize) {
            // Seventeen digits tell any two doubles apart.
            _ if mantissa >= 10u64.pow(16) => value,
            Some(power) if mantissa < 1 << 53 && places < 0 => mantissa as f64 * power,
            Some(power) if mantissa < 1 << 53 => mantissa as f64 / power,
            _ => {
                let mut buffer = [0; 32];
                write!(&mut buffer[..], "{mantissa}e{}", -places).expect("16 digits and an exponent fit");
                fast_float2::parse_partial(buffer).map_or(value, |(parsed, _)| parsed)
            }
        };
        if magnitude.is_finite() { magnitude.copysign(value) } else { value }
    }

    /// As [`write`](Self::write), but with as many more digits as it takes to read the same value back.
    pub(crate) fn write_exactly(&self, value: f64, out: &mut Vec<u8>) {
        if self.nearest(value) == value { self.write(value, out) } else { write_shortest(value, out) }
    }

    pub(crate) fn write(&self, value: f64, out: &mut Vec<u8>) {
        if !value.is_finite() {
            return write_shortest(value, out);
        }
        let (mut mantissa, mut places) = decimal(value.abs(), self.places(value.abs()));
        if mantissa == 0 {
            places = 0;
        }
        if mantissa > 0 && value < 0.0 {
            out.push(b'-');
        } else if self.plus_sign {
            out.push(b'+');
        }
        while self.notation == Notation::General && mantissa > 0 && mantissa % 10 == 0 {
            (mantissa, places) = (mantissa / 10, places - 1);
        }
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(mantissa).as_bytes();
        let exponent = digits.len() as i32 - 1 - places;
        match self.notation {
            Notation::Fixed => write_plain(digits, places, self.decimals, out),
            Notation::General if self.decimals < UNLIMITED || (-4..16).contains(&exponent) => {
                write_plain(digits, places, places.max(0), out);
            }
            Notation::General => self.write_scientific(digits, digits.len(), exponent, out),
            Notation::Scientific => self.write_scientific(digits, self.digits as usize, exponent, out),
        }
    }

    fn write_scientific(&self, digits: &[u8], shown: usize, exponent: i32, out: &mut Vec<u8>) {
        // Rounding up to a power of ten leaves one zero too many.
        let digits = &digits[..digits.len().min(shown)];
        write_plain(digits, digits.len() as i32 - 1, shown as i32 - 1, out);
        out.extend([self.exponent_letter, if exponent < 0 { b'-' } else { b'+' }]);
        let mut buffer = itoa::Buffer::new();
        let exponent = buffer.format(exponent.unsigned_abs());
        pad(self.exponent_width as i32 - exponent.len() as i32, out);
        out.extend(exponent.as_bytes());
    }
}

/// Writes `digits` / 10^`places` with `decimals` places.
fn write_plain(digits: &[u8], places: i32, decimals: i32, out: &mut Vec<u8>) {
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places.max(0) as usize));
    out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    pad(-places, out);
    if decimals > 0 {
        out.push(b'.');
        pad(places - fraction.len() as i32, out);
        out.extend_from_slice(fraction);
        pad(decimals - places.max(0), out);
    }
}

fn pad(zeros: i32, out: &mut Vec<u8>) {
    out.extend((0..zeros).map(|_| b'0'));
}

/// Writes the fewest digits that read back as `value`.
pub(crate) fn write_shortest(value: impl zmij::Float, out: &mut Vec<u8>) {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format(value);
    out.extend_from_slice(if text == "NaN" { "nan" } else { text.strip_suffix(".0").unwrap_or(text) }.as_bytes());
}

pub(crate) fn write_integer(value: impl itoa::Integer, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn numbers_are_rounded_as_the_standard_library_does() {
        let mut rng = ChaCha8Rng::seed_from_u64(3);
        for _ in 0..50_000 {
            let max_exponent = if rng.random() { 8 } else { 290 };
            let value = rng.random_range(-1.0..1.0) * 10f64.powi(rng.random_range(-max_exponent..max_exponent));
            let decimals = rng.random_range(2..22);
            let (fixed, scientific) = (format!("{value:.decimals$}"), format!("{value:.decimals$e}"));
            for (model, expected) in
                [(format!("{:.decimals$}", 1.5), fixed), (format!("{:.decimals$e}", 1.5), scientific)]
            {
                let mut tally = NumberTally::default();
                tally.add(model.as_bytes());
                let (number_format, mut written) = (tally.format(), Vec::new());
                let nearest = number_format.nearest(value);
                number_format.write(nearest, &mut written);
                assert_eq!(fast_float2::parse::<f64, _>(&written).unwrap(), nearest, "{expected}");
                // A value within rounding error of a tie may go either way.
                let best = (expected.parse::<f64>().unwrap() - value).abs();
                assert!((nearest - value).abs() <= 1.01 * best, "{nearest} for {expected}");
            }
        }
    }
}
