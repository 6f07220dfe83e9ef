//! Keeping one chip in the wanted state, through every fault: retries, back-off and refresh.

use std::time::Duration;

use super::status::{FrameNumber, Health, Status};
use super::writer::{Connection, Progress, Writer};
use crate::chip::{ChipSpec, Frame, MatrixMode, OnExit, Share};
use crate::clock::{Clock, earliest, millis};
use crate::engine::BreathStart;
use crate::i2c::{Bus, Fault};

const FIRST_BACK_OFF: Duration = Duration::from_millis(50);
const LONGEST_BACK_OFF: Duration = Duration::from_secs(5);
/// How often it looks whether the chips that it waits for are ready.
const POLL: Duration = Duration::from_millis(2);
/// How long it waits for other chips to dim, before it makes do with what they leave.
const SUPPLY_PATIENCE: Duration = Duration::from_millis(20);
/// It then looks for more room, ever more rarely.
const LONGEST_TOP_UP_WAIT: Duration = Duration::from_millis(100);

pub struct Link {
    writer: Box<dyn Writer>,
    wanted: Option<(Frame, FrameNumber)>,
    is_behind: bool,
    /// The last attempt failed, which is not yet held against the chip.
    is_retrying: bool,
    /// The run of breaths in the last attempt, and whether that was the first at it.
    run: (Option<u64>, bool),
    waiting_since: Option<Duration>,
    top_up_wait: Duration,
    not_before: Duration,
    back_off: Duration,
    refresh_at: Option<Duration>,
    top_up_at: Option<Duration>,
    status: Status,
}

impl Link {
    pub fn new(writer: Box<dyn Writer>) -> Self {
        Self {
            writer,
            wanted: None,
            is_behind: false,
            is_retrying: false,
            run: (None, false),
            waiting_since: None,
            top_up_wait: POLL,
            not_before: Duration::ZERO,
            back_off: Duration::ZERO,
            refresh_at: None,
            top_up_at: None,
            status: Status::default(),
        }
    }

    /// Nothing more is written until a frame comes that was made for `spec`.
    pub fn reconfigure(&mut self, spec: ChipSpec, connection: Connection) {
        self.writer.reconfigure(spec, connection);
        (self.wanted, self.not_before) = (None, Duration::ZERO);
    }

    pub fn status(&self) -> Status {
        Status {
            bytes: self.writer.bytes(),
            sdb_rises: self.writer.sdb_rises(),
            ..self.status.clone()
        }
    }

    pub fn is_offline(&self) -> bool {
        self.status.health == Health::Offline
    }

    /// Replaces the frame to show. Frames never queue.
    pub fn want(&mut self, frame: Frame, number: FrameNumber, needs_reset: bool) {
        // All frames look alike on a chip that is shut down.
        let differs = |(before, _): (Frame, _)| {
            before != frame && (before.settings.enabled || frame.settings.enabled)
        };
        if needs_reset || self.wanted.is_none_or(differs) {
            (self.is_behind, self.top_up_wait) = (true, POLL);
        }
        if needs_reset {
            self.writer.ask_for_reset();
        }
        // It will not be tried at once, so its breaths will be late.
        if self.is_offline() || self.waiting_since.is_some() {
            self.run = (frame.breathing().run, false);
        }
        self.wanted = Some((frame, number));
        if !self.is_behind {
            self.status.latched = number;
        }
    }

    /// Has the chip rewritten in full, through the adapter as it now is.
    pub fn start_over(&mut self) {
        self.writer.start_over();
        self.is_behind = true;
    }

    /// As [`Self::start_over`], with no waiting: there is reason to think that things have changed.
    pub fn start_over_now(&mut self) {
        self.start_over();
        (self.not_before, self.back_off) = (Duration::ZERO, Duration::ZERO);
    }

    pub fn is_connected(&self) -> bool {
        self.writer.is_connected()
    }

    pub fn needs_more_supply(&self) -> bool {
        self.wanted.as_ref().is_some_and(|(frame, _)| self.writer.needs_more_supply(frame))
    }

    /// When [`Self::serve`] next has something to do.
    pub fn due(&self) -> Option<Duration> {
        let (frame, _) = self.wanted.as_ref()?;
        if self.is_behind || self.writer.has_missed_rise() {
            return Some(self.not_before);
        }
        let gives_clock = frame.is_running() && frame.breathing().run.is_some();
        earliest(self.refresh_at.filter(|_| frame.is_lit() || gives_clock), self.top_up_at)
    }

    /// Writes whatever is due, but for the start of a cascade's breaths. Gives the fault, if any.
    pub fn serve(&mut self, clock: &Clock) -> Option<Fault> {
        let began = clock.now();
        let (frame, _) = self.wanted.filter(|_| self.due().is_some_and(|due| due <= began))?;
        let is_rewrite = !self.is_connected() || self.refresh_at.is_some_and(|at| at <= began);
        if is_rewrite {
            self.writer.refresh();
        }
        let run = frame.breathing().run;
        self.run = (run, self.run.0 != run);
        self.is_behind = true;
        self.status.attempts += 1;

        let is_patient = self.status.share == Share::WHOLE
            && self.waiting_since.is_none_or(|since| began < since + SUPPLY_PATIENCE);
        let bytes = self.writer.bytes();
        match self.writer.write(&frame, is_patient, began) {
            Ok(Progress::Shown(share)) => {
                self.status.frames += u64::from(self.writer.bytes() > bytes);
                self.status.share = share;
                self.top_up_at = (share != Share::WHOLE).then_some(began + self.top_up_wait);
                self.top_up_wait = (self.top_up_wait * 2).min(LONGEST_TOP_UP_WAIT);
                self.waiting_since = None;
                if is_rewrite {
                    self.refresh_at = self.spec().refresh.map(|interval| began + interval);
                }
                if !self.writer.owes_start() {
                    self.succeeded();
                } else if !frame.breathing().is_shared {
                    return self.start_breaths(clock);
                }
            }
            Ok(Progress::Waiting) => {
                self.waiting_since.get_or_insert(began);
                self.not_before = began + POLL;
                // The rewrite is still to come.
                self.refresh_at = if is_rewrite { Some(began) } else { self.refresh_at };
            }
            Err(fault) => return Some(self.failed(fault, began, clock.now())),
        }
        None
    }

    /// Starts the breaths that the last frame brought, if any.
    pub fn start_breaths(&mut self, clock: &Clock) -> Option<Fault> {
        let (Some(run), is_on_time) = self.run else { return None };
        let began = self.writer.owes_start().then(|| clock.now())?;
        if let Err(fault) = self.writer.start_breaths() {
            return Some(self.failed(fault, began, clock.now()));
        }
        self.status.breath_start = Some(BreathStart { run, at: millis(clock.now()), is_on_time });
        self.succeeded();
        None
    }

    /// Leaves the chip dark, or showing the last frame; or gives a kernel LED back.
    pub fn close(mut self, on_exit: OnExit, clock: &Clock) {
        let abilities = self.spec().abilities();
        let last = match (on_exit, self.wanted) {
            (OnExit::Off, Some((frame, _))) => Some(frame.shut_down(abilities)),
            (OnExit::Off, None) if self.status.health != Health::Untried => {
                Some(Frame::dark(abilities, self.spec().settings).shut_down(abilities))
            }
            (OnExit::Keep, Some((frame, _))) if self.is_behind => Some(frame),
            _ => None,
        };
        let finish = |writer: &mut dyn Writer| {
            if let Some(last) = &last {
                writer.write(last, false, clock.now())?;
                if writer.owes_start() {
                    writer.start_breaths()?;
                }
            }
            writer.leave(on_exit)
        };
        let mut attempt = || finish(&mut *self.writer).inspect_err(|_| self.writer.start_over());
        if let (Err(fault), Health::Online) = (attempt().or_else(|_| attempt()), self.status.health)
        {
            tracing::warn!("{} is not left as on-exit says: {fault}", self.describe());
        }
    }

    fn spec(&self) -> &ChipSpec {
        self.writer.spec()
    }

    fn succeeded(&mut self) {
        if self.is_offline() {
            tracing::info!("{} is back online", self.describe());
        }
        self.status.health = Health::Online;
        self.status.latched = self.wanted.map_or(self.status.latched, |(_, number)| number);
        (self.is_behind, self.is_retrying, self.back_off) = (false, false, Duration::ZERO);
    }

    fn failed(&mut self, fault: Fault, began: Duration, now: Duration) -> Fault {
        self.start_over();
        let reason = self.explain(&fault);
        // One lost ACK on a shared bus is no reason to call a chip offline.
        if std::mem::replace(&mut self.is_retrying, true) {
            if !self.is_offline() {
                tracing::warn!("{} is offline: {reason}", self.describe());
            }
            self.status.health = Health::Offline;
            // An attempt that ran into a timeout held up the whole bus, so the next one waits longer.
            self.back_off =
                (self.back_off * 2).max((now - began) * 8).clamp(FIRST_BACK_OFF, LONGEST_BACK_OFF);
            self.not_before = now + self.back_off;
        }
        self.status.errors += 1;
        self.status.last_error = Some(reason.into());
        fault
    }

    fn explain(&self, fault: &Fault) -> String {
        let may_be_scroll_phat = self.spec().fitting.mode == MatrixMode::Rows5Columns11;
        let hint = match fault {
            Fault::NoAnswer(_) if may_be_scroll_phat => {
                " (a Scroll pHAT HD has another chip; for that, say model = \"scroll-phat-hd\")"
            }
            _ => "",
        };
        format!("{fault}{hint}")
    }

    fn describe(&self) -> String {
        let ChipSpec { name, model, bus, address, .. } = self.spec();
        match bus {
            Bus::KernelLed(folder) => format!("the kernel's LED {}", folder.display()),
            _ => format!("chip {name} ({} at {address:#04x} on {bus})", model.name),
        }
    }
}
