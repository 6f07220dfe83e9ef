//! Writes the registers of one I2C chip, and splits each write that is too long for the adapter.

use std::sync::Arc;

use super::{Adapter, BusTraffic, Port, SMBUS_BLOCK};
use crate::device::Fault;

/// No message is longer than this, so that it fits in one report of a USB bridge. Their drivers
/// refuse a longer one with an error that looks like a fault: a CP2112's gives EINVAL, and an
/// MCP2221's or an FT260's may give EIO after it has sent a part.
const MAX_MESSAGE_BYTES: usize = 60;

pub struct Connection {
    adapter: Arc<dyn Adapter>,
    address: u8,
    /// Lets another thread pause the bus while a chip's enable line rises.
    traffic: BusTraffic,
    port: Option<Box<dyn Port>>,
    /// The most values to send in one message. An adapter cannot be asked for its limit, so this
    /// shrinks whenever the adapter refuses a message.
    max_values: usize,
    /// The number of bytes that the chip has acknowledged, address bytes included.
    pub bytes_sent: u64,
}

impl Connection {
    pub fn closed(adapter: Arc<dyn Adapter>, address: u8, traffic: BusTraffic) -> Self {
        Self { adapter, address, traffic, port: None, max_values: 0, bytes_sent: 0 }
    }

    pub fn open(&mut self) -> Result<(), Fault> {
        if !self.is_open() {
            self.port = Some(self.adapter.open(self.address)?);
            // One byte of each message is the register number.
            self.max_values = MAX_MESSAGE_BYTES - 1;
        }
        Ok(())
    }

    pub fn close(&mut self) {
        self.port = None;
    }

    pub fn is_open(&self) -> bool {
        self.port.is_some()
    }

    /// Writes `values` from `register` on, in as many messages as the adapter needs. A chip
    /// increments its register number during a write, so the values can be cut anywhere.
    pub fn write(&mut self, mut register: u8, mut values: &[u8]) -> Result<(), Fault> {
        let port = self.port.as_mut().ok_or(Fault::NoAdapter)?;
        while !values.is_empty() {
            let (piece, rest) = values.split_at(values.len().min(self.max_values));
            let mut buffer = [register; MAX_MESSAGE_BYTES];
            let message = &mut buffer[..=piece.len()];
            message[1..].copy_from_slice(piece);
            match self.traffic.when_unpaused(|| port.send(message)) {
                Ok(()) => {
                    tracing::trace!("i2c {:#04x} {message:02x?}", self.address);
                    self.bytes_sent += 1 + message.len() as u64;
                    register = register.wrapping_add(piece.len() as u8);
                    values = rest;
                }
                // The adapter sent nothing of a refused message, so a shorter one is safe to try.
                // Try the commonest limit first, and then one value fewer each time.
                Err(Fault::Unsupported) if piece.len() > 1 => {
                    self.max_values = (piece.len() - 1).min(SMBUS_BLOCK);
                }
                Err(fault) => return Err(fault),
            }
        }
        Ok(())
    }
}
