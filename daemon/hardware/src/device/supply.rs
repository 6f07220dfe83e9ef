//! A supply, which is a budget of current for one device or several.

/// The current that the LEDs of a device with a budget of its own may draw. A USB 3 port has that
/// much to spare.
const OWN_BUDGET_MA: f64 = 850.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Supply {
    /// The name of its `[supply]` table, which several devices may share. A device's own budget has
    /// none.
    pub name: Option<String>,
    /// It includes what the devices draw while they are dark.
    pub budget_ma: f64,
}

impl Supply {
    /// The budget for a device that could draw amperes, and is on no other supply.
    pub fn own(idle_ma: f64) -> Self {
        Self { name: None, budget_ma: idle_ma + OWN_BUDGET_MA }
    }

    pub fn is_shared_with(&self, other: &Self) -> bool {
        self.name.is_some() && self.name == other.name
    }
}
