//! Drives an enable line that several chips or strips may share, even across buses. The line
//! rises once every chip on it is ready for that, and falls once none needs it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::Duration;

use crate::bus::gpio::OutputLine;
use crate::bus::i2c::BusTraffic;
use crate::device::{Fault, Location};
use crate::threads::lock;

/// The time for which the buses are paused before and after a rising edge, since that edge resets
/// the chips' I2C interfaces.
const EDGE_PAUSE: Duration = Duration::from_micros(10);
/// The longest that the other chips wait for one whose bus hangs.
const VOTE_TIMEOUT: Duration = Duration::from_millis(250);

/// One line, with the vote of each chip on it.
pub struct SharedLine {
    line: Box<dyn OutputLine>,
    /// The level of the line. It is `None` until the line has been acquired, and after a failed
    /// write.
    is_high: Option<bool>,
    rises: u64,
    votes: BTreeMap<Location, (Vote, BusTraffic)>,
    first_asked: Option<Duration>,
}

/// What a chip needs of its line. A chip that is `Unprepared` is not yet ready for a rising
/// edge.
#[derive(Clone, Copy, PartialEq)]
enum Vote {
    Unprepared,
    Indifferent,
    NeedsHigh,
}

impl SharedLine {
    pub fn new(line: Box<dyn OutputLine>) -> Arc<Mutex<Self>> {
        let votes = BTreeMap::new();
        Arc::new(Mutex::new(Self { line, is_high: None, rises: 0, votes, first_asked: None }))
    }

    fn level(&mut self) -> Result<bool, Fault> {
        let level = self.is_high.map_or_else(|| self.line.acquire(), Ok)?;
        Ok(*self.is_high.insert(level))
    }

    fn set(&mut self, high: bool) -> Result<(), Fault> {
        self.is_high = None;
        // The rise is counted before the write, since a write that fails may still have moved the
        // line.
        self.rises += u64::from(high);
        self.line.set(high)?;
        self.is_high = Some(high);
        self.first_asked = None;
        Ok(())
    }

    fn has(&self, vote: Vote) -> bool {
        self.votes.values().any(|(other, _)| *other == vote)
    }
}

/// One chip's vote on the level of a shared line. The vote stays when this handle is dropped, since
/// a chip with `on-exit = "keep"` still needs the line high.
pub struct LineVote {
    pin: Arc<Mutex<SharedLine>>,
    location: Location,
}

impl LineVote {
    pub fn new(pin: Arc<Mutex<SharedLine>>, location: Location, traffic: BusTraffic) -> Self {
        lock(&pin).votes.entry(location.clone()).or_insert((Vote::Unprepared, traffic));
        Self { pin, location }
    }

    pub fn is_on_pin_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.pin, &other.pin)
    }

    pub fn is_high(&self) -> Result<bool, Fault> {
        lock(&self.pin).level()
    }

    /// The number of times that the line has risen.
    pub fn rises(&self) -> u64 {
        lock(&self.pin).rises
    }

    /// Votes for a high line, for a chip that is ready for the edge. Returns whether the line is
    /// high now.
    pub fn ask_to_rise(&self, now: Duration) -> Result<bool, Fault> {
        self.hold();
        let mut pin = lock(&self.pin);
        if pin.level()? {
            return Ok(true);
        }
        let has_waited = now >= *pin.first_asked.get_or_insert(now) + VOTE_TIMEOUT;
        if !has_waited && pin.has(Vote::Unprepared) {
            return Ok(false);
        }
        let _pauses: Vec<_> = pin.votes.values().map(|(_, bus)| bus.pause()).collect();
        sleep(EDGE_PAUSE);
        pin.set(true)?;
        sleep(EDGE_PAUSE);
        Ok(true)
    }

    /// Withdraws this chip's need for a high line, and lowers the line if no other chip needs it.
    pub fn let_fall(&self) -> Result<(), Fault> {
        self.abstain();
        let mut pin = lock(&self.pin);
        let is_needed = pin.has(Vote::NeedsHigh) || pin.has(Vote::Unprepared);
        if !is_needed && pin.is_high == Some(true) { pin.set(false) } else { Ok(()) }
    }

    /// Tells the other chips that they need neither wait for this chip nor keep the line high for
    /// it.
    pub fn abstain(&self) {
        self.take(Vote::Indifferent);
    }

    /// Tells the other chips that they need not wait for this chip, but must not let the line fall.
    pub fn hold(&self) {
        self.take(Vote::NeedsHigh);
    }

    fn take(&self, vote: Vote) {
        if let Some((own, _)) = lock(&self.pin).votes.get_mut(&self.location) {
            *own = vote;
        }
    }
}
