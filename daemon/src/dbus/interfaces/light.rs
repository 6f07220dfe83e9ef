//! The `Led` interface, and the `Color`, `Strip` and `Matrix` interfaces that some kinds of light
//! add to it.

use lumend_core::effect::Effect;
use lumend_core::engine::{Fields, Light, StackRow};
use lumend_core::light::{Geometry, Patch, PixelFormat, TextLayout};
use lumend_core::limits::TEXT_CHARS;
use lumend_core::pipeline::Pipeline;
use lumend_dbus::color;
use lumend_dbus::names::interface;
use lumend_hardware::refusal::Refusal;
use zbus::Variant;

use super::states;
use crate::dbus::objects::members::Getter::{OfLight, OfMatrix};
use crate::dbus::objects::members::{
    Access, Call, Interface, Method, Reply, Value, announced, arguments, constant, unannounced,
};
use crate::dbus::objects::{Object, layer_path};

pub const LED: Interface = Interface {
    name: interface::LED,
    properties: &[
        constant("Name", "s", OfLight(|light, _| light.spec.name.clone().into())),
        constant("Description", "s", OfLight(|light, _| light.spec.description.clone().into())),
        constant("Kind", "s", OfLight(|light, _| light.spec.kind().name().into())),
        constant(
            "Outputs",
            "as",
            OfLight(|light, _| list(light.spec.outputs.iter().map(ToString::to_string))),
        ),
        constant("MaxBrightness", "u", OfLight(|light, _| light.spec.max_brightness().into())),
        constant("MaxScale", "d", OfLight(|light, _| light.spec.max_scale.into())),
        constant("Curve", "s", OfLight(|light, _| light.spec.curve().name().into())),
        announced(
            "Brightness",
            "u",
            Fields::BRIGHTNESS,
            OfLight(|light, _| light.base().brightness.into()),
        )
        .writable(set),
        announced(
            "OnBrightness",
            "u",
            Fields::ON_BRIGHTNESS,
            OfLight(|light, _| light.base().on_brightness.into()),
        ),
        announced("Scale", "d", Fields::SCALE, OfLight(|light, _| light.base().scale.into()))
            .writable(set),
        announced(
            "Effect",
            "s",
            Fields::EFFECT,
            OfLight(|light, _| light.base().effect.to_string().into()),
        )
        .writable(set),
        constant("Effects", "as", OfLight(|light, _| Effect::names(&light.spec.info()).into())),
        announced(
            "Offloaded",
            "b",
            Fields::OFFLOADED,
            OfLight(|light, _| light.is_offloaded().into()),
        ),
        announced(
            "Layer",
            "o",
            Fields::LAYER,
            OfLight(|light, pipeline| layer_path(&pipeline.engine, light.layer()).into()),
        ),
        unannounced(
            "Layers",
            "ao",
            OfLight(|light, pipeline| {
                list(light.layer_owners().map(|layer| layer_path(&pipeline.engine, Some(layer))))
            }),
        ),
        unannounced("Stack", "a(osibu)", OfLight(stack)),
        unannounced("DimmedBy", "as", OfLight(dimmed_by)),
        unannounced("Dim", "d", OfLight(|light, _| light.dim().into())),
        unannounced("Shown", "ay", OfLight(|light, pipeline| shown(light, pipeline).pixels.into())),
    ],
    methods: &[
        Method::new("Shot", Access::Control, shot),
        Method::new("DescribeEffect", Access::Control, describe_effect)
            .takes(&[("effect", "s")])
            .returns(&[("draws", "as"), ("doubts", "as")]),
        Method::new("VisibleStep", Access::Anyone, visible_step)
            .takes(&[("from", "u"), ("to", "u")])
            .returns(&[("brightness", "u")]),
    ],
    signals: &[("Finished", &[])],
};

pub const COLOR: Interface = Interface {
    name: interface::COLOR,
    properties: &[
        constant(
            "Colors",
            "as",
            OfLight(|light, _| list(light.spec.colors().iter().map(|color| color.name))),
        ),
        announced(
            "Intensity",
            "au",
            Fields::INTENSITY,
            OfLight(|light, _| list(light.base().intensity.iter().map(|&byte| u32::from(byte)))),
        )
        .writable(set),
        announced("Color", "s", Fields::INTENSITY, OfLight(mixed_color)).writable(set),
    ],
    methods: &[],
    signals: &[],
};

pub const STRIP: Interface = Interface {
    name: interface::STRIP,
    properties: &[
        constant("Length", "u", OfLight(|light, _| (light.spec.pixels() as u32).into())),
        constant("Shape", "s", OfLight(strip_shape)),
        announced(
            "Pixels",
            "ay",
            Fields::PIXELS,
            OfLight(|light, _| light.base().pixels.clone().into()),
        )
        .writable(set),
    ],
    methods: &[],
    signals: &[],
};

pub const MATRIX: Interface = Interface {
    name: interface::MATRIX,
    properties: &[
        constant("Width", "u", OfMatrix(|_, layout| (layout.width as u32).into())),
        constant("Height", "u", OfMatrix(|_, layout| (layout.height as u32).into())),
        constant("Depth", "y", OfLight(matrix_depth)),
        constant("Layout", "s", OfLight(matrix_layout)),
        constant(
            "Present",
            "ay",
            OfMatrix(|_, layout| list(layout.cells.iter().map(|cell| u8::from(cell.is_some())))),
        ),
        constant(
            "DotColumns",
            "au",
            OfMatrix(|_, layout| list(layout.dots.iter().map(|&(column, _)| column as u32))),
        ),
        announced(
            "Pixels",
            "ay",
            Fields::PIXELS,
            OfMatrix(|light, layout| {
                padded(&light.base().pixels, layout.cells.len() * light.spec.outputs_per_pixel())
            }),
        )
        .writable(set),
        announced("Text", "s", Fields::TEXT, OfLight(|light, _| light.base().text.clone().into()))
            .writable(set),
        announced(
            "Dots",
            "ay",
            Fields::DOTS,
            OfMatrix(|light, layout| padded(&light.base().dots, layout.dots.len())),
        )
        .writable(set),
        unannounced(
            "ShownDots",
            "ay",
            OfLight(|light, pipeline| shown(light, pipeline).dots.into()),
        ),
    ],
    methods: &[
        Method::new("Fits", Access::Anyone, fits).takes(&[("text", "s")]).returns(&[("fits", "b")]),
        Method::new("Render", Access::Anyone, render)
            .takes(&[("text", "s")])
            .returns(&[("pixels", "ay"), ("dots", "ay")]),
    ],
    signals: &[],
};

fn stack(light: &Light, Pipeline { engine, clock, .. }: &Pipeline) -> Value {
    let row = |StackRow { owner, name, priority, state, remaining_ms }| {
        (layer_path(engine, Some(owner)), name, priority, state.is_transparent, remaining_ms)
    };
    list(engine.explain_stack(light, clock.millis()).into_iter().map(row))
}

fn dimmed_by(light: &Light, pipeline: &Pipeline) -> Value {
    list(pipeline.engine.dimming_scenes(light).iter().map(|scene| scene.spec.name.clone()))
}

fn mixed_color(light: &Light, _: &Pipeline) -> Value {
    color::to_hex(light.spec.color_of(&light.base().intensity)).into()
}

fn strip_shape(light: &Light, _: &Pipeline) -> Value {
    if light.spec.geometry == Geometry::Ring { "ring" } else { "line" }.into()
}

fn matrix_depth(light: &Light, _: &Pipeline) -> Value {
    let bits: u8 = if light.spec.format == PixelFormat::OnOff { 1 } else { 8 };
    bits.into()
}

fn matrix_layout(light: &Light, _: &Pipeline) -> Value {
    if light.spec.geometry.is_segments() { "segments" } else { "dots" }.into()
}

struct Shown {
    pixels: Vec<u8>,
    dots: Vec<u8>,
}

fn shown(light: &Light, pipeline: &Pipeline) -> Shown {
    let mut pixels = pipeline.shown(light);
    let dot_count = light.spec.matrix_layout().map_or(0, |layout| layout.dots.len());
    let dots = pixels.split_off(pixels.len() - dot_count);
    Shown { pixels, dots }
}

fn list<T: Into<Value> + zbus::Type>(items: impl Iterator<Item = T>) -> Value {
    items.collect::<Vec<_>>().into()
}

fn padded(bytes: &[u8], length: usize) -> Value {
    let mut bytes = bytes.to_vec();
    bytes.resize(length, 0);
    bytes.into()
}

/// Sets any writable property of a light. That is the same as `Apply` with one key.
fn set(
    Call { pipeline, object, .. }: &mut Call<'_>,
    name: &str,
    value: &Variant<'_>,
) -> Result<(), Refusal> {
    let mut patch = Patch::default();
    states::fill(&mut patch, name, value)?;
    pipeline.engine.apply(vec![(object.light()?, patch)], pipeline.clock.millis())
}

fn shot(Call { pipeline, object, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    pipeline.engine.shoot(object.light()?, pipeline.clock.millis()).map(|()| Reply::Empty)
}

fn describe_effect(Call { pipeline, object, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let typed = arguments(body)?;
    let engine = &pipeline.engine;
    let light = engine.light(object.light()?).ok_or_else(|| Object::not_a("light"))?;
    let effect = Effect::parse(typed, &light.spec.info(), engine.animations())?;
    let parts = [
        effect.has_own_colors().then_some("colors"),
        effect.has_background().then_some("background"),
        effect.has_own_picture().then_some("picture"),
    ];
    let draws = parts.into_iter().flatten().collect();
    Ok(Reply::EffectDescription { draws, doubts: effect.doubts(typed, engine.effect_context()) })
}

fn visible_step(Call { pipeline, object, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let (from, to) = arguments(body)?;
    let light = pipeline.engine.light(object.light()?).ok_or_else(|| Object::not_a("light"))?;
    Ok(Reply::Number(pipeline.engine.visible_step(light, from, to, pipeline.clock.millis())))
}

fn fits(Call { pipeline, object, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let text: &str = arguments(body)?;
    Ok(Reply::Boolean(
        text.chars().count() <= TEXT_CHARS
            && TextLayout::fits(text, &matrix(*object, pipeline)?.spec.geometry),
    ))
}

fn render(Call { pipeline, object, body, .. }: &mut Call<'_>) -> Result<Reply, Refusal> {
    let text: String = arguments::<&str>(body)?.chars().take(TEXT_CHARS).collect();
    let light = matrix(*object, pipeline)?;
    let (mask, dots) = TextLayout::render(&text, &light.spec.geometry);
    let colored = |lit: u8| light.base().intensity.iter().map(move |&value| value.min(lit));
    Ok(Reply::Picture((mask.into_iter().flat_map(colored).collect(), dots)))
}

fn matrix(object: Object, pipeline: &Pipeline) -> Result<&Light, Refusal> {
    pipeline.engine.light(object.light()?).ok_or_else(|| Object::not_a("matrix"))
}
