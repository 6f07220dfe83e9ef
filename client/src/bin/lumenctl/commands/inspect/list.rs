//! `lumenctl list`: prints a table of the lights.

use anyhow::Result;
use lumend_client::{ChipInfo, LightInfo, Snapshot};
use lumend_dbus::text::shortened;

use crate::context::Context;
use crate::daemon::select;
use crate::preview;
use crate::terminal::output::{BAD, DIM_GRAY, Printer, warn};
use crate::terminal::table::{self, Cell, cell};

const MAX_DETAIL_CHARS: usize = 48;

/// List the lights
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  lumenctl list\n  lumenctl list 'front_*' --json")]
pub struct Args {
    /// Only these lights, by name or glob
    #[arg(value_name = "NAME")]
    names: Vec<String>,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (_, snapshot) = context.connect_and_snapshot().await?;
    let lights = select::many(&snapshot.lights, &args.names)?;
    if context.out.wants_json {
        return Ok(context.out.json(&lights)?);
    }
    if lights.is_empty() {
        warn("there are no lights; `lumenctl doctor` says what to do");
    }
    Ok(print_table(&context.out, &lights, &snapshot)?)
}

pub fn print_table(
    out: &Printer,
    lights: &[&LightInfo],
    snapshot: &Snapshot,
) -> std::io::Result<()> {
    let titles = [
        "",
        "NAME",
        "KIND",
        "BRIGHTNESS",
        "SCALE",
        "COLOR",
        "LAYER",
        "CHIP",
        "EFFECT",
        "DESCRIPTION",
    ];
    let is_undimmed = lights.iter().all(|light| light.scale == 1.0);
    let is_online = snapshot.chips.iter().all(ChipInfo::is_online);
    let optional_columns = [
        Some("DESCRIPTION"),
        is_undimmed.then_some("SCALE"),
        Some("KIND"),
        is_online.then_some("CHIP"),
    ];
    let optional_columns: Vec<_> = optional_columns.into_iter().flatten().collect();
    let rows = lights.iter().map(|light| row(light, snapshot));
    table::print_with_optional_columns(out, titles, &optional_columns, rows)
}

/// Builds a light's row from its topmost state: that of a scene, of a claim, or of the base.
fn row(light: &LightInfo, snapshot: &Snapshot) -> [Cell; 10] {
    let swatch = preview::brightest(light);
    let showing = snapshot.showing(light);
    let chips = || snapshot.chips.iter().filter(|chip| light.is_on_chip(&chip.name));
    let text = Some(&showing.text).filter(|text| !text.is_empty());
    let effect = shortened(&showing.effect, MAX_DETAIL_CHARS);
    [
        Cell::tinted(swatch.glyph(), swatch.screen_color()),
        cell(&light.name),
        cell(light.kind.name()),
        cell(format!("{}/{}", showing.brightness, light.max_brightness)),
        cell((light.scale * 1000.0).round() / 1000.0),
        cell(showing.color.as_deref().unwrap_or("-")),
        cell(light.stack.first().map_or("base", |top| &top.name)),
        match chips().find(|chip| !chip.is_online()) {
            Some(chip) => Cell::tinted(format!("offline: {}", chip.name), BAD),
            None => cell(chips().map(|chip| chip.name.as_str()).collect::<Vec<_>>().join(",")),
        },
        match (text.map(|text| shortened(text, MAX_DETAIL_CHARS)), &*effect) {
            (None, "none") => Cell::tinted("none", DIM_GRAY),
            (None, _) => cell(effect),
            (Some(text), "none") => cell(format!("\"{text}\"")),
            (Some(text), _) => cell(format!("\"{text}\" {effect}")),
        },
        cell(&light.description),
    ]
}
