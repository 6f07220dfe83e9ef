//! Updates a light when the hardware has changed its kernel LED, as a laptop's Fn key does for the
//! keyboard backlight.

use lumend_hardware::device::DeviceId;
use lumend_hardware::drivers::kernel_led::KernelLedSpec;

use super::Pipeline;
use crate::light::Patch;

impl Pipeline {
    /// Converts `value`, which is in the LED's own range, to the light's Brightness property. It is
    /// set as a client would set it, so any scene or claim on the light still wins.
    pub fn follow_hardware_key(&mut self, id: DeviceId, value: u32) {
        let Some(device) = self.engine.device(id) else { return };
        let Some(led) = device.spec.of_kind::<KernelLedSpec>() else { return };
        let Some(light) = device.lights().first().and_then(|&id| self.engine.light(id)) else {
            return;
        };
        let scale = light.base().scale;
        let mut share = f64::from(value) / f64::from(led.capabilities.max_brightness);
        // Rendering applies gamma and Scale again, so they are undone here to keep the LED where
        // the key put it. On a multicolor LED they act on the colors' intensities, not on `value`.
        if led.capabilities.colors.is_empty() && scale > 0.0 {
            share = light.spec.gamma.undo((share / scale).min(1.0));
        }
        let brightness = (share.min(1.0) * f64::from(light.spec.max_brightness())).round() as u32;
        let brightness = if value > 0 { brightness.max(1) } else { brightness };
        let patch = Patch { brightness: Some(brightness), ..Patch::default() };
        if let Err(refusal) = self.engine.apply(vec![(light.id, patch)], self.clock.millis()) {
            tracing::warn!("a hardware key is ignored: {refusal}");
        }
    }
}
