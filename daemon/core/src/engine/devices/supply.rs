//! Keeps devices within the budget of their *supply*, which is the current that the configuration
//! lets them draw together. If their frames would draw more, all are dimmed by one factor.

use lumend_hardware::device::{DeviceId, DeviceSpec, Supply};
use lumend_hardware::frame::{Frame, SupplyFactor};

use super::Device;

/// One supply, with the devices that it feeds.
pub struct SupplyBudget {
    pub devices: Vec<DeviceId>,
    supply: Supply,
    /// The current that the devices draw while they are dark.
    idle_ma: f64,
}

impl SupplyBudget {
    /// One budget for each supply that any of the `devices` is on.
    pub fn all<'a>(devices: impl Iterator<Item = &'a Device>) -> Vec<Self> {
        let mut budgets: Vec<Self> = Vec::new();
        for device in devices {
            let Some(supply) = &device.spec.supply else { continue };
            let idle_ma = device.spec.idle_ma();
            match budgets.iter_mut().find(|budget| budget.supply.is_shared_with(supply)) {
                Some(budget) => {
                    budget.devices.push(device.id);
                    budget.idle_ma += idle_ma;
                }
                None => {
                    budgets.push(Self { devices: vec![device.id], supply: supply.clone(), idle_ma })
                }
            }
        }
        budgets
    }

    /// The factor by which the frames must be dimmed. `spec_and_frame` gives those of each device.
    pub fn factor<'a>(
        &self,
        spec_and_frame: impl Fn(DeviceId) -> (&'a DeviceSpec, &'a Frame),
    ) -> SupplyFactor {
        let leds_ma = |factor| {
            let frames = self.devices.iter().map(|&id| spec_and_frame(id));
            frames.map(|(spec, frame)| spec.leds_ma(&frame.dimmed(factor))).sum()
        };
        let (factor, _draw) = SupplyFactor::fitting(self.supply.budget_ma - self.idle_ma, leds_ma);
        factor
    }
}
