//! The values of the source `system`, which says where the computer is between boot and halt.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SystemState {
    Starting,
    Running,
    /// It is running, and a unit has failed.
    Degraded,
    /// It is in rescue or emergency mode.
    Maintenance,
    /// It is on its way to a halt or a power-off.
    Stopping,
    Rebooting,
    /// Its file systems are read-only or unmounted, and it will not start again.
    Halted,
}

impl SystemState {
    /// These are in the order of the variants.
    pub const NAMES: [&str; 7] =
        ["starting", "running", "degraded", "maintenance", "stopping", "rebooting", "halted"];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// Whether a stage takes over from a daemon that stops while the input has this `reading`.
    pub fn leads_to_stage(reading: &str) -> bool {
        [Self::Maintenance, Self::Stopping, Self::Rebooting].map(Self::name).contains(&reading)
    }
}
