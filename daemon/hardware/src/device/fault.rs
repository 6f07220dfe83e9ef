//! The faults that can occur in writing to a device. Each message names the likely cause.

use std::io;

use nix::errno::Errno;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error(
        "the adapter is missing; check that I2C is enabled, that the i2c-dev module is loaded, \
         and that `i2cdetect -l` lists it"
    )]
    NoAdapter,
    #[error(
        "several adapters match this name: {0}; give the bus as a path, such as a udev symlink"
    )]
    AmbiguousName(String),
    #[error("this is not an I2C adapter; `i2cdetect -l` lists them")]
    NotAnAdapter,
    #[error(
        "permission denied; the daemon's user needs read and write access to the device, \
         which lumend's udev rule grants"
    )]
    PermissionDenied,
    #[error("a kernel driver has this address; unbind it, or remove the chip from the device tree")]
    KernelDriver,
    #[error("another lumend drives this chip; stop that one first")]
    OtherDaemon,
    #[error("no answer ({}); check the wiring, the power and the AD pin", .0.desc())]
    NoAnswer(Errno),
    #[error("the adapter is suspended")]
    Suspended,
    #[error("the adapter refuses writes of this kind or length")]
    Unsupported,
    #[error("the SDB line cannot be driven: {0}")]
    Gpio(String),
    #[error(
        "the SPI device is missing; check that SPI is enabled, that the spidev module is loaded, \
         and that `ls /dev/spidev*` lists it"
    )]
    NoSpidev,
    #[error("this is not an SPI device; `ls /dev/spidev*` lists them")]
    NotSpidev,
    #[error(
        "a frame is one transfer of {0} bytes, which spidev's buffer cannot hold; add \
         spidev.bufsiz={0} to the kernel's command line, and reboot"
    )]
    TransferTooLong(usize),
    #[error(
        "this Raspberry Pi's SPI clock moves with its core clock, which would turn the strip full \
         white; add {0} to config.txt, under [all], and reboot"
    )]
    MovingClock(&'static str),
    #[error("config.txt, which says whether the SPI clock holds still, is not mounted yet")]
    UnseenClock,
    #[error("the SPI controller has failed ({})", .0.desc())]
    Spi(Errno),
    #[error("the kernel has no such LED just now; check its name in /sys/class/leds")]
    NoLed,
    #[error(
        "permission denied; the daemon's user needs to write the LED's files, which lumend's \
         udev rule allows: run `sudo udevadm trigger -s leds`"
    )]
    LedDenied,
    #[error("it is not the sort of LED that its light was made for ({0})")]
    LedDiffers(String),
    #[error("several LEDs match this name: {0}; make the glob narrower")]
    AmbiguousLed(String),
    #[error("the LED's {0} holds {1}, which is no valid range; its driver is at fault")]
    InvalidLedFile(&'static str, String),
    #[error(
        "the kernel has reserved the LED, as it does for a camera's flash while that is in use"
    )]
    LedBusy,
    /// The LED cannot run the requested kernel trigger. It may still accept other frames.
    #[error("{0}")]
    Trigger(String),
    #[error("{}", .0.desc())]
    Other(Errno),
}

/// Interprets an error number from an I2C adapter.
impl From<Errno> for Fault {
    fn from(errno: Errno) -> Self {
        match errno {
            Errno::ENOENT | Errno::ENODEV => Self::NoAdapter,
            Errno::ENOTTY | Errno::EISDIR => Self::NotAnAdapter,
            Errno::EACCES | Errno::EPERM => Self::PermissionDenied,
            // Each adapter driver chooses its own error number for a missing ACK.
            Errno::ENXIO | Errno::EREMOTEIO | Errno::EIO | Errno::ETIMEDOUT => {
                Self::NoAnswer(errno)
            }
            Errno::ESHUTDOWN => Self::Suspended,
            Errno::EOPNOTSUPP => Self::Unsupported,
            _ => Self::Other(errno),
        }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        error.raw_os_error().map_or(Errno::EINVAL, Errno::from_raw).into()
    }
}
