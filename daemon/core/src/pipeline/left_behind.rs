//! Rebuilds the spec of a device from its *record*, the file in which an earlier process noted what
//! it shows. A device that has left the configuration since then can thus be switched off.

use lumend_hardware::device::{DeviceSpec, Record, Supply};
use lumend_hardware::drivers::chip::ChipSpec;
use lumend_hardware::drivers::gpio_led::GpioLedSpec;
use lumend_hardware::drivers::strip::StripSpec;

pub fn device_of(record: &Record) -> Option<DeviceSpec> {
    if let Some(led) = GpioLedSpec::from_record(record) {
        return Some(DeviceSpec::new(led));
    }
    // The device is only shut down, so it needs no budget.
    let supply = record.supply.clone().map(|name| Supply { name: Some(name), budget_ma: 0.0 });
    // Only a chip has an I2C address.
    let device = match record.location.address {
        Some(_) => DeviceSpec::new(ChipSpec::from_record(record)?),
        None => DeviceSpec::new(StripSpec::from_record(record)?),
    };
    Some(device.on_supply(supply))
}
