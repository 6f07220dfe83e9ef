//! What effects can learn about the computer. `None` means that it cannot be told just now.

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
