use std::time::Duration;

use anyhow::Result;
use lumend_client::{LightInfo, Snapshot, State};
use lumend_dbus::text::printable;
use tokio::time::sleep;

use crate::context::Context;
use crate::{change, select, values};

/// Light each output in turn and print its name, to work out a board's wiring
#[derive(clap::Args)]
#[command(
    after_help = "A matrix shows its top row, its left column, and then everything. Digits show each segment.

Examples:
  lumenctl identify
  lumenctl identify front --dwell 3s"
)]
pub struct Args {
    /// Only these lights or chips, by name or glob
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// How long each output stays lit
    #[arg(short, long, value_name = "TIME", default_value = "1s", value_parser = values::duration)]
    dwell: Duration,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.open().await?;
    let lights = chosen(&snapshot, &args.names)?;
    let dark = || State::new().brightness(0);
    let claim = lumend.claim(lights.iter().map(|light| (&light.name, dark())), i32::MAX).await?;
    for light in lights {
        for (label, state) in steps(light) {
            claim.update([(&light.name, state.brightness(light.max_brightness))]).await?;
            change::latch(&lumend, &[light]).await?;
            context.out.line(printable(&label))?;
            sleep(args.dwell).await;
        }
        claim.update([(&light.name, dark())]).await?;
    }
    Ok(claim.release().await?)
}

fn chosen<'a>(snapshot: &'a Snapshot, names: &[String]) -> Result<Vec<&'a LightInfo>> {
    let lights_of = |name: &String| match snapshot.chips.iter().any(|chip| chip.name == *name) {
        true => snapshot
            .lights
            .iter()
            .filter(|light| light.is_on_chip(name))
            .map(|light| light.name.clone())
            .collect(),
        false => vec![name.clone()],
    };
    select::many(&snapshot.lights, &names.iter().flat_map(lights_of).collect::<Vec<_>>())
}

fn steps(light: &LightInfo) -> Vec<(String, State)> {
    let only = |is_lit: &dyn Fn(usize) -> bool| {
        change::raw_state(
            light,
            &(0..light.shown.len())
                .map(|index| if is_lit(index) { 255 } else { 0 })
                .collect::<Vec<_>>(),
        )
    };
    if let Some(matrix) = &light.matrix {
        let width = matrix.width as usize;
        // A list of all its PWM outputs would bury the label.
        let outputs = if matrix.depth == 1 { light.outputs.join(",") } else { String::new() };
        let label = |part| format!("{:<12} {} {part}", outputs, light.name);
        if matrix.has_segments() {
            let present = (0..width).flat_map(|digit| (0..8).map(move |row| (digit, row)));
            let present =
                present.filter(|(digit, row)| matrix.present.get(row * width + digit) > Some(&0));
            let step = |(digit, row): (usize, usize)| {
                let segment = ["a", "b", "c", "d", "e", "f", "g", "point"][row];
                (
                    format!("{} digit {} {segment}", light.name, digit + 1),
                    only(&|index| index == row * width + digit),
                )
            };
            return present.map(step).collect();
        }
        return vec![
            (label("top row"), only(&|index| index < width)),
            (label("left column"), only(&|index| index % width == 0)),
            (label("all"), only(&|_| true).dots(vec![1; matrix.dots.len()])),
        ];
    }
    let colors = light.led_colors();
    let width = colors.len().max(1);
    let step = |(at, output): (usize, &String)| {
        let pixel =
            light.strip.as_ref().map(|_| format!(" pixel {}", at / width)).unwrap_or_default();
        let color =
            colors.get(at % width).map(|color| format!(" {}", color.name)).unwrap_or_default();
        (format!("{output:<12} {}{pixel}{color}", light.name), only(&|index| index == at))
    };
    light.outputs.iter().enumerate().map(step).collect()
}
