//! Sums up each power supply from the properties of the chips on it. D-Bus has no object for a
//! supply.

use std::fmt;

use lumend_client::{ChipInfo, Snapshot};
use lumend_dbus::text::quoted;

#[derive(serde::Serialize)]
pub struct Supply<'a> {
    /// It is empty for the budget of a chip that is on no `[supply]`.
    pub name: &'a str,
    pub chips: Vec<&'a str>,
    pub draw: f64,
    pub budget: f64,
    pub factor: f64,
}

impl<'a> Supply<'a> {
    pub fn all(snapshot: &'a Snapshot) -> Vec<Self> {
        let mut supplies: Vec<Self> = Vec::new();
        for chip in snapshot.chips.iter().filter(|chip| chip.supply_budget > 0.0) {
            let ChipInfo { name, supply, draw, supply_budget, supply_factor, .. } = chip;
            match supplies.iter_mut().find(|other| !supply.is_empty() && other.name == supply) {
                Some(shared) => {
                    shared.chips.push(name);
                    shared.draw += draw;
                    shared.factor = shared.factor.min(*supply_factor);
                }
                None => supplies.push(Self {
                    name: supply,
                    chips: vec![name],
                    draw: *draw,
                    budget: *supply_budget,
                    factor: *supply_factor,
                }),
            }
        }
        supplies.sort_by_key(|supply| supply.name);
        supplies
    }

    /// Says how to raise the budget.
    pub fn cure(&self) -> String {
        match self.name {
            "" => format!(
                "if its power supply can give more, add a [supply.NAME] with chips = [{}] and its max-current",
                quoted(self.chips[0])
            ),
            _ => "if it can give more, raise its max-current".into(),
        }
    }

    /// Whether the budget dims the lights so far that they may look as if they were off.
    pub fn is_starved(&self) -> bool {
        self.factor < 0.02
    }

    /// The percentage to which the budget dims the lights, or `None` if it does not dim them.
    pub fn dimmed_to(&self) -> Option<String> {
        match (self.factor * 100.0).floor() {
            100.0 => None,
            0.0 => Some("under 1%".into()),
            percent => Some(format!("{percent}%")),
        }
    }
}

impl fmt::Display for Supply<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name {
            "" => write!(f, "the default budget of chip {}", self.chips[0]),
            name => write!(f, "supply {name}"),
        }
    }
}
