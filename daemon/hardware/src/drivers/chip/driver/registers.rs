//! Writes a chip's registers, and skips those that already hold the right value. The chips cannot
//! be read, so a shadow copy records what each register was last given.

use embedded_hal::i2c::I2c;

use crate::device::Fault;

pub type DynI2c = dyn I2c<Error = Fault>;

/// Each message costs an address byte and a register byte besides its values.
const MESSAGE_OVERHEAD: usize = 2;
/// The longest run of registers that any driver writes, which is one page of the 3731.
const MAX_BANK_BYTES: usize = 180;

/// How the changes in a run of registers are split into I2C messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WriteMode {
    /// One message covers everything from the first change to the last.
    Burst,
    /// As `Burst`, but a new message starts wherever that saves bytes.
    Sparse,
    /// Each register gets a message of its own.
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
    /// The page that the register numbers currently refer to.
    page: usize,
    /// One bit for each page that a 3731 may be displaying, or `None` before the driver has chosen
    /// one. [`Self::forget`] keeps this, since a chip that has lost power displays no page.
    pub displayed_pages: Option<u8>,
}

impl Shadow {
    pub fn new(pages: usize) -> Self {
        Self { pages: vec![[None; 256]; pages], page: 0, displayed_pages: None }
    }

    pub fn forget(&mut self) {
        self.pages.fill([None; 256]);
    }

    /// Makes register numbers refer to `page`. The caller must select that page on the chip too.
    pub fn set_page(&mut self, page: usize) {
        self.page = page;
    }
}

/// A chip's registers, as a driver sees them while it writes one frame.
pub struct Registers<'a> {
    pub bus: &'a mut DynI2c,
    pub address: u8,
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

    /// Writes one register unless it already holds `value`. Returns whether it wrote.
    pub fn set(&mut self, register: u8, value: u8) -> Result<bool, Fault> {
        self.set_bank(register, &[value])
    }

    /// Writes those of the registers from `first` on that differ from `values`. Returns whether any
    /// did.
    pub fn set_bank(&mut self, first: u8, values: &[u8]) -> Result<bool, Fault> {
        // The first and the last index of the changes that the next message will carry.
        let mut pending: Option<(usize, usize)> = None;
        for index in 0..values.len() {
            if self.get(first + index as u8) == Some(values[index]) {
                continue;
            }
            let start = match pending {
                Some((start, last)) if self.write_mode.bridges(index - last - 1) => start,
                Some((start, last)) => {
                    self.send(first + start as u8, &values[start..=last])?;
                    index
                }
                None => index,
            };
            pending = Some((start, index));
        }
        if let Some((start, last)) = pending {
            self.send(first + start as u8, &values[start..=last])?;
        }
        Ok(pending.is_some())
    }

    /// As [`Self::set_bank`], but a `None` keeps the register's value, or writes 0 if that is
    /// unknown.
    pub fn set_some(&mut self, first: u8, values: &[Option<u8>]) -> Result<bool, Fault> {
        let mut bank = [0; MAX_BANK_BYTES];
        for ((register, value), place) in (first..).zip(values).zip(&mut bank) {
            *place = value.or(self.get(register)).unwrap_or(0);
        }
        self.set_bank(first, &bank[..values.len()])
    }

    /// Writes the value 00h, which triggers an update or reset register.
    pub fn strobe(&mut self, register: u8) -> Result<(), Fault> {
        self.send(register, &[0])
    }

    fn send(&mut self, first: u8, values: &[u8]) -> Result<(), Fault> {
        // The register and its values go in one buffer, since two writes in one transaction need
        // I2C_M_NOSTART, which a Raspberry Pi lacks.
        let mut message = [first; 1 + MAX_BANK_BYTES];
        message[1..=values.len()].copy_from_slice(values);
        self.bus.write(self.address, &message[..=values.len()])?;
        let page = &mut self.shadow.pages[self.shadow.page];
        for (known, &value) in page[usize::from(first)..].iter_mut().zip(values) {
            *known = Some(value);
        }
        Ok(())
    }
}
