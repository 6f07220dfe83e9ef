//! Converts between pixels and outputs. An output is one LED that can be lit by itself, and takes a
//! value from 0 to 255. A pixel has one output for each of the light's colors, so an RGB strip of
//! 12 pixels has 36 outputs.

use lumend_client::{LightInfo, State};

/// Builds the state that sets the outputs of `light` to `values`, whatever its kind.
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

pub fn per_pixel(light: &LightInfo) -> usize {
    light.led_colors().len().max(1)
}

pub fn pixel_count(light: &LightInfo) -> usize {
    light.shown.len() / per_pixel(light)
}

/// Whether `light` can play an animation of this many `pixels`. One of 1 pixel suits every light.
pub fn can_play(light: &LightInfo, pixels: usize) -> bool {
    pixels == 1 || pixels == pixel_count(light)
}

/// Converts a color for each pixel to a value for each of the light's outputs.
pub fn values_from_colors(light: &LightInfo, colors: &[[u8; 3]]) -> Vec<u8> {
    let (leds, count) = (light.led_colors(), per_pixel(light));
    // `split` shares a color among a pixel's LEDs, and pads the result to a fixed length.
    colors.iter().flat_map(|&rgb| light.curve.split(&leds, rgb).into_iter().take(count)).collect()
}
