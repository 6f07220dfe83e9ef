//! What effects can learn about the computer. A reading of `None` means that the value is not
//! available just now.

use std::cell::Cell;
use std::ops::Deref;
use std::path::Path;
use std::rc::Rc;

use super::builtin::system::beat::Beat;

/// What a running effect can read besides the time: the state of the computer, and the timing that
/// effects share.
pub struct EffectContext {
    system: Box<dyn System>,
    /// The beat that all synced heartbeats share. Its timing depends on past loads, so the clock
    /// alone would not keep them in step.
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
    /// Every network device. The list is kept up to date in the background from the first call on,
    /// and the engine is told when it changes.
    fn links(&self) -> Option<Rc<[Link]>>;
    /// Whether a network device has a name that matches. Unlike [`Self::links`], this knows at once.
    fn has_network_device(&self, glob: &str) -> bool;
    fn packets(&self, device: &str) -> Option<Packets>;
}

/// The numbers of reads and writes that have completed since boot.
#[derive(Clone, Copy, Debug, Default)]
pub struct DiskOperations {
    pub reads: u64,
    pub writes: u64,
}

/// The time that processors have been busy and idle since boot. Only the ratio is used, so any unit
/// will do.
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
