//! The timer that wakes the main loop.
//!
//! tokio's timers round up to a millisecond, and wake the thread early to step through their wheel.
//! A timerfd wakes it once, and on time.

use std::io;
use std::time::Duration;

use lumend_hardware::clock::Clock;
use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
use tokio::task::yield_now;

use crate::sources::readable::Readable;

/// A longer wait is cut short, which only costs one extra wake-up.
const LONGEST_WAIT: Duration = Duration::from_secs(24 * 60 * 60);

pub struct Timer {
    fd: TimerFd,
    readable: Readable,
    due: Option<Duration>,
    /// Whether `due` had passed already when it was set. The timerfd is then not armed.
    is_overdue: bool,
}

impl Timer {
    pub fn new() -> io::Result<Self> {
        let flags = TimerFlags::TFD_NONBLOCK | TimerFlags::TFD_CLOEXEC;
        let fd = TimerFd::new(ClockId::CLOCK_MONOTONIC, flags)?;
        Ok(Self { readable: Readable::new(&fd)?, fd, due: None, is_overdue: false })
    }

    /// Arms the timer for the time `due`, or disarms it if that is `None`.
    pub fn set(&mut self, due: Option<Duration>, clock: &Clock) -> io::Result<()> {
        if self.due == due {
            return Ok(());
        }
        self.due = due;
        let wait = due.map(|due| due.saturating_sub(clock.now()));
        self.is_overdue = wait == Some(Duration::ZERO);
        // A wait of zero disarms the timer.
        let wait = wait.unwrap_or_default().min(LONGEST_WAIT);
        let expiration = Expiration::OneShot(TimeSpec::from_duration(wait));
        Ok(self.fd.set(expiration, TimerSetTimeFlags::empty())?)
    }

    /// Waits until the timer expires. The future is cancel safe.
    pub async fn expired(&mut self) -> io::Result<()> {
        if self.is_overdue {
            // Without this yield, a loop that is always overdue would starve sockets and signals.
            yield_now().await;
        } else {
            self.readable.read(|| Ok(self.fd.wait()?)).await?;
        }
        self.due = None;
        self.is_overdue = false;
        Ok(())
    }
}
