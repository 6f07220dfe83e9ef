//! Scenes, which are layers that the configuration defines, and that inputs and clients switch on
//! and off. A scene is on for as long as the stacks have a record of it.

mod explanation;
mod placeholders;
mod progress;
mod scene;
mod trigger;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use lumend_hardware::clock::Millis;

pub use self::explanation::ConditionRow;
use self::placeholders::FilledIn;
pub use self::placeholders::LastGood;
pub use self::progress::SceneProgress;
pub use self::scene::Scene;
use self::trigger::Trigger;
use super::inputs::{Inputs, Touched};
use super::stacks::{LayerEdit, Stacks};
use super::table::Table;
use super::{Cause, ChangeLog, InputId, LayerOwner, LightId, SceneId, SceneSpec};
use crate::light::LightSpec;

pub struct Scenes {
    table: Table<SceneId, String, Scene>,
    /// The positions in the table of the scenes that use each input.
    users: HashMap<InputId, BTreeSet<usize>>,
    /// The positions of the scenes in which a `for` is counting, by the time at which that is over.
    counting: BTreeSet<(Millis, usize)>,
}

/// What the state file has for the scenes. Only a scene that is new in the setup takes from it.
#[derive(Default)]
pub struct SavedScenes {
    /// Each scene's name and whether it was on, in the order in which they were switched on.
    pub switches: Vec<(String, bool)>,
    pub last_good: BTreeMap<String, LastGood>,
}

/// What a scene reads and changes when it acts.
pub struct SceneContext<'a> {
    pub inputs: &'a mut Inputs,
    pub stacks: &'a mut Stacks,
    pub changes: &'a mut ChangeLog,
    pub now: Millis,
}

impl Scenes {
    pub fn new() -> Self {
        Self { table: Table::new(), users: HashMap::new(), counting: BTreeSet::new() }
    }

    pub fn all(&self) -> &Table<SceneId, String, Scene> {
        &self.table
    }

    /// Switches a scene on or off, unless a reload has removed it.
    pub fn switch(
        &mut self,
        id: SceneId,
        is_on: bool,
        cause: Cause,
        context: &mut SceneContext<'_>,
    ) {
        if let Some(scene) = self.table.get_mut(id) {
            scene.switch(is_on, cause, context);
        }
    }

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

    /// Takes the scenes of a new setup. A scene stays on or off, and one that is on keeps its place
    /// in the order of arrival. `edited` has the lights that the reload changed.
    ///
    /// Returns the scenes that are new.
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
            context.stacks.forget(gone.as_owner());
            gone.complain_of(BTreeMap::new(), context);
        }
        let mut old_scenes = HashMap::new();
        let build = |id, spec: Arc<SceneSpec>, old: Option<Scene>| {
            let last_good = match &old {
                Some(old) => old.filled_in.last_good.clone(),
                None => saved.last_good.get(&spec.name).cloned().unwrap_or_default(),
            };
            let mut scene = Scene {
                id,
                spec,
                trigger: Trigger::default(),
                filled_in: FilledIn::new(last_good),
                misfits: Vec::new(),
            };
            if let Some(old) = old {
                scene.take_over_from(&old, context);
                old_scenes.insert(id, old);
            }
            scene
        };
        self.table.rebuild(specs, |spec| spec.name.clone(), build);
        self.counting.clear();
        self.index_users(context.inputs);
        let specs = self.table.iter().map(|scene| &*scene.spec);
        context.inputs.expect_numbers(specs, context.now, context.changes);
        self.revise_layers(&old_scenes, edited, context);
        for scene in self.table.iter() {
            scene.lay(context);
        }
        self.table.ids().iter().copied().filter(|id| !old_scenes.contains_key(id)).collect()
    }

    /// Switches the scenes as a new setup asks. Among scenes of one priority, those with `active`
    /// lie lowest, then come the saved ones, and then those with `when` in the order of the files.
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
        for &id in ids.iter().filter(|id| new.contains(id)) {
            let is_restored = restored.iter().any(|&(other, _)| other == id);
            if self.table[id].spec.starts_active && !is_restored {
                self.switch(id, true, Cause::StartsActive, context);
            }
        }
        for (id, is_on) in restored {
            self.switch(id, is_on, Cause::Restored, context);
        }
        self.decide(0..ids.len(), touched, context);
    }

    fn index_users(&mut self, inputs: &Inputs) {
        self.users.clear();
        for (position, scene) in self.table.iter().enumerate() {
            let names = scene.spec.input_names().into_iter();
            for input in names.filter_map(|name| inputs.all().id_of(name)) {
                self.users.entry(input).or_default().insert(position);
            }
        }
    }

    /// Updates or removes the layers and the dims that scenes had laid before a reload.
    fn revise_layers(
        &self,
        old_scenes: &HashMap<SceneId, Scene>,
        edited: &HashSet<LightId>,
        context: &mut SceneContext<'_>,
    ) {
        let edit_of = |owner, light, spec: &LightSpec| {
            let LayerOwner::Scene(id) = owner else { return LayerEdit::Keep };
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

impl Scene {
    /// Goes on from what the `old` scene of the same name was before a reload.
    fn take_over_from(&mut self, old: &Self, context: &mut SceneContext<'_>) {
        if let Some(when) = &self.spec.when {
            self.trigger = old.trigger.clone();
            // A scene whose condition was edited is decided anew, as after a restart.
            if old.spec.when.as_ref().is_none_or(|old| old.condition != when.condition) {
                self.trigger.forget_standing();
            }
        }
        self.misfits.clone_from(&old.misfits);
        // Complaints wait for the scene's condition, which may yet switch it off.
        if self.is_on(context.stacks) {
            self.filled_in.update(&self.spec, context.inputs, context.stacks);
        }
        context.stacks.amend(self.as_owner(), self.spec.priority, self.lifetime());
    }
}
