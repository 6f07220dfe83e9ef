//! A simulated I2C adapter, which passes each message to the [`SimChip`] at its address. Tests can
//! unplug it, or limit the length of its messages as real adapters do.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use nix::errno::Errno;

use super::chip::SimChip;
use crate::bus::i2c::{Adapter, Port};
use crate::device::Fault;
use crate::threads::lock;

/// Clones share the same adapter.
#[derive(Clone, Default)]
pub struct SimAdapter(Arc<Mutex<Inner>>);

#[derive(Default)]
struct Inner {
    /// The chip at each address, with a clock rate in Hz if its messages are to take real time.
    chips: BTreeMap<u8, (SimChip, Option<u32>)>,
    is_unplugged: bool,
    /// A port that was opened before the last unplugging keeps failing, as a file descriptor does.
    times_unplugged: u32,
    limit: Option<Limit>,
}

/// The length of the longest message that an adapter can send, and what it does with a longer one.
#[derive(Clone, Copy)]
enum Limit {
    /// It sends nothing, and fails with this error.
    Refuses(usize, Errno),
    /// It sends that many bytes, and then fails with EIO.
    BreaksOff(usize),
}

impl SimAdapter {
    pub fn attach(&self, address: u8, chip: SimChip, scl_hz: Option<u32>) {
        lock(&self.0).chips.insert(address, (chip, scl_hz));
    }

    pub fn set_plugged(&self, plugged: bool) {
        let mut inner = lock(&self.0);
        inner.times_unplugged += u32::from(!plugged);
        inner.is_unplugged = !plugged;
    }

    /// Makes the adapter refuse messages longer than `bytes`, as an SMBus adapter or one with a
    /// length quirk does.
    pub fn limit_messages(&self, bytes: usize) {
        lock(&self.0).limit = Some(Limit::Refuses(bytes, Errno::EOPNOTSUPP));
    }

    /// Makes the adapter a CP2112, whose driver calls a message invalid if it does not fit in one USB
    /// report.
    pub fn act_as_cp2112(&self) {
        lock(&self.0).limit = Some(Limit::Refuses(61, Errno::EINVAL));
    }

    /// Makes the adapter an MCP2221 or an FT260 at its worst. Their drivers send a long message in
    /// pieces, and may fail after the first.
    pub fn act_as_mcp2221(&self) {
        lock(&self.0).limit = Some(Limit::BreaksOff(60));
    }
}

impl Adapter for SimAdapter {
    fn open(&self, address: u8) -> Result<Box<dyn Port>, Fault> {
        let inner = lock(&self.0);
        if inner.is_unplugged {
            return Err(Fault::NoAdapter);
        }
        if inner.chips.get(&address).is_some_and(|(_, scl_hz)| scl_hz.is_some()) {
            // The default timer slack of 50 us would nearly double the time of a short message.
            nix::sys::prctl::set_timerslack(1)?;
        }
        let times_unplugged = inner.times_unplugged;
        Ok(Box::new(SimPort { adapter: self.clone(), address, times_unplugged }))
    }
}

struct SimPort {
    adapter: SimAdapter,
    address: u8,
    times_unplugged: u32,
}

impl Port for SimPort {
    fn send(&mut self, message: &[u8]) -> Result<(), Fault> {
        let inner = lock(&self.adapter.0);
        if inner.times_unplugged != self.times_unplugged {
            return Err(Fault::NoAdapter);
        }
        let sent = match inner.limit {
            Some(Limit::Refuses(longest, errno)) if message.len() > longest => {
                return Err(errno.into());
            }
            Some(Limit::BreaksOff(longest)) if message.len() > longest => &message[..longest],
            _ => message,
        };
        let (chip, scl_hz) =
            inner.chips.get(&self.address).cloned().ok_or(Fault::NoAnswer(Errno::ENXIO))?;
        drop(inner);
        if chip.faults().held_by_kernel {
            return Err(Fault::KernelDriver);
        }
        if let Some(hz) = scl_hz {
            // The address and each byte take nine clocks, and START and STOP take one each.
            let clocks = 9 * (1 + sent.len() as u64) + 2;
            std::thread::sleep(Duration::from_secs(clocks) / hz);
        }
        chip.receive(sent)?;
        if sent.len() < message.len() { Err(Errno::EIO.into()) } else { Ok(()) }
    }
}
