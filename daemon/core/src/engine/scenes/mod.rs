//! Holds the scenes, and switches them as their inputs change and after a reload.
//!
//! A *scene* is a named set of layers and dims from the configuration. A client or its `when`
//! condition switches it on, and it is on for as long as the stacks have a record of it. A `for` in
//! a condition, as in `heat > 80 for 10s`, holds only once its time has passed.

mod explanation;
mod placeholders;
mod progress;
mod scene;
mod trigger;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use lumend_hardware::clock::Millis;

pub use self::explanation::ConditionRow;
pub use self::placeholders::LastGood;
pub use self::progress::SceneProgress;
pub use self::scene::Scene;
use super::inputs::{Inputs, Touched};
use super::stacks::{LayerEdit, Stacks};
use super::table::Table;
use super::{Caller, Cause, ChangeLog, Engine, InputId, LayerOwner, LightId, SceneId, SceneSpec};
use crate::light::LightSpec;

#[derive(Default)]
pub struct Scenes {
    pub table: Table<SceneId, String, Scene>,
    /// The positions in the table of the scenes that use each input.
    users: HashMap<InputId, BTreeSet<usize>>,
    /// The positions of the scenes in which a `for` is counting, sorted by the time at which it ends.
    counting: BTreeSet<(Millis, usize)>,
}

/// The scenes as the state file has them. This applies only to scenes that a start or reload adds.
#[derive(Default)]
pub struct SavedScenes {
    /// Each scene's name and whether it was on, in the order in which they were switched on.
    pub switches: Vec<(String, bool)>,
    /// By scene, the last valid text of each placeholder, such as the one in `color = "{mood}"`.
    pub last_good: BTreeMap<String, LastGood>,
}

/// The other parts of the engine, which a scene reads and changes.
pub struct SceneContext<'a> {
    pub inputs: &'a mut Inputs,
    pub stacks: &'a mut Stacks,
    pub changes: &'a mut ChangeLog,
    pub now: Millis,
}

impl Engine {
    /// Switches a scene on or off. A scene that is on already only starts its timeout again.
    pub fn set_scene(&mut self, id: SceneId, active: bool, caller: &Caller, now: Millis) {
        self.switch_scene(id, active, Cause::Client(caller.clone()), now);
    }

    pub(super) fn switch_scene(&mut self, id: SceneId, is_on: bool, cause: Cause, now: Millis) {
        let (scenes, mut context) = self.scenes_and_context(now);
        if let Some(scene) = scenes.table.get_mut(id) {
            scene.switch(is_on, cause, &mut context);
        }
    }

    pub(super) fn scenes_and_context(&mut self, now: Millis) -> (&mut Scenes, SceneContext<'_>) {
        let Self { inputs, scenes, stacks, changes, .. } = self;
        (scenes, SceneContext { inputs, stacks, changes, now })
    }
}

impl Scenes {
    pub fn next_due(&self) -> Option<Millis> {
        self.counting.first().map(|&(due, _)| due)
    }

    /// Updates the scenes that use any of the `touched` inputs, and those whose `for` is over.
    pub fn follow(&mut self, touched: &[Touched], context: &mut SceneContext<'_>) {
        let users = touched.iter().filter_map(|touched| self.users.get(&touched.id)).flatten();
        let over = self.counting.iter().take_while(|&&(due, _)| due <= context.now);
        let positions: BTreeSet<_> =
            users.chain(over.map(|(_, position)| position)).copied().collect();
        self.decide(positions, touched, context);
    }

    /// Tests the conditions of the scenes at these `positions`, and switches or updates the scenes.
    fn decide(
        &mut self,
        positions: impl IntoIterator<Item = usize>,
        touched: &[Touched],
        context: &mut SceneContext<'_>,
    ) {
        let mut going_off = Vec::new();
        for position in positions {
            let id = self.table.ids()[position];
            let scene = &mut self.table[id];
            if let Some(due) = scene.trigger.due {
                self.counting.remove(&(due, position));
            }
            let decision = scene.spec.when.as_ref().and_then(|when| {
                scene.trigger.decide(&when.condition, context.inputs, touched, context.now)
            });
            self.counting.extend(scene.trigger.due.map(|due| (due, position)));
            match decision {
                Some(false) => going_off.push(id),
                Some(true) => scene.fire(context),
                // The scene is not switched, but an input that it shows may have changed.
                None => scene.refresh_placeholders(context),
            }
        }
        // Scenes go off last, so that one which fades in starts from the picture of the one that it
        // replaces.
        for id in going_off {
            let scene = &mut self.table[id];
            scene.switch(false, scene.cause_by_condition(false, context.inputs), context);
        }
    }

    /// Replaces the scenes, and returns those that are new. The others stay on or off, and keep
    /// their order in the stacks. `edited` has the lights that the reload has changed.
    pub fn reload(
        &mut self,
        specs: Vec<Arc<SceneSpec>>,
        saved: &SavedScenes,
        edited: &HashSet<LightId>,
        context: &mut SceneContext<'_>,
    ) -> HashSet<SceneId> {
        let names: HashSet<_> = specs.iter().map(|spec| &spec.name).collect();
        for gone in self.table.iter_mut().filter(|scene| !names.contains(&scene.spec.name)) {
            if gone.is_on(context.stacks) {
                gone.note_transition(false, Cause::Removed, context);
            }
            context.stacks.owners.remove(gone.as_owner());
            // This withdraws the scene's complaints about values that its placeholders cannot take.
            gone.report_misfits(BTreeMap::new(), context);
        }
        let mut old_scenes = HashMap::new();
        let build = |id, spec: Arc<SceneSpec>, old: Option<Scene>| {
            let Some(old) = old else {
                let last_good = saved.last_good.get(&spec.name).cloned().unwrap_or_default();
                return Scene::new(id, spec, last_good);
            };
            let scene = old.reloaded(spec, context);
            old_scenes.insert(id, old);
            scene
        };
        self.table.rebuild(specs, |spec| spec.name.clone(), build);
        self.counting.clear();
        self.index_users(context.inputs);
        let specs = self.table.iter().map(|scene| &*scene.spec);
        context.inputs.expect_numbers(specs, context.now, context.changes);
        let unchanged = self.with_unchanged_layers(&old_scenes, context.stacks);
        self.revise_layers(&old_scenes, &unchanged, edited, context);
        for scene in self.table.iter() {
            if unchanged.contains(&scene.id) {
                scene.set_dims(context);
            } else {
                scene.add_missing_layers(context);
            }
        }
        self.table.ids().iter().copied().filter(|id| !old_scenes.contains_key(id)).collect()
    }

    /// Switches the scenes on after [`Self::reload`]. Among equal priorities the later one is on
    /// top. The order is: those with `active`, then the saved ones, and then those with `when`.
    pub fn start(
        &mut self,
        new: &HashSet<SceneId>,
        saved: &SavedScenes,
        touched: &[Touched],
        context: &mut SceneContext<'_>,
    ) {
        let mut restored = Vec::new();
        for (name, is_on) in &saved.switches {
            let Some(scene) = self.table.named(name) else { continue };
            if scene.spec.restore && new.contains(&scene.id) {
                restored.push((scene.id, *is_on));
            }
        }
        let ids = self.table.ids().to_vec();
        let restored_ids: HashSet<_> = restored.iter().map(|&(id, _)| id).collect();
        for &id in ids.iter().filter(|id| new.contains(id)) {
            if self.table[id].spec.starts_active && !restored_ids.contains(&id) {
                self.table[id].switch(true, Cause::StartsActive, context);
            }
        }
        for (id, is_on) in restored {
            self.table[id].switch(is_on, Cause::Restored, context);
        }
        self.decide(0..ids.len(), touched, context);
    }

    fn index_users(&mut self, inputs: &Inputs) {
        self.users.clear();
        for (position, scene) in self.table.iter().enumerate() {
            let names = scene.spec.input_names().into_iter();
            for input in names.filter_map(|name| inputs.table.id_of(name)) {
                self.users.entry(input).or_default().insert(position);
            }
        }
    }

    /// The scenes that are on, are not edited, and have no placeholders. Finding them as a whole is
    /// much faster than looking up the state of each of their layers.
    fn with_unchanged_layers(
        &self,
        old_scenes: &HashMap<SceneId, Scene>,
        stacks: &Stacks,
    ) -> HashSet<SceneId> {
        let is_unchanged = |scene: &&Scene| {
            scene.is_on(stacks)
                && scene.spec.placeholders.is_empty()
                && old_scenes.get(&scene.id).is_some_and(|old| old.spec == scene.spec)
        };
        self.table.iter().filter(is_unchanged).map(|scene| scene.id).collect()
    }

    /// Updates or removes the layers and the dims that scenes had laid before a reload.
    fn revise_layers(
        &self,
        old_scenes: &HashMap<SceneId, Scene>,
        unchanged: &HashSet<SceneId>,
        edited: &HashSet<LightId>,
        context: &mut SceneContext<'_>,
    ) {
        let edit_of = |owner, light, spec: &LightSpec| {
            let LayerOwner::Scene(id) = owner else { return LayerEdit::Keep };
            if unchanged.contains(&id) && !edited.contains(&light) {
                return LayerEdit::Keep;
            }
            let old = old_scenes.get(&id).and_then(|scene| scene.state_on(&spec.name));
            let new = self.table.get(id).and_then(|scene| scene.state_on(&spec.name));
            match old.zip(new) {
                None => LayerEdit::Remove,
                Some((old, new)) if old.patch() == new.patch() && !edited.contains(&light) => {
                    LayerEdit::Keep
                }
                Some((old, new)) => LayerEdit::Change {
                    configured: new,
                    has_same_effect: old.patch().effect == new.patch().effect,
                },
            }
        };
        context.stacks.revise_layers(edit_of, context.now);
        context.stacks.retain_dims(|owner, light| match owner {
            LayerOwner::Scene(id) => {
                self.table.get(id).is_some_and(|scene| scene.spec.dims_light(&light.name))
            }
            LayerOwner::Claim(_) => true,
        });
    }
}
