//! A setting together with the register code that selects it. A datasheet's table is a slice
//! indexed by code: with the currents `[42, 10, 5]`, the value 5 has the code 2.

/// A table's entry. It can only be picked from its table, so a driver never meets an invalid value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Coded<T> {
    // The value comes first, so that entries are ordered by value and not by code.
    value: T,
    code: u8,
}

impl<T: Copy + PartialEq> Coded<T> {
    /// The entry of `table` with this `code`. It panics if there is none, so use it for constants.
    pub const fn at(table: &[T], code: u8) -> Self {
        Self { value: table[code as usize], code }
    }

    /// Every entry of `table`, in the order of the codes.
    pub fn all(table: &[T]) -> impl Iterator<Item = Self> {
        table.iter().zip(0..).map(|(&value, code)| Self { value, code })
    }

    /// The entry of `table` that has exactly this `value`, if there is one.
    pub fn find(table: &[T], value: T) -> Option<Self> {
        Self::all(table).find(|entry| entry.value == value)
    }

    /// The first entry of `table` whose `distance` is the smallest.
    pub fn closest(table: &[T], distance: impl Fn(T) -> u64) -> Self {
        Self::all(table).min_by_key(|entry| distance(entry.value)).unwrap_or(Self::at(table, 0))
    }

    pub fn value(self) -> T {
        self.value
    }

    pub fn code(self) -> u8 {
        self.code
    }
}

#[test]
fn a_value_that_is_not_in_the_table_has_no_code() {
    let table = [42u32, 10, 5];
    assert_eq!(Coded::find(&table, 5).map(Coded::code), Some(2));
    assert_eq!(Coded::find(&table, 7), None);
    assert_eq!(Coded::closest(&table, |value| value.abs_diff(7).into()).value(), 5);
    assert!(Coded::at(&table, 0) > Coded::at(&table, 1));
}
