//! The computer as effects see it in a test or a check, so that no result depends on the machine that runs it.

use std::path::Path;
use std::rc::Rc;

use crate::effect::{CpuTime, DiskOperations, Link, Packets, System};

/// It has no load, no disk that is used, and no network link.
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
