//! The `Input` interface. An input is a named value that scenes react to, such as a temperature. It
//! is read from a *source*, such as a file, or else a client sets it. That gives its Reading, which
//! becomes its Value after the configured `map` and `step`.

use lumend_core::engine::{Fields, Input};
use lumend_core::pipeline::Pipeline;
use lumend_dbus::names::interface;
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

fn is_settable(input: &Input, pipeline: &Pipeline) -> bool {
    let is_simulating = pipeline.scheduler.hardware.simulators.replaces_everything;
    input.spec.source.is_none() || is_simulating
}

fn set_value(call: &mut Call<'_>, name: &str, value: &Variant<'_>) -> Result<(), Refusal> {
    let Object::Input(id) = call.object else { return Err(no_such("input")) };
    let input = call.pipeline.engine.input(id).ok_or_else(|| no_such("input"))?;
    if !is_settable(input, call.pipeline) {
        let message = format!(
            "{} comes from its source ({}), and can be set only under `lumend --simulate`",
            input.spec.name,
            source(input)
        );
        return Err(Refusal::new(ErrorKind::PropertyReadOnly, message));
    }
    call.pipeline.engine.set_input(id, &typed::<String>(name, value)?, call.now())
}
