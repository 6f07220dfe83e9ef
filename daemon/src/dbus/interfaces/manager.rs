//! The `Manager` interface at `/org/lumend1`, for all that concerns several lights or the daemon.
//! `dbus/org.lumend1.xml` describes each member, and the columns of the tables that they return.

use std::collections::{BTreeMap, BTreeSet};

use lumend_core::effect::{self, EFFECTS, EffectDefinition, Key, KeyKind};
use lumend_core::engine::{Engine, Fields, Lifetime, LightId, Subject, Transition};
use lumend_core::input::{Example, examples};
use lumend_core::pipeline::Pipeline;
use lumend_dbus::names::interface;
use lumend_dbus::text::unknown;
use lumend_hardware::refusal::Refusal;
use zbus::Variant;

use super::states::{STATES_ARG, States, patches, typed};
use super::{array, input, numbers, pages};
use crate::dbus::access::permission::Access;
use crate::dbus::deferred::PendingCall;
use crate::dbus::objects::call::Call;
use crate::dbus::objects::members::Getter::OfManager;
use crate::dbus::objects::members::{Interface, Method, Value, constant, variable};
use crate::dbus::objects::{Object, claim_path};
use crate::dbus::{ReloadCall, sender_of};

pub const MANAGER: Interface = Interface {
    name: interface::MANAGER,
    properties: &[
        constant("Version", "s", OfManager(|_| env!("CARGO_PKG_VERSION").into())),
        variable("FrameRate", "u", OfManager(|pipeline| pipeline.scheduler.frame_rate().into())),
        variable("ReducedFrameRate", "d", OfManager(reduced_frame_rate)),
        constant("EffectTable", "a(ssass)", OfManager(effect_table)),
        constant("EffectFields", "a(ssa(sssas))", OfManager(effect_fields)),
        variable("InputExamples", "a(sa(ss))", OfManager(input_examples)),
        variable("SceneHistory", "a(tsbs)", OfManager(scene_history)),
        variable("Animations", "a(suu)", OfManager(animations)).announced(Fields::ANIMATIONS),
    ],
    methods: &[
        Method::new("Apply", Access::Control, apply).takes(&[STATES_ARG]),
        Method::new("Claim", Access::Control, claim)
            .takes(&[STATES_ARG, ("priority", "i"), ("timeout_ms", "u")])
            .returns(&[("claim", "o")]),
        Method::new("ClaimWith", Access::Control, claim_with)
            .takes(&[STATES_ARG, ("options", "a{sv}")])
            .returns(&[("claim", "o")]),
        Method::new("SetInputs", Access::Control, input::set_several).takes(&[("values", "a{ss}")]),
        Method::new("InputChoices", Access::Anyone, input_choices)
            .takes(&[("name", "s")])
            .returns(&[("values", "as")]),
        Method::new("GetObjects", Access::Anyone, pages::get_objects)
            .takes(&[("paths", "as"), ("skip", "u")])
            .returns(&[("objects", "a{oa{sa{sv}}}"), ("more", "b")]),
        Method::new("ExpandAlias", Access::Anyone, expand_alias)
            .takes(&[("name", "s")])
            .returns(&[("effect", "s")]),
        Method::new("Sync", Access::Anyone, |call| sync(call, None)),
        Method::new("SyncLights", Access::Anyone, sync_lights).takes(&[("names", "as")]),
        Method::new("AwaitShown", Access::Anyone, await_shown)
            .takes(&[("names", "as"), ("after", "t")])
            .returns(&[("frame", "t"), ("shown", "a{say}")]),
        Method::new("Reload", Access::Configure, reload),
    ],
    signals: &[],
};

fn reduced_frame_rate(pipeline: &Pipeline) -> Value {
    pipeline.scheduler.reduced_frame_rate(&pipeline.engine).unwrap_or(0.0).into()
}

fn animations(pipeline: &Pipeline) -> Value {
    let all = pipeline.engine.animations().iter();
    array(
        all.map(|(name, frames)| {
            (name.to_owned(), frames.pixels_needed() as u32, frames.length_ms())
        }),
    )
}

fn effect_table(_: &Pipeline) -> Value {
    let row = |effect: &EffectDefinition| {
        let keys: Vec<_> = effect.keys.iter().map(|key| key.entry).collect();
        (effect.name, effect.about, keys, effect.example)
    };
    array(EFFECTS.iter().map(row))
}

fn effect_fields(_: &Pipeline) -> Value {
    let field = |key: &Key| {
        let (kind, unit, choices) = match key.kind {
            KeyKind::Flag => ("flag", "", &[][..]),
            KeyKind::Number(unit) => ("number", unit, &[][..]),
            KeyKind::Choice(choices) => ("choice", "", choices),
            KeyKind::Text => ("text", "", &[][..]),
            KeyKind::Words => ("words", "", &[][..]),
            KeyKind::Animation => ("animation", "", &[][..]),
        };
        (key.entry, kind, unit, choices.to_vec())
    };
    let row = |effect: &EffectDefinition| {
        let fields: Vec<_> = effect.leading.iter().chain(effect.keys).map(field).collect();
        (effect.name, effect.starter, fields)
    };
    array(EFFECTS.iter().map(row))
}

fn input_examples(pipeline: &Pipeline) -> Value {
    let inputs = pipeline.engine.inputs().map(|input| &input.spec);
    let clauses = pipeline.engine.scenes().flat_map(|scene| scene.spec.clauses());
    array(examples(inputs, clauses).into_iter().map(|(input, examples)| {
        let pairs = examples.into_iter().map(|Example { value, reading }| (value, reading));
        (input.name.clone(), pairs.collect::<Vec<_>>())
    }))
}

fn scene_history(pipeline: &Pipeline) -> Value {
    let now = pipeline.clock.millis();
    let row = |Transition { subject, has_begun, cause, at }: &Transition| match subject {
        Subject::Scene(name) => {
            Some((now.saturating_sub(*at), name.clone(), *has_begun, cause.to_string()))
        }
        Subject::Claim { .. } => None,
    };
    array(pipeline.history.recent().filter_map(row))
}

fn apply(call: &mut Call<'_>) -> Result<(), Refusal> {
    let patches = patches(call.arguments()?, &call.pipeline.engine)?;
    call.pipeline.engine.apply(patches, call.now())?;
    call.reply(())
}

fn claim(call: &mut Call<'_>) -> Result<(), Refusal> {
    let (states, priority, timeout_ms) = call.arguments()?;
    add_claim(call, states, priority, Lifetime::with_timeout(timeout_ms))
}

fn claim_with(call: &mut Call<'_>) -> Result<(), Refusal> {
    let (states, options): (_, BTreeMap<&str, Variant<'_>>) = call.arguments()?;
    let mut priority = 0;
    let mut lifetime = Lifetime::default();
    for (&key, value) in &options {
        // A client may send a number in any numeric type, so convert it to the type of the option.
        let converted = numbers::as_type_of(key, value)?;
        let value = converted.as_ref().unwrap_or(value);
        let unless_zero = || typed(key, value).map(|millis: u32| (millis > 0).then_some(millis));
        match key {
            "Priority" => priority = typed(key, value)?,
            "TimeoutMs" => lifetime.timeout_ms = unless_zero()?,
            "Once" => lifetime.once = typed(key, value)?,
            "FadeOut" => lifetime.fade_out_ms = unless_zero()?,
            _ => {
                let known = ["Priority", "TimeoutMs", "Once", "FadeOut"];
                return Err(Refusal::invalid(unknown("option", key, &known)));
            }
        }
    }
    add_claim(call, states, priority, lifetime)
}

/// Lays `states` over their lights as a new Claim object, and replies with that object's path.
fn add_claim(
    call: &mut Call<'_>,
    states: States<'_>,
    priority: i32,
    lifetime: Lifetime,
) -> Result<(), Refusal> {
    let patches = patches(states, &call.pipeline.engine)?;
    let id = call.pipeline.engine.claim(call.caller(), patches, priority, lifetime, call.now())?;
    call.server.announce_added(Object::Claim(id), call.pipeline);
    call.reply(claim_path(&call.pipeline.engine, id))
}

fn input_choices(call: &mut Call<'_>) -> Result<(), Refusal> {
    let name: &str = call.arguments()?;
    let clauses = call.pipeline.engine.scenes().flat_map(|scene| scene.spec.clauses());
    let choices = clauses.filter(|clause| clause.input == name).flat_map(|clause| clause.choices());
    let choices: BTreeSet<_> = choices.map(String::from).collect();
    call.reply(Vec::from_iter(choices))
}

fn expand_alias(call: &mut Call<'_>) -> Result<(), Refusal> {
    call.reply(effect::expand_alias(call.arguments()?).unwrap_or_default())
}

/// Queues the call, which is answered once the devices of `lights` (`None` is all) have latched.
fn sync(call: &mut Call<'_>, lights: Option<Vec<LightId>>) -> Result<(), Refusal> {
    call.server.syncs.add(PendingCall::new(call, lights)?, call.pipeline)
}

fn sync_lights(call: &mut Call<'_>) -> Result<(), Refusal> {
    let lights = find_lights(call.arguments()?, &call.pipeline.engine)?;
    sync(call, Some(lights))
}

/// Queues the call, which is answered once a light differs from the frame numbered `after`.
fn await_shown(call: &mut Call<'_>) -> Result<(), Refusal> {
    let (names, after) = call.arguments()?;
    let lights = find_lights(names, &call.pipeline.engine)?;
    let lights = if lights.is_empty() { None } else { Some(lights) };
    call.server.awaits.add(PendingCall::new(call, lights)?, after)
}

/// Leaves the call for the main loop, which reloads and then answers. The caller's later calls are
/// paused until then, since they may use what the reload adds.
fn reload(call: &mut Call<'_>) -> Result<(), Refusal> {
    call.server.admissions.pause(sender_of(call.header));
    call.server.reload_call = Some(ReloadCall(call.message.clone()));
    Ok(())
}

fn find_lights(names: BTreeSet<&str>, engine: &Engine) -> Result<Vec<LightId>, Refusal> {
    names.into_iter().map(|name| engine.find_light(name)).collect()
}
