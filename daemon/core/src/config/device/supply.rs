//! Reads the `[supply.NAME]` tables. A supply is a power source that feeds some chips. Its *budget*
//! is the most current that they may draw together, and the engine dims them to stay within it.

use std::collections::HashMap;

use lumend_dbus::text::quoted;
use lumend_hardware::device::{Current, DeviceSpec, Supply};

use super::find_chip;
use crate::config::board::Board;
use crate::config::left_out::LeftOut;
use crate::config::light::lit_channel;
use crate::config::{Node, Result, check_names};
use crate::light::LightSpec;

/// Sets the supply of each device. One that needs a budget, and is in no table, gets a default one.
pub fn read_all(
    tables: &[Node],
    devices: &mut [DeviceSpec],
    boards: &[Board],
    left_out: &LeftOut,
) -> Result<()> {
    check_names(tables)?;
    for table in tables {
        read(table, devices, boards, left_out)?;
    }
    for device in devices {
        if device.supply.is_none() && device.current().is_some_and(Current::needs_budget) {
            device.supply = Some(Supply::own(device.idle_ma()));
        }
    }
    Ok(())
}

fn read(
    table: &Node,
    chips: &mut [DeviceSpec],
    boards: &[Board],
    left_out: &LeftOut,
) -> Result<()> {
    table.check_keys(&[&["chips", "max-current"]])?;
    let list = table.require("chips", "[\"front\"]")?;
    let budget = table.require("max-current", "400")?;
    let supply = Supply { name: Some(table.key.to_string()), budget_ma: budget.milliamps()? };
    if list.items().is_empty() {
        return list.fail("the list is empty; name the chips that this supply feeds");
    }
    let mut idle_ma = 0.0;
    for item in list.items() {
        let name = item.text()?;
        if left_out.has_chip(&name) {
            continue;
        }
        // A board's name stands for all of its chips, unless a chip has the same name.
        let is_chip = chips.iter().any(|chip| chip.name() == name);
        let board = boards.iter().find(|board| board.name == name && !is_chip);
        for name in board.map_or(vec![name], |board| board.chips.clone()) {
            let found = find_chip(chips, &name, |chip| chip.name());
            let chip = &mut chips[found.map_err(|reason| item.error(reason))?];
            if let Some(Supply { name: Some(other), .. }) = &chip.supply {
                return item.fail(format!(
                    "{} is on the supply {} already; a chip has one supply, once",
                    quoted(&name),
                    quoted(other)
                ));
            }
            // A chip whose current is unknown cannot be on a supply.
            chip.full_current_ma().map_err(|reason| item.error(reason))?;
            chip.supply = Some(supply.clone());
            idle_ma += chip.idle_ma();
        }
    }
    if supply.budget_ma <= idle_ma {
        return budget.fail(format!(
            "these chips draw {idle_ma} mA with every LED off; give more than that, in mA"
        ));
    }
    Ok(())
}

/// Refuses a budget that cannot light all of its LEDs at their darkest step, since a picture that
/// lit them all would be dimmed to dark. `chip_tables` has the table of each chip and strip.
pub fn require_room(
    supply_tables: &[Node],
    chip_tables: &[Node],
    devices: &[DeviceSpec],
    lights: &[LightSpec],
) -> Result<()> {
    let draws = darkest_draws(devices, lights);
    for table in supply_tables {
        let is_fed = |device: &&DeviceSpec| {
            device.supply.as_ref().is_some_and(|supply| supply.name.as_deref() == Some(&table.key))
        };
        let idle_ma: f64 = devices.iter().filter(is_fed).map(DeviceSpec::idle_ma).sum();
        let needed_ma: f64 = devices.iter().filter(is_fed).map(|chip| draws[chip.name()]).sum();
        let budget = table.place_of("max-current");
        if budget.milliamps()? < needed_ma {
            return budget.fail(format!(
                "these chips draw {idle_ma} mA with every LED off, and {} mA with each at its darkest step; give more than that, or put fewer LEDs on this supply",
                needed_ma.ceil()
            ));
        }
    }
    // Every `[supply]` has passed, so only a device's default budget can fail here.
    for table in chip_tables {
        let Some(&needed_ma) = draws.get(&*table.key) else { continue };
        let device = devices.iter().find(|device| device.name() == &*table.key);
        let supply = device.and_then(|device| device.supply.as_ref());
        if supply.is_some_and(|supply| supply.budget_ma < needed_ma) {
            return table.fail(format!(
                "this draws {} mA with each LED at its darkest step, which is more than the default budget; give it a [supply]",
                needed_ma.ceil()
            ));
        }
    }
    Ok(())
}

/// The current of each device on a supply, by name, with every output of the `lights` barely lit.
fn darkest_draws<'a>(devices: &'a [DeviceSpec], lights: &[LightSpec]) -> HashMap<&'a str, f64> {
    let supplied = devices.iter().filter(|device| device.supply.is_some());
    let mut frames: HashMap<_, _> =
        supplied.map(|device| (device.name(), (device, device.dark_frame()))).collect();
    for light in lights {
        for output in &light.outputs {
            if let Some((device, frame)) = frames.get_mut(output.device.as_str())
                && let Some(channel) = frame.channels.get_mut(usize::from(output.index))
            {
                // The lit step that is nearest to a level of 0 is the darkest.
                let (level, ceiling) = (0.0, 1.0);
                *channel = lit_channel(device, level, ceiling, light.dimming);
            }
        }
    }
    frames.into_iter().map(|(name, (device, frame))| (name, device.draw_ma(&frame))).collect()
}
