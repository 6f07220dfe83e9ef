//! The GPIO lines that must be high for devices to work: a chip's SDB pin, or a strip's power switch.

mod vote;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, Weak};

pub use self::vote::LineVote;
use self::vote::SharedLine;
use crate::bus::gpio::{LineSpec, OutputLine};
use crate::bus::i2c::BusTraffic;
use crate::device::Location;

/// The lines that are in use. Devices of any kind may share one.
#[derive(Default)]
pub struct EnableLines(BTreeMap<LineSpec, Weak<Mutex<SharedLine>>>);

impl EnableLines {
    /// Gives the device at `location` a vote on a line. Its bus pauses while the line rises. `open` is
    /// called if no other device has that line.
    pub fn vote<Line: OutputLine + 'static>(
        &mut self,
        spec: &LineSpec,
        open: impl FnOnce() -> Line,
        location: Location,
        traffic: BusTraffic,
    ) -> LineVote {
        let in_use = self.0.get(spec).and_then(Weak::upgrade);
        let line = in_use.unwrap_or_else(|| SharedLine::new(Box::new(open())));
        self.0.insert(spec.clone(), Arc::downgrade(&line));
        LineVote::new(line, location, traffic)
    }
}
