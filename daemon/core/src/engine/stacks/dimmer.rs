//! Applies the factors that scale a light as a whole, after every layer, effect and fade: its
//! Scale, the dims of scenes, and its `balance`, which is a gain for each color.
//!
//! A *dim* is a factor from 0 to 1 that a scene puts on a light. The light is *exempt* from it
//! while its top layer has at least the scene's priority, so an alert shows in full at night.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::LayerOwner;
use super::light::Layer;
use super::scale_fader::ScaleFader;
use crate::light::LightSpec;

pub(crate) struct Dimmer {
    pub scale: ScaleFader,
    pub dims: Vec<(LayerOwner, Dim)>,
    /// The priority of the light's top layer, or `None` if it has no layer.
    top_priority: Option<i32>,
}

/// The factor and the exemption fade separately, so that an alert can come and go in the middle of
/// a slow fade of the factor.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Dim {
    priority: i32,
    factor: ScaleFader,
    /// This is 1 while the light is exempt, and otherwise 0.
    exemption: ScaleFader,
}

impl Dim {
    fn exemption_for(priority: i32, top_priority: Option<i32>) -> f64 {
        top_priority.is_some_and(|top| top >= priority).into()
    }

    /// The factor, raised towards 1 by the exemption. `read` gives a fader's value, peak or goal.
    fn value(&self, read: impl Fn(&ScaleFader) -> f64) -> f64 {
        let exemption = read(&self.exemption);
        read(&self.factor) * (1.0 - exemption) + exemption
    }
}

impl Dimmer {
    pub fn new(scale: f64) -> Self {
        Self { scale: ScaleFader::new(scale), dims: Vec::new(), top_priority: None }
    }

    pub fn set_dim(
        &mut self,
        owner: LayerOwner,
        priority: i32,
        factor: f64,
        fade_ms: Option<u32>,
        now: Millis,
    ) {
        // Drop any dim that has faded out since the last frame, so that its owner starts afresh.
        self.end_fades_of_dims(now);
        let exemption = Dim::exemption_for(priority, self.top_priority);
        let dim = self.dim_of(owner, priority);
        dim.priority = priority;
        dim.factor.move_to(factor, fade_ms, now);
        dim.exemption.move_to(exemption, None, now);
    }

    /// Updates the exemptions. This must be called whenever the light's `top` layer may have changed.
    pub(super) fn follow_top_layer(
        &mut self,
        top: Option<&Layer>,
        fade_ms: Option<u32>,
        now: Millis,
    ) {
        self.top_priority = top.map(|layer| layer.rank.priority);
        for (_, dim) in &mut self.dims {
            let exemption = Dim::exemption_for(dim.priority, self.top_priority);
            dim.exemption.move_to(exemption, fade_ms, now);
        }
    }

    /// Takes over a dim's fades from an `earlier` process. The scene may be off, and its dim still
    /// fading out.
    pub fn resume_dim(&mut self, owner: LayerOwner, earlier: Dim) {
        let dim = self.dim_of(owner, earlier.priority);
        let max = 1.0;
        dim.factor.resume(earlier.factor, max);
        dim.exemption.resume(earlier.exemption, max);
    }

    /// The dim of this `owner`. If there is none, one with a factor of 1 is added.
    fn dim_of(&mut self, owner: LayerOwner, priority: i32) -> &mut Dim {
        let index = self.dims.iter().position(|&(other, _)| other == owner).unwrap_or_else(|| {
            let exemption = ScaleFader::new(Dim::exemption_for(priority, self.top_priority));
            self.dims.push((owner, Dim { priority, factor: ScaleFader::new(1.0), exemption }));
            self.dims.len() - 1
        });
        let (_, dim) = &mut self.dims[index];
        dim
    }

    /// Multiplies a light's `levels` by Scale, the dims and `balance`.
    pub fn limit(&self, levels: &mut [f64], spec: &LightSpec, now: Millis) {
        let factor = self.product(|fader| fader.at(now));
        if !spec.on_off_outputs.is_empty() {
            // An output that is only on or off stays on at any factor above 0.
            let switch = self.product(|fader| fader.is_on(now).into());
            for (level, &is_on_off) in levels.iter_mut().zip(&spec.on_off_outputs) {
                *level *= if is_on_off { switch } else { factor };
            }
        } else if factor < 1.0 {
            levels.iter_mut().for_each(|level| *level *= factor);
        }
        for (color, gain) in spec.balance.iter().enumerate() {
            levels[color..].iter_mut().step_by(spec.balance.len()).for_each(|level| *level *= gain);
        }
    }

    /// The highest value that Scale times the dims will reach, unless one of them is set again.
    pub fn peak(&self) -> f64 {
        self.product(ScaleFader::peak)
    }

    /// The product of all dims once their fades have ended, without Scale.
    pub fn dim_goal(&self) -> f64 {
        self.dims.iter().map(|(_, dim)| dim.value(ScaleFader::goal)).product()
    }

    /// The time at which each fade that is under way ends.
    pub fn fade_ends(&self) -> impl Iterator<Item = Millis> {
        let of_dims = self.dims.iter().flat_map(|(_, dim)| [&dim.factor, &dim.exemption]);
        of_dims.chain([&self.scale]).filter_map(ScaleFader::fade_end)
    }

    pub fn end_fades(&mut self, now: Millis) {
        self.scale.end_fade(now);
        self.end_fades_of_dims(now);
    }

    /// Ends the fades that are over, and drops each dim that has come to rest at a factor of 1.
    fn end_fades_of_dims(&mut self, now: Millis) {
        self.dims.retain_mut(|(_, dim)| {
            dim.factor.end_fade(now);
            dim.exemption.end_fade(now);
            dim.factor.goal() < 1.0 || dim.factor.fade_end().is_some()
        });
    }

    fn product(&self, read: impl Fn(&ScaleFader) -> f64) -> f64 {
        self.dims.iter().fold(read(&self.scale), |product, (_, dim)| product * dim.value(&read))
    }
}
