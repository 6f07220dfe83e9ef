//! Tests of what a light shows for a given state.

mod animations;
mod color_matrices;
mod colors;
mod effect_keys;
mod effects;
mod fades;
mod gpio_leds;
mod kernel_leds;
mod kernel_triggers;
mod layers;
mod levels;
mod matrices;
mod meter_ranges;
mod overlays;
mod sawtooth;
mod signs;
mod strip_effects;
mod taught_effect;
mod true_colors;
