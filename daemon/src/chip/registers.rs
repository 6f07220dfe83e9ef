//! Writing only what differs from the shadow: the record of what a chip was last told.

use embedded_hal::i2c::I2c;

use crate::i2c::Fault;

pub type Bus = dyn I2c<Error = Fault>;

/// The address byte and the register byte.
const MESSAGE_OVERHEAD: usize = 2;
/// The longest bank is the 3236's 36 channels.
const LONGEST_BANK: usize = 36;

/// How a bank's changes are split into messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writes {
    /// One message, from the first change to the last.
    Burst,
    /// As `Burst`, but cut wherever that saves bytes.
    Sparse,
    /// One message for each register.
    Single,
}

impl Writes {
    /// Whether one message should carry on across `gap` unchanged registers.
    fn bridges(self, gap: usize) -> bool {
        match self {
            Self::Burst => true,
            Self::Sparse => gap <= MESSAGE_OVERHEAD,
            Self::Single => false,
        }
    }
}

/// The value of each register, where it is known.
pub struct Shadow([Option<u8>; 256]);

impl Shadow {
    pub fn unknown() -> Self {
        Self([None; 256])
    }
}

/// A chip's registers, reached through a bus.
pub struct Registers<'a> {
    pub bus: &'a mut Bus,
    pub address: u8,
    pub writes: Writes,
    pub shadow: &'a mut Shadow,
}

impl Registers<'_> {
    pub fn get(&self, register: u8) -> Option<u8> {
        self.shadow.0[usize::from(register)]
    }

    /// Makes the next `set` of it go out, whatever its value.
    pub fn forget(&mut self, register: u8) {
        self.shadow.0[usize::from(register)] = None;
    }

    /// Whether a run of registers is known to hold `values`.
    pub fn holds(&self, first: u8, values: &[u8]) -> bool {
        (first..).zip(values).all(|(register, &value)| self.get(register) == Some(value))
    }

    /// Writes one register unless it holds `value` already. Says whether it wrote.
    pub fn set(&mut self, register: u8, value: u8) -> Result<bool, Fault> {
        self.set_bank(register, &[value])
    }

    /// Writes the changes in a run of registers. Says whether there were any.
    pub fn set_bank(&mut self, first: u8, values: &[u8]) -> Result<bool, Fault> {
        let mut pending: Option<(usize, usize)> = None;
        for index in 0..values.len() {
            if self.get(first + index as u8) == Some(values[index]) {
                continue;
            }
            pending = match pending {
                Some((start, last)) if self.writes.bridges(index - last - 1) => {
                    Some((start, index))
                }
                Some((start, last)) => {
                    self.send(first + start as u8, &values[start..=last])?;
                    Some((index, index))
                }
                None => Some((index, index)),
            };
        }
        if let Some((start, last)) = pending {
            self.send(first + start as u8, &values[start..=last])?;
        }
        Ok(pending.is_some())
    }

    /// Writes the 00h that makes an update or reset register act.
    pub fn strobe(&mut self, register: u8) -> Result<(), Fault> {
        self.send(register, &[0])
    }

    fn send(&mut self, first: u8, values: &[u8]) -> Result<(), Fault> {
        // One buffer: two writes in a transaction need I2C_M_NOSTART, which a Raspberry Pi lacks.
        let mut message = [first; 1 + LONGEST_BANK];
        message[1..=values.len()].copy_from_slice(values);
        self.bus.write(self.address, &message[..=values.len()])?;
        for (known, &value) in self.shadow.0[usize::from(first)..].iter_mut().zip(values) {
            *known = Some(value);
        }
        Ok(())
    }
}

/// The register code of a `value` that was checked against this table.
pub fn code_of<T: PartialEq>(table: &[T], value: T) -> u8 {
    table.iter().position(|entry| *entry == value).unwrap_or(0) as u8
}
