//! `lumenctl list`: prints a table of the lights. Each row has the state that is showing, which is
//! that of the topmost scene or claim, or else the light's own state, its base.

use anyhow::Result;
use lumend_client::{ChipInfo, LightInfo, Snapshot};
use lumend_dbus::text::shortened;

use crate::context::Context;
use crate::daemon::{fetch, select};
use crate::preview;
use crate::terminal::output::{BAD, DIM_GRAY, Printer, warn};
use crate::terminal::table::{self, Cell, cell, tinted};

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
    let (lumend, mut snapshot) = context.connect_to_lights(&args.names).await?;
    fetch::add_layers(&lumend, &mut snapshot).await?;
    let lights = select::many(&snapshot.lights, &args.names)?;
    if context.out.wants_json {
        return context.out.json(&lights);
    }
    if lights.is_empty() {
        warn("there are no lights; `lumenctl doctor` says what to do");
    }
    print_table(&context.out, &lights, &snapshot)
}

pub fn print_table(out: &Printer, lights: &[&LightInfo], snapshot: &Snapshot) -> Result<()> {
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
    // A narrow terminal drops these columns, in this order. SCALE and CHIP are among them only if
    // they have nothing unusual to show.
    let mut optional = vec!["DESCRIPTION", "KIND"];
    if lights.iter().all(|light| light.scale == 1.0) {
        optional.insert(1, "SCALE");
    }
    if snapshot.chips.iter().all(ChipInfo::is_online) {
        optional.push("CHIP");
    }
    table::print(out, titles, &optional, lights.iter().map(|light| row(light, snapshot)))
}

fn row(light: &LightInfo, snapshot: &Snapshot) -> [Cell; 10] {
    let brightest_pixel = preview::brightest(light);
    let showing = snapshot.showing(light);
    let chips = || snapshot.chips.iter().filter(|chip| light.is_on_chip(&chip.name));
    let text = shortened(&showing.text, MAX_DETAIL_CHARS);
    let effect = shortened(&showing.effect, MAX_DETAIL_CHARS);
    [
        tinted(brightest_pixel.glyph(), brightest_pixel.screen_color()),
        cell(&light.name),
        cell(light.kind.name()),
        cell(format!("{}/{}", showing.brightness, light.max_brightness)),
        cell((light.scale * 1000.0).round() / 1000.0),
        cell(showing.color.as_deref().unwrap_or("-")),
        cell(light.stack.first().map_or("base", |top| &top.name)),
        match chips().find(|chip| !chip.is_online()) {
            Some(chip) => tinted(format!("offline: {}", chip.name), BAD),
            None => cell(chips().map(|chip| chip.name.as_str()).collect::<Vec<_>>().join(",")),
        },
        match (&*text, &*effect) {
            ("", "none") => tinted("none", DIM_GRAY),
            ("", effect) => cell(effect),
            (text, "none") => cell(format!("\"{text}\"")),
            (text, effect) => cell(format!("\"{text}\" {effect}")),
        },
        cell(&light.description),
    ]
}
