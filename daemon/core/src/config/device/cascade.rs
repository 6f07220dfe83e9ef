//! Finds the master of each chip that says `cascade = "slave"`. In a cascade, the master chip feeds
//! its clock to the slaves through a pin, so that the breathing effects that the chips run by
//! themselves stay in step. A slave with no known master has its breathing rendered by the daemon.

use lumend_dbus::text::{either, quoted};
use lumend_hardware::drivers::chip::ChipSpec;
use lumend_hardware::frame::breath::ClockSource;

use super::find_chip;
use crate::config::{Node, Result};

/// Sets the clock source of each of the `chips`, whose `tables` are in the same order.
pub fn find_masters(chips: &mut [ChipSpec], tables: &[&Node]) -> Result<()> {
    for (index, table) in tables.iter().enumerate() {
        if !chips[index].wiring.is_slave {
            table.refuse(&["master"], "only a slave has a master; add cascade = \"slave\"")?;
            continue;
        }
        let master = match table.get("master") {
            Some(key) => Some(named_master(chips, key)?),
            None => guess_master(chips, tables, index)?,
        };
        // With `breath-mark`, the master signals its breaths on the pin in place of its clock.
        if let Some(master) = master.filter(|master| master.wiring.marked_channel.is_some()) {
            table.warn(format!(
                "its master {} uses the clock pin for a breathing mark, so it breathes in software",
                quoted(&master.name)
            ));
        }
        chips[index].clock =
            master.map_or(ClockSource::Unknown, |master| ClockSource::Master(master.name.clone()));
    }
    Ok(())
}

fn can_be_master(chip: &ChipSpec) -> bool {
    chip.features().has_clock_pin && !chip.wiring.is_slave
}

fn named_master<'a>(chips: &'a [ChipSpec], key: &Node) -> Result<&'a ChipSpec> {
    let chip = &chips[key.parsed(|name| find_chip(chips, name, |chip| &chip.name))?];
    if can_be_master(chip) {
        return Ok(chip);
    }
    let name = quoted(&chip.name);
    key.fail(format!("{name} cannot be a master; name a 3196 or a 3199 that is no slave"))
}

/// Chooses the master of a slave that names none. A chip that says `cascade = "master"` is
/// preferred, and then one on the slave's bus. Returns `None` if no chip can be a master.
fn guess_master<'a>(
    all: &'a [ChipSpec],
    tables: &[&Node],
    slave: usize,
) -> Result<Option<&'a ChipSpec>> {
    let mut candidates: Vec<_> = (0..all.len()).filter(|&at| can_be_master(&all[at])).collect();
    // No candidate is a slave, so one that has the key `cascade` says "master".
    let rank = |at: usize| (tables[at].get("cascade").is_some(), all[at].bus == all[slave].bus);
    let best_rank = candidates.iter().map(|&at| rank(at)).max();
    candidates.retain(|&at| Some(rank(at)) == best_rank);
    if candidates.len() > 1 {
        let names = either(candidates.iter().map(|&at| quoted(&all[at].name)));
        return tables[slave].fail(format!("its master may be {names}; add master = \"NAME\""));
    }
    Ok(candidates.first().map(|&at| &all[at]))
}
