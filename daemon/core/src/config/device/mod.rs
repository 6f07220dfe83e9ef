//! Reads the tables and keys that describe devices: chips, strips, their supplies, and kernel LEDs.

pub mod address;
pub mod cascade;
pub mod chip;
pub mod kernel_leds;
mod keys;
mod strip;
pub mod supply;

use lumend_hardware::device::DeviceSpec;

use super::Result;
use super::board::Board;
use super::syntax::node::Node;

/// Reads the `[chip.NAME]` tables, which describe I2C chips and strips.
pub fn read_chips(nodes: &[Node], boards: &[Board]) -> Result<Vec<DeviceSpec>> {
    chip::check_count(nodes)?;
    // The model is checked first, since it decides which other keys there are.
    let of_chips = lumend_hardware::drivers::chip::models().map(|model| model.name);
    let of_strips = lumend_hardware::drivers::strip::MODELS.iter().map(|model| model.name);
    let models: Vec<_> = of_chips.chain(of_strips).map(|name| (name, ())).collect();
    for model in nodes.iter().filter_map(|node| node.get("model")) {
        // The nearest name is that of the SK9822, which has another protocol.
        if model.is_word("sk6812") {
            return Err(model
                .error("write \"sk6812-rgbw\" if its pixels have white, and \"ws2812\" if not"));
        }
        model.word(&models)?;
    }

    let on_i2c = nodes.iter().filter(|node| strip::model_of(node).is_none());
    let mut chips = chip::read_all(&on_i2c.cloned().collect::<Vec<_>>())?;
    for chip in &mut chips {
        if let Some(board) = boards.iter().find(|board| board.chips.contains(&chip.name)) {
            chip.lookalikes = board.lookalikes.clone();
        }
    }
    let strips = strip::read_all(nodes)?.into_iter().map(DeviceSpec::new);
    Ok(chips.into_iter().map(DeviceSpec::new).chain(strips).collect())
}
