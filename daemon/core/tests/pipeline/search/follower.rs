//! Acts as a caller of `AwaitShown` during a search, and checks that it misses nothing that the
//! simulators show.

use std::collections::HashMap;

use lumend_core::pipeline::{Pipeline, ShownSerial, ShownTracker};

use super::dice::Dice;
use crate::rig::Rig;

#[derive(Default)]
pub struct Follower {
    tracker: ShownTracker,
    /// The serial and the picture of the last answer about each light, by the light's name.
    answers: HashMap<String, (ShownSerial, Vec<u8>)>,
}

impl Follower {
    /// Forgets the answers about lights that a reload has removed.
    pub fn forget_removed_lights(&mut self, rig: &Rig) {
        self.answers.retain(|name, _| rig.engine.light_named(name).is_some());
    }

    /// Refreshes the tracker without checking it. This is for moments at which the simulators may
    /// differ from it in ways that no daemon could know.
    pub fn glance(&mut self, rig: &Rig) {
        self.tracker.refresh(rig, |_| true);
    }

    /// Asks about a random choice of lights, and checks the answers.
    pub fn ask(&mut self, rig: &Rig, dice: &mut Dice) {
        let wanted: Vec<_> =
            rig.engine.lights().filter(|_| dice.chance(60)).map(|light| light.id).collect();
        let pipeline: &Pipeline = rig;
        self.tracker.refresh(pipeline, |light| wanted.contains(&light));
        for light in pipeline.engine.lights().filter(|light| wanted.contains(&light.id)) {
            let name = &light.spec.name;
            let truth = pipeline.shown(light);
            // A breath that a chip runs is sampled at intervals, so the tracker may be one
            // sample behind.
            if light.is_offloaded() && self.tracker.due().is_some() {
                self.answers.remove(name);
                continue;
            }
            let told = self.tracker.shown(light);
            assert!(truth.starts_with(told), "{name} is said to show {told:?}, not {truth:?}");
            let answer = (self.tracker.serial(), truth.clone());
            if let Some((frame, seen)) = self.answers.insert(name.clone(), answer) {
                let has_changed = self.tracker.has_changed(Some(&[light.id]), frame);
                assert_eq!(has_changed, seen != truth, "{name} from {seen:?} to {truth:?}");
            }
        }
    }
}
