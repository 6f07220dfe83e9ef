//! The daemon's dealings with the rest of the computer: the log, systemd, logind and the kernel.

pub mod breath_marks;
pub mod hardware_keys;
pub mod hotplug;
pub mod log;
pub mod logind;
pub mod procfs;
pub mod systemd;
pub mod timer;
pub mod uleds;

use tokio::sync::{mpsc, oneshot};

/// Something that the daemon's main loop must act on.
#[derive(Debug)]
pub enum Event {
    Stop,
    Reload,
    /// The computer is about to sleep. The main loop drops the sender once every device is dark.
    Sleep(oneshot::Sender<()>),
    Wake,
    /// A bus or a GPIO chip has appeared or disappeared.
    BusMoved,
    /// The kernel LED with this name has appeared or disappeared. With no name, any LED may have.
    KernelLedMoved(Option<String>),
    /// The kernel LED with this name has been given another trigger.
    KernelLedChanged(String),
    /// The hardware has changed the brightness of the kernel LED that this watch is on.
    HardwareKey(nix::sys::inotify::WatchDescriptor),
    /// It is time to try opening `/dev/uleds` again.
    SysfsRetry,
    SysfsBrightness {
        light: String,
        brightness: u32,
    },
    BreathMark {
        chip: String,
        is_high: bool,
    },
}

pub type Events = mpsc::Sender<Event>;
