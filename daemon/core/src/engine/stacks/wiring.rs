//! Where the outputs of a light are, in the form in which a frame is painted.

use std::ops::Range;

use lumend_hardware::device::DeviceId;
use smallvec::SmallVec;

use crate::light::{LightSpec, Output};

/// Most lights have one short stretch, which then takes no memory of its own to look up.
pub type Wiring = SmallVec<[Stretch; 1]>;

/// Outputs that follow each other in a light, and are on the same device.
pub struct Stretch {
    pub device: DeviceId,
    /// Their numbers among the light's outputs.
    pub outputs: Range<usize>,
    /// The place of each in the device's frame.
    pub indexes: SmallVec<[u16; 4]>,
}

impl Stretch {
    pub fn all(spec: &LightSpec, device_named: impl Fn(&str) -> DeviceId) -> Wiring {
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
