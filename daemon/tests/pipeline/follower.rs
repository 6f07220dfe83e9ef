//! A caller of `AwaitShown`, for the searches: it must miss nothing that the simulators show.

use std::collections::HashMap;

use lumend::pipeline::{Record, ShownFrame};

use crate::dice::Dice;
use crate::rig::Rig;

#[derive(Default)]
pub struct Follower {
    record: Record,
    /// For each light that it has asked about, by name: the frame of the answer, and the picture.
    answers: HashMap<String, (ShownFrame, Vec<u8>)>,
}

impl Follower {
    /// Forgets the answers about lights that a reload has removed.
    pub fn forget_removed_lights(&mut self, rig: &Rig) {
        self.answers.retain(|name, _| rig.engine.light_named(name).is_some());
    }

    /// Fills the record while the simulators may differ from it in ways that no daemon could know.
    pub fn glance(&mut self, rig: &mut Rig) {
        rig.as_pipeline(|pipeline| _ = self.record.refresh(pipeline, |_| true));
    }

    /// Asks about some of the lights.
    pub fn ask(&mut self, rig: &mut Rig, dice: &mut Dice) {
        let wanted: Vec<_> =
            rig.engine.lights().filter(|_| dice.chance(60)).map(|light| light.id).collect();
        rig.as_pipeline(|pipeline| {
            self.record.refresh(pipeline, |light| wanted.contains(&light));
            for light in pipeline.engine.lights().filter(|light| wanted.contains(&light.id)) {
                let (name, truth) = (&light.spec.name, pipeline.shown(light));
                // A chip's own breath is looked at in steps, so the record may be one behind.
                if light.is_offloaded() && self.record.due().is_some() {
                    self.answers.remove(name);
                    continue;
                }
                let told = self.record.shown(light);
                assert!(truth.starts_with(told), "{name} is said to show {told:?}, not {truth:?}");
                let answer = (self.record.frame(), truth.clone());
                if let Some((frame, seen)) = self.answers.insert(name.clone(), answer) {
                    let has_changed = self.record.has_changed(Some(&[light.id]), frame);
                    assert_eq!(has_changed, seen != truth, "{name} from {seen:?} to {truth:?}");
                }
            }
        });
    }
}
