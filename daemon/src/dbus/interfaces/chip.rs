//! `Chip` and `Audio`

use std::collections::BTreeMap;

use lumend_dbus::names::interface;
use lumend_dbus::text::{choose, unknown};
use zbus::Variant;

use crate::chip::{Agc, ChipSpec, Milliamps, Setting, Settings};
use crate::dbus::interface::{Call, Interface, Method, Property, Reply, Value, arguments};
use crate::dbus::states::typed;
use crate::engine::Field;
use crate::i2c::Bus;
use crate::pipeline::Pipeline;
use crate::refusal::Refusal;
use crate::scheduler::Health;

pub const CHIP: Interface = Interface {
    name: interface::CHIP,
    properties: &[
        Property::constant("Name", "s", |p, i| spec(p, i).name.clone().into()),
        Property::constant("Model", "s", |p, i| spec(p, i).model.name.into()),
        Property::constant("Bus", "s", bus),
        Property::constant("Address", "y", |p, i| spec(p, i).address.into()),
        Property::changing("State", "s", Field::Health, |p, i| {
            match p.scheduler.status(i).health {
                Health::Online => "online".into(),
                Health::Offline | Health::Untried => "offline".into(),
            }
        }),
        Property::changing("LastError", "s", Field::Health, |p, i| {
            p.scheduler.status(i).last_error.unwrap_or_default().into()
        }),
        Property::changing("Enabled", "b", Field::Enabled, |p, i| settings(p, i).enabled.into())
            .writable(set_chip),
        Property::changing("Blanked", "b", Field::Blanked, |p, i| settings(p, i).blanked.into())
            .writable(set_chip),
        Property::changing("PwmFrequency", "u", Field::PwmFrequency, |p, i| {
            settings(p, i).pwm_frequency_hz.into()
        })
        .writable(set_chip),
        Property::changing("Current", "u", Field::Current, current).writable(set_chip),
        Property::silent("Draw", "d", |p, i| draw(p, i).into()),
        Property::constant("Supply", "s", |p, i| {
            spec(p, i).supply.as_ref().map_or(String::new(), |supply| supply.name.clone()).into()
        }),
        Property::constant("SupplyBudget", "d", |p, i| {
            spec(p, i).supply.as_ref().map_or(0.0, |supply| supply.budget_ma).into()
        }),
        Property::silent("SupplyFactor", "d", |p, i| {
            (p.engine.chips()[i].share().factor * p.scheduler.status(i).share.factor).into()
        }),
        Property::silent("Frames", "t", |p, i| p.scheduler.status(i).frames.into()),
        Property::silent("Bytes", "t", |p, i| p.scheduler.status(i).bytes.into()),
        Property::silent("Errors", "t", |p, i| p.scheduler.status(i).errors.into()),
    ],
    methods: &[
        Method {
            name: "Configure",
            inputs: &[("settings", "a{sv}")],
            outputs: &[],
            run: configure,
        },
        Method { name: "Reset", inputs: &[], outputs: &[], run: reset },
    ],
    signals: &[("BreathMark", &[("high", "b")])],
};

pub const AUDIO: Interface = Interface {
    name: interface::AUDIO,
    properties: &[
        Property::changing("Enabled", "b", Field::AudioEnabled, |p, i| {
            settings(p, i).audio.enabled.into()
        })
        .writable(set_audio),
        Property::changing("Gain", "i", Field::Gain, |p, i| settings(p, i).audio.gain_db.into())
            .writable(set_audio),
        Property::changing("Agc", "s", Field::Agc, |p, i| settings(p, i).audio.agc.name().into())
            .writable(set_audio),
    ],
    methods: &[],
    signals: &[],
};

fn spec(pipeline: &Pipeline, index: usize) -> &ChipSpec {
    &pipeline.engine.chips()[index].spec
}

fn settings(pipeline: &Pipeline, index: usize) -> Settings {
    pipeline.engine.chips()[index].settings()
}

fn bus(pipeline: &Pipeline, index: usize) -> Value {
    let spec = spec(pipeline, index);
    if pipeline.scheduler.hardware.simulates(spec) { &Bus::Simulated } else { &spec.bus }
        .to_string()
        .into()
}

fn current(pipeline: &Pipeline, index: usize) -> Value {
    let milliamps = match spec(pipeline, index).abilities().currents() {
        [] => spec(pipeline, index).full_current_ma().unwrap_or(0.0),
        _ => settings(pipeline, index).current.as_f64(),
    };
    (milliamps.round() as u32).into()
}

/// The property is a whole number, so both 17 and 18 stand for 17.5.
fn current_meant(whole: u32, spec: &ChipSpec) -> Milliamps {
    let mut choices = spec.abilities().currents().iter().copied();
    choices
        .find(|choice| (choice.as_f64() - f64::from(whole)).abs() < 1.0)
        .unwrap_or(Milliamps::whole(whole))
}

fn draw(pipeline: &Pipeline, index: usize) -> f64 {
    let chip = &pipeline.engine.chips()[index];
    let frame = chip.frame().dimmed(pipeline.scheduler.status(index).share);
    chip.spec.full_current_ma().map_or(0.0, |_| chip.spec.draw_ma(&frame))
}

fn set_chip(
    pipeline: &mut Pipeline,
    index: usize,
    name: &str,
    value: &Variant<'_>,
) -> Result<(), Refusal> {
    let setting = setting(name, value, spec(pipeline, index))?;
    pipeline.engine.set_chip(index, setting)
}

fn set_audio(
    pipeline: &mut Pipeline,
    index: usize,
    name: &str,
    value: &Variant<'_>,
) -> Result<(), Refusal> {
    set_chip(pipeline, index, if name == "Enabled" { "AudioEnabled" } else { name }, value)
}

fn setting(name: &str, value: &Variant<'_>, spec: &ChipSpec) -> Result<Setting, Refusal> {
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
    let spec = spec(pipeline, object.index());
    let settings = values.iter().map(|(name, value)| setting(name, value, spec));
    let settings = settings.collect::<Result<Vec<_>, _>>()?;
    pipeline.engine.configure_chip(object.index(), &settings).map(|()| Reply::Empty)
}

fn reset(Call { pipeline, object, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    pipeline.engine.reset_chip(object.index());
    Ok(Reply::Empty)
}
