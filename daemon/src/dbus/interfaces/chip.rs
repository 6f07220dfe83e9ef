//! The `Chip` interface, which every device has: an LED chip, a strip, a kernel LED or a GPIO LED.
//! A chip with an audio input has `Audio` too. `dbus/org.lumend1.xml` describes each member.

use std::collections::BTreeMap;

use lumend_core::engine::{Device, Fields};
use lumend_core::pipeline::Pipeline;
use lumend_core::scheduler::{DeviceStatus, Health};
use lumend_dbus::names::interface;
use lumend_dbus::text::{choose, unknown};
use lumend_hardware::device::{Current, DeviceSpec};
use lumend_hardware::frame::{Agc, Milliamps, Setting};
use lumend_hardware::refusal::Refusal;
use zbus::Variant;

use super::states::typed;
use crate::dbus::access::permission::Access;
use crate::dbus::objects::call::Call;
use crate::dbus::objects::members::Getter::{OfChip, OfChipStatus};
use crate::dbus::objects::members::{Interface, Method, Value, constant, variable};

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
        variable("State", "s", OfChipStatus(health)).announced(Fields::HEALTH),
        variable("LastError", "s", OfChipStatus(last_error)).announced(Fields::HEALTH),
        variable("Enabled", "b", OfChip(|device, _| device.settings().enabled.into()))
            .announced(Fields::ENABLED)
            .writable(set),
        variable("Blanked", "b", OfChip(|device, _| device.settings().blanked.into()))
            .announced(Fields::BLANKED)
            .writable(set),
        variable("PwmFrequency", "u", OfChip(pwm_frequency))
            .announced(Fields::PWM_FREQUENCY)
            .writable(set),
        variable("Current", "u", OfChip(current)).announced(Fields::CURRENT).writable(set),
        variable("Draw", "d", OfChip(draw)),
        constant("Supply", "s", OfChip(supply_name)),
        constant("SupplyBudget", "d", OfChip(supply_budget)),
        variable("SupplyFactor", "d", OfChip(supply_factor)),
        variable("Frames", "t", OfChipStatus(|status| status.frames.into())),
        variable("Bytes", "t", OfChipStatus(|status| status.bytes.into())),
        variable("Errors", "t", OfChipStatus(|status| status.errors.into())),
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
        variable("Enabled", "b", OfChip(|device, _| device.settings().audio.enabled.into()))
            .announced(Fields::AUDIO_ENABLED)
            .writable(set_audio),
        variable("Gain", "i", OfChip(|device, _| device.settings().audio.gain_db.value().into()))
            .announced(Fields::GAIN)
            .writable(set_audio),
        variable("Agc", "s", OfChip(|device, _| device.settings().audio.agc.name().into()))
            .announced(Fields::AGC)
            .writable(set_audio),
    ],
    methods: &[],
    signals: &[],
};

fn health(status: DeviceStatus) -> Value {
    match status.health {
        Health::Online => "online".into(),
        Health::Offline | Health::Untried => "offline".into(),
    }
}

fn last_error(status: DeviceStatus) -> Value {
    match status.last_error {
        None if status.health == Health::Untried => "its first write has not returned yet".into(),
        last_error => last_error.unwrap_or_default().into(),
    }
}

fn pwm_frequency(device: &Device, _: &Pipeline) -> Value {
    device.settings().pwm_frequency_hz.value().into()
}

fn supply_name(device: &Device, _: &Pipeline) -> Value {
    device.spec.supply.as_ref().and_then(|supply| supply.name.clone()).unwrap_or_default().into()
}

fn supply_budget(device: &Device, _: &Pipeline) -> Value {
    device.spec.supply.as_ref().map_or(0.0, |supply| supply.budget_ma).into()
}

/// The engine dims a frame to fit the power supply, and the device's writer may dim it further.
fn supply_factor(device: &Device, pipeline: &Pipeline) -> Value {
    (device.supply_factor().value * pipeline.scheduler.status(device.id).supply_factor.value).into()
}

fn bus(device: &Device, pipeline: &Pipeline) -> Value {
    match pipeline.scheduler.simulator(device.id) {
        Some(_) => "simulated".into(),
        None => device.spec.location().route.into(),
    }
}

/// The currents that the device can be set to. The list is empty if its current is fixed.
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
/// the IS31FL3193's step of 17.5 mA.
fn nearest_current(whole: u32, spec: &DeviceSpec) -> Milliamps {
    let is_near = |choice: &Milliamps| (choice.as_f64() - f64::from(whole)).abs() < 1.0;
    current_choices(spec).iter().copied().find(is_near).unwrap_or(Milliamps::whole(whole))
}

/// The estimated current that the device draws in mA, or 0 if that is unknown.
fn draw(device: &Device, pipeline: &Pipeline) -> Value {
    let frame = device.frame();
    let frame = frame.dimmed(pipeline.scheduler.status(device.id).supply_factor);
    let is_known = device.spec.full_current_ma().is_ok();
    let milliamps = if is_known { device.spec.draw_ma(&frame) } else { 0.0 };
    milliamps.into()
}

fn set(call: &mut Call<'_>, name: &str, value: &Variant<'_>) -> Result<(), Refusal> {
    let device = call.device()?;
    let (id, setting) = (device.id, parse_setting(name, value, &device.spec)?);
    call.pipeline.engine.set_device_setting(id, setting)
}

/// Both interfaces have a property `Enabled`, so the audio one has a longer name as a setting.
fn set_audio(call: &mut Call<'_>, name: &str, value: &Variant<'_>) -> Result<(), Refusal> {
    set(call, if name == "Enabled" { "AudioEnabled" } else { name }, value)
}

fn parse_setting(name: &str, value: &Variant<'_>, spec: &DeviceSpec) -> Result<Setting, Refusal> {
    Ok(match name {
        "Enabled" => Setting::Enabled(typed(name, value)?),
        "Blanked" => Setting::Blanked(typed(name, value)?),
        "PwmFrequency" => Setting::PwmFrequency(typed(name, value)?),
        "Current" => Setting::Current(nearest_current(typed(name, value)?, spec)),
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

fn configure(call: &mut Call<'_>) -> Result<(), Refusal> {
    let values: BTreeMap<&str, Variant<'_>> = call.arguments()?;
    let device = call.device()?;
    let settings = values.iter().map(|(name, value)| parse_setting(name, value, &device.spec));
    let (id, settings) = (device.id, settings.collect::<Result<Vec<_>, _>>()?);
    call.pipeline.engine.configure_device(id, &settings)?;
    call.reply(())
}

fn peak_supply_factor(call: &mut Call<'_>) -> Result<(), Refusal> {
    let factor = call.pipeline.engine.peak_supply_factor(call.device()?.id, call.now());
    call.reply(factor)
}

fn reset(call: &mut Call<'_>) -> Result<(), Refusal> {
    call.pipeline.engine.reset_device(call.device()?.id);
    call.reply(())
}
