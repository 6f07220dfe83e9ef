//! The two sources that read the local time. `time = "22:00-07:00"` is true during that part of
//! each day, and `clock = "%H:%M"` gives the time as a text. Each also says how long its reading
//! will hold, so that the daemon can sleep until then.

use jiff::fmt::strtime;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp, ZonedDateTime};
use lumend_dbus::text::quoted;

use super::Reading;

const DAY_SECONDS: i64 = 24 * 3600;

pub struct TimeReading {
    pub reading: Reading,
    /// How long the reading holds, counted from the start of the present second.
    pub seconds: i64,
}

/// A part of each day, such as `22:00-07:00`.
#[derive(Clone, Debug, PartialEq)]
pub struct DailySpan {
    pub(super) text: String,
    /// The first second of the span, and the first after it, each counted from midnight.
    start: i64,
    end: i64,
}

impl DailySpan {
    pub fn parse(text: &str) -> Result<Self, String> {
        let times = text.split_once(['-', '–']);
        match times.and_then(|(start, end)| parse_time(start).zip(parse_time(end))) {
            // Only the start wraps around, so that `00:00-24:00` is allowed.
            Some((start, end)) if start % DAY_SECONDS == end => Err(format!(
                "{} ends when it starts; for the whole day, write \"00:00-24:00\"",
                quoted(text)
            )),
            Some((start, end)) => Ok(Self { text: text.trim().into(), start, end }),
            None => Err(format!(
                "{} is not a part of the day; write it on the 24-hour clock, as in \"22:00-07:00\"",
                quoted(text)
            )),
        }
    }

    pub fn read(&self, now: &ZonedDateTime) -> TimeReading {
        let Self { start, end, .. } = *self;
        let now = seconds_since_midnight(now);
        let is_within =
            if start < end { (start..end).contains(&now) } else { !(end..start).contains(&now) };
        // A bound that is now comes again in a whole day, so the wait is 1 to DAY_SECONDS, never 0.
        let wait_for = |bound: i64| (bound - now - 1).rem_euclid(DAY_SECONDS) + 1;
        let seconds = wait_for(start).min(wait_for(end));
        TimeReading { reading: Ok(is_within.to_string()), seconds }
    }

    /// Reads the span that is the `value` of another `input`. If that is no span, the reading does
    /// not depend on the time, and so is said to hold for a year.
    pub fn read_from_input(input: &str, value: &str, now: &ZonedDateTime) -> TimeReading {
        let lasting = |reading| TimeReading { reading, seconds: 365 * DAY_SECONDS };
        match Self::parse(value) {
            Ok(span) => span.read(now),
            Err(_) if value.trim().is_empty() => lasting(Ok("false".into())),
            Err(reason) => {
                lasting(Err(format!("the value of input {input} does not fit: {reason}")))
            }
        }
    }
}

/// A format for the date and the time, with the `%` codes of `strftime`.
#[derive(Clone, Debug, PartialEq)]
pub struct ClockFormat {
    pub(super) text: String,
    /// The shortest of a second, a minute, an hour and a day in which the reading can change.
    period_seconds: i64,
}

impl ClockFormat {
    pub fn parse(text: &str) -> Result<Self, String> {
        let sample_at = |second| {
            let time = Timestamp::constant(second, 0).to_zoned_datetime(TimeZone::UTC);
            strtime::format(text, &time)
                .map_err(|reason| format!("{} is not a format: {reason}", quoted(text)))
        };
        let at_midnight = sample_at(0)?;
        if at_midnight == text || text.contains('\0') {
            return Err(format!(
                "{} has no part of the time; use the codes of date(1), as in \"%H:%M\"",
                quoted(text)
            ));
        }
        let differs_at = |second| sample_at(second).as_ref() != Ok(&at_midnight);
        // The hour is tested at 13:00, so that a format with only AM or PM differs too.
        let period_seconds = if differs_at(1) {
            1
        } else if differs_at(60) {
            60
        } else if differs_at(13 * 3600) {
            3600
        } else {
            DAY_SECONDS
        };
        Ok(Self { text: text.into(), period_seconds })
    }

    pub fn read(&self, now: &ZonedDateTime) -> TimeReading {
        TimeReading {
            reading: strtime::format(&self.text, now).map_err(|error| error.to_string()),
            seconds: self.period_seconds - seconds_since_midnight(now) % self.period_seconds,
        }
    }
}

/// Returns when to read a source again: in `seconds`, or sooner if summer time begins or ends
/// first.
pub fn next_look(now: Timestamp, seconds: i64, zone: &TimeZone) -> Timestamp {
    let planned = now.checked_add(SignedDuration::from_secs(seconds)).unwrap_or(Timestamp::MAX);
    zone.following(now).next().map_or(planned, |transition| transition.timestamp().min(planned))
}

/// Parses `7:30`, `7:30:15` or `24:00` as seconds since midnight.
fn parse_time(text: &str) -> Option<i64> {
    let number = |field: &str| field.parse::<u8>().ok().map(i64::from);
    let fields: Vec<_> = text.trim().split(':').map(number).collect::<Option<_>>()?;
    match fields[..] {
        [24, 0] => Some(DAY_SECONDS),
        [hour @ ..24, minute @ ..60] => Some(3600 * hour + 60 * minute),
        [hour @ ..24, minute @ ..60, second @ ..60] => Some(3600 * hour + 60 * minute + second),
        _ => None,
    }
}

fn seconds_since_midnight(time: &ZonedDateTime) -> i64 {
    3600 * i64::from(time.hour()) + 60 * i64::from(time.minute()) + i64::from(time.second())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The readings that a source gives at each of its next looks, with the time of each in UTC.
    fn readings_in_berlin(
        start: &str,
        count: usize,
        read: impl Fn(&ZonedDateTime) -> TimeReading,
    ) -> Vec<String> {
        let zone = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        let mut now = start.parse::<Timestamp>().unwrap();
        let look = |_| {
            let TimeReading { reading, seconds } = read(&now.to_zoned_datetime(zone.clone()));
            let line = format!("{} {}", now.strftime("%T"), reading.unwrap());
            now = next_look(now, seconds, &zone);
            line
        };
        (0..count).map(look).collect()
    }

    #[test]
    fn a_span_keeps_to_local_time_when_summer_time_begins() {
        let readings = |span, start| {
            let span = DailySpan::parse(span).unwrap();
            readings_in_berlin(start, 4, |now| span.read(now))
        };
        assert_eq!(
            readings("22:00-07:00", "2027-03-27T12:00Z"),
            ["12:00:00 false", "21:00:00 true", "01:00:00 true", "05:00:00 false"]
        );
        // That night has no 02:30, so the span begins when the clock jumps past it.
        assert_eq!(
            readings("2:30-4:00", "2027-03-27T12:00Z"),
            ["12:00:00 false", "01:00:00 true", "02:00:00 false", "00:30:00 true"]
        );
    }

    #[test]
    fn a_clock_is_read_only_when_its_text_can_change() {
        let readings = |format| {
            let format = ClockFormat::parse(format).unwrap();
            readings_in_berlin("2027-10-31T00:58:30Z", 3, |now| format.read(now))
        };
        assert_eq!(readings("%H:%M"), ["00:58:30 02:58", "00:59:00 02:59", "01:00:00 02:00"]);
        assert_eq!(readings("%S"), ["00:58:30 30", "00:58:31 31", "00:58:32 32"]);
        assert_eq!(readings("%a"), ["00:58:30 Sun", "01:00:00 Sun", "23:00:00 Mon"]);
    }
}
