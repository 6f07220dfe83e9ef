//! Rounds a light's levels to the steps that its outputs have.

use lumend_hardware::device::FineDimming;
use lumend_hardware::frame::{
    Channel, Divider, Frame, Rounding, round, stays_lit, strongest, with_usual_width,
};

use crate::engine::Light;
use crate::engine::devices::Device;
use crate::engine::stacks::Stretch;
use crate::light::{Dimming, LightSpec};

/// Whether a light changes so seldom that its frames can afford to write the dividers too.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Speed {
    #[default]
    Slow,
    Fast,
}

/// The values for one stretch of a light's outputs. The lists are kept from one stretch to the
/// next, so that painting allocates nothing.
#[derive(Default)]
pub struct Outputs {
    /// For each output of the whole light, whether it must not round to dark.
    stay_lit: Vec<bool>,
    channels: Vec<Channel>,
    /// A kernel LED has these in place of channels.
    kernel_levels: Vec<f64>,
}

impl Outputs {
    /// Rounds the part of the light's `levels` that is in this `stretch`.
    pub fn round(
        &mut self,
        light: &Light,
        levels: &[f64],
        stretch: &Stretch,
        device: &Device,
        speed: Speed,
    ) {
        let Self { stay_lit, channels, kernel_levels } = self;
        let stay_lit = stay_lit[stretch.outputs.clone()].iter().copied();
        let wanted = levels[stretch.outputs.clone()].iter().copied().zip(stay_lit);
        let indexes = stretch.indexes.iter().map(|&index| usize::from(index));
        let painted = &device.painted().channels;
        channels.clear();
        kernel_levels.clear();
        if painted.is_empty() {
            return kernel_levels.extend(wanted.zip(indexes).map(|((level, stays_lit), index)| {
                let steps = device.spec.steps(index);
                f64::from(round(level, steps, stays_lit)) / f64::from(steps)
            }));
        }
        let ceiling = light.spec.max_scale;
        let divider = match (device.spec.fine_dimming(), light.spec.dimming, speed) {
            (Some(FineDimming::Dividers), Dimming::Plain, _) => {
                Divider::smallest_reaching(light.peak_limit())
            }
            (Some(FineDimming::Dividers), Dimming::Auto, Speed::Fast) => {
                Divider::smallest_reaching(light.peak())
            }
            (Some(FineDimming::Dividers), ..) => {
                return channels.extend(wanted.zip(indexes).map(|((level, stays_lit), index)| {
                    let channel = Channel::fine(level, stays_lit, ceiling);
                    // A dark output keeps its divider, so that a blink writes the PWM bank only.
                    if channel.pwm > 0 { channel } else { painted[index].dark() }
                }));
            }
            (Some(FineDimming::PixelLevels { .. }), Dimming::Fine, _) => {
                let fine = |(level, stays_lit)| Channel::fine_in_pixel(level, stays_lit, ceiling);
                return channels.extend(wanted.map(fine));
            }
            _ => Divider::FULL,
        };
        let rounding = Rounding::new(divider, ceiling);
        channels.extend(wanted.map(|(level, stays_lit)| rounding.channel(level, stays_lit)));
    }

    /// The rounded level of each output, from 0 to 1.
    pub fn levels(&self) -> impl Iterator<Item = f64> {
        let of_channels = self.channels.iter().map(|channel| channel.level());
        of_channels.chain(self.kernel_levels.iter().copied())
    }

    /// Whether the `frame` has these values already, at these `indexes`.
    pub fn are_in(&self, frame: &Frame, indexes: &[u16]) -> bool {
        fn all_in<T: PartialEq>(values: &[T], frame: &[T], indexes: &[u16]) -> bool {
            values.iter().zip(indexes).all(|(value, &index)| frame[usize::from(index)] == *value)
        }
        all_in(&self.channels, &frame.channels, indexes)
            && all_in(&self.kernel_levels, &frame.kernel_controls.levels, indexes)
    }

    pub fn put_into(&self, frame: &mut Frame, indexes: &[u16]) {
        fn put<T: Copy>(values: &[T], frame: &mut [T], indexes: &[u16]) {
            values.iter().zip(indexes).for_each(|(&value, &at)| frame[usize::from(at)] = value);
        }
        put(&self.channels, &mut frame.channels, indexes);
        put(&self.kernel_levels, &mut frame.kernel_controls.levels, indexes);
    }

    /// Looks at all of a light's `levels`, since a pixel may have outputs on several devices. This
    /// comes before [`Self::round`].
    pub fn find_which_stay_lit(&mut self, spec: &LightSpec, levels: &[f64]) {
        self.stay_lit.resize(levels.len(), false);
        with_usual_width(
            spec.outputs_per_pixel(),
            #[inline(always)]
            |colors| {
                let pixels =
                    levels.chunks_exact(colors).zip(self.stay_lit.chunks_exact_mut(colors));
                for (pixel, stay_lit) in pixels {
                    let strongest = strongest(pixel);
                    for (&level, it) in pixel.iter().zip(stay_lit) {
                        *it = stays_lit(level, strongest);
                    }
                }
            },
        );
        for output in spec.each_on_off_output() {
            self.stay_lit[output] = levels[output] > 0.0;
        }
    }
}
