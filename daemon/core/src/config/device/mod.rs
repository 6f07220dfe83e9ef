//! Reads the tables that describe devices. A `[chip.NAME]` table is an I2C chip or an addressable
//! strip, depending on its `model`. This file tells the two apart, and reads the keys that both
//! have.

mod address;
mod cascade;
pub mod chip;
pub mod kernel_leds;
mod model;
mod strip;
pub mod supply;

use std::time::Duration;

use lumend_dbus::text::{quoted, suggestion};
use lumend_hardware::device::DeviceSpec;

use super::board::Board;
use super::{Node, Result, check_names};
use crate::limits::CHIPS;

/// Reads the `[chip.NAME]` tables. The result has the I2C chips first, and then the strips.
pub fn read_chips(tables: &[Node], boards: &[Board]) -> Result<Vec<DeviceSpec>> {
    check_names(tables)?;
    check_count(tables)?;
    // The model is checked first, since it decides which other keys there are.
    tables.iter().filter_map(|table| table.get("model")).try_for_each(model::check)?;

    let on_i2c: Vec<_> = tables.iter().filter(|table| strip::model_of(table).is_none()).collect();
    let mut chips = chip::read_all(&on_i2c)?;
    // If a board's chip does not answer, the error suggests the boards that look like it.
    for chip in &mut chips {
        if let Some(board) = boards.iter().find(|board| board.chips.contains(&chip.name)) {
            chip.lookalikes = board.lookalikes.clone();
        }
    }
    let strips = strip::read_all(tables)?.into_iter().map(DeviceSpec::new);
    Ok(chips.into_iter().map(DeviceSpec::new).chain(strips).collect())
}

pub fn check_count(tables: &[Node]) -> Result<()> {
    let Some(extra) = tables.get(CHIPS) else { return Ok(()) };
    extra.fail(format!("there are too many chips; the most is {CHIPS}"))
}

/// Returns the position of the chip with this `name`. The error suggests the nearest name.
pub fn find_chip<T>(chips: &[T], name: &str, name_of: fn(&T) -> &str) -> Result<usize, String> {
    chips.iter().position(|chip| name_of(chip) == name).ok_or_else(|| {
        let hint = suggestion(name, chips.iter().map(name_of));
        format!("there is no chip {}{hint}; name one from a [chip.NAME] heading", quoted(name))
    })
}

fn chip_name(table: &Node) -> Result<String> {
    if table.key.contains([':', ',']) {
        return table.fail("a chip's name cannot hold \":\" or \",\", which lists of outputs use");
    }
    Ok(table.key.to_string())
}

fn stays_lit_on_exit(table: &Node) -> Result<bool> {
    table.read_or("on-exit", false, |node| node.word(&[("off", false), ("keep", true)]))
}

/// Reads how often a device is written again though nothing has changed. `None` means never.
fn refresh(node: &Node) -> Result<Option<Duration>> {
    if node.is_word("off") {
        return Ok(None);
    }
    match node.duration()? {
        short @ ..20 => node.fail(format!(
            "{short} ms would hog the bus; use 20 ms or more, such as \"10s\", or \"off\""
        )),
        millis => Ok(Some(Duration::from_millis(millis.into()))),
    }
}
