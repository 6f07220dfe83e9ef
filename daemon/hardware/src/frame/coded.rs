//! A setting together with the register code that selects it.

/// One entry of a datasheet's table, in which a value's position is its register code.
///
/// The only way to get one is to pick it from its table. A driver therefore never has to encode a
/// value that its chip lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Coded<T> {
    // The value comes first, so that entries are ordered by value and not by code.
    value: T,
    code: u8,
}

impl<T: Copy> Coded<T> {
    /// The entry of `table` that has this `code`. It is meant for the constants of a chip model,
    /// and panics if the table is too short.
    pub const fn at(table: &[T], code: u8) -> Self {
        Self { value: table[code as usize], code }
    }

    /// Every entry of `table`, in the order of the codes.
    pub fn all(table: &[T]) -> impl Iterator<Item = Self> {
        table.iter().zip(0..).map(|(&value, code)| Self { value, code })
    }

    /// The entry of `table` that has exactly this `value`, if there is one.
    pub fn find(table: &[T], value: T) -> Option<Self>
    where
        T: PartialEq,
    {
        Self::all(table).find(|entry| entry.value == value)
    }

    /// The first entry of `table` whose `distance` is the smallest.
    pub fn closest(table: &[T], distance: impl Fn(T) -> u64) -> Self {
        let closer = |best: Self, entry: Self| {
            if distance(entry.value) < distance(best.value) { entry } else { best }
        };
        Self::all(table).fold(Self::at(table, 0), closer)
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
