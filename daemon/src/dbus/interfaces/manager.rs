//! `Manager`

use std::collections::BTreeSet;

use lumend_dbus::names::{Folder, interface};

use super::STATES;
use crate::dbus::interface::{Call, Interface, Method, Property, Reply, arguments};
use crate::dbus::objects::Object;
use crate::dbus::states::patches;
use crate::effect::{RECIPES, Recipe};
use crate::refusal::Refusal;

pub const MANAGER: Interface = Interface {
    name: interface::MANAGER,
    properties: &[
        Property::constant("Version", "s", |_, _| env!("CARGO_PKG_VERSION").into()),
        Property::constant("EffectTable", "a(ssass)", |_, _| {
            let row =
                |recipe: Recipe| (recipe.name, recipe.about, recipe.keys.to_vec(), recipe.example);
            RECIPES.map(row).to_vec().into()
        }),
    ],
    methods: &[
        Method { name: "Apply", inputs: &[STATES], outputs: &[], run: apply },
        Method {
            name: "Claim",
            inputs: &[STATES, ("priority", "i"), ("timeout_ms", "u")],
            outputs: &[("claim", "o")],
            run: claim,
        },
        Method { name: "Sync", inputs: &[], outputs: &[], run: |_| Ok(Reply::AfterLatch(None)) },
        Method { name: "SyncLights", inputs: &[("names", "as")], outputs: &[], run: sync_lights },
        Method {
            name: "AwaitShown",
            inputs: &[("names", "as"), ("after", "t")],
            outputs: &[("frame", "t"), ("shown", "a{say}")],
            run: await_shown,
        },
        Method { name: "Reload", inputs: &[], outputs: &[], run: |_| Ok(Reply::AfterReload) },
    ],
    signals: &[],
};

fn apply(Call { pipeline, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let patches = patches(arguments(body)?, &pipeline.engine)?;
    pipeline.engine.apply(patches, pipeline.clock.millis()).map(|()| Reply::Empty)
}

fn claim(Call { pipeline, body, caller, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let (states, priority, timeout_ms) = arguments(body)?;
    let patches = patches(states, &pipeline.engine)?;
    let id =
        pipeline.engine.claim(caller(), patches, priority, timeout_ms, pipeline.clock.millis())?;
    Ok(Reply::NewObject(Object::In(Folder::Claims, id)))
}

fn sync_lights(Call { pipeline, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let mut chips = BTreeSet::new();
    for name in BTreeSet::from_iter(arguments::<Vec<&str>>(body)?) {
        chips.extend(&pipeline.engine.lights()[pipeline.engine.find_light(name)?].chips);
    }
    Ok(Reply::AfterLatch(Some(chips.into_iter().collect())))
}

fn await_shown(Call { pipeline, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let (names, after): (BTreeSet<&str>, _) = arguments(body)?;
    let lights = names.iter().map(|name| pipeline.engine.find_light(name));
    let lights = lights.collect::<Result<Vec<_>, _>>()?;
    Ok(Reply::AfterChange(Some(lights).filter(|lights| !lights.is_empty()), after))
}
