//! A caller of `AwaitShown`, for the searches: it must miss nothing that the simulators show.

use std::collections::HashMap;

use lumend::engine::Setup;
use lumend::pipeline::{Record, ShownFrame};

use crate::dice::Dice;
use crate::rig::Rig;

#[derive(Default)]
pub struct Follower {
    record: Record,
    /// For each light that it has asked about, by name: the frame of the answer, and the picture.
    answers: HashMap<String, (ShownFrame, Vec<u8>)>,
    setup: Option<Setup>,
}

impl Follower {
    /// To be called after each reload.
    pub fn carry_over(&mut self, rig: &mut Rig) {
        self.answers.retain(|name, _| rig.engine.find_light(name).is_ok());
        if let Some(before) = self.setup.replace(rig.engine.setup()) {
            rig.as_pipeline(|pipeline| self.record.carry_over(&before, pipeline));
        }
    }

    /// Fills the record while the simulators may differ from it in ways that no daemon could know.
    pub fn glance(&mut self, rig: &mut Rig) {
        rig.as_pipeline(|pipeline| _ = self.record.refresh(pipeline, |_| true));
    }

    /// Asks about some of the lights.
    pub fn ask(&mut self, rig: &mut Rig, dice: &mut Dice) {
        self.setup.get_or_insert_with(|| rig.engine.setup());
        let wanted: Vec<_> = rig.engine.lights().iter().map(|_| dice.chance(60)).collect();
        rig.as_pipeline(|pipeline| {
            self.record.refresh(pipeline, |light| wanted[light]);
            let lights = pipeline.engine.lights().iter().enumerate();
            for (index, light) in lights.filter(|(index, _)| wanted[*index]) {
                let (name, truth) = (&light.spec.name, pipeline.shown(index));
                // A chip's own breath is looked at in steps, so the record may be one behind.
                if light.is_offloaded() && self.record.due().is_some() {
                    self.answers.remove(name);
                    continue;
                }
                let told = self.record.shown(index, pipeline);
                assert!(truth.starts_with(told), "{name} is said to show {told:?}, not {truth:?}");
                let answer = (self.record.frame(), truth.clone());
                if let Some((frame, seen)) = self.answers.insert(name.clone(), answer) {
                    let has_changed = self.record.has_changed(Some(&[index]), frame);
                    assert_eq!(has_changed, seen != truth, "{name} from {seen:?} to {truth:?}");
                }
            }
        });
    }
}
