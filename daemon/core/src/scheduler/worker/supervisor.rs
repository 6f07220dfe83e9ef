//! Gets the newest frame onto one device, through faults and waits, as a state machine.
//!
//! A *refresh* is a periodic rewrite, in case the device has lost power. *Breaths* are fades that a
//! chip runs by itself after a start command, and a *run* numbers each new set of them. Chips that
//! share a clock form a *cascade*, and must start their breaths together.
//!
//! | From | Event | To |
//! |-|-|-|
//! | `UpToDate` | A different frame comes, a refresh is due, or the device is to be reopened | `Behind` |
//! | any, once due | The write succeeds | `UpToDate`, or `StartingBreaths` |
//! | any, once due | Other chips must go first | `Waiting` |
//! | any, once due | The write fails for the first time | `Behind` |
//! | any, once due | The write fails again, so the device is offline | `BackingOff` |
//! | `StartingBreaths` | The message that starts the breaths succeeds | `UpToDate` |
//! | any | The device is reconfigured, plugged in, or woken from sleep | `Behind` |

use std::time::Duration;

use lumend_hardware::clock::{Clock, Millis, millis};
use lumend_hardware::device::{
    Attempt, DeviceSpec, Fault, OnExit, SupplyReservation, WriteOutcome, Writer,
};
use lumend_hardware::frame::breath::Breathing;
use lumend_hardware::frame::{Frame, SupplyFactor};

use super::renewal::Renewal;
use crate::backoff::Backoff;
use crate::engine::BreathStart;
use crate::scheduler::status::{DeviceStatus, Health, RenderNumber};

/// How often a waiting chip checks whether the other chips are ready.
const POLL_INTERVAL: Duration = Duration::from_millis(2);
/// How long a chip waits for the others on its supply to dim. After that it shows its frame as
/// brightly as the current that they leave allows.
const SUPPLY_WAIT_TIMEOUT: Duration = Duration::from_millis(20);
/// A chip that was dimmed like that writes its frame again, in case more current has become free.
/// These *top-ups* come at doubling intervals, up to this one.
const MAX_TOP_UP_INTERVAL: Duration = Duration::from_millis(100);
/// A failed attempt blocks the bus while it lasts, so the back-off grows to this multiple of it.
const BACK_OFF_PER_ATTEMPT_TIME: u32 = 8;

/// A frame on its way to a device's supervisor.
pub struct PostedFrame {
    pub frame: Frame,
    pub number: RenderNumber,
    pub needs_reset: bool,
    /// Whether a client has asked for this frame, as opposed to an effect that has moved on.
    pub is_requested: bool,
}

/// How a worker leaves a device.
#[derive(Clone, Copy, PartialEq)]
pub enum Parting {
    /// As the device's `on-exit` key says.
    OnExit,
    /// As a device that a reload has removed.
    Removed,
    /// With no further write, since another process takes over.
    AsItIs,
}

/// Where a device stands with its wanted frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// The device has taken the wanted frame.
    UpToDate,
    /// The wanted frame is to be written at once.
    Behind,
    /// The chip waits for the others on its enable line or on its power supply.
    Waiting { since: Duration, poll_at: Duration },
    /// The frame is written, and the message that starts its breaths is still to be sent.
    StartingBreaths,
    /// The device is offline, and is left alone until this time.
    BackingOff { until: Duration },
}

/// The run of breaths in the frame that was last attempted.
#[derive(Clone, Copy, Default)]
struct AttemptedRun {
    run: Option<u64>,
    /// Whether that attempt was the first for this run, and so in step with the rest of a cascade.
    is_on_time: bool,
    /// Whether the attempt only restarts breaths that are running. See [`Renewal`].
    is_renewal: bool,
}

/// Decides when to write to one device, and when to try again after a fault.
pub struct DeviceSupervisor {
    spec: DeviceSpec,
    writer: Box<dyn Writer>,
    /// The bytes sent by the writers that reloads have replaced.
    earlier_bytes: u64,
    pub reservation: SupplyReservation,
    /// The newest frame for the device. There is none until one is rendered for this `spec`.
    wanted: Option<Frame>,
    wanted_number: RenderNumber,
    phase: Phase,
    /// Whether an attempt has failed since the last success.
    has_failed: bool,
    backoff: Backoff,
    attempted: AttemptedRun,
    refresh_at: Option<Duration>,
    /// Times the repeats of the start command, which revive the breaths after a loss of power.
    renewal: Option<Renewal>,
    /// When to write the frame again, if the supply had no room for all of it.
    top_up_at: Option<Duration>,
    top_up_interval: Duration,
    status: DeviceStatus,
}

impl DeviceSupervisor {
    pub fn new(spec: DeviceSpec, writer: Box<dyn Writer>, reservation: SupplyReservation) -> Self {
        Self {
            spec,
            writer,
            earlier_bytes: 0,
            reservation,
            wanted: None,
            wanted_number: 0,
            phase: Phase::Behind,
            has_failed: false,
            backoff: Backoff::default(),
            attempted: AttemptedRun::default(),
            refresh_at: None,
            renewal: None,
            top_up_at: None,
            top_up_interval: POLL_INTERVAL,
            status: DeviceStatus::default(),
        }
    }

    /// Applies a reload. Nothing more is written until a frame comes for the new `spec`.
    pub fn reconfigure(&mut self, spec: DeviceSpec, writer: Box<dyn Writer>) {
        let earlier = std::mem::replace(&mut self.writer, writer);
        self.earlier_bytes += earlier.bytes();
        self.writer.take_over(earlier);
        self.reservation.describe(&spec);
        self.spec = spec;
        self.wanted = None;
        self.phase = Phase::Behind;
    }

    pub fn status(&self) -> DeviceStatus {
        DeviceStatus {
            bytes: self.earlier_bytes + self.writer.bytes(),
            line_rises: self.writer.line_rises(),
            ..self.status.clone()
        }
    }

    pub fn is_offline(&self) -> bool {
        self.status.health == Health::Offline
    }

    /// Whether the wanted frame would draw more from a supply than the chip does now.
    pub fn needs_more_supply(&self) -> bool {
        let (Some(frame), Some(current)) = (&self.wanted, self.spec.current()) else {
            return false;
        };
        self.phase != Phase::UpToDate && self.reservation.is_exceeded_by(current, frame)
    }

    /// Replaces the wanted frame. Frames never queue, so a slow device skips some.
    pub fn set_wanted_frame(&mut self, posted: PostedFrame) {
        let PostedFrame { frame, number, needs_reset, is_requested } = posted;
        // All frames look alike on a device that is shut down.
        let differs = self.wanted.as_ref().is_none_or(|before| {
            *before != frame && (before.settings.enabled || frame.settings.enabled)
        });
        // A client's request also undoes whatever other programs have done to the device.
        let must_reassert = is_requested && self.writer.reassert();
        if needs_reset || must_reassert || differs {
            self.fall_behind();
            self.top_up_interval = POLL_INTERVAL;
        }
        if needs_reset {
            self.writer.ask_for_reset();
        }
        // The device itself is sound if it has only refused a frame, so the next one need not wait.
        if self.status.refused.is_some() {
            self.phase = Phase::Behind;
        }
        // This frame will not be tried at once, so its breaths will start late. Marking their run
        // as attempted makes `serve` see that.
        if self.is_offline() || matches!(self.phase, Phase::Waiting { .. }) {
            self.attempted = AttemptedRun { run: frame.breathing.run, ..AttemptedRun::default() };
        }
        self.wanted = Some(frame);
        self.wanted_number = number;
        // The device shows an equal frame already, so the new one counts as latched.
        if self.phase == Phase::UpToDate {
            self.status.latched = number;
        }
    }

    pub fn refresh_now(&mut self) {
        self.writer.refresh();
        self.fall_behind();
    }

    /// Closes the device if it is open. The next attempt opens it again and rewrites it in full.
    pub fn disconnect(&mut self) {
        if self.writer.is_connected() {
            self.writer.start_over();
            self.fall_behind();
        }
    }

    /// Reopens the device at once, after a wake from sleep or a hotplug has voided its failures.
    pub fn reopen_without_back_off(&mut self) {
        self.writer.start_over();
        self.backoff = Backoff::default();
        self.phase = Phase::Behind;
    }

    /// When [`Self::serve`] next has something to do. Zero means at once.
    pub fn due(&self) -> Option<Duration> {
        let frame = self.wanted.as_ref()?;
        match self.phase {
            Phase::Behind | Phase::StartingBreaths => Some(Duration::ZERO),
            Phase::Waiting { poll_at, .. } => Some(poll_at),
            Phase::BackingOff { until } => Some(until),
            Phase::UpToDate if self.writer.has_missed_rise() => Some(Duration::ZERO),
            Phase::UpToDate => {
                // A dark device is refreshed only if other chips breathe by its clock, or if it may
                // power up lit. An LED that the kernel blinks is not refreshed.
                let gives_clock = frame.is_running() && frame.breathing.run.is_some();
                let is_lit = frame.is_lit() && frame.trigger().is_none();
                let needs_refresh = is_lit || gives_clock || self.spec.may_power_up_lit();
                let refresh_at = self.refresh_at.filter(|_| needs_refresh);
                let renewal_at = self.renewal_due().map(Duration::from_millis);
                [refresh_at, renewal_at, self.top_up_at].into_iter().flatten().min()
            }
        }
    }

    /// Makes one attempt at the wanted frame, if that is due, and returns the fault if it fails.
    /// The breaths of a cascade are left to [`Self::start_breaths`].
    pub fn serve(&mut self, clock: &Clock) -> Option<Fault> {
        let began = clock.now();
        if self.due()? > began {
            return None;
        }
        let Breathing { run, is_shared, .. } = self.wanted.as_ref()?.breathing;
        let is_on_time = self.attempted.run != run;
        let is_renewal = !is_on_time && self.try_renewal(millis(began));
        self.attempted = AttemptedRun { run, is_on_time, is_renewal };
        let is_refresh_due = self.refresh_at.is_some_and(|at| at <= began);
        let is_rewrite = is_refresh_due || is_renewal || !self.writer.is_connected();
        if is_rewrite {
            self.writer.refresh();
        }
        self.status.attempts += 1;

        let waiting_since = match self.phase {
            Phase::Waiting { since, .. } => since,
            _ => began,
        };
        // A chip that is dimmed already has waited once, and takes whatever current is free.
        let may_wait = self.status.supply_factor == SupplyFactor::FULL
            && began < waiting_since + SUPPLY_WAIT_TIMEOUT;
        let bytes_before = self.writer.bytes();
        match self.write_wanted_frame(may_wait, began) {
            Ok(WriteOutcome::Shown(supply_factor)) => {
                self.status.frames += u64::from(self.writer.bytes() > bytes_before);
                if is_rewrite {
                    self.refresh_at = self.spec.refresh_interval().map(|interval| began + interval);
                }
                self.plan_top_up(supply_factor, began);
                if !self.writer.has_unstarted_breaths() {
                    self.note_success();
                    return None;
                }
                self.phase = Phase::StartingBreaths;
                if is_shared { None } else { self.start_breaths(clock) }
            }
            Ok(WriteOutcome::Waiting) => {
                self.phase =
                    Phase::Waiting { since: waiting_since, poll_at: began + POLL_INTERVAL };
                // The rewrite has not happened, so it stays due.
                if is_rewrite {
                    self.refresh_at = Some(began);
                }
                None
            }
            Err(fault) => Some(self.note_failure(fault, began, clock.now())),
        }
    }

    /// When the breaths of the wanted frame are next to be started again, if ever.
    fn renewal_due(&self) -> Option<Millis> {
        let frame = self.wanted.as_ref()?;
        let cycle =
            frame.breathing.cycle.filter(|_| frame.is_lit() && !frame.breathing.is_idle())?;
        Some(self.renewal.as_ref()?.due(cycle, millis(self.spec.refresh_interval()?)))
    }

    /// Makes the next write restart the breaths, if a renewal is due. Returns whether it will.
    fn try_renewal(&mut self, now: Millis) -> bool {
        let Some((due, renewal)) = self.renewal_due().zip(self.renewal.as_mut()) else {
            return false;
        };
        due <= now && renewal.take(due, now) && self.writer.renew_breaths()
    }

    fn write_wanted_frame(&mut self, may_wait: bool, now: Duration) -> Result<WriteOutcome, Fault> {
        let Some(frame) = &self.wanted else { return Ok(WriteOutcome::Waiting) };
        let reservation = &mut self.reservation;
        // Two devices on one supply that each draw an unknown current leave each other no room, so
        // this one goes dark first.
        if reservation.shares_unknown_load() && frame.is_lit() {
            let dark =
                Frame { settings: frame.settings, limits: frame.limits, ..self.spec.dark_frame() };
            self.writer.write(&dark, Attempt { reservation, may_wait, now })?;
        }
        self.writer.write(frame, Attempt { reservation, may_wait, now })
    }

    /// Sends the message that starts the breaths of the last frame, if that is still to be done.
    pub fn start_breaths(&mut self, clock: &Clock) -> Option<Fault> {
        let AttemptedRun { run, is_on_time, is_renewal } = self.attempted;
        let run = run.filter(|_| self.writer.has_unstarted_breaths())?;
        let began = clock.now();
        if let Err(fault) = self.writer.start_breaths() {
            return Some(self.note_failure(fault, began, clock.now()));
        }
        if !is_renewal {
            let at = millis(clock.now());
            self.status.breath_start = Some(BreathStart { run, at, is_on_time });
            self.renewal = Some(Renewal::from_start(at));
        }
        self.note_success();
        None
    }

    /// Shuts down a device that another process has lit.
    pub fn switch_off(mut self, clock: &Clock) {
        self.wanted = Some(self.spec.dark_frame());
        self.close(Parting::Removed, clock);
    }

    /// Writes the last frame that `parting` calls for, and lets go of the device. It tries twice.
    pub fn close(mut self, parting: Parting, clock: &Clock) {
        let was_tried = self.status.health != Health::Untried;
        let on_exit = match parting {
            Parting::Removed => self.spec.on_removal(),
            // The worker never calls this with `AsItIs`. It just drops the supervisor.
            Parting::OnExit | Parting::AsItIs => self.spec.on_exit(),
        };
        let last_frame = match (on_exit, self.wanted.take()) {
            (OnExit::Off, Some(frame)) => Some(frame.shut_down()),
            (OnExit::Off, None) if was_tried => Some(self.spec.dark_frame().shut_down()),
            (OnExit::Keep, Some(frame)) if self.phase != Phase::UpToDate => Some(frame),
            _ => None,
        };
        let mut outcome = self.leave(last_frame.as_ref(), clock);
        if outcome.is_err() {
            self.writer.start_over();
            outcome = self.leave(last_frame.as_ref(), clock);
        }
        if let Err(fault) = outcome
            && self.status.health == Health::Online
        {
            tracing::warn!("{} is not left as on-exit says: {fault}", self.spec);
        }
        if parting == Parting::Removed {
            self.reservation.withdraw();
        }
    }

    /// Makes one attempt to write the `last_frame`, if there is one, and to let go of the device.
    fn leave(&mut self, last_frame: Option<&Frame>, clock: &Clock) -> Result<(), Fault> {
        if let Some(frame) = last_frame {
            let reservation = &mut self.reservation;
            self.writer.write(frame, Attempt { reservation, may_wait: false, now: clock.now() })?;
            if self.writer.has_unstarted_breaths() {
                self.writer.start_breaths()?;
            }
        }
        self.writer.leave()
    }

    /// Makes a write due at once, unless the device is waiting or backing off.
    fn fall_behind(&mut self) {
        if matches!(self.phase, Phase::UpToDate | Phase::StartingBreaths) {
            self.phase = Phase::Behind;
        }
    }

    fn plan_top_up(&mut self, supply_factor: SupplyFactor, now: Duration) {
        self.status.supply_factor = supply_factor;
        self.top_up_at =
            (supply_factor != SupplyFactor::FULL).then_some(now + self.top_up_interval);
        self.top_up_interval = (self.top_up_interval * 2).min(MAX_TOP_UP_INTERVAL);
    }

    fn note_success(&mut self) {
        if self.is_offline() {
            tracing::info!("{} is back online", self.spec);
        }
        self.status.health = Health::Online;
        self.status.latched = self.wanted_number;
        self.status.refused = None;
        self.phase = Phase::UpToDate;
        self.has_failed = false;
        self.backoff = Backoff::default();
    }

    fn note_failure(&mut self, fault: Fault, began: Duration, now: Duration) -> Fault {
        self.writer.start_over();
        let reason = self.spec.explain(&fault);
        if self.has_failed {
            if !self.is_offline() {
                tracing::warn!("{} is offline: {reason}", self.spec);
            }
            self.status.health = Health::Offline;
            // An offline device must not keep the others on its supply dark with an unknown load.
            self.reservation.stop_doubting();
            let wait = self.backoff.next_wait(BACK_OFF_PER_ATTEMPT_TIME * (now - began));
            self.phase = Phase::BackingOff { until: now + wait };
        } else {
            // One lost ACK on a shared bus is no reason to call a device offline.
            self.has_failed = true;
            self.phase = Phase::Behind;
        }
        // A kernel LED that rejects a trigger still works. It has only refused this one frame.
        self.status.refused = matches!(fault, Fault::Trigger(_)).then_some(self.wanted_number);
        self.status.errors += 1;
        self.status.last_error = Some(reason.into());
        fault
    }
}
