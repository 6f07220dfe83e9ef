//! Where the outputs of a light are, in the form in which a frame is painted.

use std::ops::Range;

use lumend_hardware::device::DeviceId;

use crate::light::{LightSpec, Output};

/// Outputs that follow each other in a light, and are on the same device.
pub struct Stretch {
    pub device: DeviceId,
    /// Their numbers among the light's outputs.
    pub outputs: Range<usize>,
    /// The place of each in the device's frame.
    pub indexes: Vec<u16>,
}

impl Stretch {
    pub fn all(spec: &LightSpec, device_named: impl Fn(&str) -> DeviceId) -> Vec<Self> {
        let mut end = 0;
        let stretch = |outputs: &[Output]| {
            end += outputs.len();
            Self {
                device: device_named(&outputs[0].device),
                outputs: end - outputs.len()..end,
                indexes: outputs.iter().map(|output| output.index).collect(),
            }
        };
        spec.outputs.chunk_by(|one, next| one.device == next.device).map(stretch).collect()
    }
}
