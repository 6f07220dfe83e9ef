//! The source `uptime`, which is true once the computer has been up for some time.

use std::io;
use std::time::Duration;

use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};

use crate::sources::readable::Readable;
use crate::sources::{Reporter, RetryTimer};

pub async fn follow(time: Duration, reporter: &Reporter) {
    let mut retry = RetryTimer::default();
    while let Err(error) = wait_for_uptime(time, reporter).await {
        reporter.report(Err(format!("the uptime cannot be followed: {error}")));
        retry.wait_after_failure().await;
    }
    reporter.report(Ok("true".into()));
}

/// Reports `false` until the uptime reaches `time`. Sleep counts too, as it does in `/proc/uptime`.
async fn wait_for_uptime(time: Duration, reporter: &Reporter) -> io::Result<()> {
    if Duration::from(nix::time::ClockId::CLOCK_BOOTTIME.now()?) >= time {
        return Ok(());
    }
    let timer =
        TimerFd::new(ClockId::CLOCK_BOOTTIME, TimerFlags::TFD_NONBLOCK | TimerFlags::TFD_CLOEXEC)?;
    timer.set(Expiration::OneShot(TimeSpec::from(time)), TimerSetTimeFlags::TFD_TIMER_ABSTIME)?;
    let readable = Readable::new(&timer)?;
    reporter.report(Ok("false".into()));
    readable.read(|| Ok(timer.wait()?)).await
}
