//! The `Input` interface. An input is a named value that scenes react to, such as a temperature. It
//! is read from a *source*, such as a file, or else a client sets it. That gives its Reading, which
//! becomes its Value after the configured `map` and `step`.

use std::collections::BTreeMap;

use lumend_core::engine::{Fields, Input};
use lumend_core::pipeline::Pipeline;
use lumend_dbus::names::interface;
use lumend_dbus::text::{quoted, suggestion};
use lumend_dbus::{ErrorKind, InputFault};
use lumend_hardware::refusal::Refusal;
use zbus::Variant;

use super::states::typed;
use crate::dbus::objects::Object;
use crate::dbus::objects::call::{Call, no_such};
use crate::dbus::objects::members::Getter::OfInput;
use crate::dbus::objects::members::{Interface, constant, variable};

pub const INPUT: Interface = Interface {
    name: interface::INPUT,
    properties: &[
        constant("Name", "s", OfInput(|input, _| input.spec.name.clone().into())),
        constant("Description", "s", OfInput(|input, _| input.spec.description.clone().into())),
        constant("Source", "s", OfInput(|input, _| source(input).into())),
        constant("Settable", "b", OfInput(|input, pipeline| is_settable(input, pipeline).into())),
        variable("Value", "s", OfInput(|input, _| input.value().to_owned().into()))
            .announced(Fields::VALUE)
            .writable(set_value),
        variable("Reading", "s", OfInput(|input, _| input.reading().to_owned().into()))
            .announced(Fields::READING),
        variable("LastError", "s", OfInput(|input, _| input.last_error().into()))
            .announced(Fields::INPUT_ERROR),
        variable(
            "Fault",
            "s",
            OfInput(|input, _| input.fault().map_or("", InputFault::name).into()),
        )
        .announced(Fields::INPUT_ERROR),
    ],
    methods: &[],
    signals: &[],
};

fn source(input: &Input) -> String {
    input.spec.source.as_ref().map(ToString::to_string).unwrap_or_default()
}

/// An input that follows another is never settable, since the two would then disagree.
fn is_settable(input: &Input, pipeline: &Pipeline) -> bool {
    let is_simulation = pipeline.scheduler.hardware.simulators.replaces_everything;
    input.spec.source.is_none() || (is_simulation && input.spec.leader().is_none())
}

fn check_settable(input: &Input, pipeline: &Pipeline) -> Result<(), Refusal> {
    let name = &input.spec.name;
    let message = match input.spec.leader() {
        _ if is_settable(input, pipeline) => return Ok(()),
        Some(leader) => format!("{name} follows the input {leader}, so set that"),
        None => format!(
            "{name} comes from its source ({}), and can be set only under `lumend --simulate`",
            source(input)
        ),
    };
    Err(Refusal::new(ErrorKind::PropertyReadOnly, message))
}

fn set_value(call: &mut Call<'_>, name: &str, value: &Variant<'_>) -> Result<(), Refusal> {
    let Object::Input(id) = call.object else { return Err(no_such("input")) };
    check_settable(call.pipeline.engine.input(id).ok_or_else(|| no_such("input"))?, call.pipeline)?;
    call.pipeline.engine.set_input(id, &typed::<String>(name, value)?, call.now())
}

/// The Manager's method `SetInputs`.
pub fn set_several(call: &mut Call<'_>) -> Result<(), Refusal> {
    let values: BTreeMap<&str, &str> = call.arguments()?;
    let engine = &call.pipeline.engine;
    let mut texts = Vec::new();
    for (name, text) in values {
        let input = engine.input_named(name).ok_or_else(|| {
            let hint = suggestion(name, engine.inputs().map(|input| input.spec.name.as_str()));
            Refusal::invalid(format!("there is no input {}{hint}", quoted(name)))
        })?;
        check_settable(input, call.pipeline)?;
        texts.push((input.id, text));
    }
    call.pipeline.engine.set_inputs(&texts, call.now())?;
    call.reply(())
}
