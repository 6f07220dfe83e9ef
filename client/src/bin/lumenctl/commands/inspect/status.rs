//! `lumenctl status`: prints tables of the chips, supplies, inputs, scenes, claims, stacks of
//! layers and lit lights.

use std::collections::BTreeMap;
use std::io;

use anyhow::Result;
use lumend_client::{ChipInfo, ClaimInfo, LayerInfo, LightInfo, SceneInfo, Snapshot, StackEntry};
use lumend_dbus::text::printable;
use nix::unistd::User;

use crate::commands::input::print_inputs;
use crate::context::Context;
use crate::daemon::supply::Supply;
use crate::terminal::output::{BAD, DIM_GRAY, GOOD, Printer};
use crate::terminal::table::{self, Cell, cell};

#[derive(serde::Serialize)]
struct Status<'a> {
    version: &'a str,
    frame_rate: u32,
    reduced_frame_rate: Option<f64>,
    #[serde(flatten)]
    snapshot: &'a Snapshot,
    supplies: Vec<Supply<'a>>,
}

pub async fn run(context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.connect_and_snapshot().await?;
    let out = &context.out;
    let version = lumend.version().await?;
    let supplies = Supply::all(&snapshot);
    let frame_rate = lumend.manager().frame_rate().await?;
    let reduced_frame_rate =
        Some(lumend.manager().reduced_frame_rate().await?).filter(|&rate| rate > 0.0);
    if out.wants_json {
        let status = Status {
            version: &version,
            frame_rate,
            reduced_frame_rate,
            snapshot: &snapshot,
            supplies,
        };
        return Ok(out.json(&status)?);
    }
    let lit: Vec<_> =
        snapshot.lights.iter().filter(|light| light.shown.iter().any(|&level| level > 0)).collect();
    out.line(format_args!(
        "lumend {}: {} of {} lights are lit\n",
        printable(&version),
        lit.len(),
        snapshot.lights.len()
    ))?;
    if let Some(rate) = reduced_frame_rate {
        let news = format!(
            "There is too much to render, so effects get {rate:.1} of {frame_rate} frames a second."
        );
        out.line(out.tinted(&news, Some(BAD)))?;
        out.line("Animate fewer pixels or layers, or lower frame-rate.\n")?;
    }
    print_chips(out, &snapshot)?;
    for chip in snapshot.chips.iter().filter(|chip| !chip.is_online()) {
        let fault = printable(&format!("{}: {}", chip.name, chip.last_error));
        out.line(out.tinted(&fault, Some(BAD)))?;
    }
    if !supplies.is_empty() {
        out.line("")?;
        let titles = ["SUPPLY", "DRAW", "BUDGET", "STATE", "CHIPS"];
        table::print(out, titles, supplies.iter().map(supply_row))?;
    }
    if !snapshot.inputs.is_empty() {
        out.line("")?;
        print_inputs(out, &snapshot)?;
    }
    if !snapshot.scenes.is_empty() {
        out.line("")?;
        print_scenes(out, &snapshot)?;
    }
    if !snapshot.claims.is_empty() {
        out.line("")?;
        let titles = ["CLAIM", "PRIORITY", "PROGRAM", "USER", "LEFT", "LIGHTS"];
        table::print(out, titles, snapshot.claims.iter().map(|claim| claim_row(claim, &snapshot)))?;
    }
    print_stacks(out, &snapshot)?;
    if !lit.is_empty() {
        out.line("")?;
        super::list::print_table(out, &lit, &snapshot)?;
    }
    Ok(())
}

/// Prints the layers of each light that has any, or that a scene dims.
fn print_stacks(out: &Printer, snapshot: &Snapshot) -> io::Result<()> {
    let describe = |layer: &StackEntry| {
        let notes = [
            layer.transparent.then(|| "transparent".into()),
            time_left(layer.remaining_ms).map(|time| time + " left"),
        ];
        let name = layer.name.clone();
        let notes = notes.into_iter().flatten().collect::<Vec<_>>();
        if notes.is_empty() { name } else { format!("{name} ({})", notes.join(", ")) }
    };
    // A dim of every light would otherwise fill the screen with dark outputs.
    let is_of_interest =
        |light: &&LightInfo| !light.layers.is_empty() || (light.dim < 1.0 && light.brightness > 0);
    let mut rows = Vec::new();
    for light in snapshot.lights.iter().filter(is_of_interest) {
        let dim = if light.dim < 1.0 {
            ((light.dim * 1000.0).round() / 1000.0).to_string()
        } else {
            "-".into()
        };
        // Only a light's first row has its name and its dim.
        let mut heading = Some([light.name.clone(), dim]);
        for layer in light.stack.iter().map(describe).chain(["base".into()]) {
            let [name, dim] = heading.take().unwrap_or_default();
            rows.push([cell(name), cell(dim), cell(layer)]);
        }
    }
    if rows.is_empty() {
        return Ok(());
    }
    out.line("")?;
    table::print(out, ["LIGHT", "DIM", "LAYERS, FROM THE TOP"], rows)
}

/// Formats a RemainingMs property. The result is `None` for what does not end by itself.
fn time_left(remaining_ms: u32) -> Option<String> {
    Some(match remaining_ms.div_ceil(1000) {
        0 => return None,
        seconds @ ..60 => format!("{seconds}s"),
        seconds @ ..3600 => format!("{}m {}s", seconds / 60, seconds % 60),
        seconds => format!("{}h {}m", seconds / 3600, seconds / 60 % 60),
    })
}

pub fn print_chips(out: &Printer, snapshot: &Snapshot) -> io::Result<()> {
    let titles = ["CHIP", "MODEL", "BUS", "ADDRESS", "STATE", "DRAW", "FRAMES", "BYTES", "ERRORS"];
    let rows = snapshot.chips.iter().map(chip_row);
    table::print_with_optional_columns(out, titles, &["BYTES", "FRAMES"], rows)
}

pub fn print_scenes(out: &Printer, snapshot: &Snapshot) -> io::Result<()> {
    let row = |scene: &SceneInfo| {
        let state = match (scene.active, time_left(scene.remaining_ms)) {
            (true, Some(time)) => Cell::tinted(format!("on, {time} left"), GOOD),
            (true, None) => Cell::tinted("on", GOOD),
            (false, _) => Cell::tinted("off", DIM_GRAY),
        };
        let mut lights = lights_of(&scene.path, &scene.states, scene.active, snapshot);
        match &scene.dimmed[..] {
            [] => {}
            all if all.len() == snapshot.lights.len() => lights.push("dims all".into()),
            some => lights.push(format!("dims {}", some.join(", "))),
        }
        [
            cell(&scene.name),
            cell(scene.priority),
            state,
            cell(lights.join(", ")),
            cell(&scene.description),
        ]
    };
    let titles = ["SCENE", "PRIORITY", "STATE", "LIGHTS", "DESCRIPTION"];
    let rows = snapshot.scenes.iter().map(row);
    table::print_with_optional_columns(out, titles, &["DESCRIPTION"], rows)
}

fn chip_row(chip: &ChipInfo) -> [Cell; 9] {
    let state = match chip {
        _ if !chip.is_online() => Cell::tinted("offline", BAD),
        ChipInfo { enabled: false, .. } => cell("online, disabled"),
        ChipInfo { blanked: true, .. } => cell("online, blanked"),
        _ => Cell::tinted("online", GOOD),
    };
    let address = cell(chip.i2c_address().map_or("-".into(), |address| format!("{address:#04x}")));
    [
        cell(&chip.name),
        cell(&chip.model),
        cell(if chip.bus.starts_with("sysfs:") { "sysfs" } else { &chip.bus }),
        address,
        state,
        cell(if chip.draw > 0.0 { format!("{:.0} mA", chip.draw) } else { "-".into() }),
        cell(chip.frames),
        cell(chip.bytes),
        cell(chip.errors),
    ]
}

fn supply_row(supply: &Supply<'_>) -> [Cell; 5] {
    let state = match supply.dimmed_to() {
        Some(percent) => Cell::tinted(format!("over budget: dimmed to {percent}"), BAD),
        None => Cell::tinted("within budget", GOOD),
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
    let left = time_left(claim.remaining_ms).unwrap_or("-".into());
    [
        cell(&claim.id),
        cell(claim.priority),
        cell(if claim.program.is_empty() { &claim.owner } else { &claim.program }),
        cell(claim.uid.map_or("-".into(), user)),
        cell(left),
        cell(lights_of(&claim.path, &claim.states, true, snapshot).join(", ")),
    ]
}

/// Lists the lights of the scene or claim at `path`. If it is active, a light on which a higher
/// layer hides it is marked.
fn lights_of(
    path: &str,
    states: &BTreeMap<String, LayerInfo>,
    is_active: bool,
    snapshot: &Snapshot,
) -> Vec<String> {
    let lights = snapshot.lights.iter().filter(|light| states.contains_key(&light.name));
    let names = lights.map(|light| {
        if is_active && light.cover_of(path).is_some() {
            format!("{} (covered)", light.name)
        } else {
            light.name.clone()
        }
    });
    names.collect()
}
