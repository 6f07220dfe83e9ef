//! The main loop's alarm clock.
//!
//! tokio's timers round up to a millisecond, and wake the thread early to step through their
//! wheel. A timerfd wakes it once, on time.

use std::io;
use std::time::Duration;

use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};

use super::readable::Readable;
use crate::clock::Clock;

pub struct Timer {
    fd: TimerFd,
    readable: Readable,
    due: Option<Duration>,
}

impl Timer {
    pub fn new() -> io::Result<Self> {
        let fd = TimerFd::new(
            ClockId::CLOCK_MONOTONIC,
            TimerFlags::TFD_NONBLOCK | TimerFlags::TFD_CLOEXEC,
        )?;
        Ok(Self { readable: Readable::new(&fd)?, fd, due: None })
    }

    /// `None` is never.
    pub fn set(&mut self, due: Option<Duration>, clock: &Clock) -> io::Result<()> {
        if std::mem::replace(&mut self.due, due) == due {
            return Ok(());
        }
        // A wait of zero would disarm it, and one of more than a day need not be exact.
        let wait = |due: Duration| {
            due.saturating_sub(clock.now())
                .clamp(Duration::from_nanos(1), Duration::from_secs(86_400))
        };
        let expiration =
            Expiration::OneShot(TimeSpec::from_duration(due.map_or(Duration::ZERO, wait)));
        Ok(self.fd.set(expiration, TimerSetTimeFlags::empty())?)
    }

    /// It can be cancelled.
    pub async fn rung(&mut self) -> io::Result<()> {
        self.readable.read(|| Ok(self.fd.wait()?)).await?;
        self.due = None;
        Ok(())
    }
}
