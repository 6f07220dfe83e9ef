//! The `Manager` interface.

use std::collections::{BTreeMap, BTreeSet};

use lumend_core::effect::{self, EFFECTS, EffectDefinition, Key, KeyKind};
use lumend_core::engine::{Caller, Engine, Fields, Lifetime, LightId, Subject, Transition};
use lumend_core::input::{Example, examples};
use lumend_core::pipeline::Pipeline;
use lumend_dbus::names::interface;
use lumend_dbus::text::unknown;
use lumend_hardware::refusal::Refusal;
use zbus::Variant;

use super::states::{States, patches, typed};
use super::{STATES, numbers};
use crate::dbus::objects::members::Getter::OfManager;
use crate::dbus::objects::members::{
    Access, Call, Interface, Method, Reply, Value, announced, arguments, constant, unannounced,
};

pub const MANAGER: Interface = Interface {
    name: interface::MANAGER,
    properties: &[
        constant("Version", "s", OfManager(|_| env!("CARGO_PKG_VERSION").into())),
        unannounced("FrameRate", "u", OfManager(|pipeline| pipeline.scheduler.frame_rate().into())),
        unannounced("ReducedFrameRate", "d", OfManager(reduced_frame_rate)),
        constant("EffectTable", "a(ssass)", OfManager(effect_table)),
        constant("EffectFields", "a(ssa(sssas))", OfManager(effect_fields)),
        unannounced("InputExamples", "a(sa(ss))", OfManager(input_examples)),
        unannounced("SceneHistory", "a(tsbs)", OfManager(scene_history)),
        announced("Animations", "a(suu)", Fields::ANIMATIONS, OfManager(animations)),
    ],
    methods: &[
        Method::new("Apply", Access::Control, apply).takes(&[STATES]),
        Method::new("Claim", Access::Control, claim)
            .takes(&[STATES, ("priority", "i"), ("timeout_ms", "u")])
            .returns(&[("claim", "o")])
            .with_program_name(),
        Method::new("ClaimWith", Access::Control, claim_with)
            .takes(&[STATES, ("options", "a{sv}")])
            .returns(&[("claim", "o")])
            .with_program_name(),
        Method::new("ExpandAlias", Access::Anyone, expand_alias)
            .takes(&[("name", "s")])
            .returns(&[("effect", "s")]),
        Method::new("Sync", Access::Anyone, |_| Ok(Reply::AfterLatch(None))),
        Method::new("SyncLights", Access::Anyone, sync_lights).takes(&[("names", "as")]),
        Method::new("AwaitShown", Access::Anyone, await_shown)
            .takes(&[("names", "as"), ("after", "t")])
            .returns(&[("frame", "t"), ("shown", "a{say}")]),
        Method::new("Reload", Access::Configure, |_| Ok(Reply::AfterReload)),
    ],
    signals: &[],
};

fn reduced_frame_rate(pipeline: &Pipeline) -> Value {
    pipeline.scheduler.reduced_frame_rate(&pipeline.engine).unwrap_or(0.0).into()
}

fn animations(pipeline: &Pipeline) -> Value {
    let all = pipeline.engine.animations().iter();
    let rows = all.map(|(name, animation)| {
        (name.to_owned(), animation.width() as u32, animation.length_ms())
    });
    rows.collect::<Vec<_>>().into()
}

fn effect_table(_: &Pipeline) -> Value {
    let row = |effect: &EffectDefinition| {
        let keys: Vec<_> = effect.keys.iter().map(|key| key.entry).collect();
        (effect.name, effect.about, keys, effect.example)
    };
    EFFECTS.iter().map(row).collect::<Vec<_>>().into()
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
    EFFECTS.iter().map(row).collect::<Vec<_>>().into()
}

fn input_examples(pipeline: &Pipeline) -> Value {
    let inputs = pipeline.engine.inputs().map(|input| &input.spec);
    let clauses = pipeline.engine.scenes().flat_map(|scene| scene.spec.clauses());
    let rows = examples(inputs, clauses).map(|(input, examples)| {
        let pairs: Vec<_> =
            examples.into_iter().map(|Example { value, reading }| (value, reading)).collect();
        (input.name.clone(), pairs)
    });
    rows.collect::<Vec<_>>().into()
}

fn scene_history(pipeline: &Pipeline) -> Value {
    let now = pipeline.clock.millis();
    let row = |Transition { subject, has_begun, cause, at }: &Transition| match subject {
        Subject::Scene(name) => {
            Some((now.saturating_sub(*at), name.clone(), *has_begun, cause.to_string()))
        }
        Subject::Claim { .. } => None,
    };
    pipeline.history.recent().filter_map(row).collect::<Vec<_>>().into()
}

fn apply(Call { pipeline, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let patches = patches(arguments(body)?, &pipeline.engine)?;
    pipeline.engine.apply(patches, pipeline.clock.millis()).map(|()| Reply::Empty)
}

fn claim(Call { pipeline, body, caller, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let (states, priority, timeout_ms) = arguments(body)?;
    new_claim(pipeline, caller(), states, priority, Lifetime::with_timeout(timeout_ms))
}

fn claim_with(Call { pipeline, body, caller, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let (states, options): (_, BTreeMap<&str, Variant<'_>>) = arguments(body)?;
    let mut priority = 0;
    let mut lifetime = Lifetime::default();
    for (&key, value) in &options {
        let converted = numbers::as_type_of(key, value)?;
        let value = converted.as_ref().unwrap_or(value);
        let millis = || typed(key, value).map(|millis: u32| (millis > 0).then_some(millis));
        match key {
            "Priority" => priority = typed(key, value)?,
            "TimeoutMs" => lifetime.timeout_ms = millis()?,
            "Once" => lifetime.once = typed(key, value)?,
            "FadeOut" => lifetime.fade_out_ms = millis()?,
            _ => {
                let known = ["Priority", "TimeoutMs", "Once", "FadeOut"];
                return Err(Refusal::invalid(unknown("option", key, &known)));
            }
        }
    }
    new_claim(pipeline, caller(), states, priority, lifetime)
}

fn new_claim(
    pipeline: &mut Pipeline,
    owner: Caller,
    states: States<'_>,
    priority: i32,
    lifetime: Lifetime,
) -> Result<Reply, Refusal> {
    let patches = patches(states, &pipeline.engine)?;
    let now = pipeline.clock.millis();
    pipeline.engine.claim(owner, patches, priority, lifetime, now).map(Reply::NewClaim)
}

fn expand_alias(Call { body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    Ok(Reply::Text(effect::expand_alias(arguments(body)?).unwrap_or_default()))
}

fn sync_lights(Call { pipeline, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    Ok(Reply::AfterLatch(Some(find_lights(arguments(body)?, &pipeline.engine)?)))
}

fn await_shown(Call { pipeline, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let (names, after) = arguments(body)?;
    let lights = find_lights(names, &pipeline.engine)?;
    let named = if lights.is_empty() { None } else { Some(lights) };
    Ok(Reply::AfterChange(named, after))
}

fn find_lights(names: BTreeSet<&str>, engine: &Engine) -> Result<Vec<LightId>, Refusal> {
    names.into_iter().map(|name| engine.find_light(name)).collect()
}
