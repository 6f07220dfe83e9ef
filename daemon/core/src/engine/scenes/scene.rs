//! One scene: how it is switched, and how its states and dims get onto its lights.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::SceneContext;
use super::placeholders::{FilledIn, LastGood, Refill};
use super::trigger::Trigger;
use crate::engine::inputs::Inputs;
use crate::engine::stacks::{CheckedChange, Stacks};
use crate::engine::{
    Cause, ChangedObject, Fields, InputId, LayerOwner, Lifetime, Light, Placeholder, SceneId,
    SceneSpec, Subject, Transition,
};
use crate::light::{ConfiguredState, LightState};

pub struct Scene {
    pub id: SceneId,
    pub spec: Arc<SceneSpec>,
    pub(super) trigger: Trigger,
    /// This is kept up to date only while the scene is on.
    pub(super) filled_in: FilledIn,
    /// The inputs whose LastError the scene has a part in.
    pub(super) misfits: Vec<InputId>,
}

impl Scene {
    pub fn as_owner(&self) -> LayerOwner {
        LayerOwner::Scene(self.id)
    }

    /// Each light of the scene, with the state that the scene lays over it, or would if it were on.
    pub(crate) fn states<'a>(
        &self,
        inputs: &Inputs,
        stacks: &'a Stacks,
    ) -> Vec<(&'a Light, LightState)> {
        let mut filled_in = Cow::Borrowed(&self.filled_in);
        if !self.is_on(stacks) {
            filled_in.to_mut().update(&self.spec, inputs, stacks);
        }
        let mut states = Vec::new();
        for (name, configured) in &self.spec.states {
            let Some(light) = stacks.lights().named(name) else { continue };
            let configured = filled_in.states.get(name).unwrap_or(configured);
            states.push((light, configured.state().clone()));
        }
        states
    }

    /// The texts that stand in for saved inputs whose present value does not fit. A restart needs
    /// them to show the same.
    pub(crate) fn texts_to_save(&self, inputs: &Inputs, stacks: &Stacks) -> LastGood {
        let is_saved = |name| inputs.all().named(name).is_some_and(|input| input.spec.restore);
        let saved = self.spec.placeholders.iter().filter(|own| own.template.inputs().any(is_saved));
        let mut labels = saved.map(Placeholder::label).peekable();
        if self.filled_in.last_good.is_empty() || labels.peek().is_none() {
            return LastGood::new();
        }
        let refill = self.filled_in.clone().update(&self.spec, inputs, stacks);
        let mut texts = LastGood::new();
        for label in labels.filter(|label| refill.misfit_labels.contains(label)) {
            if let Some(text) = self.filled_in.last_good.get(&label) {
                texts.insert(label, text.clone());
            }
        }
        texts
    }

    fn lights<'a>(&'a self, stacks: &'a Stacks) -> impl Iterator<Item = &'a Light> {
        self.spec.states.iter().filter_map(|(name, _)| stacks.lights().named(name))
    }

    pub(super) fn state_on(&self, light: &str) -> Option<&ConfiguredState> {
        self.filled_in.states.get(light).or_else(|| self.spec.state_on(light))
    }

    pub(super) fn lifetime(&self) -> Lifetime {
        Lifetime {
            timeout_ms: self.filled_in.timeout_ms.or(self.spec.lifetime.timeout_ms),
            ..self.spec.lifetime
        }
    }

    pub(super) fn is_on(&self, stacks: &Stacks) -> bool {
        stacks.record(self.as_owner()).is_some()
    }

    /// Switches the scene on or off. One that is on already only starts its timeout again.
    pub(super) fn switch(&mut self, is_on: bool, cause: Cause, context: &mut SceneContext<'_>) {
        if self.is_on(context.stacks) == is_on {
            context.stacks.restart_timeout(self.as_owner(), context.now);
            // The request still counts, so that a kernel LED which another program has changed is
            // put right.
            for light in self.lights(context.stacks) {
                context.changes.schedule.light_requested(light);
            }
            return;
        }
        context.changes.needs_saving |= self.spec.restore;
        context.changes.note(ChangedObject::Scene(self.id), Fields::ACTIVE);
        self.note_transition(is_on, cause, context);
        if is_on {
            let owner = self.as_owner();
            context.stacks.begin(owner, self.spec.priority, self.spec.lifetime, context.now);
            self.fill_placeholders(context);
            // A placeholder may have given the timeout.
            context.stacks.amend(owner, self.spec.priority, self.lifetime());
            self.lay(context);
            self.end_if_nothing_plays(context);
        } else {
            context.stacks.end(self.as_owner(), context.now, context.changes);
            self.complain_of(BTreeMap::new(), context);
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

    /// Switches the scene on for its `when`. If a change finds it on already, its timeout or its
    /// one run starts again.
    pub(super) fn fire(&mut self, context: &mut SceneContext<'_>) {
        self.retune(context);
        if self.spec.lifetime.once && self.spec.has_event() {
            self.commit_states(context, |_, configured| configured.state().effect.is_finite());
        }
        self.switch(true, self.cause_by_condition(true, context.inputs), context);
        self.end_if_nothing_plays(context);
    }

    /// Gives a scene that is on its dims, and a layer on each of its lights that has none from it.
    pub(super) fn lay(&self, context: &mut SceneContext<'_>) {
        if let Some(position) = context.stacks.position(self.as_owner()) {
            self.commit_states(context, |light, _| light.layer_state(position).is_none());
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
        if context.stacks.once_end(self.as_owner()) == Some(0) {
            self.switch(false, Cause::Finished, context);
        }
    }

    /// Fills the placeholders in again, and passes what has changed on to the stacks.
    fn retune(&mut self, context: &mut SceneContext<'_>) {
        let Refill { lights, new_effects, has_new_dims, has_new_timeout, .. } =
            self.fill_placeholders(context);
        if !new_effects.is_empty() {
            self.commit_states(context, |light, _| new_effects.contains(&light.spec.name));
        }
        if has_new_timeout {
            context.stacks.amend(self.as_owner(), self.spec.priority, self.lifetime());
        }
        for name in lights.difference(&new_effects) {
            if let Some(light) = context.stacks.lights().id_of(name) {
                let state = &self.filled_in.states[name];
                context.stacks.retune(self.as_owner(), light, state, context.now, context.changes);
            }
        }
        if has_new_dims {
            self.set_dims(context);
        }
    }

    /// Takes the inputs' present values, and returns what has changed. Does nothing while off.
    fn fill_placeholders(&mut self, context: &mut SceneContext<'_>) -> Refill {
        if !self.is_on(context.stacks) {
            return Refill::default();
        }
        let mut refill = self.filled_in.update(&self.spec, context.inputs, context.stacks);
        self.complain_of(std::mem::take(&mut refill.misfits), context);
        refill
    }

    /// Makes these the only inputs whose values the scene complains of.
    pub(super) fn complain_of(
        &mut self,
        misfits: BTreeMap<InputId, String>,
        SceneContext { inputs, changes, now, .. }: &mut SceneContext<'_>,
    ) {
        for input in self.misfits.drain(..).filter(|input| !misfits.contains_key(input)) {
            inputs.set_misfit(input, &self.spec.name, None, *now, changes);
        }
        for (input, reason) in misfits {
            inputs.set_misfit(input, &self.spec.name, Some(reason), *now, changes);
            self.misfits.push(input);
        }
    }

    fn set_dims(&self, context: &mut SceneContext<'_>) {
        let mut factors = Vec::new();
        for (name, configured) in &self.spec.dims {
            let Some(light) = context.stacks.lights().id_of(name) else { continue };
            factors.push((light, *self.filled_in.dims.get(name).unwrap_or(configured)));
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
        let Some(position) = context.stacks.position(self.as_owner()) else { return };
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
