//! An array of a VTK file, wherever and however it is stored.

use percent_encoding::percent_decode;

use super::packing::Packing;
use crate::files::common::arrays::{NamedArray, Owner, Role};
use crate::files::common::error::{ParseError, Parsed, Place, quote};
use crate::files::common::limits::Allowance;
use crate::files::common::motion::Precision;
use crate::files::common::number_format::NumberTally;
use crate::files::common::scalar::Scalar;
use crate::files::common::text::{self, Span, Tokens};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Numbers(Scalar),
    /// Bytes that legacy text gives as numbers from 0 to 1.
    Fractions,
    /// As XML has them, each with a zero byte at its end.
    Strings,
    /// As a legacy file has them: each on a line, or behind its length.
    LegacyStrings,
    /// Bits or variants, which are only ever copied.
    Other,
}

#[derive(Clone, Copy)]
pub(crate) enum Storage {
    Text,
    /// Big-endian, with nothing round it.
    Plain,
    Packed {
        packing: Packing,
        is_base64: bool,
    },
}

#[derive(Clone)]
pub(crate) struct Array {
    pub(crate) owner: Owner,
    pub(crate) name: String,
    pub(crate) role: Option<Role>,
    pub(crate) kind: Kind,
    pub(crate) components: usize,
    pub(crate) storage: Storage,
    /// Packed data may end sooner.
    pub(crate) span: Span,
}

impl Array {
    pub(super) fn fault(&self, cause: impl std::fmt::Display) -> ParseError {
        let is_binary = matches!(self.storage, Storage::Plain | Storage::Packed { is_base64: false, .. });
        let place = if is_binary { Place::Binary(self.span.start) } else { Place::Text(self.span.start) };
        ParseError::new(place, format!("the array {}: {cause}", quote(self.name.as_bytes())))
    }

    pub(crate) fn scalar(&self) -> Parsed<Scalar> {
        match self.kind {
            Kind::Numbers(scalar) => Ok(scalar),
            Kind::Fractions => Ok(Scalar::U8),
            _ => Err(self.fault("it must hold numbers")),
        }
    }

    /// Its binary data, whether that is big-endian, and where it ends in the file. `None` for text.
    pub(crate) fn binary(&self, bytes: &[u8], allowance: &mut Allowance) -> Parsed<Option<(Vec<u8>, bool, usize)>> {
        let stored = &bytes[self.span.clone()];
        Ok(match self.storage {
            Storage::Text => None,
            Storage::Plain => Some((stored.to_vec(), true, self.span.end)),
            Storage::Packed { packing, is_base64 } => {
                let (data, len) = packing.unpack(stored, is_base64, allowance).map_err(|cause| self.fault(cause))?;
                Some((data, packing.big_endian, self.span.start + len))
            }
        })
    }

    /// Each of its numbers, as `convert` gives it.
    pub(super) fn map<T>(&self, bytes: &[u8], allowance: &mut Allowance, convert: impl Fn(f64) -> T) -> Parsed<Vec<T>> {
        let scalar = self.scalar()?;
        if let Some((data, big_endian, _)) = self.binary(bytes, allowance)? {
            return Ok(data.chunks_exact(scalar.size()).map(|field| convert(scalar.read(field, big_endian))).collect());
        }
        let number = |token: Span| {
            let word = &bytes[token.clone()];
            let value = text::parse_index(word).ok_or_else(|| match word.contains(&b',') {
                true => ParseError::in_text(
                    token.start,
                    format!("{} has a comma, which VTK's numbers cannot have", quote(word)),
                ),
                false => text::not_a_number(bytes, token),
            })?;
            Ok(convert(if self.kind == Kind::Fractions { (255.0 * value).round() } else { value }))
        };
        Tokens::new(bytes, self.span.clone()).map(number).collect()
    }

    /// The same, if they are exactly so many tuples of so many components.
    pub(super) fn tuples<T>(
        &self,
        bytes: &[u8],
        allowance: &mut Allowance,
        [count, components]: [usize; 2],
        convert: impl Fn(f64) -> T,
    ) -> Parsed<Vec<T>> {
        if self.components != components {
            return Err(self.fault(format_args!("it must have {components} components, not {}", self.components)));
        }
        let values = self.map(bytes, allowance, convert)?;
        match count.saturating_mul(components) {
            expected if expected == values.len() => Ok(values),
            expected => {
                Err(self.fault(format_args!("it has {} numbers, where {expected} were announced", values.len())))
            }
        }
    }

    /// The values that its numbers can take. Text is judged by its start.
    pub(crate) fn precision(&self, bytes: &[u8]) -> Precision {
        match (self.scalar().unwrap_or(Scalar::F64), self.storage) {
            (scalar, Storage::Text) if !scalar.is_integer() => {
                let mut tally = NumberTally::default();
                Tokens::new(bytes, self.span.clone()).take(1 << 17).for_each(|token| tally.add(&bytes[token]));
                Precision::Decimal(tally.format())
            }
            (scalar, _) => Precision::Typed(scalar),
        }
    }

    /// A copy for another file, with every bit of its numbers. `None` if it cannot be decoded.
    pub(super) fn copy(&self, bytes: &[u8], allowance: &mut Allowance) -> Option<NamedArray> {
        let scalar = self.scalar().ok();
        let data = match (self.kind, scalar, self.binary(bytes, allowance).ok()?) {
            (Kind::Other, ..) => return None,
            (_, Some(scalar), Some((mut data, big_endian, _))) => {
                data.chunks_exact_mut(scalar.size()).filter(|_| big_endian).for_each(<[u8]>::reverse);
                data
            }
            (_, Some(Scalar::I64 | Scalar::U64), None) => {
                let whole = |token: Span| {
                    Some((str::from_utf8(&bytes[token]).ok()?.parse::<i128>().ok()? as u64).to_le_bytes())
                };
                Tokens::new(bytes, self.span.clone()).map(whole).collect::<Option<Vec<_>>>()?.into_flattened()
            }
            (_, Some(scalar), None) => {
                let values = self.map(bytes, allowance, |value| value).ok()?;
                let mut data = vec![0; values.len() * scalar.size()];
                data.chunks_mut(scalar.size()).zip(values).for_each(|(field, value)| scalar.write(value, field, false));
                data
            }
            (Kind::Strings, _, Some((data, ..))) => data,
            (Kind::Strings, _, None) => Self { kind: Kind::Numbers(Scalar::I16), ..self.clone() }
                .map(bytes, allowance, |code| code as i16 as u8)
                .ok()?,
            (_, _, None) => {
                let lines = bytes[self.span.clone()].split_inclusive(|&byte| byte == b'\n');
                lines.flat_map(|line| percent_decode(line.trim_ascii()).chain([0])).collect()
            }
            (_, _, Some((data, ..))) => {
                let (mut rest, mut strings) = (&data[..], Vec::new());
                while let Some(string) = take_string(&mut rest) {
                    strings.extend(string.iter().chain(&[0]));
                }
                strings
            }
        };
        Some(NamedArray {
            owner: self.owner,
            name: self.name.clone(),
            role: self.role,
            scalar,
            components: self.components,
            data,
        })
    }
}

/// Takes a string of a binary legacy file. The first two bits say how many bytes its length has.
pub(super) fn take_string<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = rest.split_off(..8 >> (rest.first()? >> 6))?;
    let len = length[1..].iter().fold(u64::from(length[0] & 63), |len, &byte| len << 8 | u64::from(byte));
    rest.split_off(..usize::try_from(len).ok()?)
}
