//! Warns of a scene that is on only when the system's state is `halted`, and cannot show as written.
//! A stage draws one last frame for that state, as it would be a minute later, and exits. So only a
//! steady look or a chip's own breath stays.

use std::collections::HashMap;

use lumend_core::effect::{EffectContext, IdleComputer};
use lumend_core::engine::PlaceholderKey::{Effect, OfEffect};
use lumend_core::engine::{SceneSpec, Setup};
use lumend_core::input::{InputSpec, Source, SystemState};
use lumend_core::light::{LightSpec, LightState, Playback};
use lumend_core::pipeline::SETTLING_TIME;
use lumend_dbus::text::quoted;
use lumend_hardware::clock::Millis;

use super::layers::Stack;
use super::stages::is_lost_in_stage;

/// Returns a warning for the first such fault in the `scene`.
pub fn find_fault(
    scene: &SceneSpec,
    setup: &Setup,
    stacks: &HashMap<&str, Stack<'_>>,
) -> Option<String> {
    if !setup.inputs.iter().any(|input| needs_halt(scene, input)) {
        return None;
    }
    let name = &scene.name;
    if scene.lifetime.timeout_ms.is_some_and(|millis| Millis::from(millis) <= SETTLING_TIME) {
        return Some(format!(
            "the scene {name} is on only after a halt, which shows the lights as they would be after its timeout; remove that"
        ));
    }
    let mut names = scene.placeholders.iter().flat_map(|own| own.template.inputs());
    let has_no_value = |name: &&str| {
        let is_lost = setup.head_of_chain(name).is_some_and(|head| {
            !head.follows_system() && is_lost_in_stage(head) && head.default.is_empty()
        });
        is_lost && setup.input(name).is_some_and(|input| input.default.is_empty())
    };
    if let Some(input) = names.find(has_no_value) {
        return Some(format!(
            "the scene {name} is on only after a halt, when the input {input} has no value; give that a default, or restore = true if clients set it"
        ));
    }
    for (light, configured) in &scene.states {
        let state = configured.state();
        // An effect that is filled in from an input cannot be judged here.
        let follows_input = scene
            .placeholders_on(light)
            .any(|placeholder| matches!(placeholder.key, Effect | OfEffect(_)));
        if !follows_input && needs_frames(state, stacks.get(light.as_str())?.light) {
            return Some(format!(
                "the scene {} is on only after a halt, when nothing is left to run the effect {} on {}; give it a steady look",
                scene.name,
                state.effect.name(),
                quoted(light)
            ));
        }
    }
    None
}

/// Whether the `input` is the system's state, and keeps the scene off unless that is `halted`.
fn needs_halt(scene: &SceneSpec, input: &InputSpec) -> bool {
    let (Some(when), Some(Source::System(_))) = (&scene.when, &input.source) else { return false };
    let keeps_off = |value| when.condition.given(&input.name, value) == Some(false);
    let other_states =
        SystemState::NAMES.into_iter().filter(|&name| name != SystemState::Halted.name());
    // With a map, the values are not the names of states. The default shows while the state cannot
    // be read, so it must keep the scene off too.
    input.filter.map.is_none() && other_states.chain([input.default.as_str()]).all(keeps_off)
}

/// Whether the effect moves or ends, and the light's chip cannot run it alone.
fn needs_frames(state: &LightState, light: &LightSpec) -> bool {
    let context = EffectContext::new(Box::new(IdleComputer));
    let moves = Playback::new(state.clone(), light, 0).next_change(0, &context).is_some();
    (moves || state.effect.is_finite()) && state.effect.hardware_breath().is_none()
}
