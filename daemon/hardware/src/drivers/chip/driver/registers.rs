//! Writes a chip's registers, and skips those that already hold the right value. The chips cannot
//! be read, so a shadow copy records what each register was last given.

use crate::bus::i2c::Connection;
use crate::device::Fault;

/// Each message costs an address byte and a register byte besides its values.
const MESSAGE_OVERHEAD: usize = 2;

/// How the changes in a run of registers are split into I2C messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WriteMode {
    /// One message covers everything from the first change to the last.
    Burst,
    /// As `Burst`, but a new message starts wherever that saves bytes.
    Sparse,
    /// Each register gets a message of its own. This is the default for a chip whose datasheet does
    /// not promise that a burst works.
    Single,
}

impl WriteMode {
    /// Whether one message should carry on across `gap` unchanged registers.
    fn bridges(self, gap: usize) -> bool {
        match self {
            Self::Burst => true,
            Self::Sparse => gap <= MESSAGE_OVERHEAD,
            Self::Single => false,
        }
    }
}

/// The last value written to each of a chip's registers, or `None` where that is unknown.
pub struct Shadow {
    pages: Vec<[Option<u8>; 256]>,
    /// The page that register numbers refer to. Whoever sets it must select it on the chip too.
    pub page: usize,
    /// One bit for each page that an IS31FL3731 may be displaying: several after a failed switch of
    /// page, or `None` before the first. It stays valid through [`Self::forget`], since a chip that
    /// has lost power displays no page.
    pub displayed_pages: Option<u8>,
}

impl Shadow {
    pub fn new(pages: usize) -> Self {
        Self { pages: vec![[None; 256]; pages], page: 0, displayed_pages: None }
    }

    pub fn forget(&mut self) {
        self.pages.fill([None; 256]);
    }
}

/// A chip's registers, as a driver sees them while it writes one frame.
pub struct Registers<'a> {
    pub i2c: &'a mut Connection,
    pub write_mode: WriteMode,
    pub shadow: &'a mut Shadow,
}

impl Registers<'_> {
    pub fn get(&self, register: u8) -> Option<u8> {
        self.shadow.pages[self.shadow.page][usize::from(register)]
    }

    /// Marks the register as unknown, so that the next `set` writes it whatever its value.
    pub fn forget(&mut self, register: u8) {
        self.shadow.pages[self.shadow.page][usize::from(register)] = None;
    }

    /// Whether the registers from `first` on are known to hold `values`.
    pub fn holds(&self, first: u8, values: &[u8]) -> bool {
        (first..).zip(values).all(|(register, &value)| self.get(register) == Some(value))
    }

    /// Writes one register unless it already holds `value`.
    pub fn set(&mut self, register: u8, value: u8) -> Result<(), Fault> {
        self.set_bank(register, &[value]).map(drop)
    }

    /// Writes the registers from `first` on that differ from `values`. Returns whether any did.
    pub fn set_bank(&mut self, first: u8, values: &[u8]) -> Result<bool, Fault> {
        // The indices of the values that the next message will carry.
        let mut pending = 0..0;
        for (index, &value) in values.iter().enumerate() {
            if self.get(first + index as u8) == Some(value) {
                continue;
            }
            if pending.is_empty() {
                pending.start = index;
            } else if !self.write_mode.bridges(index - pending.end) {
                self.send(first + pending.start as u8, &values[pending.clone()])?;
                pending.start = index;
            }
            pending.end = index + 1;
        }
        if pending.is_empty() {
            return Ok(false);
        }
        self.send(first + pending.start as u8, &values[pending])?;
        Ok(true)
    }

    /// As [`Self::set_bank`], but `None` keeps a register's value, or writes 0 if that is unknown.
    pub fn set_some(&mut self, first: u8, values: &[Option<u8>]) -> Result<(), Fault> {
        let mut bank = [0; 256];
        for (index, value) in values.iter().enumerate() {
            bank[index] = value.or(self.get(first + index as u8)).unwrap_or(0);
        }
        self.set_bank(first, &bank[..values.len()]).map(drop)
    }

    /// Writes the value 00h, which triggers an update or reset register.
    pub fn strobe(&mut self, register: u8) -> Result<(), Fault> {
        self.send(register, &[0])
    }

    /// Writes `values` from register `first` on, even if the registers already hold them.
    pub fn send(&mut self, first: u8, values: &[u8]) -> Result<(), Fault> {
        self.i2c.write(first, values)?;
        let page = &mut self.shadow.pages[self.shadow.page];
        for (known, &value) in page[usize::from(first)..].iter_mut().zip(values) {
            *known = Some(value);
        }
        Ok(())
    }
}
