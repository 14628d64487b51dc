//! Structs that begin with their own size, so that later releases can add fields at their end.

use crate::status::{Outcome, invalid};

/// # Safety
/// It is `repr(C)`, begins with a `usize`, and any bits are a value of it.
pub unsafe trait Growing: Copy {
    const NAME: &str;
    /// Its size in the first release that had it.
    const LEAST: usize;
}

/// The size that the caller's struct says it has.
///
/// # Safety
/// `theirs` points to a struct of that size.
pub unsafe fn size_of_theirs<T: Growing>(theirs: *const T) -> Outcome<usize> {
    // SAFETY: the caller's promise.
    at_least::<T>(unsafe { theirs.cast::<usize>().read() })
}

pub fn at_least<T: Growing>(size: usize) -> Outcome<usize> {
    let short = || invalid(format!("`{}` has a size of {size} bytes, and must have at least {}", T::NAME, T::LEAST));
    if size < T::LEAST { Err(short()) } else { Ok(size) }
}

/// Fields that the caller's struct lacks keep their `defaults`.
///
/// # Safety
/// As [`size_of_theirs`].
pub unsafe fn read<T: Growing>(theirs: *const T, mut defaults: T) -> Outcome<T> {
    // SAFETY: the caller's promise.
    let bytes = unsafe { std::slice::from_raw_parts(theirs.cast::<u8>(), size_of_theirs(theirs)?) };
    let (known, unknown) = bytes.split_at(bytes.len().min(size_of::<T>()));
    if unknown.iter().any(|&byte| byte != 0) {
        return Err(invalid(format!("`{}` sets a field that only a later release of planish has", T::NAME)));
    }
    // SAFETY: `known` is no longer than a `T`, for which any bits do.
    unsafe { (&raw mut defaults).cast::<u8>().copy_from(known.as_ptr(), known.len()) };
    Ok(defaults)
}

/// Fields that only the caller's struct has become zero.
///
/// # Safety
/// `theirs` points to `size` bytes, which have passed [`at_least`].
pub unsafe fn write<T: Growing>(theirs: *mut T, size: usize, ours: &T) {
    // SAFETY: the caller's promise.
    unsafe {
        theirs.cast::<u8>().write_bytes(0, size);
        theirs.cast::<u8>().copy_from((&raw const *ours).cast(), size.min(size_of::<T>()));
        theirs.cast::<usize>().write(size);
    }
}
