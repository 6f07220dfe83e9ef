//! Describes the power supplies. Each has a budget, a limit on the current of its chips, which the
//! daemon keeps by dimming. D-Bus has no object for a supply, so it is summed up from the chips.

use std::fmt;

use lumend_client::Snapshot;
use lumend_dbus::text::quoted;

#[derive(serde::Serialize)]
pub struct Supply<'a> {
    /// Empty for a chip that is in no `[supply]` table, and so has a default budget of its own.
    pub name: &'a str,
    pub chips: Vec<&'a str>,
    /// The current that the chips draw, in mA like `budget`.
    pub draw: f64,
    pub budget: f64,
    /// The factor by which the lights are dimmed, which is 1 within the budget.
    pub factor: f64,
}

impl<'a> Supply<'a> {
    pub fn all(snapshot: &'a Snapshot) -> Vec<Self> {
        let mut supplies: Vec<Self> = Vec::new();
        for chip in snapshot.chips.iter().filter(|chip| chip.supply_budget > 0.0) {
            let (name, draw, factor) = (chip.supply.as_str(), chip.draw, chip.supply_factor);
            if let Some(shared) = supplies.iter_mut().find(|it| it.name == name && !name.is_empty())
            {
                shared.chips.push(&chip.name);
                shared.draw += draw;
                shared.factor = shared.factor.min(factor);
            } else {
                let budget = chip.supply_budget;
                supplies.push(Self { name, chips: vec![&chip.name], draw, budget, factor });
            }
        }
        supplies.sort_by_key(|supply| supply.name);
        supplies
    }

    pub fn how_to_raise_budget(&self) -> String {
        match self.name {
            "" => format!(
                "if its power supply can give more, add a [supply.NAME] with chips = [{}] and its max-current",
                quoted(self.chips[0])
            ),
            _ => "if it can give more, raise its max-current".into(),
        }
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
