//! How far the effects and the fades have come, so that another process can go on with them where this one stops.

use serde::{Deserialize, Serialize};

use super::{Cause, Engine, LayerOwner};
use crate::common::clock::Millis;
use crate::light::Fade;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Progress {
    effects: Vec<EffectProgress>,
    fades: Vec<FadeProgress>,
    /// The scenes that a start would switch on, and that have ended here.
    ended_scenes: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
struct EffectProgress {
    light: String,
    /// This is `None` for the light's base.
    scene: Option<String>,
    /// This is `None` for a finite effect that has finished.
    effect: Option<String>,
    started: Millis,
}

/// A scene's layer that is still fading in.
#[derive(Debug, Serialize, Deserialize)]
struct FadeProgress {
    light: String,
    scene: String,
    fade: Fade,
}

impl Engine {
    pub fn progress(&self) -> Progress {
        let (mut effects, mut fades) = (Vec::new(), Vec::new());
        for light in self.lights() {
            for (owner, playback) in light.playbacks() {
                let scene = match owner {
                    None => None,
                    Some(LayerOwner::Scene(id)) => {
                        self.scene(id).map(|scene| scene.spec.name.clone())
                    }
                    Some(LayerOwner::Claim(_)) => continue,
                };
                if let Some((scene, fade)) = scene.clone().zip(playback.blending_fade().cloned()) {
                    fades.push(FadeProgress { light: light.spec.name.clone(), scene, fade });
                }
                let running = &playback.state().effect;
                let effect = (!running.is_none()).then(|| running.to_string());
                if effect.is_some() || playback.has_finished() {
                    let light = light.spec.name.clone();
                    effects.push(EffectProgress {
                        light,
                        scene,
                        effect,
                        started: playback.started(),
                    });
                }
            }
        }
        let ended = self.scenes().filter(|scene| scene.would_start() && !self.is_active(scene));
        Progress {
            effects,
            fades,
            ended_scenes: ended.map(|scene| scene.spec.name.clone()).collect(),
        }
    }

    /// Goes on from another process's `progress`, which must be by the same clock. This belongs just
    /// before the first frame.
    pub fn resume(&mut self, progress: Progress, now: Millis) {
        for name in progress.ended_scenes {
            if let Some(scene) = self.scene_named(&name) {
                self.end(scene.as_owner(), Cause::EndedEarlier, now);
            }
        }
        for EffectProgress { light, scene, effect, started } in progress.effects {
            let owner = match scene.map(|name| self.scene_named(&name)) {
                None => None,
                Some(Some(scene)) => Some(scene.as_owner()),
                Some(None) => continue,
            };
            let Some(id) = self.stacks.lights().id_of(&light) else { continue };
            match effect {
                Some(effect) => self.stacks[id].resume_effect(owner, &effect, started.min(now)),
                None => self.stacks[id].skip_finite_effect(owner, now),
            }
        }
        for FadeProgress { light, scene, fade } in progress.fades {
            let owner = self.scene_named(&scene).map(|scene| scene.as_owner());
            if let Some((id, owner)) = self.stacks.lights().id_of(&light).zip(owner) {
                self.stacks[id].resume_fade(owner, fade);
            }
        }
        let owners: Vec<_> = self.scenes().map(|scene| scene.as_owner()).collect();
        owners.into_iter().for_each(|owner| self.end_if_finished(owner, now));
    }

    /// Lets the chips run any breath that they can, since no process will be left to run or heal it.
    pub fn prepare_to_leave(&mut self) {
        self.devices.is_leaving = true;
    }

    /// Replaces each effect that needs further frames with a steady light, since none will follow.
    pub fn hold_still(&mut self, now: Millis) {
        for id in self.stacks.lights().ids().to_vec() {
            let (light, context) = self.stacks.light_to_play(id);
            light.hold_still(now, context);
            self.changes.schedule.light_changed(light);
        }
        self.changes.schedule.render_all(self.devices.all().ids());
    }
}
