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

pub fn pixel_count(light: &LightInfo) -> usize {
    light.shown.len() / light.led_colors().len().max(1)
}

/// Converts a color for each pixel to a value for each of the light's outputs.
pub fn values_from_colors(light: &LightInfo, colors: &[[u8; 3]]) -> Vec<u8> {
    let dies = light.led_colors();
    let values = |&rgb| light.curve.split(&dies, rgb).into_iter().take(dies.len().max(1));
    colors.iter().flat_map(values).collect()
}
