//! Passes the state of the scenes to a process that takes over the lights, as the daemon does from
//! a boot stage. There, a scene's timeout and each `for` in its condition count on, and a scene
//! that has already ended is not played again.

use std::collections::BTreeMap;

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::trigger::Standing;
use super::{Scene, SceneContext, Scenes};
use crate::engine::stacks::{LayerEdit, OwnerProgress, Stacks};
use crate::engine::{Cause, LayerOwner};
use crate::input::condition::{Condition, HeldSince};

#[derive(Debug, Serialize, Deserialize)]
pub struct SceneProgress {
    /// The scene's place in the stacks and its timeout, or `None` if it is off.
    owner: Option<OwnerProgress>,
    /// Whether `active` or `when` asks for the scene. If it is off all the same, it has ended.
    would_start: bool,
    /// When each part of its condition that has a `for` came to hold, by the part's text.
    held_since: BTreeMap<String, Millis>,
}

impl Scene {
    pub(crate) fn progress(&self, stacks: &Stacks) -> SceneProgress {
        let held_since = self.trigger.held_since.iter();
        SceneProgress {
            owner: stacks.owners.get(self.as_owner()).map(|record| record.progress()),
            would_start: self.spec.starts_active || self.trigger.standing == Some(Standing::Holds),
            held_since: held_since.map(|(part, &since)| (part.to_string(), since)).collect(),
        }
    }
}

impl Scenes {
    /// Takes over from another process, in which `arrivals` scenes and claims had begun.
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
        // Test every scene's condition with those times. The list of touched inputs is empty, so no
        // event fires.
        self.decide(0..self.table.ids().len(), &[], context);

        for scene in self.table.iter_mut() {
            let Some(earlier) = progress.get(&scene.spec.name) else { continue };
            let awaits_event = scene.trigger.standing == Some(Standing::Waits);
            if earlier.owner.is_none() && earlier.would_start {
                // The scene has ended in the other process, and must not play again.
                scene.switch(false, Cause::Inherited, context);
            } else if earlier.owner.is_some() && awaits_event {
                // An event such as `mail changes` switched the scene on before this process began.
                scene.switch(true, Cause::Inherited, context);
            }
        }
        let progress_of = |owner| match owner {
            LayerOwner::Scene(id) => progress.get(&self.table.get(id)?.spec.name)?.owner,
            LayerOwner::Claim(_) => None,
        };
        context.stacks.owners.resume(arrivals, progress_of);
        // This edits no layer, but sorts them by the new ranks of their scenes.
        context.stacks.revise_layers(|_, _, _| LayerEdit::Keep, context.now);
    }
}

/// Copies the `earlier` time of each part of `condition` into `held_since`. The next test of the
/// condition drops the parts that no longer hold.
fn backdate(condition: &Condition, earlier: &BTreeMap<String, Millis>, held_since: &mut HeldSince) {
    for part in condition.parts() {
        if let Some(&since) = earlier.get(&part.to_string()) {
            held_since.insert(part.clone(), since);
        }
        backdate(part, earlier, held_since);
    }
}
