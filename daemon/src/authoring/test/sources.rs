//! What the inputs' sources read in a test. Those that tell the time follow the simulated clock,
//! and the others give what the test has set.

use std::collections::HashMap;

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};
use lumend_core::engine::{Engine, Input, InputId};
use lumend_core::input::local_time::{self, DailySpan};
use lumend_core::input::{Reading, Source};
use lumend_hardware::clock::{Millis, earliest, millis};

/// Every test starts at the same time, so that it gives the same result on any day. This is a Monday.
const START: DateTime = DateTime::constant(2027, 1, 4, 12, 0, 0, 0);

pub struct Sources {
    zone: TimeZone,
    /// What the wall clock read when the simulated clock read 0, in milliseconds since 1970.
    origin_ms: i64,
    /// When the computer last started, by the simulated clock.
    booted_at: Millis,
    /// The newest reading of each input's source. A restart reads these again.
    readings: HashMap<String, Reading>,
    /// The last reading that the clock gave each input that tells the time. A test may set such an
    /// input, and its value then holds until the clock gives another reading.
    of_clock: HashMap<String, Reading>,
    due: Option<Millis>,
}

impl Sources {
    pub fn new(zone: TimeZone) -> Self {
        let mut sources = Self {
            zone,
            origin_ms: 0,
            booted_at: 0,
            readings: HashMap::new(),
            of_clock: HashMap::new(),
            due: None,
        };
        sources.set_wall_clock(Some(START.date()), START.time(), 0);
        sources
    }

    pub fn wall_clock(&self, now: Millis) -> ZonedDateTime {
        let second = self.origin_ms.saturating_add_unsigned(now).div_euclid(1000);
        Timestamp::from_second(second)
            .unwrap_or(Timestamp::MAX)
            .to_zoned_datetime(self.zone.clone())
    }

    pub fn set_wall_clock(&mut self, date: Option<Date>, time: Time, now: Millis) {
        let date = date.unwrap_or_else(|| self.wall_clock(now).date());
        if let Ok(zoned) = DateTime::from_parts(date, time).to_zoned_datetime(self.zone.clone()) {
            self.origin_ms = zoned.timestamp().as_millisecond().saturating_sub_unsigned(now);
        }
    }

    pub fn boot(&mut self, now: Millis) {
        self.booted_at = now;
    }

    pub fn set(&mut self, input: &str, reading: Reading) {
        self.readings.insert(input.into(), reading);
    }

    /// The next time at which the clock can give a new reading.
    pub fn due(&self) -> Option<Millis> {
        self.due
    }

    /// The readings that the engine has yet to be given. Giving them may lead to more, since a
    /// `time` can follow another input.
    pub fn news(&mut self, engine: &Engine, now: Millis) -> Vec<(InputId, Reading)> {
        self.due = None;
        let mut news = Vec::new();
        for input in engine.inputs() {
            let is_follower = input.spec.leader().is_some();
            let Some(source) = input.spec.source.as_ref().filter(|_| !is_follower) else {
                continue;
            };
            let name = &input.spec.name;
            // Wait until the input that gives the span has had its first reading.
            if let Source::TimeFrom(other) = source
                && engine.input_named(other).is_some_and(Input::is_awaited)
            {
                continue;
            }
            if let Some(reading) = self.read_clock(source, engine, now)
                && self.of_clock.get(name) != Some(&reading)
            {
                self.of_clock.insert(name.clone(), reading.clone());
                self.set(name, reading.clone());
                news.push((input.id, reading));
            } else if input.is_awaited() {
                // A process that has just started awaits a first reading from each source.
                let reading = self.readings.get(name).cloned();
                news.push((input.id, reading.unwrap_or_else(|| before_first_set(source))));
            }
        }
        news
    }

    /// Reads a source that tells the time, and notes when it can next change. Returns `None` for any
    /// other source.
    fn read_clock(&mut self, source: &Source, engine: &Engine, now: Millis) -> Option<Reading> {
        let time_reading = match source {
            Source::Uptime(time) => {
                let reached_at = self.booted_at + millis(*time);
                let is_reached = now >= reached_at;
                if !is_reached {
                    self.due = earliest(self.due, Some(reached_at));
                }
                return Some(Ok(is_reached.to_string()));
            }
            Source::Time(span) => span.read(&self.wall_clock(now)),
            Source::TimeFrom(input) => {
                DailySpan::read_from_input(input, engine.input_value(input), &self.wall_clock(now))
            }
            Source::Clock(format) => format.read(&self.wall_clock(now)),
            _ => return None,
        };
        let second = self.wall_clock(now).timestamp();
        let next = local_time::next_look(second, time_reading.seconds, &self.zone);
        let due = Millis::try_from(next.as_millisecond() - self.origin_ms).ok();
        self.due = earliest(self.due, due.filter(|&due| now < due));
        Some(time_reading.reading)
    }
}

fn before_first_set(source: &Source) -> Reading {
    if source.is_boolean() { Ok("false".into()) } else { Err("the test has not set it".into()) }
}
