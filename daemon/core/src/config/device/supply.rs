//! Reads a `[supply.NAME]` table, and gives budgets to the devices that need one and are in none.

use lumend_dbus::text::quoted;
use lumend_hardware::device::{Current, DeviceSpec, Supply};

use crate::config::Result;
use crate::config::board::Board;
use crate::config::left_out::LeftOut;
use crate::config::light::outputs::find_by_name;
use crate::config::syntax::node::Node;
use crate::config::syntax::section::Section;

/// Puts each chip that the table `node` names, directly or by its board, on the supply.
pub fn read(
    node: &Node,
    chips: &mut [DeviceSpec],
    boards: &[Board],
    left_out: &LeftOut,
) -> Result<()> {
    let section = Section::new(node, &[&["chips", "max-current"]])?;
    let list = section.require("chips", "[\"front\"]")?;
    let budget = section.require("max-current", "400")?;
    let supply = Supply { name: Some(node.key.to_string()), budget_ma: budget.milliamps()? };
    if list.items().is_empty() {
        return Err(list.error("the list is empty; name the chips that this supply feeds"));
    }
    let mut idle_ma = 0.0;
    for item in list.items() {
        let name = item.text()?;
        if left_out.has_chip(&name) {
            continue;
        }
        let is_chip = chips.iter().any(|chip| chip.name() == name);
        let board = boards.iter().find(|board| board.name == name && !is_chip);
        for name in board.map_or(std::slice::from_ref(&name), |board| &board.chips) {
            let chip = find_by_name(chips.iter_mut(), name, |chip| chip.name())
                .map_err(|reason| item.error(reason))?;
            if let Some(Supply { name: Some(other), .. }) = &chip.supply {
                return Err(item.error(format!(
                    "{} is on the supply {} already; a chip has one supply, once",
                    quoted(name),
                    quoted(other)
                )));
            }
            // A chip whose current is unknown cannot be on a supply.
            chip.full_current_ma().map_err(|reason| item.error(reason))?;
            chip.supply = Some(supply.clone());
            idle_ma += chip.idle_ma();
        }
    }
    if supply.budget_ma <= idle_ma {
        return Err(budget.error(format!(
            "these chips draw {idle_ma} mA with every LED off; give more than that, in mA"
        )));
    }
    Ok(())
}

pub fn give_own_budgets(devices: &mut [DeviceSpec]) {
    for device in devices {
        if device.supply.is_none() && device.current().is_some_and(Current::needs_budget) {
            device.supply = Some(Supply::own(device.idle_ma()));
        }
    }
}
