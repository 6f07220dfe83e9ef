//! Lookup tables for the gamma curves. A frame needs thousands of values from a curve, and calling
//! `powf` for each would be too slow. Every curve here maps the range from 0 to 1 onto itself.

use std::fmt;
use std::sync::{Arc, Mutex, Weak};

use lumend_hardware::threads::lock;

/// A curve made of straight lines between evenly spaced points.
pub struct Polyline {
    /// The height of each point, and the rise from it to the next.
    points: Vec<(f64, f64)>,
    line_count: f64,
}

impl Polyline {
    pub fn through(heights: impl IntoIterator<Item = f64>) -> Self {
        let heights: Vec<_> = heights.into_iter().collect();
        let next_heights = heights.iter().skip(1).chain(heights.last());
        let points = heights.iter().zip(next_heights).map(|(&y, next)| (y, next - y)).collect();
        Self { points, line_count: (heights.len() - 1) as f64 }
    }

    pub fn at(&self, x: f64) -> f64 {
        let position = x * self.line_count;
        let index = (position as u32).min(self.points.len() as u32 - 1);
        let (height, rise) = self.points[index as usize];
        height + rise * (position - f64::from(index))
    }

    pub fn map_all(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|value| *value = self.at(*value));
    }
}

/// The function `x ^ exponent`, and its inverse.
pub struct Power {
    exponent: f64,
    pub forward: PowerTable,
    pub inverse: PowerTable,
}

impl Power {
    /// Returns the tables for `exponent`. They take 24 KiB, so all lights with it share one copy.
    pub fn shared(exponent: f64) -> Arc<Self> {
        static IN_USE: Mutex<Vec<Weak<Power>>> = Mutex::new(Vec::new());
        let mut in_use = lock(&IN_USE);
        in_use.retain(|power| power.strong_count() > 0);
        let found = in_use.iter().filter_map(Weak::upgrade).find(|it| it.exponent == exponent);
        found.unwrap_or_else(|| {
            let [forward, inverse] = [exponent, exponent.recip()].map(PowerTable::new);
            let power = Arc::new(Self { exponent, forward, inverse });
            in_use.push(Arc::downgrade(&power));
            power
        })
    }
}

impl PartialEq for Power {
    fn eq(&self, other: &Self) -> bool {
        self.exponent == other.exponent
    }
}

impl fmt::Debug for Power {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.exponent.fmt(f)
    }
}

/// Computes `x ^ p` from the bits of `x`. A float is `2^e * m` with `m` from 1 to 2, so its power
/// is `(2^e)^p * m^p`. With a table for each factor, a dim level is as exact as a bright one.
pub struct PowerTable {
    /// `(2^e)^p`, indexed by the float's exponent field, which is 0 for zero and 1023 for one.
    of_powers_of_two: [f64; 1024],
    /// `m^p`, indexed by the leading bits of the float's fraction field. The last entry is for 2.
    of_fractions: [f64; (1 << LEADING_BITS) + 1],
}

/// The width of a float's fraction field. Its leading bits pick an entry of the table, and its
/// trailing bits interpolate between that entry and the next.
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const LEADING_BITS: u32 = 9;
const TRAILING_BITS: u32 = FRACTION_BITS - LEADING_BITS;

impl PowerTable {
    fn new(exponent: f64) -> Self {
        let raised = |bits: u64| f64::from_bits(bits).powf(exponent);
        let one = 1f64.to_bits();
        Self {
            of_powers_of_two: std::array::from_fn(|n| raised((n as u64) << FRACTION_BITS)),
            of_fractions: std::array::from_fn(|n| raised(one + ((n as u64) << TRAILING_BITS))),
        }
    }

    fn at(&self, x: f64) -> f64 {
        let field = |shift: u32, width: u32| (x.to_bits() >> shift) as i64 & ((1 << width) - 1);
        let leading = field(TRAILING_BITS, LEADING_BITS) as usize;
        let between = field(0, TRAILING_BITS) as f64 / (1i64 << TRAILING_BITS) as f64;
        let (low, high) = (self.of_fractions[leading], self.of_fractions[leading + 1]);
        // Since `x` is at most 1, ten bits hold its exponent field.
        let of_power_of_two = self.of_powers_of_two[field(FRACTION_BITS, 10) as usize];
        of_power_of_two * (low + (high - low) * between)
    }

    pub fn map_all(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|value| *value = self.at(*value));
    }
}

#[test]
fn a_power_is_as_exact_for_a_dim_level_as_for_a_bright_one() {
    for exponent in [0.1, 0.45, 2.2, 2.8, 10.0] {
        let table = PowerTable::new(exponent);
        assert_eq!([0.0, 1.0].map(|x| table.at(x)), [0.0, 1.0]);
        for x in (1..2000).map(|n| 0.99f64.powi(n)) {
            let error = table.at(x) / x.powf(exponent) - 1.0;
            assert!(error.abs() < 1e-6 * f64::max(1.0, exponent * exponent), "{x} ^ {exponent}");
        }
    }
}
