//! Status codes and their messages. No panic gets past them.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use planish::Error;

/// PLANISH_OK, or why a call failed. Later releases may add codes.
pub type planish_status = i32;
/// The call has succeeded.
pub const PLANISH_OK: planish_status = 0;
/// A pointer is null, a buffer or a struct is too short, or a format is unknown.
pub const PLANISH_INVALID_ARGUMENT: planish_status = 1;
/// An option is out of range.
pub const PLANISH_INVALID_OPTION: planish_status = 2;
/// There is no triangle, an index is out of range, or counts do not match.
pub const PLANISH_INVALID_MESH: planish_status = 3;
/// The mesh passes a limit of the library, the device or `memory`.
pub const PLANISH_TOO_LARGE: planish_status = 4;
/// There is no GPU, or none of that name.
pub const PLANISH_NO_ADAPTER: planish_status = 5;
/// The GPU has failed, or is out of memory.
pub const PLANISH_DEVICE_FAILED: planish_status = 6;
/// The progress callback asked to stop.
pub const PLANISH_CANCELLED: planish_status = 7;
/// The GPU's results are not the CPU's.
pub const PLANISH_MISMATCH: planish_status = 8;
/// The system has no more threads, or planish has a bug.
pub const PLANISH_INTERNAL_ERROR: planish_status = 9;

thread_local!(static MESSAGE: RefCell<CString> = RefCell::default());

/// In UTF-8: why this thread's last call that returns a status failed, or else its warnings, a line each. It is never
/// null, and lasts until the next such call on this thread.
#[unsafe(no_mangle)]
pub extern "C" fn planish_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

pub struct Failure(pub planish_status, pub String);

pub type Outcome<T> = Result<T, Failure>;

pub fn invalid(message: impl Into<String>) -> Failure {
    Failure(PLANISH_INVALID_ARGUMENT, message.into())
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::InvalidBuffer { .. } => PLANISH_INVALID_ARGUMENT,
            Error::InvalidOption { .. } => PLANISH_INVALID_OPTION,
            Error::NotTriples { .. }
            | Error::VertexCountMismatch { .. }
            | Error::IndexOutOfRange { .. }
            | Error::NoTriangles => PLANISH_INVALID_MESH,
            Error::TooLarge { .. } => PLANISH_TOO_LARGE,
            Error::NoAdapter | Error::UnknownAdapter { .. } => PLANISH_NO_ADAPTER,
            Error::OutOfDeviceMemory | Error::Device(_) => PLANISH_DEVICE_FAILED,
            Error::Cancelled => PLANISH_CANCELLED,
            _ => PLANISH_INTERNAL_ERROR,
        };
        Self(status, error.to_string())
    }
}

/// Runs the body of a function of the interface, which returns its warnings.
pub fn guard(body: impl FnOnce() -> Outcome<String>) -> planish_status {
    let (status, message) = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(warnings)) => (PLANISH_OK, warnings),
        Ok(Err(Failure(status, message))) => (status, message),
        Err(panic) => {
            let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            (PLANISH_INTERNAL_ERROR, format!("planish has a bug: {}", cause.unwrap_or("it panicked")))
        }
    };
    // There is no place for it while the thread ends.
    let _ = MESSAGE.try_with(|kept| kept.replace(CString::new(message.replace('\0', " ")).unwrap_or_default()));
    status
}

/// # Safety
/// `pointer` is null or valid.
pub unsafe fn required<'a, T>(name: &str, pointer: *const T) -> Outcome<&'a T> {
    // SAFETY: the caller's promise.
    unsafe { pointer.as_ref() }.ok_or_else(|| invalid(format!("`{name}` is null")))
}

/// # Safety
/// `pointer` is null or a C string.
pub unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Outcome<Option<&'a str>> {
    // SAFETY: the caller's promise.
    let given = (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }.to_str());
    given.transpose().map_err(|_| invalid(format!("`{name}` is not UTF-8")))
}

/// Makes a handle, which is null if that fails.
///
/// # Safety
/// `handle` is null or can be written.
pub unsafe fn create<T>(name: &str, handle: *mut *mut T, make: impl FnOnce() -> Outcome<T>) -> planish_status {
    guard(|| {
        if handle.is_null() {
            return Err(invalid(format!("`{name}` is null")));
        }
        // SAFETY: the caller's promise.
        unsafe {
            handle.write(std::ptr::null_mut());
            handle.write(Box::into_raw(Box::new(make()?)));
        }
        Ok(String::new())
    })
}

/// # Safety
/// `handle` is null, or from [`create`] and not used again.
pub unsafe fn destroy<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: the caller's promise.
        let _ = catch_unwind(AssertUnwindSafe(|| drop(unsafe { Box::from_raw(handle) })));
    }
}
