//! The `Input` interface.

use lumend_core::engine::{Fields, Input};
use lumend_core::pipeline::Pipeline;
use lumend_dbus::names::interface;
use lumend_dbus::{ErrorKind, InputFault};
use lumend_hardware::refusal::Refusal;
use zbus::Variant;

use super::states::typed;
use crate::dbus::objects::Object;
use crate::dbus::objects::members::Getter::OfInput;
use crate::dbus::objects::members::{Call, Interface, announced, constant};

pub const INPUT: Interface = Interface {
    name: interface::INPUT,
    properties: &[
        constant("Name", "s", OfInput(|input, _| input.spec.name.clone().into())),
        constant("Description", "s", OfInput(|input, _| input.spec.description.clone().into())),
        constant("Source", "s", OfInput(|input, _| source(input).into())),
        constant("Settable", "b", OfInput(|input, pipeline| is_settable(input, pipeline).into())),
        announced("Value", "s", Fields::VALUE, OfInput(|input, _| input.value().to_owned().into()))
            .writable(set_value),
        announced(
            "Reading",
            "s",
            Fields::READING,
            OfInput(|input, _| input.reading().to_owned().into()),
        ),
        announced(
            "LastError",
            "s",
            Fields::INPUT_ERROR,
            OfInput(|input, _| input.last_error().into()),
        ),
        announced(
            "Fault",
            "s",
            Fields::INPUT_ERROR,
            OfInput(|input, _| input.fault().map_or("", InputFault::name).into()),
        ),
    ],
    methods: &[],
    signals: &[],
};

fn source(input: &Input) -> String {
    input.spec.source.as_ref().map(ToString::to_string).unwrap_or_default()
}

fn is_settable(input: &Input, pipeline: &Pipeline) -> bool {
    input.spec.source.is_none() || pipeline.scheduler.hardware.simulators.replaces_everything
}

fn set_value(
    Call { pipeline, object, .. }: &mut Call<'_>,
    name: &str,
    value: &Variant<'_>,
) -> Result<(), Refusal> {
    let input = pipeline.engine.input(object.input()?).ok_or_else(|| Object::not_a("input"))?;
    if !is_settable(input, pipeline) {
        let message = format!(
            "{} comes from its source ({}), and can be set only under `lumend --simulate`",
            input.spec.name,
            source(input)
        );
        return Err(Refusal::new(ErrorKind::PropertyReadOnly, message));
    }
    pipeline.engine.set_input(input.id, &typed::<String>(name, value)?, pipeline.clock.millis())
}
