//! The sources `time`, which is true during a span of each day, and `clock`, which is the time as
//! text. Both follow the local time through summer time, sleep, a clock that is set and a new zone.

use std::convert::Infallible;
use std::{env, io};

use jiff::{Timestamp, ZonedDateTime};
use lumend_core::input::local_time::{DailySpan, TimeReading, next_look};
use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
use tokio::sync::Notify;

use crate::sources::files::{FollowedPath, Purpose};
use crate::sources::readable::Readable;
use crate::sources::{Reporter, RetryTimer, time_zone};

/// Makes a timer fire at a time on the wall clock, even after a sleep, and when the clock is set.
const WALL_CLOCK_ALARM: TimerSetTimeFlags =
    TimerSetTimeFlags::TFD_TIMER_ABSTIME.union(TimerSetTimeFlags::TFD_TIMER_CANCEL_ON_SET);

/// Follows a span, such as `22:00-07:00`, that is the value of another `input`.
pub async fn follow_span_from(input: &str, reporter: &Reporter) {
    let span = reporter.context.follow_value(input);
    while span.text.borrow().is_none() {
        span.changed.notified().await;
    }
    let read = |now: &ZonedDateTime| {
        DailySpan::read_from_input(input, span.text.borrow().as_deref().unwrap_or_default(), now)
    };
    follow(read, &span.changed, reporter).await;
}

/// Reports the reading that `read` gives for the local time, whenever that reading can change.
/// Notifying `stale` calls `read` again at once.
pub async fn follow(
    read: impl Fn(&ZonedDateTime) -> TimeReading,
    stale: &Notify,
    reporter: &Reporter,
) {
    let mut retry = RetryTimer::default();
    loop {
        let Err(error) = follow_until_failure(&read, stale, reporter).await;
        reporter.report(Err(format!("the clock cannot be followed: {error}")));
        retry.wait_after_failure().await;
    }
}

async fn follow_until_failure(
    read: impl Fn(&ZonedDateTime) -> TimeReading,
    stale: &Notify,
    reporter: &Reporter,
) -> io::Result<Infallible> {
    let timer =
        TimerFd::new(ClockId::CLOCK_REALTIME, TimerFlags::TFD_NONBLOCK | TimerFlags::TFD_CLOEXEC)?;
    let readable = Readable::new(&timer)?;
    let tz = env::var("TZ").ok();
    let mut path = FollowedPath::new(time_zone::path(tz.as_deref()), Purpose::Contents, reporter);
    let mut last_zone = None;
    loop {
        // `look` reads the zone's file on another thread. The inner loop runs until it changes.
        let zone =
            path.look(|walk| walk.found.first().map_or(Ok(None), |file| time_zone::read(file)));
        let zone = match zone.await {
            Ok(Some(zone)) => zone,
            Ok(None) => time_zone::without_file(tz.as_deref()),
            // While the zone's file cannot be read, the zone that was last read stays in use.
            Err(reason) => last_zone.ok_or_else(|| io::Error::other(reason))?,
        };
        last_zone = Some(zone.clone());
        loop {
            // The time is rounded down, since `seconds` counts from the start of this second.
            let now =
                Timestamp::from_second(Timestamp::now().as_second()).map_err(io::Error::other)?;
            let TimeReading { reading, seconds } = read(&now.to_zoned_datetime(zone.clone()));
            reporter.report(reading);
            // The reading holds for `seconds`, unless summer time begins or ends before that.
            let due = TimeSpec::new(next_look(now, seconds, &zone).as_second() as _, 0);
            match timer.set(Expiration::OneShot(due), WALL_CLOCK_ALARM) {
                // The clock has been set since the timer was last armed.
                Err(nix::Error::ECANCELED) => continue,
                outcome => outcome?,
            }
            // The clock may have been set back just before the timer was armed.
            if Timestamp::now() < now {
                continue;
            }
            tokio::select! {
                fired = readable.read(|| Ok(timer.wait()?)) => fired?,
                () = stale.notified() => {}
                _ = path.next_change() => break,
            }
        }
    }
}
