//! Says why a light shows what it does, for an expectation that has failed.

use std::collections::HashSet;
use std::iter::successors;
use std::time::Duration;

use lumend_core::engine::{Engine, Input, Light, Scene};
use lumend_core::light::{LightSpec, LightState};
use lumend_dbus::color;
use lumend_dbus::text::{all_of, input_with_value, printable, quoted};

use super::simulation::Simulation;

/// A failure names this many of a light's colors.
const MOST_COLORS: usize = 6;

/// Draws the light. Then lists its layers from the top down, its dims, its scenes that are off, and
/// their inputs.
pub fn of_light(name: &str, simulation: &Simulation) -> String {
    let engine = simulation.engine();
    let light = simulation.light(name);
    let elapsed = humantime::format_duration(Duration::from_millis(simulation.now()));
    let mut lines = draw(name, simulation);
    lines.push(format!(
        "  {elapsed} into the test, at {}, its layers from the top down are:",
        simulation.wall_clock().strftime("%F %T")
    ));
    let mut layers = Vec::new();
    for row in engine.explain_stack(light, simulation.now()) {
        let Some(scene) = engine.scene_of(row.owner) else { continue };
        lines.push(describe(scene, &look_of(row.state, &light.spec)));
        layers.push(scene);
    }
    lines.push(format!("    base: {}", look_of(light.base(), &light.spec)));

    let dims = engine.dimming_scenes(light);
    if !dims.is_empty() {
        lines.push(format!("  These dims leave it at {}:", percent(light.dim())));
        lines.extend(dims.iter().map(|scene| describe(scene, "on")));
    }
    let acts_here =
        |scene: &&Scene| scene.spec.state_on(name).is_some() || scene.spec.dims_light(name);
    let is_listed = |scene: &&Scene| layers.iter().chain(&dims).any(|other| other.id == scene.id);
    let others: Vec<_> =
        engine.scenes().filter(|scene| acts_here(scene) && !is_listed(scene)).collect();
    if !others.is_empty() {
        lines.push("  Its other scenes are:".into());
    }
    for scene in &others {
        let standing = if engine.is_active(scene) { "waits for a value" } else { "off" };
        lines.push(describe(scene, standing));
    }
    let scenes = layers.iter().chain(&dims).chain(&others);
    let mut names = HashSet::new();
    for name in scenes.flat_map(|scene| scene.spec.input_names()) {
        // The inputs that it follows may be what has gone wrong.
        names.extend(successors(Some(name), |&name| engine.input_named(name)?.spec.leader()));
    }
    if !names.is_empty() {
        lines.push("  Their inputs are:".into());
        let inputs = engine.inputs().filter(|input| names.contains(input.spec.name.as_str()));
        lines.extend(inputs.map(describe_input));
    }
    lines.iter().map(|line| printable(line) + "\n").collect()
}

/// Says what a light puts out. If it has several pixels, also draws them in the form that
/// `expect LIGHT looks` takes.
fn draw(name: &str, simulation: &Simulation) -> Vec<String> {
    if let Some(trigger) = simulation.trigger(name) {
        return vec![format!("  The kernel runs it, with the trigger {trigger}.")];
    }
    let picture = simulation.picture(name);
    let mut output = percent(picture.level(None));
    let mut colors = Vec::new();
    for pixel in picture.lit_pixels().filter(|_| !picture.light.spec.colors().is_empty()) {
        let color = color::to_hex(picture.color_of(pixel));
        if colors.len() < MOST_COLORS && !colors.contains(&color) {
            colors.push(color);
        }
    }
    if !colors.is_empty() {
        output += &format!(", in {}", all_of(&colors));
        output += if colors.len() == MOST_COLORS { " at least" } else { "" };
    }
    let mut lines = vec![format!("  It puts out {output}.")];
    if picture.pixel_count() > 1 {
        lines.extend(picture.rows().iter().map(|row| format!("    {row}")));
    }
    lines
}

/// The scene on top of a light, and the scenes that dim it.
pub fn deciding_scenes(name: &str, simulation: &Simulation) -> Vec<String> {
    let (engine, light) = (simulation.engine(), simulation.light(name));
    let dims = engine.dimming_scenes(light).into_iter().filter(|_| light.dim() < 1.0);
    let dims = dims.map(|scene| scene.spec.name.as_str());
    dims.chain(top_scene(light, engine)).map(Into::into).collect()
}

/// The name of the scene on top of the light. A test makes no claims.
pub fn top_scene<'a>(light: &Light, engine: &'a Engine) -> Option<&'a str> {
    Some(&engine.scene_of(light.layer()?)?.spec.name)
}

pub fn percent(level: f64) -> String {
    format!("{}%", (level * 1000.0).round() / 10.0)
}

fn describe(scene: &Scene, status: &str) -> String {
    let spec = &scene.spec;
    let when = spec.when.as_ref().map(|when| format!(", when {when}")).unwrap_or_default();
    format!("    {} (priority {}{when}): {status}", spec.name, spec.priority)
}

fn describe_input(input: &Input) -> String {
    let value = input_with_value(&input.spec.name, input.value());
    match input.last_error() {
        error if error.is_empty() => format!("    {value}"),
        error => format!("    {value}: {error}"),
    }
}

fn look_of(state: &LightState, spec: &LightSpec) -> String {
    let mut parts = vec![format!("brightness {}", state.brightness)];
    if !spec.colors().is_empty() {
        parts.push(format!("color {}", color::to_hex(spec.color_of(&state.intensity))));
    }
    if !state.text.is_empty() {
        parts.push(format!("text {}", quoted(&state.text)));
    }
    if !state.effect.is_none() {
        parts.push(format!("effect {}", quoted(&state.effect.to_string())));
    }
    if state.is_transparent {
        parts.push("transparent".into());
    }
    parts.join(", ")
}
