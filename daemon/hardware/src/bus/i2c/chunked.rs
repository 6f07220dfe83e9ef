//! Wraps a port as the `embedded-hal` I2C bus that the drivers use, and splits each write that is
//! too long for the adapter.

use embedded_hal::i2c::{ErrorType, I2c, Operation};

use super::Port;
use crate::device::Fault;

/// The most values that an SMBus block write can carry. It is also the commonest limit of adapters.
pub const SMBUS_BLOCK: usize = 32;
/// No message is longer than this, so that it fits in one report of a USB bridge. The drivers of
/// those do not refuse a longer one in a way that can be told from a fault: a CP2112's gives EINVAL,
/// and an MCP2221's or an FT260's may give EIO after it has sent a part.
const MAX_MESSAGE_BYTES: usize = 60;

pub struct ChunkedI2c {
    port: Box<dyn Port>,
    /// The most values to send after a message's register number. It shrinks when the adapter refuses
    /// a message, since an adapter cannot be asked for its limit.
    longest: usize,
    bytes: u64,
}

impl ChunkedI2c {
    pub fn new(port: Box<dyn Port>) -> Self {
        Self { port, longest: MAX_MESSAGE_BYTES - 1, bytes: 0 }
    }

    /// Returns the number of bytes sent since the last call, address bytes included.
    pub fn take_bytes(&mut self) -> u64 {
        std::mem::take(&mut self.bytes)
    }

    /// Sends `values` in as many messages as the adapter needs. A chip increments its register
    /// number during a write, so a burst can be cut anywhere and resumed at the next register.
    fn send(&mut self, address: u8, mut register: u8, mut values: &[u8]) -> Result<(), Fault> {
        while !values.is_empty() {
            let (piece, rest) = values.split_at(values.len().min(self.longest));
            let mut buffer = [register; MAX_MESSAGE_BYTES];
            let message = &mut buffer[..=piece.len()];
            message[1..].copy_from_slice(piece);
            match self.port.send(message) {
                Ok(()) => {
                    tracing::trace!("i2c {address:#04x} {message:02x?}");
                    self.bytes += 1 + message.len() as u64;
                    register = register.wrapping_add(piece.len() as u8);
                    values = rest;
                }
                // The adapter sent nothing of the refused message, so it is safe to try a shorter
                // one.
                Err(Fault::Unsupported) if piece.len() > 1 => {
                    self.longest = (piece.len() - 1).min(SMBUS_BLOCK);
                }
                Err(fault) => return Err(fault),
            }
        }
        Ok(())
    }
}

impl ErrorType for ChunkedI2c {
    type Error = Fault;
}

impl I2c for ChunkedI2c {
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), Fault> {
        match operations {
            [Operation::Write([register, values @ ..])] => self.send(address, *register, values),
            _ => Err(Fault::Unsupported),
        }
    }
}
