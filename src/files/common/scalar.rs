//! The types of numbers in binary files.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

/// Evaluates `$body` with `$number` standing for the Rust type of `$scalar`.
macro_rules! with_type {
    ($scalar:expr, $number:ident => $body:expr) => {
        with_type!($scalar, $number, $body;
            I8 i8, U8 u8, I16 i16, U16 u16, I32 i32, U32 u32, I64 i64, U64 u64, F32 f32, F64 f64)
    };
    ($scalar:expr, $number:ident, $body:expr; $($variant:ident $type:ty),*) => {
        match $scalar {
            $(Scalar::$variant => {
                type $number = $type;
                $body
            })*
        }
    };
}

#[allow(clippy::unnecessary_cast, reason = "one body serves all types")]
impl Scalar {
    #[inline(always)]
    pub(crate) fn size(self) -> usize {
        with_type!(self, Number => size_of::<Number>())
    }

    pub(crate) fn is_integer(self) -> bool {
        !matches!(self, Self::F32 | Self::F64)
    }

    pub(crate) fn is_unsigned(self) -> bool {
        matches!(self, Self::U8 | Self::U16 | Self::U32 | Self::U64)
    }

    /// The number at the start of `bytes`.
    #[inline(always)]
    pub(crate) fn read(self, bytes: &[u8], big_endian: bool) -> f64 {
        with_type!(self, Number => {
            let bytes = *bytes.first_chunk().expect("records are measured before they are read");
            (if big_endian { Number::from_be_bytes(bytes) } else { Number::from_le_bytes(bytes) }) as f64
        })
    }

    /// Overwrites the number at the start of `bytes`.
    #[inline(always)]
    pub(crate) fn write(self, value: f64, bytes: &mut [u8], big_endian: bool) {
        with_type!(self, Number => {
            let value = value as Number;
            let encoded = if big_endian { value.to_be_bytes() } else { value.to_le_bytes() };
            bytes[..encoded.len()].copy_from_slice(&encoded);
        })
    }

    /// The nearest value of this type.
    #[inline(always)]
    pub(crate) fn nearest(self, value: f64) -> f64 {
        match self {
            Self::F64 => value,
            Self::F32 => f64::from(value as f32),
            _ => with_type!(self, Number => value.round() as Number as f64),
        }
    }

    /// The gap between neighbouring values near `magnitude`.
    pub(crate) fn spacing(self, magnitude: f64) -> f64 {
        match self {
            Self::F64 => 0.0,
            Self::F32 if (magnitude as f32).is_finite() => f64::from((magnitude as f32).next_up() - magnitude as f32),
            Self::F32 => f64::INFINITY,
            _ => 1.0,
        }
    }
}
