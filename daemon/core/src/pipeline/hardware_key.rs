//! Follows a kernel LED whose hardware has changed it, as a laptop's Fn key does.

use lumend_hardware::device::DeviceId;
use lumend_hardware::drivers::kernel_led::KernelLedSpec;

use super::Pipeline;
use crate::light::Patch;

impl Pipeline {
    /// Makes a brightness that the hardware has given a kernel LED the Brightness of its light's
    /// base. `value` is in the LED's own range.
    pub fn follow_hardware_key(&mut self, id: DeviceId, value: u32) {
        let Some(device) = self.engine.device(id) else { return };
        let Some(led) = device.spec.of_kind::<KernelLedSpec>() else { return };
        let Some(light) = device.lights().first().and_then(|&id| self.engine.light(id)) else {
            return;
        };
        let scale = light.base().scale;
        let mut share = f64::from(value) / f64::from(led.capabilities.max_brightness);
        // A multicolor LED has its gamma and its Scale in its intensities. On any other they are
        // undone here, so that the LED stays where the key has put it.
        if led.capabilities.colors.is_empty() && scale > 0.0 {
            share = light.spec.gamma.undo((share / scale).min(1.0));
        }
        let brightness = (share.min(1.0) * f64::from(light.spec.max_brightness())).round() as u32;
        let patch = Patch { brightness: Some(brightness.max(value.min(1))), ..Patch::default() };
        if let Err(refusal) = self.engine.apply(vec![(light.id, patch)], self.clock.millis()) {
            tracing::warn!("a hardware key is ignored: {refusal}");
        }
    }
}
