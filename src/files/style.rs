//! How a text file spells its numbers, and spelling new ones the same way.

use std::io::Write;

/// The digits of C's `%g`. A file whose numbers are all shorter merely has round values.
const DEFAULT_DIGITS: i32 = 6;
/// Beyond any digit of a double.
const UNLIMITED: i32 = 400;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Notation {
    /// `%f`: always the same number of decimals.
    Fixed,
    /// `%e`.
    Scientific,
    /// `%g`, or the shortest form: no trailing zeros.
    General,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Style {
    notation: Notation,
    /// The most significant digits, and the most places after the point.
    digits: i32,
    decimals: i32,
    /// False if the file's numbers are too round to show what precision it was written with.
    pub(super) is_declared: bool,
    exponent_letter: u8,
    exponent_width: usize,
    plus_sign: bool,
}

/// Counts of the spellings met.
#[derive(Default)]
pub(super) struct Survey {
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

impl Survey {
    pub(super) fn add(&mut self, token: &[u8]) {
        let unsigned = token.strip_prefix(b"-").or(token.strip_prefix(b"+")).unwrap_or(token);
        let len = unsigned.iter().take_while(|&&byte| byte.is_ascii_digit() || byte == b'.').count();
        let (mantissa, exponent) = unsigned.split_at(len);
        if mantissa.is_empty() || unsigned == b"0" || exponent.starts_with(b"#") {
            return;
        }
        self.numbers += 1;
        self.plus_sign |= token[0] == b'+';
        let significant = mantissa.iter().filter(|&&byte| byte != b'.').skip_while(|&&digit| digit == b'0');
        self.digits = self.digits.max(significant.count());
        if let Some(letter) = exponent.first() {
            self.with_exponent += 1;
            self.upper_case = letter.is_ascii_uppercase();
            let width = exponent.iter().filter(|byte| byte.is_ascii_digit()).count();
            self.exponent_width = Some(self.exponent_width.unwrap_or(3).min(width));
        }
        let decimals = mantissa.iter().skip_while(|&&byte| byte != b'.').skip(1).count();
        let longest = if exponent.is_empty() { &mut self.plain } else { &mut self.mantissa };
        if decimals > longest.decimals {
            *longest = Longest { decimals, count: 0 };
        }
        longest.count += usize::from(decimals == longest.decimals);
    }

    pub(super) fn style(&self) -> Style {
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
        Style {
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

/// The place of the first digit: 0 for 1 to 9.99.
fn order(magnitude: f64) -> i32 {
    (magnitude.log10().floor() as i32).clamp(-UNLIMITED, UNLIMITED)
}

impl Style {
    /// Places after the point that a number of this magnitude gets.
    fn places(&self, magnitude: f64) -> i32 {
        match self.notation {
            Notation::Fixed => self.decimals,
            _ => self.decimals.min(self.digits - 1 - order(magnitude)),
        }
    }

    /// The gap between neighbouring values near `magnitude`.
    pub(super) fn spacing(&self, magnitude: f64) -> f64 {
        10f64.powi(-self.places(magnitude))
    }

    /// Adds digits until the gap near `magnitude` is at most `spacing`.
    pub(super) fn refine(&mut self, magnitude: f64, spacing: f64) {
        let places = -order(spacing);
        self.decimals = self.decimals.max(places);
        self.digits = self.digits.max((places + 1 + order(magnitude)).min(17));
    }

    /// A finite, non-negative value as `mantissa` / 10^`places`.
    #[inline]
    fn decimal(&self, magnitude: f64) -> (u64, i32) {
        let places = self.places(magnitude);
        if let Some(power) = POWERS.get(places.unsigned_abs() as usize) {
            let scaled = if places < 0 { magnitude / power } else { magnitude * power };
            if scaled < 1e15 {
                return ((scaled + 0.5) as u64, places);
            }
        }
        self.long_decimal(magnitude, places)
    }

    fn long_decimal(&self, magnitude: f64, places: i32) -> (u64, i32) {
        let digits = (order(magnitude) + 1 + places).min(19);
        if magnitude == 0.0 || digits < 1 {
            return (0, 0);
        }
        let mut buffer = [0; 32];
        let mut rest = &mut buffer[..];
        let written = if self.notation == Notation::General && digits >= 16 {
            write!(rest, "{magnitude:e}")
        } else {
            write!(rest, "{magnitude:.*e}", digits as usize - 1)
        };
        written.expect("19 digits and an exponent fit");
        let text = std::str::from_utf8(&buffer).expect("a number is ASCII").trim_end_matches('\0');
        let (mantissa, exponent) = text.split_once('e').expect("the format has an exponent");
        let exponent: i32 = exponent.parse().expect("the exponent is an integer");
        let digits = mantissa.bytes().filter(u8::is_ascii_digit);
        digits.fold((0, -1 - exponent), |(value, places), digit| (10 * value + u64::from(digit - b'0'), places + 1))
    }

    /// What a reader gets once `value` has been written.
    #[inline]
    pub(super) fn nearest(&self, value: f64) -> f64 {
        if !value.is_finite() || self.digits > 16 && self.decimals == UNLIMITED {
            return value;
        }
        let (mantissa, places) = self.decimal(value.abs());
        let magnitude = match POWERS.get(places.unsigned_abs() as usize) {
            Some(power) if mantissa < 1 << 53 && places < 0 => mantissa as f64 * power,
            Some(power) if mantissa < 1 << 53 => mantissa as f64 / power,
            _ => {
                let mut buffer = [0; 32];
                write!(&mut buffer[..], "{mantissa}e{}", -places).expect("19 digits and an exponent fit");
                fast_float2::parse_partial(buffer).map_or(value, |(parsed, _)| parsed)
            }
        };
        magnitude.copysign(value)
    }

    pub(super) fn write(&self, value: f64, out: &mut Vec<u8>) {
        if !value.is_finite() {
            return write_shortest(value, out);
        }
        let (mut mantissa, mut places) = self.decimal(value.abs());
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
pub(super) fn write_shortest(value: impl zmij::Float, out: &mut Vec<u8>) {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format(value);
    out.extend_from_slice(if text == "NaN" { "nan" } else { text.strip_suffix(".0").unwrap_or(text) }.as_bytes());
}

pub(super) fn write_integer(value: impl itoa::Integer, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}
