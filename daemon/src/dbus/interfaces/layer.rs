//! `Scene` and `Claim`

use lumend_dbus::names::interface;
use zbus::Variant;

use super::STATES;
use crate::dbus::interface::{Call, Interface, Method, Property, Reply, arguments};
use crate::dbus::states::{of_layer, patches, typed};
use crate::engine::Field;
use crate::pipeline::Pipeline;
use crate::refusal::Refusal;

pub const SCENE: Interface = Interface {
    name: interface::SCENE,
    properties: &[
        Property::constant("Name", "s", |p, i| p.engine.scenes()[i].spec.name.clone().into()),
        Property::constant("Priority", "i", |p, i| p.engine.scenes()[i].spec.priority.into()),
        Property::changing("Active", "b", Field::Active, |p, i| {
            p.engine.scenes()[i].is_active().into()
        })
        .writable(set_active),
        Property::silent("States", STATES.1, |p, i| of_layer(p.engine.scene_states(i))),
    ],
    methods: &[],
    signals: &[],
};

pub const CLAIM: Interface = Interface {
    name: interface::CLAIM,
    properties: &[
        Property::constant("Owner", "s", |p, id| p.engine.claims()[&id].owner.name.clone().into()),
        Property::constant("Priority", "i", |p, id| p.engine.claims()[&id].priority.into()),
        Property::constant("Uid", "u", |p, id| p.engine.claims()[&id].owner.uid.into()),
        Property::constant("Program", "s", |p, id| {
            p.engine.claims()[&id].owner.program.clone().into()
        }),
        Property::silent("RemainingMs", "u", |p, id| {
            let left = |end: u64| end.saturating_sub(p.clock.millis()).max(1) as u32;
            p.engine.claims()[&id].expires.map_or(0, left).into()
        }),
        Property::silent("States", STATES.1, |p, id| of_layer(p.engine.claim_states(id))),
    ],
    methods: &[
        Method { name: "Update", inputs: &[STATES], outputs: &[], run: update },
        Method { name: "Release", inputs: &[], outputs: &[], run: release },
    ],
    signals: &[],
};

fn set_active(
    pipeline: &mut Pipeline,
    index: usize,
    name: &str,
    value: &Variant<'_>,
) -> Result<(), Refusal> {
    pipeline.engine.set_scene(index, typed(name, value)?, pipeline.clock.millis());
    Ok(())
}

fn update(Call { pipeline, object, body, caller }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let patches = patches(arguments(body)?, &pipeline.engine)?;
    pipeline
        .engine
        .update_claim(object.index(), caller().uid, patches, pipeline.clock.millis())
        .map(|()| Reply::Empty)
}

fn release(Call { pipeline, object, caller, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    pipeline.engine.release_claim(object.index(), caller().uid).map(|()| Reply::Empty)
}
