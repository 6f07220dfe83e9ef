//! Keeping one chip in the wanted state, through every fault: retries, back-off and refresh.

use std::sync::Arc;
use std::time::Duration;

use super::FrameNumber;
use super::sdb::SdbShare;
use crate::chip::{ChipSpec, Driver, Frame, MatrixMode, OnExit};
use crate::clock::Clock;
use crate::i2c::{Adapter, Fault, Wire};

const FIRST_BACK_OFF: Duration = Duration::from_millis(50);
const LONGEST_BACK_OFF: Duration = Duration::from_secs(5);
const SDB_POLL: Duration = Duration::from_millis(2);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Health {
    #[default]
    Untried,
    Online,
    Offline,
}

#[derive(Clone, Debug, Default)]
pub struct Status {
    pub health: Health,
    pub last_error: Option<Arc<str>>,
    pub latched: FrameNumber,
    pub frames: u64,
    pub bytes: u64,
    pub errors: u64,
}

impl Status {
    pub(super) fn is_news_since(&self, before: &Self) -> bool {
        self.health != before.health || self.last_error != before.last_error
    }
}

/// Whether an attempt got the frame out, or must wait for the other chips on its SDB line.
enum Progress {
    Shown,
    Waiting,
}

pub struct Link {
    driver: Driver,
    adapter: Arc<dyn Adapter>,
    wire: Option<Wire>,
    sdb: Option<SdbShare>,
    wanted: Option<(Frame, FrameNumber)>,
    is_behind: bool,
    needs_reset: bool,
    not_before: Duration,
    back_off: Duration,
    refresh_at: Option<Duration>,
    status: Status,
}

impl Link {
    pub(super) fn new(spec: ChipSpec, adapter: Arc<dyn Adapter>, sdb: Option<SdbShare>) -> Self {
        Self {
            driver: Driver::new(spec),
            adapter,
            wire: None,
            sdb,
            wanted: None,
            is_behind: false,
            needs_reset: false,
            not_before: Duration::ZERO,
            back_off: Duration::ZERO,
            refresh_at: None,
            status: Status::default(),
        }
    }

    pub fn status(&self) -> &Status {
        &self.status
    }

    /// Replaces the frame to show. Frames never queue.
    pub fn want(&mut self, frame: Frame, number: FrameNumber, needs_reset: bool) {
        self.is_behind |= needs_reset || self.wanted.is_none_or(|(before, _)| before != frame);
        self.needs_reset |= needs_reset;
        self.wanted = Some((frame, number));
        if !self.is_behind {
            self.status.latched = number;
        }
    }

    /// Forgets what the chip holds, and lets go of the adapter, which may be gone.
    pub fn start_over(&mut self) {
        self.wire = None;
        self.driver.distrust();
        self.is_behind = true;
    }

    pub fn is_connected(&self) -> bool {
        self.wire.is_some()
    }

    /// When [`Self::serve`] next has something to do.
    pub fn due(&self) -> Option<Duration> {
        let (frame, _) = self.wanted.as_ref()?;
        if self.is_behind {
            Some(self.not_before)
        } else {
            self.refresh_at.filter(|_| frame.is_lit())
        }
    }

    /// Writes whatever is due. Gives the fault if the chip is offline as a result.
    pub fn serve(&mut self, clock: &Clock) -> Option<Fault> {
        let began = clock.now();
        let (frame, number) = self.wanted.filter(|_| self.due().is_some_and(|due| due <= began))?;
        let needs_refresh = self.refresh_at.is_some_and(|at| at <= began);
        if needs_refresh {
            self.driver.refresh();
        }
        let mut is_rewrite =
            needs_refresh || self.wire.is_none() || self.status.health != Health::Online;
        let mut outcome = self.attempt(&frame, began);
        if let (Err(fault), Health::Online | Health::Untried) = (&outcome, self.status.health) {
            // One lost ACK on a shared bus is no reason to call a chip offline.
            self.note_error(fault);
            outcome = self.attempt(&frame, began);
            is_rewrite = true;
        }
        match outcome {
            Ok(Progress::Shown) => self.succeeded(number, is_rewrite.then_some(began)),
            Ok(Progress::Waiting) => self.not_before = began + SDB_POLL,
            Err(fault) => {
                self.failed(&fault, began, clock.now());
                return Some(fault);
            }
        }
        None
    }

    /// Leaves the chip dark, or showing the last frame.
    pub fn close(mut self, on_exit: OnExit, clock: &Clock) {
        let last = match (on_exit, self.wanted) {
            (OnExit::Off, Some((frame, _))) => Frame::shut_down(frame.settings),
            (OnExit::Keep, Some((frame, _))) if self.is_behind => frame,
            _ => return,
        };
        let outcome =
            self.attempt(&last, clock.now()).or_else(|_| self.attempt(&last, clock.now()));
        if let (Err(fault), Health::Online) = (outcome, self.status.health) {
            tracing::warn!("{} missed its last frame: {fault}", self.describe());
        }
    }

    fn attempt(&mut self, frame: &Frame, now: Duration) -> Result<Progress, Fault> {
        let mut wire = match self.wire.take() {
            Some(wire) => wire,
            None => Wire::new(self.adapter.open(self.driver.spec().address).inspect_err(|_| {
                // The chip may be someone else's, so its pin is not ours to move.
                self.sdb.iter().for_each(SdbShare::abstain);
            })?),
        };
        let outcome = self.write(&mut wire, frame, now);
        let bytes = wire.take_bytes();
        self.status.bytes += bytes;
        self.status.frames += u64::from(bytes > 0 && matches!(outcome, Ok(Progress::Shown)));
        match outcome {
            Ok(_) => self.wire = Some(wire),
            Err(_) => self.start_over(),
        }
        outcome
    }

    fn write(&mut self, wire: &mut Wire, frame: &Frame, now: Duration) -> Result<Progress, Fault> {
        if self.needs_reset {
            self.driver.reset(wire)?;
            self.needs_reset = false;
        }
        let Some(sdb) = &self.sdb else {
            return self.driver.show(wire, frame).map(|()| Progress::Shown);
        };
        if !frame.settings.enabled {
            let shown = self.driver.show(wire, frame);
            sdb.let_fall()?;
            return shown.map(|()| Progress::Shown);
        }
        // The rising edge must find the chip shut down, or it would show whatever it holds.
        let asleep = if sdb.is_high()? {
            Ok(())
        } else {
            self.driver.show(wire, &Frame::shut_down(frame.settings))
        };
        let is_high = sdb.ask_to_rise(now)?;
        asleep?;
        if is_high {
            self.driver.show(wire, frame).map(|()| Progress::Shown)
        } else {
            Ok(Progress::Waiting)
        }
    }

    fn succeeded(&mut self, number: FrameNumber, rewritten_at: Option<Duration>) {
        if self.status.health == Health::Offline {
            tracing::info!("{} is back online", self.describe());
        }
        if let Some(at) = rewritten_at {
            self.refresh_at = self.driver.spec().refresh.map(|interval| at + interval);
        }
        self.status.health = Health::Online;
        self.status.latched = number;
        self.is_behind = false;
        self.back_off = Duration::ZERO;
    }

    fn failed(&mut self, fault: &Fault, began: Duration, now: Duration) {
        let reason = self.note_error(fault);
        if self.status.health != Health::Offline {
            tracing::warn!("{} is offline: {reason}", self.describe());
        }
        self.status.health = Health::Offline;
        // An attempt that ran into a timeout held up the whole bus, so the next one waits longer.
        self.back_off =
            (self.back_off * 2).max((now - began) * 8).clamp(FIRST_BACK_OFF, LONGEST_BACK_OFF);
        self.not_before = now + self.back_off;
    }

    fn note_error(&mut self, fault: &Fault) -> Arc<str> {
        let spec = self.driver.spec();
        let may_be_scroll_phat =
            spec.model.drives_matrices() && spec.mode == MatrixMode::Rows5Columns11;
        let hint = match fault {
            Fault::NoAnswer(_) if may_be_scroll_phat => {
                " (a Scroll pHAT HD is another chip, at 0x74, which lumend does not drive)"
            }
            _ => "",
        };
        self.status.errors += 1;
        self.status.last_error.insert(format!("{fault}{hint}").into()).clone()
    }

    fn describe(&self) -> String {
        let ChipSpec { name, model, bus, address, .. } = self.driver.spec();
        format!("chip {name} ({} at {address:#04x} on {bus})", model.name)
    }
}
