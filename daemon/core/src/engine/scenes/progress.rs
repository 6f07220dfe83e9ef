//! Where each scene stands, so that another process can go on from there.

use std::collections::BTreeMap;

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::{Scene, SceneContext, Scenes};
use crate::engine::stacks::{OwnerProgress, Stacks};
use crate::engine::{Cause, LayerOwner};
use crate::input::condition::{Condition, HeldSince};

#[derive(Debug, Serialize, Deserialize)]
pub struct SceneProgress {
    /// It is `None` for a scene that is off.
    owner: Option<OwnerProgress>,
    /// Whether a start would switch the scene on. If it is off all the same, it has ended.
    would_start: bool,
    /// When each part of its condition that has a `for` came to hold, by the part's text.
    held_since: BTreeMap<String, Millis>,
}

impl Scene {
    pub(crate) fn progress(&self, stacks: &Stacks) -> SceneProgress {
        let held_since = self.trigger.held_since.iter();
        SceneProgress {
            owner: stacks.record(self.as_owner()).map(|record| record.progress()),
            would_start: self.spec.starts_active || self.trigger.holds(),
            held_since: held_since.map(|(part, &since)| (part.to_string(), since)).collect(),
        }
    }
}

impl Scenes {
    /// Goes on from another process, which has counted this many `arrivals`.
    pub fn resume(
        &mut self,
        progress: &BTreeMap<String, SceneProgress>,
        arrivals: u64,
        context: &mut SceneContext<'_>,
    ) {
        for scene in self.table.iter_mut() {
            let Some(when) = &scene.spec.when else { continue };
            let Some(earlier) = progress.get(&scene.spec.name) else { continue };
            backdate(&when.condition, &earlier.held_since, &mut scene.trigger.held_since);
        }
        self.decide(0..self.table.ids().len(), &[], context);

        for scene in self.table.iter_mut() {
            let Some(earlier) = progress.get(&scene.spec.name) else { continue };
            match earlier.owner {
                None if earlier.would_start => scene.switch(false, Cause::Inherited, context),
                // A change has switched it on, which this process has not seen.
                Some(_) if scene.trigger.waits() => scene.switch(true, Cause::Inherited, context),
                _ => {}
            }
        }
        let progress_of = |owner| match owner {
            LayerOwner::Scene(id) => progress.get(&self.table.get(id)?.spec.name)?.owner,
            LayerOwner::Claim(_) => None,
        };
        context.stacks.resume_owners(arrivals, progress_of, context.now);
    }
}

/// Gives each part of `condition` the time since which it had held `earlier`. The next decision
/// forgets those that hold no longer.
fn backdate(condition: &Condition, earlier: &BTreeMap<String, Millis>, held_since: &mut HeldSince) {
    for part in condition.parts() {
        if let Some(&since) = earlier.get(&part.to_string()) {
            held_since.insert(part.clone(), since);
        }
        backdate(part, earlier, held_since);
    }
}
