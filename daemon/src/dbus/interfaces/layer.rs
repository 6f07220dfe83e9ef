//! The `Scene` and `Claim` interfaces. Both kinds of object lay states over lights for a while. A
//! *scene* is in the configuration, and may have a `when` condition. A client makes a *claim*.

use lumend_core::engine::{Claim, ConditionRow, Fields, LayerOwner, OwnerRecord, Scene};
use lumend_core::input::condition::Clause;
use lumend_core::pipeline::Pipeline;
use lumend_dbus::names::interface;
use lumend_hardware::refusal::Refusal;
use zbus::Variant;

use super::array;
use super::states::{STATES_ARG, STATES_TYPE, patches, states_value, typed};
use crate::dbus::access::permission::Access;
use crate::dbus::objects::Object;
use crate::dbus::objects::call::{Call, no_such};
use crate::dbus::objects::members::Getter::{OfClaim, OfScene};
use crate::dbus::objects::members::{Interface, Method, Value, constant, variable};

pub const SCENE: Interface = Interface {
    name: interface::SCENE,
    properties: &[
        constant("Name", "s", OfScene(|scene, _| scene.spec.name.clone().into())),
        constant("Description", "s", OfScene(|scene, _| scene.spec.description.clone().into())),
        constant("Priority", "i", OfScene(|scene, _| scene.spec.priority.into())),
        constant("When", "as", OfScene(when_texts)),
        variable("Clauses", "a(sssb)", OfScene(clauses)),
        variable("Condition", "a(ussbua(ss)as)", OfScene(condition)),
        variable("Active", "b", OfScene(|scene, pipeline| pipeline.engine.is_active(scene).into()))
            .announced(Fields::ACTIVE)
            .writable(set_active),
        variable(
            "RemainingMs",
            "u",
            OfScene(|scene, pipeline| remaining_ms(scene.as_owner(), pipeline)),
        ),
        variable("States", STATES_TYPE, OfScene(scene_states)),
        variable("Dimmed", "as", OfScene(dimmed_lights)),
    ],
    methods: &[],
    signals: &[],
};

pub const CLAIM: Interface = Interface {
    name: interface::CLAIM,
    properties: &[
        constant("Owner", "s", OfClaim(|claim, _| claim.caller.name.clone().into())),
        constant("Priority", "i", OfClaim(priority)),
        constant("Uid", "u", OfClaim(|claim, _| claim.caller.uid.into())),
        constant("Program", "s", OfClaim(|claim, _| claim.caller.program.clone().into())),
        variable(
            "RemainingMs",
            "u",
            OfClaim(|claim, pipeline| remaining_ms(claim.as_owner(), pipeline)),
        ),
        variable("States", STATES_TYPE, OfClaim(claim_states)),
    ],
    methods: &[
        Method::new("Update", Access::Control, update).takes(&[STATES_ARG]),
        // This needs no polkit action, since the engine lets only the claim's user or root do it.
        Method::new("Release", Access::KnownCaller, release),
    ],
    signals: &[],
};

fn when_texts(scene: &Scene, _: &Pipeline) -> Value {
    scene.spec.when.as_ref().map(|when| when.texts.clone()).unwrap_or_default().into()
}

fn dimmed_lights(scene: &Scene, _: &Pipeline) -> Value {
    array(scene.spec.dims.iter().map(|(light, _)| light.clone()))
}

/// A row for each item of the `when` list: its text, the first input that it names, that input's
/// value, and whether the item holds. The items are the nodes at depth 0 of the condition's tree.
fn clauses(scene: &Scene, pipeline: &Pipeline) -> Value {
    let tree = pipeline.engine.explain(scene, pipeline.clock.millis());
    let items = scene.spec.when.iter().flat_map(|when| when.condition.parts());
    let mut rows = Vec::new();
    for (row, item) in tree.into_iter().filter(|row| row.depth == 0).zip(items) {
        let input = item.clauses().first().map(|clause| clause.input.clone()).unwrap_or_default();
        let value = pipeline.engine.input_value(&input).to_owned();
        rows.push((row.text, input, value, row.holds));
    }
    rows.into()
}

/// A row for each node in the tree of the `when` condition, with parents before their parts.
fn condition(scene: &Scene, pipeline: &Pipeline) -> Value {
    let with_value = |name: &str| (name.to_owned(), pipeline.engine.input_value(name).to_owned());
    let row = |ConditionRow { depth, kind, text, holds, remaining_ms, clause }| {
        let inputs: Vec<_> = clause.into_iter().flat_map(Clause::inputs).map(with_value).collect();
        let choices: Vec<_> =
            clause.into_iter().flat_map(Clause::choices).map(str::to_owned).collect();
        (depth, kind, text, holds, remaining_ms, inputs, choices)
    };
    array(pipeline.engine.explain(scene, pipeline.clock.millis()).into_iter().map(row))
}

fn scene_states(scene: &Scene, pipeline: &Pipeline) -> Value {
    let states = pipeline.engine.scene_states(scene);
    states_value(states.iter().map(|(light, state)| (&light.spec, state)))
}

fn priority(claim: &Claim, pipeline: &Pipeline) -> Value {
    pipeline.engine.record(claim.as_owner()).map_or(0, OwnerRecord::priority).into()
}

fn claim_states(claim: &Claim, pipeline: &Pipeline) -> Value {
    states_value(pipeline.engine.claim_states(claim))
}

fn remaining_ms(owner: LayerOwner, pipeline: &Pipeline) -> Value {
    pipeline.engine.remaining_ms(owner, pipeline.clock.millis()).into()
}

fn set_active(call: &mut Call<'_>, name: &str, value: &Variant<'_>) -> Result<(), Refusal> {
    let Object::Scene(id) = call.object else { return Err(no_such("scene")) };
    call.pipeline.engine.set_scene(id, typed(name, value)?, &call.caller(), call.now());
    Ok(())
}

fn update(call: &mut Call<'_>) -> Result<(), Refusal> {
    let Object::Claim(id) = call.object else { return Err(no_such("claim")) };
    let patches = patches(call.arguments()?, &call.pipeline.engine)?;
    call.pipeline.engine.update_claim(id, call.uid, patches, call.now())?;
    call.reply(())
}

fn release(call: &mut Call<'_>) -> Result<(), Refusal> {
    let Object::Claim(id) = call.object else { return Err(no_such("claim")) };
    call.pipeline.engine.release_claim(id, &call.caller(), call.now())?;
    call.reply(())
}
