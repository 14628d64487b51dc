//! The caller's vertex and index buffers.

use std::borrow::Cow;
use std::ffi::c_void;
use std::slice;

use bytemuck::Pod;
use planish::{Coordinate, Strided};

use crate::status::{Outcome, invalid};

/// The type of the numbers in a buffer.
pub type planish_format = u32;
/// Coordinates as `float`.
pub const PLANISH_FLOAT: planish_format = 1;
/// Coordinates as `double`, whose digits are kept.
pub const PLANISH_DOUBLE: planish_format = 2;
/// Indices as `uint16_t`.
pub const PLANISH_UINT16: planish_format = 3;
/// Indices as `uint32_t`.
pub const PLANISH_UINT32: planish_format = 4;

/// Positions in a vertex buffer, which may hold other attributes too. Nothing need be aligned.
#[repr(C)]
pub struct planish_positions {
    /// The buffer. It is written only where it is an output.
    pub data: *mut c_void,
    /// Its length in bytes.
    pub size: usize,
    /// The bytes before the first vertex's x, which y and z follow.
    pub offset: usize,
    /// The bytes from one vertex to the next, or 0 if they are packed.
    pub stride: usize,
    /// The vertices.
    pub count: usize,
    /// PLANISH_FLOAT or PLANISH_DOUBLE.
    pub format: planish_format,
}

/// Three vertex indices for each triangle.
#[repr(C)]
pub struct planish_indices {
    /// The buffer.
    pub data: *const c_void,
    /// The indices: three times the triangles.
    pub count: usize,
    /// PLANISH_UINT16 or PLANISH_UINT32.
    pub format: planish_format,
}

/// Packed x, y and z.
pub enum Points {
    Single(Vec<f32>),
    Double(Vec<f64>),
}

/// Evaluates the body for whichever type the points have.
macro_rules! with_points {
    ($points:expr, |$name:ident| $body:expr) => {
        match $points {
            $crate::buffers::Points::Single($name) => $body,
            $crate::buffers::Points::Double($name) => $body,
        }
    };
}
pub(crate) use with_points;

/// The first byte of so many elements.
fn checked(name: &str, data: *const c_void, count: usize, each: usize) -> Outcome<(*mut u8, usize)> {
    let len = count.checked_mul(each).filter(|&len| len <= isize::MAX as usize);
    match len {
        _ if data.is_null() => Err(invalid(format!("the data of `{name}` is null"))),
        None => Err(invalid(format!("`{name}` is longer than any buffer can be"))),
        Some(len) => Ok((data.cast_mut().cast(), len)),
    }
}

/// The elements where they are, or a copy if they are not aligned.
///
/// # Safety
/// `data` is null or has so many elements, which stay as they are.
pub unsafe fn elements<'a, T: Pod>(name: &str, data: *const c_void, count: usize) -> Outcome<Cow<'a, [T]>> {
    let (first, len) = checked(name, data, count, size_of::<T>())?;
    // SAFETY: the caller's promise.
    let bytes = unsafe { slice::from_raw_parts(first, len) };
    Ok(bytemuck::try_cast_slice(bytes).map_or_else(|_| bytemuck::pod_collect_to_vec(bytes).into(), Cow::Borrowed))
}

impl planish_positions {
    fn view<T: Coordinate + Pod, B: AsRef<[u8]>>(&self, name: &str, bytes: B) -> Outcome<Strided<T, B>> {
        let stride = if self.stride == 0 { size_of::<[T; 3]>() } else { self.stride };
        Strided::new(bytes, self.offset, stride, self.count).map_err(|error| invalid(format!("`{name}`: {error}")))
    }

    /// # Safety
    /// `data` is null or has `size` bytes.
    unsafe fn bytes(&self, name: &str) -> Outcome<&[u8]> {
        let (first, len) = checked(name, self.data, self.size, 1)?;
        // SAFETY: the caller's promise.
        Ok(unsafe { slice::from_raw_parts(first, len) })
    }

    /// # Safety
    /// As [`bytes`](Self::bytes).
    pub(crate) unsafe fn read(&self, name: &str) -> Outcome<Points> {
        // SAFETY: the caller's promise.
        let bytes = unsafe { self.bytes(name) }?;
        match self.format {
            PLANISH_FLOAT => Ok(Points::Single(self.view(name, bytes)?.to_vec())),
            PLANISH_DOUBLE => Ok(Points::Double(self.view(name, bytes)?.to_vec())),
            other => Err(invalid(format!("`{name}` must be PLANISH_FLOAT or PLANISH_DOUBLE, not {other}"))),
        }
    }

    /// Fails unless it can take the result for `input`, whose coordinates are `T`.
    ///
    /// # Safety
    /// As [`bytes`](Self::bytes).
    pub(crate) unsafe fn check_output<T: Coordinate + Pod>(&self, input: &Self) -> Outcome<()> {
        if (self.format, self.count) != (input.format, input.count) {
            return Err(invalid("`output` must have the format and the count of `input`"));
        }
        // SAFETY: the caller's promise.
        self.view::<T, _>("output", unsafe { self.bytes("output") }?).map(drop)
    }

    /// # Safety
    /// `data` is null or has `size` bytes, which nothing else uses meanwhile.
    pub(crate) unsafe fn write<T: Coordinate + Pod>(&self, positions: &[T]) -> Outcome<()> {
        let (first, len) = checked("output", self.data, self.size, 1)?;
        // SAFETY: the caller's promise.
        Ok(self.view("output", unsafe { slice::from_raw_parts_mut(first, len) })?.copy_from(positions)?)
    }
}

impl planish_indices {
    /// # Safety
    /// As [`elements`].
    pub(crate) unsafe fn read(&self) -> Outcome<Cow<'_, [u32]>> {
        // SAFETY: the caller's promise.
        unsafe {
            match self.format {
                PLANISH_UINT16 => Ok(elements::<u16>("indices", self.data, self.count)?
                    .iter()
                    .map(|&index| u32::from(index))
                    .collect()),
                PLANISH_UINT32 => elements("indices", self.data, self.count),
                other => Err(invalid(format!("`indices` must be PLANISH_UINT16 or PLANISH_UINT32, not {other}"))),
            }
        }
    }
}
