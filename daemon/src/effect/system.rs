//! What effects can learn about the computer. `None` means that it cannot be told just now.

use std::cell::Cell;
use std::ops::Deref;

use super::heartbeat::Beat;

/// The computer, and what the effects on it share.
pub struct Surroundings {
    system: Box<dyn System>,
    /// Its timing depends on the loads of the past, so the clock alone would not keep two in step.
    pub(super) synced_beat: Cell<Beat>,
}

impl Surroundings {
    pub fn new(system: Box<dyn System>) -> Self {
        Self { system, synced_beat: Cell::default() }
    }
}

impl Deref for Surroundings {
    type Target = dyn System;

    fn deref(&self) -> &Self::Target {
        &*self.system
    }
}

pub trait System {
    /// The load average over one minute.
    fn load(&self) -> Option<f64>;
    fn cpu_time(&self) -> Option<CpuTime>;
    /// Reads and writes completed, over all disks.
    fn disk_operations(&self) -> Option<u64>;
    fn network(&self, device: &str) -> Option<Network>;
}

/// Counted since boot, in any one unit.
#[derive(Clone, Copy, Debug)]
pub struct CpuTime {
    pub busy: u64,
    pub idle: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Network {
    pub has_link: bool,
    pub packets_received: u64,
    pub packets_sent: u64,
}
