//! Finds the master of each chip that says `cascade = "slave"`.

use lumend_dbus::text::quoted;
use lumend_hardware::drivers::chip::ChipSpec;
use lumend_hardware::frame::breath::ClockSource;

use crate::config::Result;
use crate::config::light::outputs::find_by_name;
use crate::config::syntax::node::Node;

/// Sets the clock source of each of the `chips`. `nodes` are their tables, in the same order.
pub fn find_masters(chips: &mut [ChipSpec], nodes: &[Node]) -> Result<()> {
    for (index, node) in nodes.iter().enumerate() {
        let master = match (chips[index].wiring.is_slave, node.get("master")) {
            (false, None) => continue,
            (false, Some(key)) => {
                return Err(key.error("only a slave has a master; add cascade = \"slave\""));
            }
            (true, Some(key)) => Some(named_master(chips, key)?),
            (true, None) => evident_master(chips, nodes, &chips[index]),
        };
        match master {
            Some(master) if master.wiring.marked_channel.is_some() => node.warn(format!(
                "its master {} uses the clock pin for a breathing mark, so it breathes in software",
                quoted(&master.name)
            )),
            Some(_) => {}
            None => node.warn(
                "its master is not known, so it breathes in software; add master = \"NAME\" if \
                 that chip is in this configuration",
            ),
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
    let chip =
        find_by_name(chips, &key.text()?, |chip| &chip.name).map_err(|reason| key.error(reason))?;
    if can_be_master(chip) {
        return Ok(chip);
    }
    Err(key.error(format!(
        "{} cannot be a master; name a 3196 or a 3199 that is no slave",
        quoted(&chip.name)
    )))
}

/// Chooses the master of a slave that names none. A chip that says `cascade = "master"` is
/// preferred, and then one on the slave's bus. A tie gives `None`.
fn evident_master<'a>(
    chips: &'a [ChipSpec],
    nodes: &[Node],
    slave: &ChipSpec,
) -> Option<&'a ChipSpec> {
    let candidates = chips.iter().zip(nodes).filter(|(chip, _)| can_be_master(chip));
    let ranked = candidates
        .map(|(chip, node)| ((node.get("cascade").is_some(), chip.bus == slave.bus), chip));
    let top = ranked.clone().map(|(rank, _)| rank).max()?;
    let mut best = ranked.filter(|(rank, _)| *rank == top);
    let (_, chip) = best.next()?;
    best.next().is_none().then_some(chip)
}
