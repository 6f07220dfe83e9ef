//! The daemon's interfaces to the rest of the computer: the log, systemd, logind and the kernel.
//! Most of these modules run a task that sends an [`Event`] to the main loop.

pub mod breath_marks;
pub mod hardware_keys;
pub mod hotplug;
pub mod log;
pub mod logind;
pub mod procfs;
pub mod signals;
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
    /// An I2C bus, an SPI bus or a GPIO chip has appeared or disappeared.
    BusHotplug,
    /// The kernel LED with this name has appeared or disappeared. With no name, any LED may have.
    KernelLedHotplug(Option<String>),
    /// The kernel LED with this name has been given another trigger.
    KernelLedChanged(String),
    /// The hardware has changed the brightness of the kernel LED that this watch is on.
    HardwareKey(nix::sys::inotify::WatchDescriptor),
    /// It is time to try opening `/dev/uleds` again.
    UledsRetry,
    /// A program has written to the `brightness` file of a light in `/sys/class/leds`.
    UledsBrightness {
        light: String,
        brightness: u32,
    },
    /// The pin with which a chip marks the phases of its breathing effect has changed.
    BreathMark {
        chip: String,
        is_high: bool,
    },
}

/// Sending fails only once the main loop has ended. No task runs after that, so errors are ignored.
pub type Events = mpsc::Sender<Event>;
