//! Starts and stops the scheduler's worker threads. There is one for each *route*, which is a path
//! that carries one write at a time: an I2C or SPI bus, one kernel LED, or one GPIO line.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use lumend_hardware::device::{DeviceId, DeviceSpec};

use super::worker::mailbox::{Command, Mailbox};
use super::worker::supervisor::PostedFrame;
use super::{Parting, Scheduler, Worker};

/// Sets a worker going. The daemon passes [`Worker::spawn`], and a test has its workers run inline.
pub type Launcher = Box<dyn FnMut(Worker) -> io::Result<()>>;

slotmap::new_key_type! {
    pub struct WorkerId;
}

/// The main thread's end of one worker.
#[derive(Default)]
pub struct WorkerHandle {
    route: String,
    pub mailbox: Arc<Mailbox>,
    /// Collects the frames of one tick. The vector is reused, so that a tick allocates nothing.
    pub outbox: Vec<(DeviceId, PostedFrame)>,
    /// One frame period after the worker's last frame. Later changes can be rendered at once.
    pub idle_from: Duration,
}

impl Scheduler {
    /// Starts the threads that these devices need. That is the only part of [`Self::configure`]
    /// which can fail, so a reload does it before it changes anything.
    pub fn start_workers(&mut self, devices: &[DeviceSpec]) -> io::Result<()> {
        for spec in devices {
            self.worker_for(spec).inspect_err(|_| self.stop_unused_workers())?;
        }
        Ok(())
    }

    /// Returns the worker for a device's route, and starts one if there is none.
    ///
    /// A worker that was told to stop but is still writing is reused. Two threads thus never write
    /// to one device, and a bus that hangs does not gain a thread with each reload.
    pub(super) fn worker_for(&mut self, spec: &DeviceSpec) -> io::Result<WorkerId> {
        let route = spec.location().route;
        for (id, worker) in &self.workers {
            if worker.route == route && worker.mailbox.keep_running() {
                return Ok(id);
            }
        }
        let mailbox = Arc::<Mailbox>::default();
        (self.launch)(Worker::new(mailbox.clone(), self.clock.clone(), self.notify.clone()))?;
        Ok(self.workers.insert(WorkerHandle { route, mailbox, ..WorkerHandle::default() }))
    }

    /// Tells each worker that has no device left to stop, and forgets those that have stopped.
    pub(super) fn stop_unused_workers(&mut self) {
        self.workers.retain(|id, worker| {
            if !self.devices.values().any(|device| device.worker == id) {
                worker.mailbox.send(|contents| contents.should_stop = true);
            }
            !worker.mailbox.open().has_stopped
        });
    }

    /// Leaves each device as `parting` says, and stops the workers. Waits for `timeout` at most.
    pub fn stop(&mut self, parting: Parting, timeout: Duration) {
        for (id, device) in self.devices.drain() {
            self.workers[device.worker].mailbox.command(Command::Remove(id, parting));
        }
        self.stop_unused_workers();
        let deadline = Instant::now() + timeout;
        for (_, WorkerHandle { route, mailbox, .. }) in self.workers.drain() {
            if !mailbox.wait_until_stopped(deadline) {
                tracing::warn!("bus {route} does not respond; its LEDs may stay as they are");
            }
        }
    }
}
