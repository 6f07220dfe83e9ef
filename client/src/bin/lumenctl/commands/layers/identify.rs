//! `lumenctl identify`: lights one output (a single LED) after another and prints its name, to
//! reveal a board's wiring. It covers the lights with a claim of the highest priority, so they are
//! back as they were when it ends.

use std::time::Duration;

use anyhow::{Result, ensure};
use lumend_client::{ChipInfo, LightInfo, MatrixInfo, Snapshot, State};
use lumend_dbus::text::printable;
use tokio::signal::unix::{SignalKind, signal};
use tokio::time::sleep;

use crate::args::values;
use crate::context::Context;
use crate::daemon::{fetch, outputs, select, wait_until_latched};
use crate::hints;
use crate::terminal::keys::{KeyReader, QUIT_KEYS};
use crate::terminal::output::warn;

const BACKSPACE: u8 = 0x7f;

/// Light each output in turn and print its name, to work out a board's wiring
#[derive(clap::Args)]
#[command(
    after_help = "A matrix shows its top row, its left column, and then everything. Digits show each segment.
Enter steps on, b steps back, the space bar pauses or goes on, and q leaves.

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
    /// Start paused, and take keys from standard input even if that is no terminal
    #[arg(long)]
    step: bool,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let lumend = context.connect().await?;
    // Only the lights can tell which of them are on a chip.
    let names_a_chip = !fetch::existing::<ChipInfo>(&lumend, &args.names).await?.is_empty();
    let mut snapshot =
        fetch::lights(&lumend, if names_a_chip { &[] } else { &args.names[..] }).await?;
    if names_a_chip {
        snapshot.chips = fetch::all(&lumend).await?;
    }
    let lights = chosen(&snapshot, &args.names)?;
    let dark = || State::new().brightness(0);
    hints::if_forced_dark(&lights, &snapshot);
    let claim = lumend.claim(lights.iter().map(|light| (&light.name, dark())), i32::MAX).await?;
    let mut steps = Vec::new();
    for &light in &lights {
        steps.extend(steps_of(light).into_iter().map(|(label, state)| (light, label, state)));
    }
    let is_interactive = KeyReader::has_foreground_terminal();
    if is_interactive {
        warn("Enter steps on, b steps back, space pauses, and q leaves");
    }
    let keys = if args.step || is_interactive { Some(KeyReader::listen()?) } else { None };
    // A terminal in raw mode does not return to the first column at a newline.
    let is_raw = keys.as_ref().is_some_and(|keys| keys.is_raw);
    let line_end = if is_raw && context.out.is_terminal { "\r" } else { "" };
    let mut stepper = Stepper { keys, dwell: args.dwell, is_paused: args.step };
    let mut terminate = signal(SignalKind::terminate())?;
    let mut at = 0;
    let mut previous = None;
    while let Some((light, label, state)) = steps.get(at) {
        // The previous step's light is turned off, unless this step uses it too.
        let other_light = previous.replace(&light.name).filter(|name| **name != light.name);
        let turn_off = other_light.map(|name| (name, dark()));
        let turn_on = (&light.name, state.clone().brightness(light.max_brightness));
        claim.update(turn_off.into_iter().chain([turn_on])).await?;
        wait_until_latched(&lumend, [*light]).await?;
        context.out.line(printable(label) + line_end)?;
        at = tokio::select! {
            next = stepper.after(at) => match next { Some(next) => next, None => break },
            _ = terminate.recv() => break,
        };
    }
    Ok(claim.release().await?)
}

struct Stepper {
    keys: Option<KeyReader>,
    dwell: Duration,
    is_paused: bool,
}

impl Stepper {
    /// Waits for a key or for the dwell time, and returns the index of the step that follows step
    /// `at`. Returns `None` to quit.
    async fn after(&mut self, at: usize) -> Option<usize> {
        loop {
            let key = tokio::select! {
                () = sleep(self.dwell), if !self.is_paused => return Some(at + 1),
                Some(key) = async { self.keys.as_mut()?.next().await } => key,
                // It is paused, and no key can come any more.
                else => return None,
            };
            // The space bar pauses or goes on, and any other key pauses.
            self.is_paused = key != b' ' || !self.is_paused;
            match key {
                b'\r' | b'\n' | b'n' => return Some(at + 1),
                b'b' | BACKSPACE => return Some(at.saturating_sub(1)),
                _ if QUIT_KEYS.contains(&key) => return None,
                _ => {}
            }
        }
    }
}

/// Returns the lights that `names` select. The name of a chip stands for all of its lights.
fn chosen<'a>(snapshot: &'a Snapshot, names: &[String]) -> Result<Vec<&'a LightInfo>> {
    let mut patterns = Vec::new();
    for name in names {
        if snapshot.chips.iter().any(|chip| chip.name == *name) {
            let on_chip = || snapshot.lights.iter().filter(|light| light.is_on_chip(name));
            ensure!(on_chip().next().is_some(), "chip {name} has no lights");
            patterns.extend(on_chip().map(|light| light.name.clone()));
        } else {
            patterns.push(name.clone());
        }
    }
    select::many(&snapshot.lights, &patterns)
}

/// A label to print, and the state that lights the outputs that the label names.
type Step = (String, State);

fn steps_of(light: &LightInfo) -> Vec<Step> {
    match &light.matrix {
        Some(matrix) if matrix.has_segments() => segment_steps(light, matrix),
        Some(matrix) => matrix_steps(light, matrix),
        None => output_steps(light),
    }
}

/// The matrix of a seven-segment display has a column for each digit, and a row for each segment.
fn segment_steps(light: &LightInfo, matrix: &MatrixInfo) -> Vec<Step> {
    let width = matrix.width as usize;
    let mut steps = Vec::new();
    for digit in 0..width {
        for (row, segment) in ["a", "b", "c", "d", "e", "f", "g", "point"].iter().enumerate() {
            let at = row * width + digit;
            if matrix.present.get(at).is_some_and(|&present| present > 0) {
                let label = format!("{} digit {} {segment}", light.name, digit + 1);
                steps.push((label, only_pixels(light, |pixel| pixel == at)));
            }
        }
    }
    steps
}

fn matrix_steps(light: &LightInfo, matrix: &MatrixInfo) -> Vec<Step> {
    let width = matrix.width as usize;
    let colors = light.led_colors();
    // Only an on/off matrix has few enough outputs to list in a label.
    let outputs = if matrix.depth == 1 { light.outputs.join(",") } else { String::new() };
    let label = |part| format!("{outputs:<12} {} {part}", light.name);
    let mut steps = vec![
        (label("top row"), only_pixels(light, |pixel| pixel < width)),
        (label("left column"), only_pixels(light, |pixel| pixel % width == 0)),
    ];
    for (at, color) in colors.iter().enumerate() {
        steps.push((label(color.name), only_outputs(light, |output| output % colors.len() == at)));
    }
    steps.push((label("all"), only_outputs(light, |_| true).dots(vec![1; matrix.dots.len()])));
    steps
}

fn output_steps(light: &LightInfo) -> Vec<Step> {
    let colors = light.led_colors();
    let per_pixel = outputs::per_pixel(light);
    let mut steps = Vec::new();
    for (at, output) in light.outputs.iter().enumerate() {
        let mut label = format!("{output:<12} {}", light.name);
        if light.strip.is_some() {
            label += &format!(" pixel {}", at / per_pixel);
        }
        if let Some(color) = colors.get(at % per_pixel) {
            label += &format!(" {}", color.name);
        }
        steps.push((label, only_outputs(light, |output| output == at)));
    }
    steps
}

fn only_pixels(light: &LightInfo, is_lit: impl Fn(usize) -> bool) -> State {
    let per_pixel = outputs::per_pixel(light);
    only_outputs(light, |output| is_lit(output / per_pixel))
}

fn only_outputs(light: &LightInfo, is_lit: impl Fn(usize) -> bool) -> State {
    let values = (0..light.shown.len()).map(|output| if is_lit(output) { 255 } else { 0 });
    outputs::state_from_values(light, &values.collect::<Vec<_>>())
}
