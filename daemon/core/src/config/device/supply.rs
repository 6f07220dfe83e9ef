//! Reads the `[supply.NAME]` tables. A supply is a power source that feeds some chips. Its *budget*
//! is the most current that they may draw together, and the engine dims them to stay within it.

use lumend_dbus::text::quoted;
use lumend_hardware::device::{Current, DeviceSpec, Supply};

use super::find_chip;
use crate::config::board::Board;
use crate::config::left_out::LeftOut;
use crate::config::{Node, Result, check_names};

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
