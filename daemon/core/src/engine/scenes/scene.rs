//! Switches one scene on and off, and puts its layers and dims on its lights.
//!
//! A *placeholder* is a value in the scene that comes from an input, as in `color = "{mood}"`.
//! While the scene is on, its layers follow such inputs. A value that the placeholder cannot take
//! is a *misfit*, which is reported in the input's LastError.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::SceneContext;
use super::placeholders::{FilledIn, LastGood, Refill};
use super::trigger::Trigger;
use crate::engine::stacks::{CheckedChange, Stacks};
use crate::engine::{
    Cause, ChangedObject, Fields, InputId, LayerOwner, Lifetime, Light, SceneId, SceneSpec,
    Subject, Transition,
};
use crate::light::ConfiguredState;

pub struct Scene {
    pub id: SceneId,
    pub spec: Arc<SceneSpec>,
    pub(super) trigger: Trigger,
    /// The placeholders' values, which are kept up to date only while the scene is on.
    pub(super) filled_in: FilledIn,
    /// The inputs that the scene has reported as misfits.
    misfits: Vec<InputId>,
}

impl Scene {
    pub(super) fn new(id: SceneId, spec: Arc<SceneSpec>, last_good: LastGood) -> Self {
        let filled_in = FilledIn::new(last_good);
        Self { id, spec, trigger: Trigger::default(), filled_in, misfits: Vec::new() }
    }

    /// Returns the scene that replaces this one when a reload gives it this `spec`.
    pub(super) fn reloaded(&self, spec: Arc<SceneSpec>, context: &mut SceneContext<'_>) -> Self {
        let mut new = Self::new(self.id, spec, self.filled_in.last_good.clone());
        if let Some(when) = &new.spec.when {
            new.trigger = self.trigger.clone();
            // An edited condition forgets its last result, so that its next test switches the
            // scene anew. The time for which each `for` has held is kept.
            if self.spec.when.as_ref().is_none_or(|old| old.condition != when.condition) {
                new.trigger.standing = None;
            }
        }
        // New misfits are not reported yet, since the condition may be about to switch the scene off.
        new.misfits.clone_from(&self.misfits);
        if new.is_on(context.stacks) {
            new.filled_in.update(&new.spec, context.inputs, context.stacks);
        }
        context.stacks.owners.amend(new.as_owner(), new.spec.priority, new.lifetime());
        // A scene does not show while its timeout waits for an input, so that time does not count.
        if self.filled_in.has_unfilled_timeout {
            context.stacks.owners.restart_timeout(new.as_owner(), context.now);
        }
        new
    }

    pub fn as_owner(&self) -> LayerOwner {
        LayerOwner::Scene(self.id)
    }

    fn lights<'a>(&self, stacks: &'a Stacks) -> impl Iterator<Item = &'a Light> {
        self.spec.states.iter().filter_map(|(name, _)| stacks.lights.named(name))
    }

    /// The state that the scene gives a light, with its placeholders filled in.
    pub(super) fn state_on(&self, light: &str) -> Option<&ConfiguredState> {
        self.filled_in.state_on(&self.spec, light)
    }

    fn lifetime(&self) -> Lifetime {
        let timeout_ms = self.filled_in.timeout_ms.or(self.spec.lifetime.timeout_ms);
        Lifetime { timeout_ms, ..self.spec.lifetime }
    }

    pub(super) fn is_on(&self, stacks: &Stacks) -> bool {
        stacks.owners.get(self.as_owner()).is_some()
    }

    /// Switches the scene on or off. One that is on already only starts its timeout again.
    pub(super) fn switch(&mut self, is_on: bool, cause: Cause, context: &mut SceneContext<'_>) {
        if self.is_on(context.stacks) == is_on {
            context.stacks.owners.restart_timeout(self.as_owner(), context.now);
            // The lights are written again, in case another program has changed a kernel LED.
            for light in self.lights(context.stacks) {
                context.changes.schedule.light_requested(light);
            }
            return;
        }
        context.changes.needs_saving |= self.spec.restore;
        context.changes.note(ChangedObject::Scene(self.id), Fields::ACTIVE);
        self.note_transition(is_on, cause, context);
        if is_on {
            self.fill_placeholders(context);
            let owners = &mut context.stacks.owners;
            owners.add(self.as_owner(), self.spec.priority, self.lifetime(), context.now);
            self.add_missing_layers(context);
            self.end_if_nothing_plays(context);
        } else {
            context.stacks.end(self.as_owner(), context.now, context.changes);
            self.report_misfits(BTreeMap::new(), context);
        }
    }

    pub(super) fn note_transition(
        &self,
        has_begun: bool,
        cause: Cause,
        context: &mut SceneContext<'_>,
    ) {
        let subject = Subject::Scene(self.spec.name.clone());
        context.changes.transitions.push(Transition { subject, has_begun, cause, at: context.now });
    }

    /// Switches the scene on because of its `when`. If it is on already, its timeout starts again,
    /// and so do its effects if it has `once` and a condition such as `mail changes`.
    pub(super) fn fire(&mut self, context: &mut SceneContext<'_>) {
        self.retune(context);
        if self.spec.lifetime.once && self.spec.has_event() {
            self.commit_states(context, |_, configured| configured.state().effect.is_finite());
        }
        self.switch(true, self.cause_by_condition(true, context.inputs), context);
        self.end_if_nothing_plays(context);
    }

    /// If the scene is on, sets its dims, and adds its layer to each light that lacks it.
    pub(super) fn add_missing_layers(&self, context: &mut SceneContext<'_>) {
        if let Some(position) = context.stacks.owners.position(self.as_owner()) {
            self.commit_states(context, |light, _| light.height_of(position).is_none());
            self.set_dims(context);
        }
    }

    /// If the scene is on, has its layers and dims follow the present values of the inputs.
    pub(super) fn refresh_placeholders(&mut self, context: &mut SceneContext<'_>) {
        self.retune(context);
        self.end_if_nothing_plays(context);
    }

    /// Ends a scene with `once` that has no effect left to wait for, as after a brightness of 0.
    fn end_if_nothing_plays(&mut self, context: &mut SceneContext<'_>) {
        // `once_end` is the time at which the last finite effect ends, or 0 if there is none.
        if context.stacks.once_end(self.as_owner()) == Some(0) {
            self.switch(false, Cause::Finished, context);
        }
    }

    /// If the scene is on, fills its placeholders in again, and passes any changes to the stacks.
    fn retune(&mut self, context: &mut SceneContext<'_>) {
        if !self.is_on(context.stacks) {
            return;
        }
        let lacked_timeout = self.filled_in.has_unfilled_timeout;
        let refill = self.fill_placeholders(context);
        if !refill.new_effects.is_empty() {
            self.commit_states(context, |light, _| refill.new_effects.contains(&light.spec.name));
        }
        if refill.has_new_timeout {
            context.stacks.owners.amend(self.as_owner(), self.spec.priority, self.lifetime());
            // The scene did not show while its timeout had no value, so the time starts now.
            if lacked_timeout {
                context.stacks.owners.restart_timeout(self.as_owner(), context.now);
            }
        }
        for name in refill.lights.difference(&refill.new_effects) {
            let Some(id) = context.stacks.lights.id_of(name) else { continue };
            context.stacks.retune(self.as_owner(), id, &self.filled_in.states[name], context.now);
            context.changes.schedule.light_requested(&context.stacks.lights[id]);
        }
        if refill.has_new_dims {
            self.set_dims(context);
        }
        // A layer is held back until each of its placeholders has had a value that fits.
        if refill.has_first_text {
            self.add_missing_layers(context);
        }
    }

    /// Takes the inputs' present values, and returns what has changed.
    fn fill_placeholders(&mut self, context: &mut SceneContext<'_>) -> Refill {
        let mut refill = self.filled_in.update(&self.spec, context.inputs, context.stacks);
        self.report_misfits(std::mem::take(&mut refill.misfits), context);
        refill
    }

    /// Reports these `misfits`, each with its reason, and withdraws the scene's other reports.
    pub(super) fn report_misfits(
        &mut self,
        mut misfits: BTreeMap<InputId, String>,
        SceneContext { inputs, changes, now, .. }: &mut SceneContext<'_>,
    ) {
        let mut withdrawn = std::mem::replace(&mut self.misfits, misfits.keys().copied().collect());
        withdrawn.retain(|id| !misfits.contains_key(id));
        for id in withdrawn.iter().chain(&self.misfits) {
            if let Some(input) = inputs.table.get_mut(*id) {
                input.set_misfit(&self.spec.name, misfits.remove(id), *now, changes);
            }
        }
    }

    pub(super) fn set_dims(&self, context: &mut SceneContext<'_>) {
        let mut factors = Vec::new();
        for (name, configured) in &self.spec.dims {
            let Some(light) = context.stacks.lights.id_of(name) else { continue };
            factors.push((light, self.filled_in.dim_on(name, *configured)));
        }
        let owner = self.as_owner();
        context.stacks.dim(owner, factors, self.spec.fade_ms, context.now, context.changes);
    }

    /// If the scene is on, lays its states over those of its lights that `picks` chooses.
    fn commit_states(
        &self,
        context: &mut SceneContext<'_>,
        picks: impl Fn(&Light, &ConfiguredState) -> bool,
    ) {
        let Some(position) = context.stacks.owners.position(self.as_owner()) else { return };
        let mut layers = Vec::new();
        for light in self.lights(context.stacks) {
            let Some(configured) = self.state_on(&light.spec.name) else { continue };
            if picks(light, configured) {
                let state = configured.state().clone();
                let patch = configured.patch().clone();
                layers.push(CheckedChange { light: light.id, state, patch });
            }
        }
        context.stacks.commit(position, layers, context.now, context.changes);
    }
}
