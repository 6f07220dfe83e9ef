//! Describes a device from its record alone. An edit may remove a lit device while no process reloads
//! it, and the next process must then put it out.

use lumend_hardware::device::{DeviceSpec, Record, Supply};
use lumend_hardware::drivers::chip::ChipSpec;
use lumend_hardware::drivers::strip::StripSpec;

pub fn device_of(record: &Record) -> Option<DeviceSpec> {
    // The device is only shut down, so it needs no budget.
    let supply = record.supply.clone().map(|name| Supply { name: Some(name), budget_ma: 0.0 });
    let device = match record.location.address {
        Some(_) => DeviceSpec::new(ChipSpec::from_record(record)?),
        None => DeviceSpec::new(StripSpec::from_record(record)?),
    };
    Some(device.on_supply(supply))
}
