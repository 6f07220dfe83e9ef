//! The daemon's clock. Tests supply one that moves only when they say so.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// A number of milliseconds, which is either a length of time or a moment since the daemon started.
pub type Millis = u64;

/// Tells the time since the daemon started.
#[derive(Clone)]
pub struct Clock(Arc<dyn Fn() -> Duration + Send + Sync>);

impl Clock {
    pub fn from_fn(now: impl Fn() -> Duration + Send + Sync + 'static) -> Self {
        Self(Arc::new(now))
    }

    pub fn now(&self) -> Duration {
        (self.0)()
    }

    pub fn millis(&self) -> Millis {
        millis(self.now())
    }
}

/// A clock that moves only when told to.
#[derive(Clone, Default)]
pub struct ManualClock(Arc<AtomicU64>);

impl ManualClock {
    pub fn set(&self, millis: Millis) {
        self.0.store(millis, Ordering::SeqCst);
    }

    pub fn clock(&self) -> Clock {
        let manual_clock = self.clone();
        Clock::from_fn(move || Duration::from_millis(manual_clock.0.load(Ordering::SeqCst)))
    }
}

pub fn millis(duration: Duration) -> Millis {
    duration.as_millis() as Millis
}

/// Returns the earlier of two moments, where `None` means never.
pub fn earliest<T: Ord>(a: Option<T>, b: Option<T>) -> Option<T> {
    a.into_iter().chain(b).min()
}
