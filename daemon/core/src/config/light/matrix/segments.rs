//! Reads a matrix's `segments` key, which lists seven-segment digits. An item is either the PWM
//! outputs of one digit, as in `"front:1-8"`, or a chip's on/off matrix with a digit in each
//! column, as in `{ source = "panel:1", digits = 4 }`.

use std::array;

use super::MatrixReader;
use crate::config::{Node, Result};
use crate::light::{Cell, MatrixLayout};

/// The LEDs of the segments a to g and of the decimal point, where a digit has them.
type Digit = [Option<Cell>; 8];

impl MatrixReader<'_, '_> {
    pub(super) fn read_segments(&mut self, list: &Node) -> Result<MatrixLayout> {
        if self.orientation.is_sideways() {
            self.table.refuse(&["rotate"], "digits cannot lie on their side; use 0 or 180")?;
        }
        let Some(first) = list.items().first() else {
            return list
                .fail("the list is empty; give each digit's outputs, such as \"front:1-8\"");
        };
        let mut digits = Vec::new();
        for item in list.items() {
            if item.is_table() != first.is_table() {
                return item
                    .fail("outputs and a chip's matrix cannot share a display; make it two");
            } else if item.is_table() {
                digits.extend(self.digits_on_matrix(item)?);
            } else {
                digits.push(self.digit_on_outputs(item)?);
            }
        }
        MatrixLayout::segments(&digits, self.orientation).map_err(|reason| list.error(reason))
    }

    fn digit_on_outputs(&mut self, item: &Node) -> Result<Digit> {
        // Each segment is one pixel. All pixels are counted before and after this digit is added.
        let first = self.count_pixels(0, item)?;
        self.taken.extend(self.allocator.take_channels(item, self.table)?);
        let count = self.count_pixels(0, item)? - first;
        if !matches!(count, 7 | 8) {
            return item.fail(format!(
                "this digit has {count} outputs; give each digit 7, for a to g, or 8 with the point"
            ));
        }
        Ok(array::from_fn(|segment| (segment < count).then(|| Cell::of_channel(first + segment))))
    }

    fn digits_on_matrix(&mut self, item: &Node) -> Result<Vec<Digit>> {
        item.check_keys(&[&["source", "digits"]])?;
        // The chip's matrix is about to become the light's output with this index.
        let output = self.taken.len() as u16;
        let mode = self.take_source(item)?;
        let (columns, rows) = (mode.columns(), mode.rows());
        if rows < 7 {
            return item.place_of("source").fail(format!(
                "a digit needs 7 rows, and this chip has {rows}; give it mode = \"8x8\" or \"7x9\""
            ));
        }
        let count = item.read_or("digits", columns, |node| node.integer(1..=columns))?;
        let cell =
            |column, row: usize| (row < rows).then_some(Cell { output, column, row: row as u8 });
        Ok((0..count as u8).map(|column| array::from_fn(|row| cell(column, row))).collect())
    }
}
