use anyhow::Result;
use lumend_client::{ChipInfo, ClaimInfo, SceneInfo, Snapshot};
use lumend_dbus::text::printable;

use crate::change::layer_name;
use crate::context::Context;
use crate::output::{BAD, FAINT, GOOD};
use crate::supply::Supply;
use crate::table::{self, Cell, cell};

#[derive(serde::Serialize)]
struct Status<'a> {
    version: &'a str,
    #[serde(flatten)]
    snapshot: &'a Snapshot,
    supplies: Vec<Supply<'a>>,
}

pub async fn run(context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.open().await?;
    let (out, version) = (&context.out, lumend.version().await?);
    let supplies = Supply::all(&snapshot);
    if out.wants_json {
        return Ok(out.json(&Status { version: &version, snapshot: &snapshot, supplies })?);
    }
    let lit: Vec<_> =
        snapshot.lights.iter().filter(|light| light.shown.iter().any(|&level| level > 0)).collect();
    out.line(format_args!(
        "lumend {}: {} of {} lights are lit\n",
        printable(&version),
        lit.len(),
        snapshot.lights.len()
    ))?;
    let titles = ["CHIP", "MODEL", "BUS", "ADDRESS", "STATE", "DRAW", "FRAMES", "BYTES", "ERRORS"];
    table::print(out, titles, snapshot.chips.iter().map(chip_row))?;
    for chip in snapshot.chips.iter().filter(|chip| !chip.is_online()) {
        out.line(
            out.tinted(&printable(&format!("{}: {}", chip.name, chip.last_error)), Some(BAD)),
        )?;
    }
    if !supplies.is_empty() {
        out.line("")?;
        table::print(
            out,
            ["SUPPLY", "DRAW", "BUDGET", "STATE", "CHIPS"],
            supplies.iter().map(supply_row),
        )?;
    }
    if !snapshot.scenes.is_empty() || !snapshot.claims.is_empty() {
        let scenes = snapshot.scenes.iter().map(|scene| scene_row(scene, &snapshot));
        let claims = snapshot.claims.iter().map(|claim| claim_row(claim, &snapshot));
        out.line("")?;
        table::print(out, ["LAYER", "PRIORITY", "STATE", "SHOWING ON"], scenes.chain(claims))?;
    }
    if !lit.is_empty() {
        out.line("")?;
        super::list::print_table(out, &lit, &snapshot)?;
    }
    Ok(())
}

fn chip_row(chip: &ChipInfo) -> [Cell; 9] {
    let state = match chip {
        _ if !chip.is_online() => Cell::tinted("offline", BAD),
        ChipInfo { enabled: false, .. } => cell("online, disabled"),
        ChipInfo { blanked: true, .. } => cell("online, blanked"),
        _ => Cell::tinted("online", GOOD),
    };
    let address = cell(format!("{:#04x}", chip.address));
    [
        cell(&chip.name),
        cell(&chip.model),
        cell(&chip.bus),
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
    let (draw, budget) = (format!("{:.0} mA", supply.draw), format!("{} mA", supply.budget));
    [cell(supply.name), cell(draw), cell(budget), state, cell(supply.chips.join(", "))]
}

fn scene_row(scene: &SceneInfo, snapshot: &Snapshot) -> [Cell; 4] {
    let state = if scene.active { Cell::tinted("on", GOOD) } else { Cell::tinted("off", FAINT) };
    layer_row(&scene.path, scene.priority, state, snapshot)
}

fn claim_row(claim: &ClaimInfo, snapshot: &Snapshot) -> [Cell; 4] {
    layer_row(&claim.path, claim.priority, cell(format!("held by {}", claim.owner)), snapshot)
}

fn layer_row(path: &str, priority: i32, state: Cell, snapshot: &Snapshot) -> [Cell; 4] {
    let lights: Vec<_> = snapshot
        .lights
        .iter()
        .filter(|light| light.layer == path)
        .map(|light| light.name.as_str())
        .collect();
    [cell(layer_name(path, snapshot)), cell(priority), state, cell(lights.join(", "))]
}
