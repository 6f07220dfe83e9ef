//! Writing only what differs from the shadow: the record of what a chip was last told.

use embedded_hal::i2c::I2c;

use crate::fault::Fault;

pub type Bus = dyn I2c<Error = Fault>;

/// The address byte and the register byte.
const MESSAGE_OVERHEAD: usize = 2;
/// A page of the 3731.
const LONGEST_BANK: usize = 180;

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
pub struct Shadow {
    pages: Vec<[Option<u8>; 256]>,
    /// The one that reads and writes go to.
    page: usize,
    /// A bit for each page that the chip may be showing, once any has been chosen. It outlasts
    /// [`Self::forget`], since a chip that has lost its state shows none.
    pub on_show: Option<u8>,
}

impl Shadow {
    pub fn new(pages: usize) -> Self {
        Self { pages: vec![[None; 256]; pages], page: 0, on_show: None }
    }

    pub fn forget(&mut self) {
        self.pages.fill([None; 256]);
    }

    /// Which page is meant from here on. Telling the chip is up to the caller.
    pub fn turn_to(&mut self, page: usize) {
        self.page = page;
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
        self.shadow.pages[self.shadow.page][usize::from(register)]
    }

    /// Makes the next `set` of it go out, whatever its value.
    pub fn forget(&mut self, register: u8) {
        self.shadow.pages[self.shadow.page][usize::from(register)] = None;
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

    /// As [`Self::set_bank`], where `None` keeps what is there, or is 0 if that is unknown.
    pub fn set_some(&mut self, first: u8, values: &[Option<u8>]) -> Result<bool, Fault> {
        let mut bank = [0; LONGEST_BANK];
        for ((register, value), place) in (first..).zip(values).zip(&mut bank) {
            *place = value.or(self.get(register)).unwrap_or(0);
        }
        self.set_bank(first, &bank[..values.len()])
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
        let page = &mut self.shadow.pages[self.shadow.page];
        for (known, &value) in page[usize::from(first)..].iter_mut().zip(values) {
            *known = Some(value);
        }
        Ok(())
    }
}
