//! An exact current, for the values that a chip's current register can select.

use std::fmt;

/// A current in tenths of a milliamp, since the IS31FL3193 has a step of 17.5 mA.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Milliamps(u32);

impl Milliamps {
    pub const fn whole(milliamps: u32) -> Self {
        Self(milliamps.saturating_mul(10))
    }

    pub const fn from_tenths(tenths: u32) -> Self {
        Self(tenths)
    }

    /// Converts a table of whole milliamps.
    pub const fn each<const N: usize>(milliamps: [u32; N]) -> [Self; N] {
        let mut table = [Self(0); N];
        let mut n = 0;
        while n < N {
            table[n] = Self::whole(milliamps[n]);
            n += 1;
        }
        table
    }

    pub fn as_f64(self) -> f64 {
        f64::from(self.0) / 10.0
    }
}

impl fmt::Display for Milliamps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_f64().fmt(f)
    }
}
