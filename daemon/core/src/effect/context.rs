//! Gives effects their readings of the computer, such as its load, disks and network links. A
//! reading of `None` means that the value is not available just now.

use std::cell::Cell;
use std::ops::Deref;
use std::path::Path;
use std::rc::Rc;

use super::builtin::system::heartbeat::Beat;

/// Everything that a running effect can read besides the time. It dereferences to a [`System`].
pub struct EffectContext {
    system: Box<dyn System>,
    /// The current beat of all `heartbeat sync` effects. They must share it to stay in step, since
    /// its timing depends on past loads and not only on the clock.
    pub(super) synced_beat: Cell<Beat>,
}

impl EffectContext {
    pub fn new(system: Box<dyn System>) -> Self {
        Self { system, synced_beat: Cell::default() }
    }
}

impl Deref for EffectContext {
    type Target = dyn System;

    fn deref(&self) -> &Self::Target {
        &*self.system
    }
}

/// The readings that effects take from the computer. Tests supply a fake one.
pub trait System {
    /// The load average over the last minute.
    fn load(&self) -> Option<f64>;
    /// The time used by one processor, or by all of them if `core` is `None`.
    fn cpu_time(&self, core: Option<u32>) -> Option<CpuTime>;
    /// The operations on the `disks`, or on all disks if the list is empty. Each is a name, a glob,
    /// or the path of a link under `/dev`. The result is `None` if no such disk is there.
    fn disk_operations(&self, disks: &[String]) -> Option<DiskOperations>;

    /// The triggers that the kernel LED in this folder can have.
    fn led_triggers(&self, folder: &Path) -> Option<Vec<String>>;
    /// Every network device. The first call starts a background task, which keeps the list up to
    /// date and tells the engine of changes. The result is `None` until that task has answered.
    fn links(&self) -> Option<Rc<[Link]>>;
    /// Whether any network device matches. Unlike [`Self::links`], this answers at once.
    fn has_network_device(&self, glob: &str) -> bool;
    fn packets(&self, device: &str) -> Option<Packets>;
}

/// The numbers of reads and writes that have completed since boot.
#[derive(Clone, Copy, Debug, Default)]
pub struct DiskOperations {
    pub reads: u64,
    pub writes: u64,
}

/// The time that processors have been busy and idle since boot, in any unit.
#[derive(Clone, Copy, Debug)]
pub struct CpuTime {
    pub busy: u64,
    pub idle: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub device: String,
    pub has_carrier: bool,
    /// The speed in Mbit/s, if the driver knows it.
    pub speed: Option<u32>,
}

/// The numbers of packets that a network device has received and sent.
#[derive(Clone, Copy, Debug)]
pub struct Packets {
    pub received: u64,
    pub sent: u64,
}

/// A computer with no load, no disk activity and no network. `--check` and `--test` use it, so that
/// their results do not depend on the machine that runs them.
pub struct IdleComputer;

impl System for IdleComputer {
    fn load(&self) -> Option<f64> {
        Some(0.0)
    }

    fn cpu_time(&self, _: Option<u32>) -> Option<CpuTime> {
        Some(CpuTime { busy: 0, idle: 0 })
    }

    fn disk_operations(&self, _: &[String]) -> Option<DiskOperations> {
        Some(DiskOperations::default())
    }

    fn led_triggers(&self, _: &Path) -> Option<Vec<String>> {
        None
    }

    fn links(&self) -> Option<Rc<[Link]>> {
        Some(Rc::new([]))
    }

    fn has_network_device(&self, _: &str) -> bool {
        false
    }

    fn packets(&self, _: &str) -> Option<Packets> {
        None
    }
}
