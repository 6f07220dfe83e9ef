//! The `Scene` and `Claim` interfaces.

use lumend_core::engine::{Claim, ConditionRow, Fields, LayerOwner, OwnerRecord, Scene};
use lumend_core::input::condition::{Clause, Condition};
use lumend_core::pipeline::Pipeline;
use lumend_dbus::names::interface;
use lumend_hardware::refusal::Refusal;
use zbus::Variant;

use super::STATES;
use super::states::{of_layer, patches, typed};
use crate::dbus::objects::members::Getter::{OfClaim, OfScene};
use crate::dbus::objects::members::{
    Access, Call, Interface, Method, Reply, Value, announced, arguments, constant, unannounced,
};

pub const SCENE: Interface = Interface {
    name: interface::SCENE,
    properties: &[
        constant("Name", "s", OfScene(|scene, _| scene.spec.name.clone().into())),
        constant("Description", "s", OfScene(|scene, _| scene.spec.description.clone().into())),
        constant("Priority", "i", OfScene(|scene, _| scene.spec.priority.into())),
        constant("When", "as", OfScene(when_texts)),
        unannounced("Clauses", "a(sssb)", OfScene(clauses)),
        unannounced("Condition", "a(ussbua(ss)as)", OfScene(condition)),
        announced(
            "Active",
            "b",
            Fields::ACTIVE,
            OfScene(|scene, pipeline| pipeline.engine.is_active(scene).into()),
        )
        .writable(set_active),
        unannounced(
            "RemainingMs",
            "u",
            OfScene(|scene, pipeline| remaining_ms(scene.as_owner(), pipeline)),
        ),
        unannounced("States", STATES.1, OfScene(scene_states)),
        unannounced("Dimmed", "as", OfScene(dimmed_lights)),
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
        unannounced(
            "RemainingMs",
            "u",
            OfClaim(|claim, pipeline| remaining_ms(claim.as_owner(), pipeline)),
        ),
        unannounced("States", STATES.1, OfClaim(claim_states)),
    ],
    methods: &[
        Method::new("Update", Access::Control, update).takes(&[STATES]),
        Method::new("Release", Access::KnownCaller, release).with_program_name(),
    ],
    signals: &[],
};

fn when_texts(scene: &Scene, _: &Pipeline) -> Value {
    scene.spec.when.as_ref().map(|when| when.texts.clone()).unwrap_or_default().into()
}

fn dimmed_lights(scene: &Scene, _: &Pipeline) -> Value {
    scene.spec.dims.iter().map(|(light, _)| light.clone()).collect::<Vec<_>>().into()
}

/// One row for each item of the `when` list, with the first input that it names.
fn clauses(scene: &Scene, pipeline: &Pipeline) -> Value {
    let rows = pipeline.engine.explain(scene, pipeline.clock.millis());
    let items = scene.spec.when.iter().flat_map(|when| when.condition.parts());
    let row = |(row, item): (ConditionRow<'_>, &Condition)| {
        let input = item.clauses().first().map(|clause| clause.input.clone()).unwrap_or_default();
        let value = pipeline.engine.input_value(&input).to_owned();
        (row.text, input, value, row.holds)
    };
    rows.into_iter().filter(|row| row.depth == 0).zip(items).map(row).collect::<Vec<_>>().into()
}

fn condition(scene: &Scene, pipeline: &Pipeline) -> Value {
    let with_value = |name: &str| (name.to_owned(), pipeline.engine.input_value(name).to_owned());
    let row = |ConditionRow { depth, kind, text, holds, remaining_ms, clause }| {
        let inputs: Vec<_> = clause.into_iter().flat_map(Clause::inputs).map(with_value).collect();
        let choices: Vec<_> =
            clause.into_iter().flat_map(Clause::choices).map(str::to_owned).collect();
        (depth, kind, text, holds, remaining_ms, inputs, choices)
    };
    let rows = pipeline.engine.explain(scene, pipeline.clock.millis());
    rows.into_iter().map(row).collect::<Vec<_>>().into()
}

fn scene_states(scene: &Scene, pipeline: &Pipeline) -> Value {
    let states = pipeline.engine.scene_states(scene);
    of_layer(states.iter().map(|(light, state)| (&light.spec, state)))
}

fn priority(claim: &Claim, pipeline: &Pipeline) -> Value {
    pipeline.engine.record(claim.as_owner()).map_or(0, OwnerRecord::priority).into()
}

fn claim_states(claim: &Claim, pipeline: &Pipeline) -> Value {
    of_layer(pipeline.engine.claim_states(claim))
}

fn remaining_ms(owner: LayerOwner, pipeline: &Pipeline) -> Value {
    pipeline.engine.remaining_ms(owner, pipeline.clock.millis()).into()
}

fn set_active(
    Call { pipeline, object, caller, .. }: &mut Call<'_>,
    name: &str,
    value: &Variant<'_>,
) -> Result<(), Refusal> {
    let now = pipeline.clock.millis();
    pipeline.engine.set_scene(object.scene()?, typed(name, value)?, &caller(), now);
    Ok(())
}

fn update(Call { pipeline, object, body, caller }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let patches = patches(arguments(body)?, &pipeline.engine)?;
    let claim = object.claim()?;
    pipeline.engine.update_claim(claim, caller().uid, patches, pipeline.clock.millis())?;
    Ok(Reply::Empty)
}

fn release(Call { pipeline, object, caller, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    pipeline.engine.release_claim(object.claim()?, &caller(), pipeline.clock.millis())?;
    Ok(Reply::Empty)
}
