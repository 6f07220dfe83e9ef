//! Helpers for code that is shared between threads.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Wakes the main loop from another thread.
pub type Notifier = Arc<dyn Fn() + Send + Sync>;

/// Locks a mutex and ignores poisoning, which cannot occur because a panic aborts the daemon.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
