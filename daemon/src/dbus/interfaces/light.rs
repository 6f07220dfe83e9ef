//! The `Led` interface, and the `Color`, `Strip` and `Matrix` interfaces that some lights add.
//!
//! The writable properties are the light's *base*, which is its own state. Scenes and claims put
//! *layers* over the base, and the top one shows. `dbus/org.lumend1.xml` describes each member.

use lumend_core::effect::Effect;
use lumend_core::engine::{Fields, Light, StackRow};
use lumend_core::light::{Geometry, MatrixLayout, Patch, PixelFormat, TextLayout};
use lumend_core::limits::TEXT_CHARS;
use lumend_core::pipeline::Pipeline;
use lumend_dbus::color;
use lumend_dbus::names::interface;
use lumend_hardware::refusal::Refusal;
use zbus::Variant;

use super::{array, states};
use crate::dbus::access::permission::Access;
use crate::dbus::objects::call::Call;
use crate::dbus::objects::layer_path;
use crate::dbus::objects::members::Getter::{OfLight, OfMatrix};
use crate::dbus::objects::members::{Interface, Method, Value, constant, variable};

pub const LED: Interface = Interface {
    name: interface::LED,
    properties: &[
        constant("Name", "s", OfLight(|light, _| light.spec.name.clone().into())),
        constant("Description", "s", OfLight(|light, _| light.spec.description.clone().into())),
        constant("Kind", "s", OfLight(|light, _| light.spec.kind().name().into())),
        constant(
            "Outputs",
            "as",
            OfLight(|light, _| array(light.spec.outputs.iter().map(ToString::to_string))),
        ),
        constant("MaxBrightness", "u", OfLight(|light, _| light.spec.max_brightness().into())),
        constant("MaxScale", "d", OfLight(|light, _| light.spec.max_scale.into())),
        constant("Curve", "s", OfLight(|light, _| light.spec.curve().name().into())),
        variable("Brightness", "u", OfLight(|light, _| light.base().brightness.into()))
            .announced(Fields::BRIGHTNESS)
            .writable(set),
        variable("OnBrightness", "u", OfLight(|light, _| light.base().on_brightness.into()))
            .announced(Fields::ON_BRIGHTNESS),
        variable("Scale", "d", OfLight(|light, _| light.base().scale.into()))
            .announced(Fields::SCALE)
            .writable(set),
        variable("Effect", "s", OfLight(|light, _| light.base().effect.to_string().into()))
            .announced(Fields::EFFECT)
            .writable(set),
        constant("Effects", "as", OfLight(|light, _| Effect::names(&light.spec.info()).into())),
        variable("Offloaded", "b", OfLight(|light, _| light.is_offloaded().into()))
            .announced(Fields::OFFLOADED),
        variable("Layer", "o", OfLight(top_layer)).announced(Fields::LAYER),
        variable("Layers", "ao", OfLight(layers)),
        variable("Stack", "a(osibu)", OfLight(stack)),
        variable("DimmedBy", "as", OfLight(dimmed_by)),
        variable("Dim", "d", OfLight(|light, _| light.dim().into())),
        variable("Shown", "ay", OfLight(|light, pipeline| shown(light, pipeline).pixels.into())),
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
            OfLight(|light, _| array(light.spec.colors().iter().map(|color| color.name))),
        ),
        variable("Intensity", "au", OfLight(intensity)).announced(Fields::INTENSITY).writable(set),
        variable("Color", "s", OfLight(hex_color)).announced(Fields::INTENSITY).writable(set),
    ],
    methods: &[],
    signals: &[],
};

pub const STRIP: Interface = Interface {
    name: interface::STRIP,
    properties: &[
        constant("Length", "u", OfLight(|light, _| (light.spec.pixels() as u32).into())),
        constant("Shape", "s", OfLight(strip_shape)),
        variable("Pixels", "ay", OfLight(|light, _| light.base().pixels.clone().into()))
            .announced(Fields::PIXELS)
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
            OfMatrix(|_, layout| array(layout.cells.iter().map(|cell| u8::from(cell.is_some())))),
        ),
        constant(
            "DotColumns",
            "au",
            OfMatrix(|_, layout| array(layout.dots.iter().map(|&(column, _)| column as u32))),
        ),
        variable("Pixels", "ay", OfMatrix(matrix_pixels)).announced(Fields::PIXELS).writable(set),
        variable("Text", "s", OfLight(|light, _| light.base().text.clone().into()))
            .announced(Fields::TEXT)
            .writable(set),
        variable("Dots", "ay", OfMatrix(matrix_dots)).announced(Fields::DOTS).writable(set),
        variable("ShownDots", "ay", OfLight(|light, pipeline| shown(light, pipeline).dots.into())),
    ],
    methods: &[
        Method::new("Fits", Access::Anyone, fits).takes(&[("text", "s")]).returns(&[("fits", "b")]),
        Method::new("Render", Access::Anyone, render)
            .takes(&[("text", "s")])
            .returns(&[("pixels", "ay"), ("dots", "ay")]),
    ],
    signals: &[],
};

fn top_layer(light: &Light, pipeline: &Pipeline) -> Value {
    layer_path(&pipeline.engine, light.layer()).into()
}

fn layers(light: &Light, pipeline: &Pipeline) -> Value {
    array(light.layer_owners().map(|owner| layer_path(&pipeline.engine, Some(owner))))
}

fn stack(light: &Light, Pipeline { engine, clock, .. }: &Pipeline) -> Value {
    let row = |StackRow { owner, name, priority, state, remaining_ms }| {
        (layer_path(engine, Some(owner)), name, priority, state.is_transparent, remaining_ms)
    };
    array(engine.explain_stack(light, clock.millis()).into_iter().map(row))
}

fn dimmed_by(light: &Light, pipeline: &Pipeline) -> Value {
    array(pipeline.engine.dimming_scenes(light).iter().map(|scene| scene.spec.name.clone()))
}

fn intensity(light: &Light, _: &Pipeline) -> Value {
    array(light.base().intensity.iter().copied().map(u32::from))
}

fn hex_color(light: &Light, _: &Pipeline) -> Value {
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

fn matrix_pixels(light: &Light, layout: &MatrixLayout) -> Value {
    padded(&light.base().pixels, layout.cells.len() * light.spec.outputs_per_pixel())
}

fn matrix_dots(light: &Light, layout: &MatrixLayout) -> Value {
    padded(&light.base().dots, layout.dots.len())
}

/// The levels that a light shows now. `dots` are the decimal points of a matrix.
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

/// Pads with zeros, since the engine may store a picture shorter than the matrix.
fn padded(bytes: &[u8], length: usize) -> Value {
    let mut bytes = bytes.to_vec();
    bytes.resize(length, 0);
    bytes.into()
}

/// Sets any writable property of a light. That is the same as `Apply` with one key.
fn set(call: &mut Call<'_>, name: &str, value: &Variant<'_>) -> Result<(), Refusal> {
    let mut patch = Patch::default();
    states::set_key(&mut patch, name, value)?;
    call.pipeline.engine.apply(vec![(call.light()?.id, patch)], call.now())
}

/// Fires the light's `oneshot` effect.
fn shot(call: &mut Call<'_>) -> Result<(), Refusal> {
    call.pipeline.engine.shoot(call.light()?.id, call.now())?;
    call.reply(())
}

/// Replies with what an effect would draw on this light, and why it might not work as meant.
fn describe_effect(call: &mut Call<'_>) -> Result<(), Refusal> {
    let text = call.arguments()?;
    let engine = &call.pipeline.engine;
    let effect = Effect::parse(text, &call.light()?.spec.info(), engine.animations())?;
    let parts = [
        effect.has_own_colors().then_some("colors"),
        effect.has_background().then_some("background"),
        effect.has_own_picture().then_some("picture"),
    ];
    let draws: Vec<_> = parts.into_iter().flatten().collect();
    let doubts = effect.doubts(engine.effect_context());
    call.reply((draws, doubts))
}

/// Replies with `to`, or with a Brightness beyond it if `to` would look the same as `from`.
fn visible_step(call: &mut Call<'_>) -> Result<(), Refusal> {
    let (from, to) = call.arguments()?;
    call.reply(call.pipeline.engine.visible_step(call.light()?, from, to, call.now()))
}

fn fits(call: &mut Call<'_>) -> Result<(), Refusal> {
    let text: &str = call.arguments()?;
    let geometry = &call.light()?.spec.geometry;
    let fits = text.chars().count() <= TEXT_CHARS && TextLayout::fits(text, geometry);
    call.reply(fits)
}

/// Replies with the Pixels and Dots that would show a text in the light's present color.
fn render(call: &mut Call<'_>) -> Result<(), Refusal> {
    let text: String = call.arguments::<&str>()?.chars().take(TEXT_CHARS).collect();
    let light = call.light()?;
    let (mask, dots) = TextLayout::render(&text, &light.spec.geometry);
    // The mask is 0 or 255 for each pixel, so `min` gives either black or the light's color.
    let colored = |lit: u8| light.base().intensity.iter().map(move |&value| value.min(lit));
    let pixels: Vec<u8> = mask.into_iter().flat_map(colored).collect();
    call.reply((pixels, dots))
}
