//! `lumenctl status`: prints tables of the chips, power supplies, inputs, scenes, claims and lit
//! lights. Scenes and claims are layers: they cover a light's own state, which is its base.

use std::collections::BTreeMap;

use anyhow::Result;
use lumend_client::{ChipInfo, ClaimInfo, LayerInfo, LightInfo, SceneInfo, Snapshot, StackEntry};
use lumend_dbus::text::printable;
use nix::unistd::User;

use crate::commands::input::print_inputs;
use crate::context::Context;
use crate::daemon::supply::Supply;
use crate::terminal::output::{BAD, DIM_GRAY, GOOD, Printer};
use crate::terminal::table::{self, Cell, cell, tinted};

#[derive(serde::Serialize)]
struct Status<'a> {
    version: String,
    frame_rate: u32,
    reduced_frame_rate: Option<f64>,
    #[serde(flatten)]
    snapshot: &'a Snapshot,
    supplies: Vec<Supply<'a>>,
}

pub async fn run(context: &Context) -> Result<()> {
    let (lumend, snapshot) = &context.connect_and_snapshot().await?;
    let out = &context.out;
    let version = lumend.version().await?;
    let supplies = Supply::all(snapshot);
    let frame_rate = lumend.manager().frame_rate().await?;
    // The daemon reports 0 while it keeps up the full frame rate.
    let reduced_frame_rate =
        Some(lumend.manager().reduced_frame_rate().await?).filter(|&rate| rate > 0.0);
    if out.wants_json {
        return out.json(&Status { version, frame_rate, reduced_frame_rate, snapshot, supplies });
    }
    let is_lit = |light: &&LightInfo| light.shown.iter().any(|&level| level > 0);
    let lit: Vec<_> = snapshot.lights.iter().filter(is_lit).collect();
    let (version, total) = (printable(&version), snapshot.lights.len());
    out.line(format_args!("lumend {version}: {} of {total} lights are lit\n", lit.len()))?;
    if let Some(rate) = reduced_frame_rate {
        let news = format!(
            "There is too much to render, so effects get {rate:.1} of {frame_rate} frames a second."
        );
        out.line(out.tinted(&news, BAD))?;
        out.line("Animate fewer pixels or layers, or lower frame-rate.\n")?;
    }
    print_chips(out, &snapshot.chips)?;
    for chip in snapshot.chips.iter().filter(|chip| !chip.is_online()) {
        out.line(out.tinted(&printable(&format!("{}: {}", chip.name, chip.last_error)), BAD))?;
    }
    let titles = ["SUPPLY", "DRAW", "BUDGET", "STATE", "CHIPS"];
    print_section(out, titles, supplies.iter().map(supply_row).collect())?;
    if !snapshot.inputs.is_empty() {
        out.line("")?;
        print_inputs(out, &snapshot.inputs)?;
    }
    if !snapshot.scenes.is_empty() {
        out.line("")?;
        print_scenes(out, snapshot)?;
    }
    let claims = snapshot.claims.iter().map(|claim| claim_row(claim, snapshot)).collect();
    print_section(out, ["CLAIM", "PRIORITY", "PROGRAM", "USER", "LEFT", "LIGHTS"], claims)?;
    print_section(out, ["LIGHT", "DIM", "LAYERS, FROM THE TOP"], layer_rows(snapshot))?;
    if !lit.is_empty() {
        out.line("")?;
        super::list::print_table(out, &lit, snapshot)?;
    }
    Ok(())
}

/// Prints a blank line and a table, unless there are no `rows`.
fn print_section<const N: usize>(
    out: &Printer,
    titles: [&str; N],
    rows: Vec<[Cell; N]>,
) -> Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    out.line("")?;
    table::print(out, titles, &[], rows)
}

/// Returns a row for each layer of each light that has layers, or that a scene dims.
fn layer_rows(snapshot: &Snapshot) -> Vec<[Cell; 3]> {
    let describe = |layer: &StackEntry| match (layer.transparent, time_left(layer.remaining_ms)) {
        (false, None) => layer.name.clone(),
        (false, Some(time)) => format!("{} ({time} left)", layer.name),
        (true, None) => format!("{} (transparent)", layer.name),
        (true, Some(time)) => format!("{} (transparent, {time} left)", layer.name),
    };
    let mut rows = Vec::new();
    for light in &snapshot.lights {
        let is_dimmed = light.dim < 1.0;
        // A scene that dims every light would fill the screen, so dark lights do not count.
        if !light.layers.is_empty() || (is_dimmed && light.brightness > 0) {
            let dim =
                if is_dimmed { cell((light.dim * 1000.0).round() / 1000.0) } else { cell("-") };
            let mut layers = light.stack.iter().map(describe).chain(["base".into()]);
            rows.push([cell(&light.name), dim, cell(layers.next().unwrap_or_default())]);
            rows.extend(layers.map(|layer| [cell(""), cell(""), cell(layer)]));
        }
    }
    rows
}

/// Formats the time that a scene or a claim has left. 0 means that it has no end, and gives `None`.
fn time_left(remaining_ms: u32) -> Option<String> {
    match remaining_ms.div_ceil(1000) {
        0 => None,
        seconds @ ..60 => Some(format!("{seconds}s")),
        seconds @ ..3600 => Some(format!("{}m {}s", seconds / 60, seconds % 60)),
        seconds => Some(format!("{}h {}m", seconds / 3600, seconds / 60 % 60)),
    }
}

pub fn print_chips(out: &Printer, chips: &[ChipInfo]) -> Result<()> {
    let titles = ["CHIP", "MODEL", "BUS", "ADDRESS", "STATE", "DRAW", "FRAMES", "BYTES", "ERRORS"];
    let optional_columns = ["BYTES", "FRAMES"];
    table::print(out, titles, &optional_columns, chips.iter().map(chip_row))
}

pub fn print_scenes(out: &Printer, snapshot: &Snapshot) -> Result<()> {
    let row = |scene: &SceneInfo| {
        let state = match (scene.active, time_left(scene.remaining_ms)) {
            (true, Some(time)) => tinted(format!("on, {time} left"), GOOD),
            (true, None) => tinted("on", GOOD),
            (false, _) => tinted("off", DIM_GRAY),
        };
        let mut lights = lights_of(&scene.path, &scene.states, scene.active, snapshot);
        match &scene.dimmed[..] {
            [] => {}
            all if all.len() == snapshot.lights.len() => lights.push("dims all".into()),
            some => lights.push(format!("dims {}", some.join(", "))),
        }
        let lights = cell(lights.join(", "));
        [cell(&scene.name), cell(scene.priority), state, lights, cell(&scene.description)]
    };
    let titles = ["SCENE", "PRIORITY", "STATE", "LIGHTS", "DESCRIPTION"];
    let optional_columns = ["DESCRIPTION"];
    table::print(out, titles, &optional_columns, snapshot.scenes.iter().map(row))
}

fn chip_row(chip: &ChipInfo) -> [Cell; 9] {
    let state = match chip {
        _ if !chip.is_online() => tinted("offline", BAD),
        ChipInfo { enabled: false, .. } => cell("online, disabled"),
        ChipInfo { blanked: true, .. } => cell("online, blanked"),
        _ => tinted("online", GOOD),
    };
    [
        cell(&chip.name),
        cell(&chip.model),
        cell(if chip.bus.starts_with("sysfs:") { "sysfs" } else { &chip.bus }),
        cell(chip.i2c_address().map_or("-".into(), |address| format!("{address:#04x}"))),
        state,
        cell(if chip.draw > 0.0 { format!("{:.0} mA", chip.draw) } else { "-".into() }),
        cell(chip.frames),
        cell(chip.bytes),
        cell(chip.errors),
    ]
}

fn supply_row(supply: &Supply<'_>) -> [Cell; 5] {
    let state = match supply.dimmed_to() {
        Some(percent) => tinted(format!("over budget: dimmed to {percent}"), BAD),
        None => tinted("within budget", GOOD),
    };
    let draw = format!("{:.0} mA", supply.draw);
    let budget = format!("{} mA", supply.budget);
    let name = if supply.name.is_empty() { "(default)" } else { supply.name };
    [cell(name), cell(draw), cell(budget), state, cell(supply.chips.join(", "))]
}

fn claim_row(claim: &ClaimInfo, snapshot: &Snapshot) -> [Cell; 6] {
    let user = |uid: u32| {
        User::from_uid(uid.into()).ok().flatten().map_or(uid.to_string(), |user| user.name)
    };
    let is_active = true; // Unlike a scene, a claim is on for as long as it exists.
    [
        cell(&claim.id),
        cell(claim.priority),
        cell(if claim.program.is_empty() { &claim.owner } else { &claim.program }),
        cell(claim.uid.map_or("-".into(), user)),
        cell(time_left(claim.remaining_ms).unwrap_or("-".into())),
        cell(lights_of(&claim.path, &claim.states, is_active, snapshot).join(", ")),
    ]
}

/// Lists the lights of the scene or claim at `path`, and marks those where a higher layer hides it.
fn lights_of(
    path: &str,
    states: &BTreeMap<String, LayerInfo>,
    is_active: bool,
    snapshot: &Snapshot,
) -> Vec<String> {
    let mut names = Vec::new();
    for light in snapshot.lights.iter().filter(|light| states.contains_key(&light.name)) {
        let mark = if is_active && light.cover_of(path).is_some() { " (covered)" } else { "" };
        names.push(format!("{}{mark}", light.name));
    }
    names
}
