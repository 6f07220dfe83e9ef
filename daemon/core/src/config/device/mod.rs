//! Reads the tables that describe devices. A `[chip.NAME]` table is an I2C chip or an addressable
//! strip, depending on its `model`. This file tells the two apart, and reads the keys that both
//! have. Kernel LEDs and GPIO LEDs have no table, since their light names them.

mod address;
mod cascade;
pub mod chip;
pub mod gpio_leds;
pub mod kernel_leds;
mod model;
mod strip;
pub mod supply;

use std::time::Duration;

use lumend_dbus::LedColor;
use lumend_dbus::names::path_element;
use lumend_dbus::text::{quoted, suggestion};
use lumend_hardware::device::DeviceSpec;

use super::board::Board;
use super::{Node, Result, check_names};
use crate::limits::CHIPS;

/// The outputs and the colors of a light that names its own devices: kernel LEDs or GPIO lines.
pub struct OwnOutputs<'a> {
    /// The key that lists the devices.
    pub list: &'a Node,
    /// Each output is the position of a device in the setup, and a channel of that device.
    pub outputs: Vec<(usize, u16)>,
    pub colors: Vec<LedColor>,
}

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

/// Checks that there is room for one more device for each item of a light's `list`.
fn check_room(list: &Node, devices: &[DeviceSpec]) -> Result<()> {
    if devices.len() + list.items().len() > CHIPS {
        return list.fail(format!(
            "there are too many chips, kernel LEDs and GPIO LEDs; the most is {CHIPS}"
        ));
    }
    Ok(())
}

/// Chooses a name for a device that has no table: its `own`, with a number added if another device
/// would have the same D-Bus path.
fn free_name(own: &str, devices: &[DeviceSpec]) -> String {
    let taken: Vec<_> = devices.iter().map(|device| path_element(device.name())).collect();
    let mut names = [own.into()].into_iter().chain((2..).map(|number| format!("{own}_{number}")));
    names.find(|name| !taken.contains(&path_element(name))).unwrap_or_default()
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
