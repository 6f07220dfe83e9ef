//! Real I2C adapters, used through `/dev/i2c-N`.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::{fs, io};

use linux_embedded_hal::i2cdev::core::{I2CDevice, I2CMessage, I2CTransfer};
use linux_embedded_hal::i2cdev::linux::{LinuxI2CDevice, LinuxI2CError, LinuxI2CMessage};
use nix::errno::Errno;
use wildmatch::WildMatch;

use super::{Adapter, Bus, Port, SMBUS_BLOCK};
use crate::device::{Fault, lock_byte};

const ADAPTERS: &str = "/sys/class/i2c-dev";

impl Adapter for Bus {
    fn open(&self, address: u8) -> Result<Box<dyn Port>, Fault> {
        // A name is looked up at each open, since a replugged adapter may get another number.
        let path = match self {
            Bus::Device(path) => path.clone(),
            Bus::Named(name) => find_by_name(Path::new(ADAPTERS), name)?,
            Bus::Simulated => return Err(Fault::NoAdapter),
        };
        let lock = lock_address(&path, address)?;
        let device = LinuxI2CDevice::new(&path, address.into()).map_err(addressing_fault)?;
        Ok(Box::new(LinuxPort { device, address, smbus_only: false, _lock: lock }))
    }
}

/// Finds the device node of the one adapter whose name is `pattern`. If none has exactly that name,
/// `pattern` is tried as a glob.
fn find_by_name(adapters: &Path, pattern: &str) -> Result<PathBuf, Fault> {
    let mut found = Vec::new();
    for entry in fs::read_dir(adapters)?.flatten() {
        if let Ok(name) = fs::read_to_string(entry.path().join("name")) {
            found.push((Path::new("/dev").join(entry.file_name()), name.trim().to_owned()));
        }
    }
    let is_exact = found.iter().any(|(_, name)| name == pattern);
    let glob = WildMatch::new(pattern);
    found.retain(|(_, name)| if is_exact { name == pattern } else { glob.matches(name) });
    found.sort();
    match found.as_slice() {
        [] => Err(Fault::NoAdapter),
        [(path, _)] => Ok(path.clone()),
        several => {
            let each = several.iter().map(|(path, name)| format!("{} ({name})", path.display()));
            Err(Fault::AmbiguousName(each.collect::<Vec<_>>().join(", ")))
        }
    }
}

/// Keeps other lumend processes from using `address` while the returned file is open. The lock is
/// on one byte of the adapter's device node, with the address as its offset.
fn lock_address(device: &Path, address: u8) -> Result<File, Fault> {
    let file = File::options().write(true).open(device)?;
    lock_byte(&file, address).map(|()| file)
}

/// An open address on a real adapter. It uses the i2cdev crate directly, since the `I2cdev` type of
/// linux-embedded-hal has no SMBus calls and allocates for each write.
struct LinuxPort {
    device: LinuxI2CDevice,
    address: u8,
    /// Whether the adapter has refused a plain I2C message, and has taken it as an SMBus write.
    smbus_only: bool,
    _lock: File,
}

impl Port for LinuxPort {
    fn send(&mut self, message: &[u8]) -> Result<(), Fault> {
        // Only this ioctl notices a kernel driver at the address, and one may bind at any time.
        self.device.set_slave_address(self.address.into()).map_err(addressing_fault)?;
        if !self.smbus_only {
            match self.send_plain(message) {
                Err(Fault::Unsupported) => {}
                outcome => return outcome,
            }
        }
        self.send_smbus(message)?;
        self.smbus_only = true;
        Ok(())
    }
}

impl LinuxPort {
    fn send_plain(&mut self, message: &[u8]) -> Result<(), Fault> {
        match self.device.transfer(&mut [LinuxI2CMessage::write(message)]).map_err(fault)? {
            // Some adapters report a missing ACK as a transfer of no messages.
            0 => Err(Fault::NoAnswer(Errno::EIO)),
            _ => Ok(()),
        }
    }

    fn send_smbus(&mut self, message: &[u8]) -> Result<(), Fault> {
        match *message {
            [register, value] => self.device.smbus_write_byte_data(register, value).map_err(fault),
            // The i2cdev crate would silently cut a longer block short.
            [register, ref values @ ..] if values.len() <= SMBUS_BLOCK => {
                self.device.smbus_write_i2c_block_data(register, values).map_err(fault)
            }
            _ => Err(Fault::Unsupported),
        }
    }
}

fn fault(error: LinuxI2CError) -> Fault {
    io::Error::from(error).into()
}

fn addressing_fault(error: LinuxI2CError) -> Fault {
    match fault(error) {
        Fault::Other(Errno::EBUSY) => Fault::KernelDriver,
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_adapter_is_found_by_a_name_or_a_glob_that_fits_no_other() {
        let sysfs = tempfile::tempdir().unwrap();
        for (device, name) in [("i2c-1", "bcm2835\n"), ("i2c-7", "usb\n"), ("i2c-8", "usb\n")] {
            fs::create_dir(sysfs.path().join(device)).unwrap();
            fs::write(sysfs.path().join(device).join("name"), name).unwrap();
        }
        assert_eq!(find_by_name(sysfs.path(), "bcm2835"), Ok("/dev/i2c-1".into()));
        assert_eq!(find_by_name(sysfs.path(), "bcm"), Err(Fault::NoAdapter));
        assert_eq!(find_by_name(sysfs.path(), "bcm*"), Ok("/dev/i2c-1".into()));
        for pattern in ["usb", "u?b"] {
            let both = "/dev/i2c-7 (usb), /dev/i2c-8 (usb)";
            assert_eq!(find_by_name(sysfs.path(), pattern), Err(Fault::AmbiguousName(both.into())));
        }
    }

    #[test]
    fn an_address_has_one_holder_at_a_time() {
        let device = tempfile::NamedTempFile::new().unwrap();
        let first = lock_address(device.path(), 0x3c).unwrap();
        assert_eq!(lock_address(device.path(), 0x3c).err(), Some(Fault::OtherDaemon));
        assert!(lock_address(device.path(), 0x3d).is_ok());
        drop(first);
        assert!(lock_address(device.path(), 0x3c).is_ok());
    }
}
