//! Locks.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A poisoned lock is still good here: the panic that poisoned it reaches the caller by itself.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
