use anyhow::Result;
use lumend_client::{LightInfo, Snapshot};
use lumend_dbus::text::shortened;

use crate::change::layer_name;
use crate::context::Context;
use crate::output::{BAD, FAINT, Output, note};
use crate::table::{self, Cell, cell};
use crate::{picture, select};

const LONGEST_DETAIL: usize = 48;

/// List the lights
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  lumenctl list\n  lumenctl list 'front_*' --json")]
pub struct Args {
    /// Only these lights, by name or glob
    #[arg(value_name = "NAME")]
    names: Vec<String>,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (_, snapshot) = context.open().await?;
    let lights = select::many(&snapshot.lights, &args.names)?;
    if context.out.wants_json {
        return Ok(context.out.json(&lights)?);
    }
    if lights.is_empty() {
        note("there are no lights; `lumenctl doctor` says what to do");
    }
    Ok(print_table(&context.out, &lights, &snapshot)?)
}

pub fn print_table(
    out: &Output,
    lights: &[&LightInfo],
    snapshot: &Snapshot,
) -> std::io::Result<()> {
    let titles =
        ["", "NAME", "KIND", "BRIGHTNESS", "SCALE", "COLOR", "LAYER", "CHIP", "EFFECT", ""];
    table::print(out, titles, lights.iter().map(|light| row(light, snapshot)))
}

fn row(light: &LightInfo, snapshot: &Snapshot) -> [Cell; 10] {
    let swatch = picture::brightest(light);
    let is_online = snapshot
        .chips
        .iter()
        .filter(|chip| light.is_on_chip(&chip.name))
        .all(|chip| chip.is_online());
    let text =
        light.matrix.as_ref().map(|matrix| matrix.text.as_str()).filter(|text| !text.is_empty());
    [
        Cell::tinted(swatch.glyph(), swatch.screen_color()),
        cell(&light.name),
        cell(light.kind.name()),
        cell(format!("{}/{}", light.brightness, light.max_brightness)),
        cell((light.scale * 1000.0).round() / 1000.0),
        cell(light.color.as_ref().map_or("-", |color| &color.color)),
        cell(layer_name(&light.layer, snapshot)),
        if is_online { cell("online") } else { Cell::tinted("offline", BAD) },
        if light.effect == "none" {
            Cell::tinted("none", FAINT)
        } else {
            cell(shortened(&light.effect, LONGEST_DETAIL))
        },
        cell(
            text.map(|text| format!("\"{}\"", shortened(text, LONGEST_DETAIL))).unwrap_or_default(),
        ),
    ]
}
