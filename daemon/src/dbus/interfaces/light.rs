//! `Led`, and the interfaces that go with some kinds of light: `Color`, `Strip` and `Matrix`.

use lumend_dbus::names::interface;
use lumend_dbus::{LedColor, color};
use zbus::Variant;

use crate::dbus::interface::{Call, Interface, Method, Property, Reply, Value, arguments};
use crate::dbus::objects::layer_path;
use crate::dbus::states;
use crate::effect::Effect;
use crate::engine::{Field, Light};
use crate::light::{Banner, Form, LightSpec, Panel, Patch, State};
use crate::limits::TEXT_CHARS;
use crate::pipeline::Pipeline;
use crate::refusal::Refusal;

pub const LED: Interface = Interface {
    name: interface::LED,
    properties: &[
        Property::constant("Name", "s", |p, i| spec(p, i).name.clone().into()),
        Property::constant("Kind", "s", |p, i| spec(p, i).kind().name().into()),
        Property::constant("Outputs", "as", |p, i| {
            list(spec(p, i).outputs.iter().map(ToString::to_string))
        }),
        Property::constant("MaxBrightness", "u", |p, i| spec(p, i).max_brightness().into()),
        Property::constant("MaxScale", "d", |p, i| spec(p, i).max_scale.into()),
        Property::changing("Brightness", "u", Field::Brightness, |p, i| {
            base(p, i).brightness.into()
        })
        .writable(set),
        Property::changing("OnBrightness", "u", Field::OnBrightness, |p, i| {
            base(p, i).on_brightness.into()
        }),
        Property::changing("Scale", "d", Field::Scale, |p, i| base(p, i).scale.into())
            .writable(set),
        Property::changing("Effect", "s", Field::Effect, |p, i| {
            base(p, i).effect.to_string().into()
        })
        .writable(set),
        Property::constant("Effects", "as", |p, i| Effect::names(&spec(p, i).shape()).into()),
        Property::changing("Offloaded", "b", Field::Offloaded, |p, i| {
            light(p, i).is_offloaded().into()
        }),
        Property::changing("Layer", "o", Field::Layer, |p, i| layer_path(&p.engine, i).into()),
        Property::silent("Shown", "ay", |p, i| shown(p, i).0.into()),
    ],
    methods: &[Method { name: "Shot", inputs: &[], outputs: &[], run: shot }],
    signals: &[("Finished", &[])],
};

pub const COLOR: Interface = Interface {
    name: interface::COLOR,
    properties: &[
        Property::constant("Colors", "as", |p, i| {
            list(spec(p, i).colors().iter().map(|color| color.name))
        }),
        Property::changing("Intensity", "au", Field::Intensity, |p, i| {
            list(base(p, i).intensity.iter().map(|&byte| u32::from(byte)))
        })
        .writable(set),
        Property::changing("Color", "s", Field::Intensity, |p, i| {
            color::to_hex(LedColor::mix(spec(p, i).colors(), &base(p, i).intensity)).into()
        })
        .writable(set),
    ],
    methods: &[],
    signals: &[],
};

pub const STRIP: Interface = Interface {
    name: interface::STRIP,
    properties: &[
        Property::constant("Length", "u", |p, i| (spec(p, i).pixels() as u32).into()),
        Property::constant("Shape", "s", |p, i| match spec(p, i).form {
            Form::Leds { is_ring: true, .. } => "ring".into(),
            _ => "line".into(),
        }),
        Property::changing("Pixels", "ay", Field::Pixels, |p, i| base(p, i).pixels.clone().into())
            .writable(set),
    ],
    methods: &[],
    signals: &[],
};

pub const MATRIX: Interface = Interface {
    name: interface::MATRIX,
    properties: &[
        Property::constant("Width", "u", |p, i| (panel(p, i).width as u32).into()),
        Property::constant("Height", "u", |p, i| (panel(p, i).height as u32).into()),
        Property::constant("Depth", "y", |p, i| (if panel(p, i).is_gray { 8u8 } else { 1 }).into()),
        Property::constant("Layout", "s", |p, i| {
            if panel(p, i).has_segments { "segments" } else { "dots" }.into()
        }),
        Property::constant("Present", "ay", |p, i| {
            list(panel(p, i).cells.iter().map(|cell| u8::from(cell.is_some())))
        }),
        Property::constant("DotColumns", "au", |p, i| {
            list(panel(p, i).dots.iter().map(|dot| dot.0 as u32))
        }),
        Property::changing("Pixels", "ay", Field::Pixels, |p, i| {
            padded(&base(p, i).pixels, panel(p, i).cells.len())
        })
        .writable(set),
        Property::changing("Text", "s", Field::Text, |p, i| base(p, i).text.clone().into())
            .writable(set),
        Property::changing("Dots", "ay", Field::Dots, |p, i| {
            padded(&base(p, i).dots, panel(p, i).dots.len())
        })
        .writable(set),
        Property::silent("ShownDots", "ay", |p, i| shown(p, i).1.into()),
    ],
    methods: &[
        Method { name: "Fits", inputs: &[("text", "s")], outputs: &[("fits", "b")], run: fits },
        Method {
            name: "Render",
            inputs: &[("text", "s")],
            outputs: &[("pixels", "ay"), ("dots", "ay")],
            run: render,
        },
    ],
    signals: &[],
};

fn light(pipeline: &Pipeline, index: usize) -> &Light {
    &pipeline.engine.lights()[index]
}

fn spec(pipeline: &Pipeline, index: usize) -> &LightSpec {
    &light(pipeline, index).spec
}

fn base(pipeline: &Pipeline, index: usize) -> &State {
    light(pipeline, index).base()
}

fn panel(pipeline: &Pipeline, index: usize) -> &Panel {
    spec(pipeline, index).panel().expect("only a matrix has the Matrix interface")
}

/// The pixels, and the decimal points.
fn shown(pipeline: &Pipeline, index: usize) -> (Vec<u8>, Vec<u8>) {
    let mut pixels = pipeline.shown(index);
    let dots = pixels.split_off(
        pixels.len() - spec(pipeline, index).panel().map_or(0, |panel| panel.dots.len()),
    );
    (pixels, dots)
}

fn list<T: Into<Value> + zbus::Type>(items: impl Iterator<Item = T>) -> Value {
    items.collect::<Vec<_>>().into()
}

fn padded(bytes: &[u8], length: usize) -> Value {
    let mut bytes = bytes.to_vec();
    bytes.resize(length, 0);
    bytes.into()
}

/// Setting a property is `Apply` with one key.
fn set(
    pipeline: &mut Pipeline,
    index: usize,
    name: &str,
    value: &Variant<'_>,
) -> Result<(), Refusal> {
    let mut patch = Patch::default();
    states::fill(&mut patch, name, value)?;
    pipeline.engine.apply(vec![(index, patch)], pipeline.clock.millis())
}

fn shot(Call { pipeline, object, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    pipeline.engine.shoot(object.index(), pipeline.clock.millis()).map(|()| Reply::Empty)
}

fn fits(Call { pipeline, object, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let text: &str = arguments(body)?;
    Ok(Reply::Boolean(
        text.chars().count() <= TEXT_CHARS && Banner::fits(text, panel(pipeline, object.index())),
    ))
}

fn render(Call { pipeline, object, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let text: String = arguments::<&str>(body)?.chars().take(TEXT_CHARS).collect();
    Ok(Reply::Picture(Banner::render(&text, panel(pipeline, object.index()))))
}
