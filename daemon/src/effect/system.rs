//! What effects can learn about the computer. `None` means that it cannot be told just now.

use std::cell::Cell;
use std::ops::Deref;

use super::beat::Beat;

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
    /// Of one processor, or else of all.
    fn cpu_time(&self, core: Option<u32>) -> Option<CpuTime>;
    /// On one disk, or else on all.
    fn disk_operations(&self, disk: Option<&str>) -> Option<DiskOperations>;
    fn network_devices(&self) -> Vec<String>;
    fn network(&self, device: &str) -> Option<Network>;
    /// In Mbit/s. Asking can be slow, since the driver may have to ask its hardware.
    fn link_speed(&self, device: &str) -> Option<u32>;
}

/// Completed since boot.
#[derive(Clone, Copy, Debug, Default)]
pub struct DiskOperations {
    pub reads: u64,
    pub writes: u64,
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
