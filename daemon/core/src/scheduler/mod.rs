//! The frame scheduler. It decides when the engine renders, and hands each frame to the worker of
//! its device.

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
use slotmap::SecondaryMap;

pub use self::reports::Delivery;
pub use self::status::{DeviceStatus, Health, RenderNumber};
use self::tick_limiter::TickLimiter;
pub use self::worker::Worker;
pub use self::worker::inline::InlineWorkers;
use self::worker::mailbox::{Command, Mailbox};
pub use self::worker::pool::Launcher;
use self::worker::pool::{WorkerId, WorkerPool};
pub use self::worker::supervisor::Parting;
use self::worker::supervisor::{DeviceSupervisor, PostedFrame};
use crate::engine::{Awaited, Engine, Rendered, Scope};

pub struct Scheduler {
    pub hardware: Hardware,
    clock: Clock,
    tick_limiter: TickLimiter,
    ledger: SupplyLedger,
    workers: WorkerPool,
    devices: SecondaryMap<DeviceId, TrackedDevice>,
    /// The frames of the current tick. The vector is kept so that a tick allocates nothing.
    rendered: Vec<Option<Rendered>>,
    last_render: RenderNumber,
    /// The number of the first render under the configuration that is in force.
    configured_at: RenderNumber,
}

/// What the main thread knows of one device.
struct TrackedDevice {
    spec: DeviceSpec,
    worker: WorkerId,
    ledger_entry: EntryId,
    simulator: Option<Box<dyn Simulator>>,
    /// The last frame that was posted to the worker. An edit of the device clears it.
    posted: Option<Frame>,
    posted_as: RenderNumber,
    /// Whether the last frame had anything lit. Unlike `posted`, this outlasts an edit.
    is_lit: bool,
    /// The last render with something in it that a client or the configuration asked to see.
    awaited_render: RenderNumber,
    /// The status that the engine was last told of.
    reported: DeviceStatus,
}

impl Scheduler {
    pub fn new(hardware: Hardware, clock: Clock, notify: Notifier, launch: Launcher) -> Self {
        Self {
            hardware,
            workers: WorkerPool::new(launch, clock.clone(), notify),
            clock,
            tick_limiter: TickLimiter::default(),
            ledger: SupplyLedger::default(),
            devices: SecondaryMap::new(),
            rendered: Vec::new(),
            last_render: 0,
            configured_at: 0,
        }
    }

    /// Shuts down a device that an earlier process has left lit, and that is no longer configured.
    /// The others on its supply wait for that.
    pub fn put_out(&mut self, spec: &DeviceSpec) -> io::Result<()> {
        let worker = self.workers.worker_for(spec.location().route)?;
        let supervisor = self.connect(spec);
        self.ledger.update_specs([(supervisor.ledger_entry(), spec)].into_iter());
        let mailbox = &self.workers.handles[worker].mailbox;
        mailbox.send(|contents| contents.to_switch_off.push(supervisor));
        Ok(())
    }

    /// Starts the threads that these devices need. That is the only part of [`Self::configure`]
    /// which can fail, so a reload does it before it changes anything.
    pub fn start_workers(&mut self, devices: &[DeviceSpec]) -> io::Result<()> {
        for spec in devices {
            if let Err(error) = self.workers.worker_for(spec.location().route) {
                self.stop_unused_workers();
                return Err(error);
            }
        }
        Ok(())
    }

    /// Takes on the engine's devices. Those that are unchanged carry on undisturbed.
    pub fn configure(&mut self, engine: &Engine, frame_rate: u32) -> io::Result<()> {
        let mut workers = Vec::new();
        for device in engine.devices() {
            workers.push(self.workers.worker_for(device.spec.location().route)?);
        }
        self.tick_limiter.set_rate(frame_rate);
        self.configured_at = self.last_render + 1;
        let mut old = std::mem::take(&mut self.devices);
        let mut commands = Vec::new();
        for (device, worker) in engine.devices().zip(workers) {
            let id = device.id;
            let spec = device.spec.clone();
            let tracked = match old.remove(id) {
                Some(tracked) if tracked.spec == spec => tracked,
                Some(tracked) => {
                    let writer = self.hardware.connect(&spec);
                    let simulator = self.hardware.simulators.of_device(&spec);
                    commands.push((worker, id, Command::Reconfigure(spec.clone(), writer)));
                    TrackedDevice { spec, simulator, posted: None, ..tracked }
                }
                None => {
                    let supervisor = self.connect(&spec);
                    let simulator = self.hardware.simulators.of_device(&spec);
                    let ledger_entry = supervisor.ledger_entry();
                    commands.push((worker, id, Command::Add(supervisor.into())));
                    TrackedDevice {
                        spec,
                        worker,
                        ledger_entry,
                        simulator,
                        posted: None,
                        posted_as: 0,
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
        self.ledger
            .update_specs(self.devices.values().map(|device| (device.ledger_entry, &device.spec)));
        for (id, gone) in old {
            self.mailbox_of(&gone).command(id, Command::Remove(Parting::Removed));
        }
        for (worker, id, command) in commands {
            self.workers.handles[worker].mailbox.command(id, command);
        }
        self.stop_unused_workers();
        Ok(())
    }

    fn connect(&mut self, spec: &DeviceSpec) -> DeviceSupervisor {
        let mut writer = self.hardware.connect(spec);
        let record = self.hardware.records.open(spec);
        writer.resume(record.notes());
        DeviceSupervisor::new(spec.clone(), writer, self.ledger.add(record))
    }

    fn stop_unused_workers(&mut self) {
        self.workers
            .stop_unused(|worker| self.devices.values().any(|device| device.worker == worker));
    }

    fn mailbox_of(&self, device: &TrackedDevice) -> &Mailbox {
        &self.workers.handles[device.worker].mailbox
    }

    /// When [`Self::tick`] next has work. `None` means that no timer is needed.
    pub fn next_tick(&self, engine: &Engine) -> Option<Duration> {
        let has_changes = !engine.changed_devices().is_empty() || engine.changes.has_news();
        self.tick_limiter.next_tick(if has_changes {
            Some(Duration::ZERO)
        } else {
            engine.next_due().map(Duration::from_millis)
        })
    }

    pub fn frame_rate(&self) -> u32 {
        self.tick_limiter.rate()
    }

    /// The frames per second, while there is too much to render for the frame rate.
    pub fn reduced_frame_rate(&self, engine: &Engine) -> Option<f64> {
        self.tick_limiter.reduced_rate(engine.next_due().map(Duration::from_millis))
    }

    /// Renders and posts a frame if one is due. Returns whether it did.
    pub fn tick(&mut self, engine: &mut Engine) -> bool {
        let now = self.clock.now();
        let Some(due) = self.next_tick(engine) else { return false };
        let is_idle =
            |&device: &DeviceId| self.workers.handles[self.devices[device].worker].idle_from <= now;
        if due <= now {
            self.tick_limiter.ticked(now);
            self.post_frame(engine, Scope::Everything, now);
        } else if !engine.changed_devices().is_empty()
            && engine.changed_devices().iter().all(is_idle)
        {
            // The tick is not due yet, but the changed devices are on workers that have been idle
            // for a whole period, so they need not wait.
            self.post_frame(engine, Scope::Changes, now);
        } else {
            return false;
        }
        true
    }

    /// Renders and posts a frame without waiting for the tick.
    pub fn flush(&mut self, engine: &mut Engine) {
        self.post_frame(engine, Scope::Everything, self.clock.now());
    }

    fn post_frame(&mut self, engine: &mut Engine, scope: Scope, now: Duration) {
        self.last_render += 1;
        let number = self.last_render;
        self.rendered.clear();
        engine.render(millis(now), scope, |rendered| {
            let device = &mut self.devices[rendered.device];
            let before = device.posted.replace(rendered.frame.clone());
            let was_lit = std::mem::replace(&mut device.is_lit, rendered.frame.is_lit());
            let is_awaited = match rendered.awaited {
                Awaited::No => false,
                Awaited::IfChanged => before != device.posted && (was_lit || device.is_lit),
                // The first frame of a dark device is not waited for, since a device that is absent
                // from the start is dark already.
                Awaited::Yes => before.is_some() || device.is_lit,
            };
            if is_awaited {
                device.awaited_render = number;
            }
            if rendered.awaited == Awaited::Yes || before != device.posted {
                device.posted_as = number;
                self.rendered.push(Some(rendered));
            }
        });
        let took = self.clock.now().saturating_sub(now);
        if scope == Scope::Everything {
            self.tick_limiter.rendered(now, took);
        }
        for (id, worker) in &mut self.workers.handles {
            let is_its_own = |rendered: &mut Rendered| self.devices[rendered.device].worker == id;
            let of_worker = self.rendered.iter_mut().filter_map(|slot| slot.take_if(is_its_own));
            let post = |Rendered { device, frame, needs_reset, awaited }| {
                let is_requested = awaited == Awaited::Yes;
                (device, PostedFrame { frame, number, needs_reset, is_requested })
            };
            let mut posts = of_worker.map(post).peekable();
            if posts.peek().is_some() {
                worker.idle_from = now + self.tick_limiter.period_for(took);
                worker.mailbox.post(posts);
            }
        }
    }

    /// Shuts every device down for sleep, or wakes them. Waking rewrites them in full, since they
    /// may have lost power.
    pub fn set_suspended(&mut self, engine: &mut Engine, is_suspended: bool) {
        engine.set_suspended(is_suspended);
        if !is_suspended {
            for worker in self.workers.handles.values() {
                worker.mailbox.send(|contents| contents.needs_rewrite = true);
            }
        }
    }

    /// Has the devices that `is_meant` picks opened again, along with the others on their routes,
    /// since they may have appeared or disappeared.
    pub fn reopen(&self, is_meant: impl Fn(&DeviceSpec) -> bool) {
        for device in self.devices.values().filter(|device| is_meant(&device.spec)) {
            self.mailbox_of(device).send(|contents| contents.needs_rewrite = true);
        }
    }

    /// Has each device that `is_meant` picks verified now, and left alone if it is healthy.
    pub fn refresh(&self, is_meant: impl Fn(&DeviceSpec) -> bool) {
        for device in self.devices.values().filter(|device| is_meant(&device.spec)) {
            self.mailbox_of(device).send(|contents| contents.needs_refresh = true);
        }
    }

    /// The simulator that stands in for a device, unless the device is real.
    pub fn simulator(&self, id: DeviceId) -> Option<&dyn Simulator> {
        self.devices.get(id)?.simulator.as_deref()
    }

    /// Parts with each device, and stops the workers. One that hangs is left behind after `timeout`.
    pub fn stop(&mut self, parting: Parting, timeout: Duration) {
        for (id, device) in std::mem::take(&mut self.devices) {
            self.mailbox_of(&device).command(id, Command::Remove(parting));
        }
        self.workers.stop_all(timeout);
    }
}
