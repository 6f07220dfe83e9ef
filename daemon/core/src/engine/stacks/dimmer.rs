//! The limits that apply to a light as a whole, after every layer, effect and fade: its Scale, the
//! dims of scenes, and its `balance`.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::LayerOwner;
use super::scale_fader::ScaleFader;
use crate::light::LightSpec;

pub(crate) struct Dimmer {
    pub scale: ScaleFader,
    dims: Vec<Dim>,
}

/// One scene's dim of one light. Its two parts fade separately, so that a notice can come and go in
/// the middle of a long dusk.
struct Dim {
    owner: LayerOwner,
    priority: i32,
    factor: ScaleFader,
    /// This is 1 while the light's top layer has the scene's priority or more, and so is spared.
    /// Otherwise it is 0.
    exemption: ScaleFader,
}

/// The fades of one dim, for another process to go on with.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct DimProgress {
    priority: i32,
    factor: ScaleFader,
    exemption: ScaleFader,
}

impl Dim {
    fn exemption_for(priority: i32, top_priority: Option<i32>) -> f64 {
        top_priority.is_some_and(|top| top >= priority).into()
    }

    /// The dim's factor, given a way to `read` each of its parts.
    fn value(&self, read: impl Fn(&ScaleFader) -> f64) -> f64 {
        let factor = read(&self.factor);
        let exemption = read(&self.exemption);
        factor * (1.0 - exemption) + exemption
    }
}

impl Dimmer {
    pub fn new(scale: f64) -> Self {
        Self { scale: ScaleFader::new(scale), dims: Vec::new() }
    }

    /// Sets the `factor` of one scene. `top_priority` is that of the light's top layer, or `None`
    /// if its base shows.
    pub fn set_dim(
        &mut self,
        owner: LayerOwner,
        priority: i32,
        factor: f64,
        top_priority: Option<i32>,
        fade_ms: Option<u32>,
        now: Millis,
    ) {
        // A dim may have faded out since the last frame. Its scene must not take it up again.
        self.end_fades_of_dims(now);
        let dim = self.dim_of(owner, priority, top_priority);
        dim.priority = priority;
        dim.factor.move_to(factor, fade_ms, now);
        dim.exemption.move_to(Dim::exemption_for(priority, top_priority), None, now);
    }

    pub fn follow_top_layer(
        &mut self,
        top_priority: Option<i32>,
        fade_ms: Option<u32>,
        now: Millis,
    ) {
        for dim in &mut self.dims {
            dim.exemption.move_to(Dim::exemption_for(dim.priority, top_priority), fade_ms, now);
        }
    }

    pub fn progress_of_dims(&self) -> impl Iterator<Item = (LayerOwner, DimProgress)> {
        self.dims.iter().map(|Dim { owner, priority, factor, exemption }| {
            (
                *owner,
                DimProgress {
                    priority: *priority,
                    factor: factor.clone(),
                    exemption: exemption.clone(),
                },
            )
        })
    }

    pub fn resume_dim(
        &mut self,
        owner: LayerOwner,
        progress: DimProgress,
        top_priority: Option<i32>,
    ) {
        // The dim of a scene that is off may still be fading out.
        let dim = self.dim_of(owner, progress.priority, top_priority);
        dim.factor.resume(progress.factor, 1.0);
        dim.exemption.resume(progress.exemption, 1.0);
    }

    /// The dim of this `owner`. If there is none, one is added that does not dim yet.
    fn dim_of(&mut self, owner: LayerOwner, priority: i32, top_priority: Option<i32>) -> &mut Dim {
        let at = self.dims.iter().position(|dim| dim.owner == owner).unwrap_or_else(|| {
            let exemption = ScaleFader::new(Dim::exemption_for(priority, top_priority));
            self.dims.push(Dim { owner, priority, factor: ScaleFader::new(1.0), exemption });
            self.dims.len() - 1
        });
        &mut self.dims[at]
    }

    pub fn owners(&self) -> impl Iterator<Item = LayerOwner> {
        self.dims.iter().map(|dim| dim.owner)
    }

    pub fn retain(&mut self, keeps: impl Fn(LayerOwner) -> bool) {
        self.dims.retain(|dim| keeps(dim.owner));
    }

    /// Multiplies a light's `levels` by all of the limits.
    pub fn limit(&self, levels: &mut [f64], spec: &LightSpec, now: Millis) {
        let factor = self.product(|fader| fader.at(now));
        if !spec.on_off_outputs.is_empty() {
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

    /// The highest value that Scale and the dims will come to from now on, unless one of them is
    /// set again.
    pub fn peak(&self) -> f64 {
        self.product(ScaleFader::peak)
    }

    pub fn dim_goal(&self) -> f64 {
        self.dims.iter().map(|dim| dim.value(ScaleFader::goal)).product()
    }

    /// The time at which each fade that is under way ends.
    pub fn fade_ends(&self) -> impl Iterator<Item = Millis> {
        let of_dims = self.dims.iter().flat_map(|dim| [&dim.factor, &dim.exemption]);
        of_dims.chain([&self.scale]).filter_map(ScaleFader::fade_end)
    }

    pub fn end_fades(&mut self, now: Millis) {
        self.scale.end_fade(now);
        self.end_fades_of_dims(now);
    }

    /// This also drops each dim that has come to rest at a factor of 1.
    fn end_fades_of_dims(&mut self, now: Millis) {
        self.dims.retain_mut(|dim| {
            dim.factor.end_fade(now);
            dim.exemption.end_fade(now);
            dim.factor.goal() < 1.0 || dim.factor.fade_end().is_some()
        });
    }

    fn product(&self, read: impl Fn(&ScaleFader) -> f64) -> f64 {
        self.dims.iter().fold(read(&self.scale), |product, dim| product * dim.value(&read))
    }
}
