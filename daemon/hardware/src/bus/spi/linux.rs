//! Real SPI buses, used through `/dev/spidevB.C`.

use std::fs::File;
use std::path::PathBuf;
use std::{fs, io};

use embedded_hal::spi::SpiBus;
use linux_embedded_hal::SpidevBus;
use linux_embedded_hal::spidev::{SpiModeFlags, SpidevOptions};
use nix::errno::Errno;

use super::{Controller, CoreClock, DEFAULT_BUFFER, Port, Signal};
use crate::device::{Fault, lock_byte};

const BUFSIZ: &str = "/sys/module/spidev/parameters/bufsiz";

/// The kernel's SPI_MOSI_IDLE_LOW, which the spidev crate does not name.
const MOSI_IDLE_LOW: SpiModeFlags = SpiModeFlags::from_bits_retain(1 << 17);

pub struct Spidev {
    pub node: PathBuf,
    pub core_clock: CoreClock,
}

impl Controller for Spidev {
    fn open(&self, Signal { clock_hz, is_timed }: Signal) -> Result<Box<dyn Port>, Fault> {
        // A lock on the node's first byte keeps a second lumend out. It comes first, since the
        // clock rate set below affects every user of the bus.
        let lock = File::options().write(true).open(&self.node).map_err(|error| fault(&error))?;
        lock_byte(&lock, 0)?;
        // A timed signal carries its bits in pulse widths, which a varying core clock distorts.
        if is_timed {
            self.core_clock.check(&self.node)?;
        }
        let mut bus = SpidevBus::open(&self.node).map_err(|error| fault(error.inner()))?;
        let mut configure = |mode| {
            let mut options = SpidevOptions::new();
            bus.configure(options.mode(mode).bits_per_word(8).max_speed_hz(clock_hz))
        };
        // A high MOSI between transfers looks like a pulse. Only some controllers can keep it low.
        let idles_low = is_timed && configure(SpiModeFlags::SPI_MODE_0 | MOSI_IDLE_LOW).is_ok();
        if !idles_low {
            configure(SpiModeFlags::SPI_MODE_0).map_err(|error| fault(&error))?;
        }
        let bufsiz = fs::read_to_string(BUFSIZ).ok().and_then(|text| text.trim().parse().ok());
        Ok(Box::new(SpidevPort { bus, bufsiz, _lock: lock }))
    }
}

struct SpidevPort {
    bus: SpidevBus,
    /// The size of spidev's buffer, or `None` if sysfs does not give it.
    bufsiz: Option<usize>,
    _lock: File,
}

impl Port for SpidevPort {
    fn send(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let too_long = Fault::TransferTooLong(bytes.len());
        if self.bufsiz.is_some_and(|bufsiz| bytes.len() > bufsiz) {
            return Err(too_long);
        }
        match self.bus.write(bytes).map_err(|error| fault(error.inner())) {
            // With a known `bufsiz`, the check above has ruled out the buffer as the cause.
            Err(Fault::Spi(Errno::EMSGSIZE)) if self.bufsiz.is_none() => Err(too_long),
            outcome => outcome,
        }
    }

    fn buffer_size(&self) -> usize {
        self.bufsiz.unwrap_or(DEFAULT_BUFFER)
    }
}

fn fault(error: &io::Error) -> Fault {
    match error.raw_os_error().map_or(Errno::EIO, Errno::from_raw) {
        // An open node gives ESHUTDOWN once its device has gone.
        Errno::ENOENT | Errno::ENODEV | Errno::ENXIO | Errno::ESHUTDOWN => Fault::NoSpidev,
        Errno::ENOTTY | Errno::EISDIR => Fault::NotSpidev,
        Errno::EACCES | Errno::EPERM => Fault::PermissionDenied,
        errno => Fault::Spi(errno),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_node_that_is_missing_taken_or_no_spidev_is_told_apart() {
        let open = |path: &std::path::Path| {
            let spidev = Spidev { node: path.into(), core_clock: CoreClock::default() };
            spidev.open(Signal { clock_hz: 1_000_000, is_timed: false }).err()
        };
        let file = tempfile::NamedTempFile::new().unwrap();
        assert_eq!(open(&file.path().with_extension("missing")), Some(Fault::NoSpidev));
        assert_eq!(open(file.path()), Some(Fault::NotSpidev));
        lock_byte(file.as_file(), 0).unwrap();
        assert_eq!(open(file.path()), Some(Fault::OtherDaemon));
    }
}
