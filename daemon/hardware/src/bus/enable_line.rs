//! An enable line is a GPIO line that must be high for a device to work: the shutdown (SDB) pin of
//! a chip, or the power switch of a strip.
//!
//! Several devices may share one line, even across buses, so each device has a vote. The line rises
//! once every device on it is ready for that, and falls once none needs it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, Weak};
use std::thread::sleep;
use std::time::Duration;

use crate::bus::gpio::{LineSpec, OutputLine};
use crate::bus::i2c::BusTraffic;
use crate::device::{Fault, Location};
use crate::threads::lock;

/// A rising edge resets the chips' I2C interfaces, so their buses pause this long on each side.
const EDGE_PAUSE: Duration = Duration::from_micros(10);
/// The longest that the other devices wait for the vote of one whose bus hangs.
const VOTE_TIMEOUT: Duration = Duration::from_millis(250);

/// The enable lines that are in use.
#[derive(Default)]
pub struct EnableLines(BTreeMap<LineSpec, Weak<Mutex<SharedLine>>>);

impl EnableLines {
    /// Gives the device at `location` a vote on a line. The device's bus `traffic` is paused while
    /// the line rises. `open` is called only if no other device uses the line.
    pub fn vote<Line: OutputLine + 'static>(
        &mut self,
        spec: &LineSpec,
        open: impl FnOnce() -> Line,
        location: Location,
        traffic: BusTraffic,
    ) -> LineVote {
        let in_use = self.0.get(spec).and_then(Weak::upgrade);
        let line = in_use.unwrap_or_else(|| Arc::new(SharedLine::new(Box::new(open())).into()));
        self.0.insert(spec.clone(), Arc::downgrade(&line));
        lock(&line).votes.entry(location.clone()).or_insert((Vote::NotReady, traffic));
        LineVote { line, location }
    }
}

struct SharedLine {
    gpio: Box<dyn OutputLine>,
    /// `None` until the line has been acquired, and after a failed write.
    is_high: Option<bool>,
    rises: u64,
    votes: BTreeMap<Location, (Vote, BusTraffic)>,
    /// When a device first asked for the rise that is still pending.
    first_asked: Option<Duration>,
}

#[derive(Clone, Copy, PartialEq)]
enum Vote {
    /// The device has not voted yet, so the line should neither rise nor fall.
    NotReady,
    Indifferent,
    NeedsHigh,
}

impl SharedLine {
    fn new(gpio: Box<dyn OutputLine>) -> Self {
        Self { gpio, is_high: None, rises: 0, votes: BTreeMap::new(), first_asked: None }
    }

    /// If the level is unknown, this requests the line from the kernel, which leaves it as it is.
    fn is_high(&mut self) -> Result<bool, Fault> {
        if self.is_high.is_none() {
            self.is_high = Some(self.gpio.acquire()?);
        }
        Ok(self.is_high == Some(true))
    }

    fn set(&mut self, high: bool) -> Result<(), Fault> {
        self.is_high = None;
        // The rise is counted first, since a write that fails may still have moved the line.
        self.rises += u64::from(high);
        self.gpio.set(high)?;
        self.is_high = Some(high);
        self.first_asked = None;
        Ok(())
    }

    fn has_vote(&self, wanted: Vote) -> bool {
        self.votes.values().any(|(vote, _)| *vote == wanted)
    }
}

/// One device's vote on a line. The vote stays when this handle is dropped, since a device with
/// `on-exit = "keep"` still needs the line high.
pub struct LineVote {
    line: Arc<Mutex<SharedLine>>,
    location: Location,
}

impl LineVote {
    pub fn is_on_pin_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.line, &other.line)
    }

    pub fn is_high(&self) -> Result<bool, Fault> {
        lock(&self.line).is_high()
    }

    /// The number of times that the line has risen. With it a device notices a rise that it missed.
    pub fn rises(&self) -> u64 {
        lock(&self.line).rises
    }

    /// Votes for a high line, and raises it once all devices have voted or `VOTE_TIMEOUT` has
    /// passed. Returns whether it is high.
    pub fn ask_to_rise(&self, now: Duration) -> Result<bool, Fault> {
        self.hold();
        let mut line = lock(&self.line);
        if line.is_high()? {
            return Ok(true);
        }
        let deadline = *line.first_asked.get_or_insert(now) + VOTE_TIMEOUT;
        if now < deadline && line.has_vote(Vote::NotReady) {
            return Ok(false);
        }
        let _pauses: Vec<_> = line.votes.values().map(|(_, traffic)| traffic.pause()).collect();
        sleep(EDGE_PAUSE);
        line.set(true)?;
        sleep(EDGE_PAUSE);
        Ok(true)
    }

    /// Abstains, and lowers the line if no other device needs it.
    pub fn let_fall(&self) -> Result<(), Fault> {
        self.abstain();
        let mut line = lock(&self.line);
        let is_needed = line.has_vote(Vote::NeedsHigh) || line.has_vote(Vote::NotReady);
        if !is_needed && line.is_high == Some(true) { line.set(false) } else { Ok(()) }
    }

    /// Lets the other devices raise or lower the line without waiting for this one.
    pub fn abstain(&self) {
        self.cast(Vote::Indifferent);
    }

    /// Lets the other devices raise the line without waiting for this one, but not lower it.
    pub fn hold(&self) {
        self.cast(Vote::NeedsHigh);
    }

    fn cast(&self, new_vote: Vote) {
        if let Some((vote, _)) = lock(&self.line).votes.get_mut(&self.location) {
            *vote = new_vote;
        }
    }
}
