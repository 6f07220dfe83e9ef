//! The values of the source `system = "state"`, which says where the computer is between boot and
//! halt. They follow `systemctl is-system-running`, but tell a reboot from a power-off.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SystemState {
    Starting,
    Running,
    /// The system is running, and a unit has failed.
    Degraded,
    /// The system is in rescue or emergency mode.
    Maintenance,
    /// The system is on its way to a halt or a power-off.
    Stopping,
    Rebooting,
    /// The file systems are read-only or unmounted, and the system will not start again.
    Halted,
}

impl SystemState {
    pub const ALL: [Self; 7] = [
        Self::Starting,
        Self::Running,
        Self::Degraded,
        Self::Maintenance,
        Self::Stopping,
        Self::Rebooting,
        Self::Halted,
    ];

    /// These are in the order of the variants.
    pub const NAMES: [&str; 7] =
        ["starting", "running", "degraded", "maintenance", "stopping", "rebooting", "halted"];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|state| state.name().eq_ignore_ascii_case(name.trim()))
    }

    /// Whether only a *stage* ever runs in this state, and never the daemon. A stage is a run of
    /// lumend without D-Bus, for the times when the service cannot run.
    pub fn has_no_daemon(self) -> bool {
        matches!(self, Self::Maintenance | Self::Halted)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// Whether a stage takes over the lights if the daemon stops in the state `reading`.
    pub fn leads_to_stage(reading: &str) -> bool {
        [Self::Maintenance, Self::Stopping, Self::Rebooting].map(Self::name).contains(&reading)
    }
}
