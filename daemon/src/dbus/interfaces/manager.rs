//! The `Manager` interface.

use std::collections::BTreeSet;

use lumend_dbus::names::interface;

use super::STATES;
use super::states::patches;
use crate::dbus::objects::members::{
    Access, Call, Getter, Interface, Method, Property, Reply, Value, arguments,
};
use crate::effect::{EFFECTS, EffectDefinition};
use crate::engine::{Engine, LightId};
use crate::refusal::Refusal;

pub const MANAGER: Interface = Interface {
    name: interface::MANAGER,
    properties: &[
        Property::constant("Version", "s", Getter::Manager(|| env!("CARGO_PKG_VERSION").into())),
        Property::constant("EffectTable", "a(ssass)", Getter::Manager(effect_table)),
    ],
    methods: &[
        Method::new("Apply", Access::Control, apply).takes(&[STATES]),
        Method::new("Claim", Access::Control, claim)
            .takes(&[STATES, ("priority", "i"), ("timeout_ms", "u")])
            .returns(&[("claim", "o")])
            .with_program_name(),
        Method::new("Sync", Access::Anyone, |_| Ok(Reply::AfterLatch(None))),
        Method::new("SyncLights", Access::Anyone, sync_lights).takes(&[("names", "as")]),
        Method::new("AwaitShown", Access::Anyone, await_shown)
            .takes(&[("names", "as"), ("after", "t")])
            .returns(&[("frame", "t"), ("shown", "a{say}")]),
        Method::new("Reload", Access::Configure, |_| Ok(Reply::AfterReload)),
    ],
    signals: &[],
};

fn effect_table() -> Value {
    let row = |effect: &EffectDefinition| {
        (effect.name, effect.about, effect.keys.to_vec(), effect.example)
    };
    EFFECTS.iter().map(row).collect::<Vec<_>>().into()
}

fn apply(Call { pipeline, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let patches = patches(arguments(body)?, &pipeline.engine)?;
    pipeline.engine.apply(patches, pipeline.clock.millis()).map(|()| Reply::Empty)
}

fn claim(Call { pipeline, body, caller, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let (states, priority, timeout_ms) = arguments(body)?;
    let patches = patches(states, &pipeline.engine)?;
    let id =
        pipeline.engine.claim(caller(), patches, priority, timeout_ms, pipeline.clock.millis())?;
    Ok(Reply::NewClaim(id))
}

fn sync_lights(Call { pipeline, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    Ok(Reply::AfterLatch(Some(find_lights(arguments(body)?, &pipeline.engine)?)))
}

fn await_shown(Call { pipeline, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let (names, after) = arguments(body)?;
    let lights = find_lights(names, &pipeline.engine)?;
    Ok(Reply::AfterChange(Some(lights).filter(|lights| !lights.is_empty()), after))
}

fn find_lights(names: BTreeSet<&str>, engine: &Engine) -> Result<Vec<LightId>, Refusal> {
    names.into_iter().map(|name| engine.find_light(name)).collect()
}
