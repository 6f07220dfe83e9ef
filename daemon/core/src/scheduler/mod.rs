//! Decides when the engine renders, and posts each *frame*, which is what one device should show,
//! to the *worker* thread that writes to that device.
//!
//! A *tick* renders everything that is due. Ticks are limited to the frame rate, and stop while
//! nothing changes.

mod pool;
mod reports;
mod status;
mod tick_limiter;
mod worker;

use std::io;
use std::time::Duration;

use lumend_hardware::Hardware;
use lumend_hardware::clock::{Clock, millis};
use lumend_hardware::device::{DeviceId, DeviceSpec, EntryId, SupplyLedger};
use lumend_hardware::frame::Frame;
use lumend_hardware::sim::Simulator;
use lumend_hardware::threads::Notifier;
use slotmap::{SecondaryMap, SlotMap};

pub use self::pool::Launcher;
use self::pool::{WorkerHandle, WorkerId};
pub use self::reports::Delivery;
pub use self::status::{DeviceStatus, Health, RenderNumber};
use self::tick_limiter::TickLimiter;
pub use self::worker::Worker;
pub use self::worker::inline::InlineWorkers;
use self::worker::mailbox::{Command, Mailbox};
pub use self::worker::supervisor::Parting;
use self::worker::supervisor::{DeviceSupervisor, PostedFrame};
use crate::engine::{Awaited, Engine, Rendered, Scope};

pub struct Scheduler {
    pub hardware: Hardware,
    clock: Clock,
    tick_limiter: TickLimiter,
    /// The current that each device may be drawing, which keeps the workers within the budgets.
    ledger: SupplyLedger,
    workers: SlotMap<WorkerId, WorkerHandle>,
    launch: Launcher,
    /// Wakes the main loop from a worker.
    notify: Notifier,
    devices: SecondaryMap<DeviceId, TrackedDevice>,
    last_render: RenderNumber,
    /// The number of the first render under the configuration that is in force.
    pub(crate) configured_at: RenderNumber,
}

/// What the main thread knows of one device.
struct TrackedDevice {
    spec: DeviceSpec,
    worker: WorkerId,
    ledger_entry: EntryId,
    simulator: Option<Box<dyn Simulator>>,
    /// The last frame that was posted to the worker. A reload that changes the device clears it.
    posted: Option<Frame>,
    posted_render: RenderNumber,
    /// Whether the last frame had anything lit. Unlike `posted`, this outlasts a reload.
    is_lit: bool,
    /// The last render that a client's call to `Sync` has to wait for.
    awaited_render: RenderNumber,
    /// The status that the engine was last told of.
    reported: DeviceStatus,
}

impl Scheduler {
    pub fn new(hardware: Hardware, clock: Clock, notify: Notifier, launch: Launcher) -> Self {
        Self {
            hardware,
            clock,
            tick_limiter: TickLimiter::default(),
            ledger: SupplyLedger::default(),
            workers: SlotMap::with_key(),
            launch,
            notify,
            devices: SecondaryMap::new(),
            last_render: 0,
            configured_at: 0,
        }
    }

    /// Shuts down a device that an earlier process has left lit, and that is no longer configured.
    /// The other devices on its power supply wait for that.
    pub fn switch_off(&mut self, spec: &DeviceSpec) -> io::Result<()> {
        let worker = self.worker_for(spec)?;
        let supervisor = self.connect(spec);
        self.ledger.update_specs([(supervisor.reservation.id(), spec)].into_iter());
        self.workers[worker].mailbox.command(Command::SwitchOff(supervisor));
        Ok(())
    }

    /// Adds, updates and removes devices to match the engine's. Unchanged ones are not disturbed.
    pub fn configure(&mut self, engine: &Engine, frame_rate: u32) -> io::Result<()> {
        self.tick_limiter.ticks_per_second = frame_rate;
        self.configured_at = self.last_render + 1;
        let mut old = std::mem::take(&mut self.devices);
        let mut commands = Vec::new();
        for device in engine.devices() {
            let (id, spec) = (device.id, device.spec.clone());
            let tracked = match old.remove(id) {
                Some(tracked) if tracked.spec == spec => tracked,
                Some(tracked) => {
                    let writer = self.hardware.connect(&spec);
                    let simulator = self.hardware.simulators.of_device(&spec);
                    commands.push((tracked.worker, Command::Reconfigure(id, spec.clone(), writer)));
                    TrackedDevice { spec, simulator, posted: None, ..tracked }
                }
                None => {
                    let worker = self.worker_for(&spec)?;
                    let supervisor = self.connect(&spec);
                    let ledger_entry = supervisor.reservation.id();
                    commands.push((worker, Command::Add(id, supervisor)));
                    TrackedDevice {
                        simulator: self.hardware.simulators.of_device(&spec),
                        spec,
                        worker,
                        ledger_entry,
                        posted: None,
                        posted_render: 0,
                        is_lit: false,
                        awaited_render: 0,
                        reported: DeviceStatus::default(),
                    }
                }
            };
            self.devices.insert(id, tracked);
        }
        let specs: Vec<_> = engine.devices().map(|device| device.spec.clone()).collect();
        self.hardware.simulators.wire_clocks(&specs);
        // The workers get their commands only once the ledger has the new power budgets.
        let entries = self.devices.values().map(|device| (device.ledger_entry, &device.spec));
        self.ledger.update_specs(entries);
        for (id, removed) in old {
            self.mailbox_of(&removed).command(Command::Remove(id, Parting::Removed));
        }
        for (worker, command) in commands {
            self.workers[worker].mailbox.command(command);
        }
        self.stop_unused_workers();
        Ok(())
    }

    /// Builds the supervisor through which a worker drives the device. The record tells its writer
    /// what an earlier process has left on the device.
    fn connect(&mut self, spec: &DeviceSpec) -> Box<DeviceSupervisor> {
        let mut writer = self.hardware.connect(spec);
        let record = self.hardware.records.open(spec);
        writer.resume(record.notes());
        Box::new(DeviceSupervisor::new(spec.clone(), writer, self.ledger.add(record)))
    }

    fn mailbox_of(&self, device: &TrackedDevice) -> &Mailbox {
        &self.workers[device.worker].mailbox
    }

    /// When [`Self::tick`] next has work. `None` means that no timer is needed.
    pub fn next_tick(&self, engine: &Engine) -> Option<Duration> {
        let has_changes = !engine.changed_devices().is_empty() || engine.changes.has_news();
        let due = if has_changes { 0 } else { engine.next_due()? };
        Some(Duration::from_millis(due).max(self.tick_limiter.earliest))
    }

    pub fn frame_rate(&self) -> u32 {
        self.tick_limiter.ticks_per_second
    }

    /// The frames per second, while there is too much to render for the frame rate.
    pub fn reduced_frame_rate(&self, engine: &Engine) -> Option<f64> {
        self.tick_limiter.reduced_rate(Duration::from_millis(engine.next_due()?))
    }

    /// Renders and posts a frame if one is due. Returns whether it did.
    pub fn tick(&mut self, engine: &mut Engine) -> bool {
        let now = self.clock.now();
        let Some(due) = self.next_tick(engine) else { return false };
        if due <= now {
            self.tick_limiter.note_tick(now);
            self.post_frame(engine, Scope::Everything, now);
            return true;
        }
        // A client's change need not wait for the tick if its workers have been idle for a period.
        let changed = engine.changed_devices();
        let is_idle = |&id: &DeviceId| self.workers[self.devices[id].worker].idle_from <= now;
        let may_go_early = !changed.is_empty() && changed.iter().all(is_idle);
        if may_go_early {
            self.post_frame(engine, Scope::Changes, now);
        }
        may_go_early
    }

    /// Renders and posts a frame without waiting for the tick.
    pub fn flush(&mut self, engine: &mut Engine) {
        self.post_frame(engine, Scope::Everything, self.clock.now());
    }

    fn post_frame(&mut self, engine: &mut Engine, scope: Scope, now: Duration) {
        self.last_render += 1;
        let number = self.last_render;
        engine.render(millis(now), scope, |rendered| {
            let Rendered { device: id, frame, needs_reset, awaited } = rendered;
            let device = &mut self.devices[id];
            let is_changed = device.posted.as_ref() != Some(&frame);
            let is_lit = frame.is_lit();
            // Whether `Sync` must wait for this frame. `Yes` is for a client's request, and
            // `IfChanged` for a start, a reload or a sleep.
            let is_awaited = match awaited {
                Awaited::No => false,
                Awaited::IfChanged => is_changed && (is_lit || device.is_lit),
                // A dark first frame is not waited for, since an absent device is dark already.
                Awaited::Yes => is_lit || device.posted.is_some(),
            };
            if is_awaited {
                device.awaited_render = number;
            }
            let is_requested = awaited == Awaited::Yes;
            // A requested frame is posted even if unchanged, to undo other programs' changes.
            if is_changed || is_requested {
                device.posted = Some(frame.clone());
                device.posted_render = number;
                device.is_lit = is_lit;
                let posted = PostedFrame { frame, number, needs_reset, is_requested };
                self.workers[device.worker].outbox.push((id, posted));
            }
        });
        let took = self.clock.now().saturating_sub(now);
        if scope == Scope::Everything {
            self.tick_limiter.note_render(now, took);
        }
        for worker in self.workers.values_mut().filter(|worker| !worker.outbox.is_empty()) {
            worker.idle_from = now + self.tick_limiter.period_for(took);
            worker.mailbox.post(worker.outbox.drain(..));
        }
    }

    /// Shuts every device down for sleep, or wakes them. Waking rewrites them in full, since they
    /// may have lost power.
    pub fn set_suspended(&mut self, engine: &mut Engine, is_suspended: bool) {
        engine.set_suspended(is_suspended);
        if !is_suspended {
            for worker in self.workers.values() {
                worker.mailbox.send(|contents| contents.needs_rewrite = true);
            }
        }
    }

    /// Reopens the devices that `is_meant` picks, since they may have appeared or disappeared. The
    /// other devices of their workers are reopened too.
    pub fn reopen(&self, is_meant: impl Fn(&DeviceSpec) -> bool) {
        for device in self.devices.values().filter(|device| is_meant(&device.spec)) {
            self.mailbox_of(device).send(|contents| contents.needs_rewrite = true);
        }
    }

    /// As [`Self::reopen`], but only checks the devices, and leaves the healthy ones alone.
    pub fn refresh(&self, is_meant: impl Fn(&DeviceSpec) -> bool) {
        for device in self.devices.values().filter(|device| is_meant(&device.spec)) {
            self.mailbox_of(device).send(|contents| contents.needs_refresh = true);
        }
    }

    /// The simulator that stands in for a device, unless the device is real.
    pub fn simulator(&self, id: DeviceId) -> Option<&dyn Simulator> {
        self.devices.get(id)?.simulator.as_deref()
    }
}
