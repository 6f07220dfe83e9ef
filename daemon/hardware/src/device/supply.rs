//! A supply is a budget of current for one or more devices. The daemon dims them to stay within it.

/// The default budget for a device's LEDs. A USB 3 port has this much to spare.
const OWN_BUDGET_MA: f64 = 850.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Supply {
    /// The name of the `[supply]` table in the configuration, or `None` for a default budget.
    pub name: Option<String>,
    /// The budget includes the current that the devices draw while they are dark.
    pub budget_ma: f64,
}

impl Supply {
    /// The default budget for a device that could draw amperes, and is on no `[supply]`.
    pub fn own(idle_ma: f64) -> Self {
        Self { name: None, budget_ma: idle_ma + OWN_BUDGET_MA }
    }

    pub fn is_shared_with(&self, other: &Self) -> bool {
        self.name.is_some() && self.name == other.name
    }
}
