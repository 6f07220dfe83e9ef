//! Curves that are read from tables, since a frame needs thousands of their values.

use std::fmt;
use std::sync::{Arc, Mutex, Weak};

use lumend_hardware::threads::lock;

/// A curve on the range from 0 to 1, made of straight lines between evenly spaced points.
pub struct Polyline {
    /// Each point, and the rise to the next.
    points: Vec<(f64, f64)>,
    lines: f64,
}

impl Polyline {
    pub fn through(points: impl IntoIterator<Item = f64>) -> Self {
        let points: Vec<_> = points.into_iter().collect();
        let following = points.iter().skip(1).chain(points.last());
        Self {
            lines: (points.len() - 1) as f64,
            points: points.iter().zip(following).map(|(&own, next)| (own, next - own)).collect(),
        }
    }

    pub fn at(&self, x: f64) -> f64 {
        let position = x * self.lines;
        let index = (position as u32).min(self.points.len() as u32 - 1);
        let (point, rise) = self.points[index as usize];
        point + rise * (position - f64::from(index))
    }

    pub fn map_all(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|value| *value = self.at(*value));
    }
}

/// A power function on the range from 0 to 1, and its inverse.
pub struct Power {
    exponent: f64,
    raising: PowerTable,
    root: PowerTable,
}

impl Power {
    /// All lights with the same `exponent` share one set of tables.
    pub fn shared(exponent: f64) -> Arc<Self> {
        static IN_USE: Mutex<Vec<Weak<Power>>> = Mutex::new(Vec::new());
        let mut in_use = lock(&IN_USE);
        in_use.retain(|power| power.strong_count() > 0);
        let found = in_use.iter().filter_map(Weak::upgrade).find(|it| it.exponent == exponent);
        found.unwrap_or_else(|| {
            let [raising, root] = [exponent, exponent.recip()].map(PowerTable::new);
            let power = Arc::new(Self { exponent, raising, root });
            in_use.push(Arc::downgrade(&power));
            power
        })
    }

    pub fn raise(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|value| *value = self.raising.at(*value));
    }

    pub fn take_root(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|value| *value = self.root.at(*value));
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

/// A float is a power of two times a number from 1 to 2. With a table for each of the two, a dim
/// level comes out as exact as a bright one.
struct PowerTable {
    /// By the float's exponent field, which is 0 for zero and 1023 for one.
    of_powers_of_two: [f64; 1024],
    /// By the leading bits of the float's fraction field, with one more entry for 2.
    of_fractions: [f64; (1 << Self::LEADING_BITS) + 1],
}

impl PowerTable {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const LEADING_BITS: u32 = 9;
    const OTHER_BITS: u32 = Self::FRACTION_BITS - Self::LEADING_BITS;

    fn new(exponent: f64) -> Self {
        let raised = |bits: u64| f64::from_bits(bits).powf(exponent);
        Self {
            of_powers_of_two: std::array::from_fn(|n| raised((n as u64) << Self::FRACTION_BITS)),
            of_fractions: std::array::from_fn(|n| {
                raised(1f64.to_bits() + ((n as u64) << Self::OTHER_BITS))
            }),
        }
    }

    fn at(&self, x: f64) -> f64 {
        let field = |shift: u32, width: u32| (x.to_bits() >> shift) as i64 & ((1 << width) - 1);
        let leading = field(Self::OTHER_BITS, Self::LEADING_BITS) as usize;
        let between = field(0, Self::OTHER_BITS) as f64 / (1i64 << Self::OTHER_BITS) as f64;
        let (low, high) = (self.of_fractions[leading], self.of_fractions[leading + 1]);
        let of_power_of_two = self.of_powers_of_two[field(Self::FRACTION_BITS, 10) as usize];
        of_power_of_two * (low + (high - low) * between)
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
