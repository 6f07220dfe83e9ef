//! Starting and ending the threads that write to devices. There is one for each I2C bus and one for
//! each kernel LED.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use lumend_hardware::clock::Clock;
use lumend_hardware::threads::Notifier;
use slotmap::{SlotMap, new_key_type};

use super::Worker;
use super::mailbox::Mailbox;

/// Sets a worker going. The daemon passes [`Worker::spawn`], and a test has its workers run inline.
pub type Launcher = Box<dyn FnMut(Worker) -> io::Result<()>>;

new_key_type! {
    pub struct WorkerId;
}

/// The main thread's end of one worker.
pub struct WorkerHandle {
    pub route: String,
    pub mailbox: Arc<Mailbox>,
    /// When the period of the worker's last frame is over.
    pub idle_from: Duration,
}

pub struct WorkerPool {
    pub handles: SlotMap<WorkerId, WorkerHandle>,
    launch: Launcher,
    clock: Clock,
    notify: Notifier,
}

impl WorkerPool {
    pub fn new(launch: Launcher, clock: Clock, notify: Notifier) -> Self {
        Self { handles: SlotMap::with_key(), launch, clock, notify }
    }

    /// The worker for `route`, which is started if there is none.
    ///
    /// A worker that was told to stop but is still writing is kept on. Two threads thus never write
    /// to one device, and a bus that hangs does not gain a thread with each reload.
    pub fn worker_for(&mut self, route: String) -> io::Result<WorkerId> {
        for (id, handle) in &self.handles {
            if handle.route == route && handle.mailbox.keep_running() {
                return Ok(id);
            }
        }
        let mailbox = Arc::<Mailbox>::default();
        (self.launch)(Worker::new(mailbox.clone(), self.clock.clone(), self.notify.clone()))?;
        Ok(self.handles.insert(WorkerHandle { route, mailbox, idle_from: Duration::ZERO }))
    }

    /// Tells each worker that has no device left to stop, and forgets those that have stopped.
    pub fn stop_unused(&mut self, is_used: impl Fn(WorkerId) -> bool) {
        self.handles.retain(|id, handle| {
            if !is_used(id) {
                handle.mailbox.ask_to_stop();
            }
            !handle.mailbox.open().has_stopped
        });
    }

    /// Stops every worker. One that hangs in a write is left behind after `timeout`.
    pub fn stop_all(&mut self, timeout: Duration) {
        self.stop_unused(|_| false);
        let deadline = Instant::now() + timeout;
        for (_, WorkerHandle { route, mailbox, .. }) in self.handles.drain() {
            if !mailbox.has_stopped_by(deadline) {
                tracing::warn!("bus {route} does not respond; its LEDs may stay as they are");
            }
        }
    }
}
