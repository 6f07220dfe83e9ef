//! The `Chip` and `Audio` interfaces.

use std::collections::BTreeMap;

use lumend_core::engine::{Device, Fields};
use lumend_core::pipeline::Pipeline;
use lumend_core::scheduler::Health;
use lumend_dbus::names::interface;
use lumend_dbus::text::{choose, unknown};
use lumend_hardware::device::{Current, DeviceSpec};
use lumend_hardware::frame::{Agc, Milliamps, Setting};
use lumend_hardware::refusal::Refusal;
use zbus::Variant;

use super::states::typed;
use crate::dbus::objects::Object;
use crate::dbus::objects::members::Getter::OfChip;
use crate::dbus::objects::members::{
    Access, Call, Interface, Method, Reply, Value, announced, arguments, constant, unannounced,
};

pub const CHIP: Interface = Interface {
    name: interface::CHIP,
    properties: &[
        constant("Name", "s", OfChip(|device, _| device.spec.name().to_owned().into())),
        constant("Model", "s", OfChip(|device, _| device.spec.model_name().into())),
        constant("Bus", "s", OfChip(bus)),
        constant(
            "Address",
            "y",
            OfChip(|device, _| device.spec.location().address.unwrap_or(0).into()),
        ),
        announced("State", "s", Fields::HEALTH, OfChip(health)),
        announced("LastError", "s", Fields::HEALTH, OfChip(last_error)),
        announced(
            "Enabled",
            "b",
            Fields::ENABLED,
            OfChip(|device, _| device.settings().enabled.into()),
        )
        .writable(set_device_setting),
        announced(
            "Blanked",
            "b",
            Fields::BLANKED,
            OfChip(|device, _| device.settings().blanked.into()),
        )
        .writable(set_device_setting),
        announced(
            "PwmFrequency",
            "u",
            Fields::PWM_FREQUENCY,
            OfChip(|device, _| device.settings().pwm_frequency_hz.value().into()),
        )
        .writable(set_device_setting),
        announced("Current", "u", Fields::CURRENT, OfChip(current)).writable(set_device_setting),
        unannounced("Draw", "d", OfChip(draw)),
        constant("Supply", "s", OfChip(supply_name)),
        constant("SupplyBudget", "d", OfChip(supply_budget)),
        unannounced("SupplyFactor", "d", OfChip(supply_factor)),
        unannounced(
            "Frames",
            "t",
            OfChip(|device, pipeline| pipeline.scheduler.status(device.id).frames.into()),
        ),
        unannounced(
            "Bytes",
            "t",
            OfChip(|device, pipeline| pipeline.scheduler.status(device.id).bytes.into()),
        ),
        unannounced(
            "Errors",
            "t",
            OfChip(|device, pipeline| pipeline.scheduler.status(device.id).errors.into()),
        ),
    ],
    methods: &[
        Method::new("Configure", Access::Configure, configure).takes(&[("settings", "a{sv}")]),
        Method::new("PeakSupplyFactor", Access::Control, peak_supply_factor)
            .returns(&[("factor", "d")]),
        Method::new("Reset", Access::Configure, reset),
    ],
    signals: &[("BreathMark", &[("high", "b")])],
};

pub const AUDIO: Interface = Interface {
    name: interface::AUDIO,
    properties: &[
        announced(
            "Enabled",
            "b",
            Fields::AUDIO_ENABLED,
            OfChip(|device, _| device.settings().audio.enabled.into()),
        )
        .writable(set_audio),
        announced(
            "Gain",
            "i",
            Fields::GAIN,
            OfChip(|device, _| device.settings().audio.gain_db.value().into()),
        )
        .writable(set_audio),
        announced(
            "Agc",
            "s",
            Fields::AGC,
            OfChip(|device, _| device.settings().audio.agc.name().into()),
        )
        .writable(set_audio),
    ],
    methods: &[],
    signals: &[],
};

fn health(device: &Device, pipeline: &Pipeline) -> Value {
    match pipeline.scheduler.status(device.id).health {
        Health::Online => "online".into(),
        Health::Offline | Health::Untried => "offline".into(),
    }
}

fn last_error(device: &Device, pipeline: &Pipeline) -> Value {
    let status = pipeline.scheduler.status(device.id);
    match status.last_error {
        None if status.health == Health::Untried => "its first write has not returned yet".into(),
        last_error => last_error.unwrap_or_default().into(),
    }
}

fn supply_name(device: &Device, _: &Pipeline) -> Value {
    device.spec.supply.as_ref().and_then(|supply| supply.name.clone()).unwrap_or_default().into()
}

fn supply_budget(device: &Device, _: &Pipeline) -> Value {
    device.spec.supply.as_ref().map_or(0.0, |supply| supply.budget_ma).into()
}

/// The engine dims a frame to fit the budget, and the device's worker may have had to dim it
/// further.
fn supply_factor(device: &Device, pipeline: &Pipeline) -> Value {
    (device.supply_factor().value * pipeline.scheduler.status(device.id).supply_factor.value).into()
}

fn bus(device: &Device, pipeline: &Pipeline) -> Value {
    match pipeline.scheduler.simulator(device.id) {
        Some(_) => "simulated".into(),
        None => device.spec.location().route.into(),
    }
}

fn current_choices(spec: &DeviceSpec) -> &'static [Milliamps] {
    spec.current().map_or(&[], Current::choices)
}

fn current(device: &Device, _: &Pipeline) -> Value {
    let milliamps = match current_choices(&device.spec) {
        [] => device.spec.full_current_ma().unwrap_or(0.0),
        _ => device.settings().current_ma(),
    };
    (milliamps.round() as u32).into()
}

/// Converts the value of the Current property, which is a whole number of mA. Both 17 and 18 select
/// the 3193's step of 17.5 mA.
fn current_meant(whole: u32, spec: &DeviceSpec) -> Milliamps {
    let mut choices = current_choices(spec).iter().copied();
    choices
        .find(|choice| (choice.as_f64() - f64::from(whole)).abs() < 1.0)
        .unwrap_or(Milliamps::whole(whole))
}

/// The Draw property, which is 0 for a device whose current is unknown.
fn draw(device: &Device, pipeline: &Pipeline) -> Value {
    let frame = device.frame();
    let frame = frame.dimmed(pipeline.scheduler.status(device.id).supply_factor);
    device.spec.full_current_ma().map_or(0.0, |_| device.spec.draw_ma(&frame)).into()
}

fn device(object: Object, pipeline: &Pipeline) -> Result<&Device, Refusal> {
    pipeline.engine.device(object.chip()?).ok_or_else(|| Object::not_a("chip"))
}

fn set_device_setting(
    Call { pipeline, object, .. }: &mut Call<'_>,
    name: &str,
    value: &Variant<'_>,
) -> Result<(), Refusal> {
    let setting = setting(name, value, &device(*object, pipeline)?.spec)?;
    pipeline.engine.set_device_setting(object.chip()?, setting)
}

fn set_audio(call: &mut Call<'_>, name: &str, value: &Variant<'_>) -> Result<(), Refusal> {
    set_device_setting(call, if name == "Enabled" { "AudioEnabled" } else { name }, value)
}

fn setting(name: &str, value: &Variant<'_>, spec: &DeviceSpec) -> Result<Setting, Refusal> {
    Ok(match name {
        "Enabled" => Setting::Enabled(typed(name, value)?),
        "Blanked" => Setting::Blanked(typed(name, value)?),
        "PwmFrequency" => Setting::PwmFrequency(typed(name, value)?),
        "Current" => Setting::Current(current_meant(typed(name, value)?, spec)),
        "AudioEnabled" => Setting::AudioEnabled(typed(name, value)?),
        "Gain" => Setting::Gain(typed(name, value)?),
        "Agc" => Setting::Agc(
            choose("Agc mode", &typed::<String>(name, value)?, &Agc::NAMES)
                .map_err(Refusal::invalid)?,
        ),
        _ => {
            let known =
                ["Enabled", "Blanked", "PwmFrequency", "Current", "AudioEnabled", "Gain", "Agc"];
            return Err(Refusal::invalid(unknown("setting", name, &known)));
        }
    })
}

fn configure(Call { pipeline, object, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let values: BTreeMap<&str, Variant<'_>> = arguments(body)?;
    let spec = &device(*object, pipeline)?.spec;
    let settings = values.iter().map(|(name, value)| setting(name, value, spec));
    let settings = settings.collect::<Result<Vec<_>, _>>()?;
    pipeline.engine.configure_device(object.chip()?, &settings).map(|()| Reply::Empty)
}

fn peak_supply_factor(Call { pipeline, object, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    Ok(Reply::Fraction(pipeline.engine.peak_supply_factor(object.chip()?, pipeline.clock.millis())))
}

fn reset(Call { pipeline, object, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    pipeline.engine.reset_device(object.chip()?);
    Ok(Reply::Empty)
}
