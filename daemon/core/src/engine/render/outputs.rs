//! Rounds a light's levels, from 0 to 1, to the values that its devices take.
//!
//! A *stretch* is a run of the light's outputs on one device. A `Channel` is a PWM value together
//! with a `Divider`, which on some devices reduces the output's current, and so makes the steps of
//! a dim light finer.

use lumend_hardware::device::FineDimming;
use lumend_hardware::frame::{
    Channel, Divider, Frame, Rounding, round, stays_lit, strongest, with_usual_width,
};

use crate::engine::Light;
use crate::engine::devices::{Device, Devices};
use crate::engine::stacks::Stretch;
use crate::light::{Dimming, LightSpec};

/// How often a light changes. Only a slow light can afford to write its dividers in each frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Speed {
    Slow,
    Fast,
}

/// How the levels of one stretch are rounded.
enum Method {
    /// Each level is rounded to one of the brightness steps of a kernel LED or a GPIO LED.
    KernelSteps,
    /// All outputs use this divider.
    SharedDivider(Divider),
    /// Each output gets the smallest divider that reaches its level.
    OwnDividers,
    /// The same for a strip that has a current level for each pixel.
    PixelLevels,
}

impl Method {
    fn choose(light: &Light, device: &Device, speed: Speed) -> Self {
        // On/off matrices are not rounded here, so a device with no PWM channels is a single LED.
        if device.painted.channels.is_empty() {
            return Self::KernelSteps;
        }
        let reaching = |level| Self::SharedDivider(Divider::smallest_reaching(level));
        // A shared divider must reach the highest level to come. `Plain` judges that by Scale and
        // the dims alone, and `Auto` by the light's layers too.
        match (device.spec.fine_dimming(), light.spec.dimming, speed) {
            (Some(FineDimming::Dividers), Dimming::Plain, _) => reaching(light.dimmer.peak()),
            (Some(FineDimming::Dividers), Dimming::Auto, Speed::Fast) => reaching(light.peak()),
            (Some(FineDimming::Dividers), ..) => Self::OwnDividers,
            (Some(FineDimming::PixelLevels { .. }), Dimming::Fine, _) => Self::PixelLevels,
            _ => Self::SharedDivider(Divider::FULL),
        }
    }
}

/// Rounds one light after another. It reuses its lists, so that rounding allocates nothing.
#[derive(Default)]
pub struct Rounder {
    /// For each output of the light, whether it must not round to dark.
    stay_lit: Vec<bool>,
    stretches: Vec<Values>,
}

impl Rounder {
    /// Returns each stretch of the light, with the values for its part of the `levels`.
    pub fn round<'a>(
        &'a mut self,
        light: &'a Light,
        levels: &[f64],
        devices: &Devices,
        speed: Speed,
    ) -> impl Iterator<Item = (&'a Stretch, &'a Values)> + use<'a> {
        self.find_which_stay_lit(&light.spec, levels);
        self.stretches.resize_with(self.stretches.len().max(light.wiring.len()), Values::default);
        let ceiling = light.spec.max_scale;
        for (stretch, Values { channels, kernel_levels }) in
            light.wiring.iter().zip(&mut self.stretches)
        {
            let device = &devices.table[stretch.device];
            let stay_lit = self.stay_lit[stretch.outputs.clone()].iter().copied();
            let wanted = levels[stretch.outputs.clone()].iter().copied().zip(stay_lit);
            let indexes = stretch.indexes.iter().map(|&index| usize::from(index));
            channels.clear();
            kernel_levels.clear();
            match Method::choose(light, device, speed) {
                Method::KernelSteps => {
                    kernel_levels.extend(wanted.zip(indexes).map(|((level, lit), index)| {
                        let steps = device.spec.steps(index);
                        f64::from(round(level, steps, lit)) / f64::from(steps)
                    }));
                }
                Method::SharedDivider(divider) => {
                    let rounding = Rounding::new(divider, ceiling);
                    channels.extend(wanted.map(|(level, lit)| rounding.channel(level, lit)));
                }
                Method::OwnDividers => {
                    let painted = &device.painted.channels;
                    channels.extend(wanted.zip(indexes).map(|((level, lit), index)| {
                        let channel = Channel::fine(level, lit, ceiling);
                        // A dark output keeps its divider, so that a blink writes only PWM values.
                        if channel.pwm > 0 { channel } else { painted[index].dark() }
                    }));
                }
                Method::PixelLevels => {
                    let fine = |(level, lit)| Channel::fine_in_pixel(level, lit, ceiling);
                    channels.extend(wanted.map(fine));
                }
            }
        }
        light.wiring.iter().zip(&self.stretches)
    }

    /// The strong colors of a lit pixel must not round to dark. This looks at the whole light,
    /// since a pixel may have outputs on several devices.
    fn find_which_stay_lit(&mut self, spec: &LightSpec, levels: &[f64]) {
        self.stay_lit.resize(levels.len(), false);
        // `with_usual_width` only passes the width on, as a constant that lets loops unroll.
        with_usual_width(
            spec.outputs_per_pixel(),
            #[inline(always)]
            |colors| {
                let pixels =
                    levels.chunks_exact(colors).zip(self.stay_lit.chunks_exact_mut(colors));
                for (pixel, stay_lit) in pixels {
                    let strongest = strongest(pixel);
                    for (&level, lit) in pixel.iter().zip(stay_lit) {
                        *lit = stays_lit(level, strongest);
                    }
                }
            },
        );
        for output in spec.each_on_off_output() {
            self.stay_lit[output] = levels[output] > 0.0;
        }
    }
}

/// The rounded values of one stretch. One of the two lists is empty.
#[derive(Default)]
pub struct Values {
    channels: Vec<Channel>,
    kernel_levels: Vec<f64>,
}

impl Values {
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
}
