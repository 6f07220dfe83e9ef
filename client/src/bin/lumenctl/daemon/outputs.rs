//! Sets the outputs of any kind of light directly, whichever property that takes.

use lumend_client::{LightInfo, State};

/// Builds the state that sets the outputs of `light` to `values`, which are laid out like its Shown
/// property.
pub fn state_from_values(light: &LightInfo, values: &[u8]) -> State {
    if light.strip.is_some() || light.matrix.is_some() {
        State::new().pixels(values)
    } else if light.color.is_some() {
        State::new().intensity(values)
    } else {
        let value = values.first().copied().map_or(0, u32::from);
        State::new().brightness((value * light.max_brightness).div_ceil(255))
    }
}
