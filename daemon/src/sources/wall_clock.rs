//! Follows the local time, through summer time, sleep, a clock that is set, and a new time zone.

use std::path::PathBuf;
use std::{env, io};

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};
use lumend_core::input::local_time::{TimeReading, next_look};
use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
use tokio::sync::Notify;

use super::context::Reporter;
use super::files::{FollowedPath, Purpose};
use super::retry_timer::RetryTimer;
use super::time_zone;
use crate::sources::readable::Readable;

/// Reports what `read` makes of the local time, now and whenever that changes or `stale` is
/// notified.
pub async fn follow(
    reporter: &Reporter,
    stale: &Notify,
    read: impl Fn(&ZonedDateTime) -> TimeReading,
) {
    let mut retry = RetryTimer::default();
    loop {
        let Err(error) = try_to_follow(reporter, stale, &read).await;
        reporter.report(Err(format!("the clock cannot be followed: {error}")));
        retry.wait_after_failure().await;
    }
}

async fn try_to_follow(
    reporter: &Reporter,
    stale: &Notify,
    read: impl Fn(&ZonedDateTime) -> TimeReading,
) -> io::Result<std::convert::Infallible> {
    let timer =
        TimerFd::new(ClockId::CLOCK_REALTIME, TimerFlags::TFD_NONBLOCK | TimerFlags::TFD_CLOEXEC)?;
    let readable = Readable::new(&timer)?;
    let variable = env::var("TZ").ok();
    let mut zone_file =
        FollowedPath::new(time_zone::path(variable.as_deref()), Purpose::Contents, reporter);
    let mut known_zone = None;
    loop {
        // While the zone's file cannot be read, the zone that was last read holds.
        let zone = match (zone_file.look(|walk| read_zone(&walk.found)).await, known_zone) {
            (Ok(Some(zone)), _) | (Err(_), Some(zone)) => zone,
            (Ok(None), _) => time_zone::without_file(variable.as_deref()),
            (Err(reason), None) => return Err(io::Error::other(reason)),
        };
        known_zone = Some(zone.clone());
        loop {
            let now =
                Timestamp::from_second(Timestamp::now().as_second()).map_err(io::Error::other)?;
            let TimeReading { reading, seconds } = read(&now.to_zoned_datetime(zone.clone()));
            reporter.report(reading);
            // A timer on the wall clock fires after a sleep too, and this flag makes it fire when
            // the clock is set.
            let flags =
                TimerSetTimeFlags::TFD_TIMER_ABSTIME | TimerSetTimeFlags::TFD_TIMER_CANCEL_ON_SET;
            let due = TimeSpec::new(next_look(now, seconds, &zone).as_second() as _, 0);
            match timer.set(Expiration::OneShot(due), flags) {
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
                _ = zone_file.next_change() => break,
            }
        }
    }
}

fn read_zone(found: &[PathBuf]) -> Result<Option<TimeZone>, String> {
    found.first().map_or(Ok(None), |file| time_zone::read(file))
}
