//! The library's errors as Python's ordinary exceptions, with the same messages.

use std::fmt::Display;
use std::io;

use planish::Error;
use planish::files::FileError;
use planish::large::JobError;
use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};

pub fn value(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

pub fn option(name: &str, cause: impl Display) -> PyErr {
    value(format_args!("{name} {cause}"))
}

pub fn solver(error: Error) -> PyErr {
    of_kind(&error, error.to_string())
}

pub fn job(failure: JobError) -> PyErr {
    let message = failure.to_string();
    match failure {
        JobError::File(FileError::Read { cause, .. } | FileError::Write { cause, .. }) => {
            io::Error::new(cause.kind(), message).into()
        }
        JobError::Solve(_, error) | JobError::Device(error) => of_kind(&error, message),
        JobError::Threads(_) => PyRuntimeError::new_err(message),
        _ => value(message),
    }
}

fn of_kind(error: &Error, message: String) -> PyErr {
    match error {
        Error::OutOfDeviceMemory => PyMemoryError::new_err(message),
        Error::NoAdapter | Error::Device(_) | Error::Cancelled => PyRuntimeError::new_err(message),
        _ => value(message),
    }
}
