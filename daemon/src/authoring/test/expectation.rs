//! Reads what a test expects of a light, which is the rest of a line such as
//! `expect ring pixel 3 is red`. `verdict.rs` checks it.

use lumend_core::engine::Setup;
use lumend_core::light::{Cell, LightSpec};
use lumend_dbus::drawing::Drawing;
use lumend_dbus::text::{quoted, suggestion};
use lumend_dbus::{LedColor, color};
use lumend_hardware::clock::Millis;

use super::picture::size_of;
use super::words::{Words, find};

/// How far each part of a color may be from the nearest that a light can mix.
const MIXING_TOLERANCE: u8 = 48;
/// Counting blinks renders every frame, so it cannot skip time as `wait` does.
const MAX_COUNTING_MS: Millis = 3_600_000;

pub struct Expectation {
    pub light: String,
    /// The one pixel that this is about, counted row by row. Otherwise it is about the whole light.
    pub pixel: Option<usize>,
    pub look: Look,
}

pub enum Look {
    /// The scene with this name is on top. With `None`, the light's base is.
    Shows(Option<String>),
    Dark,
    Lit,
    /// The brightest output is at this level, which is above 0 and at most 1.
    Level(f64),
    Color([u8; 3]),
    Reads(String),
    Blinks {
        count: usize,
        millis: Millis,
    },
    LitPixels(usize),
    Drawing(Drawing),
    /// The kernel runs the trigger with this name.
    Runs(String),
}

#[derive(Clone, Copy)]
enum Verb {
    Shows,
    Is,
    Reads,
    Blinks,
    Has,
    Looks,
    Runs,
    Pixel,
}

const VERBS: [(&str, Verb); 8] = [
    ("is", Verb::Is),
    ("blinks", Verb::Blinks),
    ("shows", Verb::Shows),
    ("reads", Verb::Reads),
    ("has", Verb::Has),
    ("looks", Verb::Looks),
    ("runs", Verb::Runs),
    ("pixel", Verb::Pixel),
];
const VERBS_OF_PIXEL: [(&str, Verb); 2] = [("is", Verb::Is), ("blinks", Verb::Blinks)];

impl Expectation {
    pub fn read(words: &mut Words<'_>, setup: &Setup) -> Result<Self, String> {
        let name = words.word("the name of a light")?;
        let light = find("light", name, &setup.lights, |light| &light.name)?;
        let mut pixel = None;
        let mut verb = words.keyword(&VERBS)?;
        let look = loop {
            match verb {
                Verb::Pixel => {
                    pixel = Some(read_pixel(words, light)?);
                    verb = words.keyword(&VERBS_OF_PIXEL)?;
                }
                Verb::Is => break read_is(words, light)?,
                Verb::Blinks => break read_blinks(words)?,
                Verb::Shows => break read_shows(words, setup)?,
                Verb::Reads => break read_reads(words, light)?,
                Verb::Has => break read_has(words, light)?,
                Verb::Looks => break read_looks(words, light)?,
                Verb::Runs => break read_runs(words, light)?,
            }
        };
        Ok(Self { light: name.into(), pixel, look })
    }
}

/// Reads `N`, `X,Y` on a matrix, or an output as `CHIP:N`.
fn read_pixel(words: &mut Words<'_>, light: &LightSpec) -> Result<usize, String> {
    let mut text = words.word("a pixel, counted from 0")?.to_owned();
    if text.contains(':') {
        return pixel_on_output(&text, light);
    }
    if text.ends_with(',') {
        text += words.word("the pixel's row")?;
    }
    let (width, height) = size_of(light);
    let below = |text: &str, limit| text.parse::<usize>().ok().filter(|&number| number < limit);
    let pixel = match text.split_once(',') {
        Some((x, y)) => below(x, width).zip(below(y, height)).map(|(x, y)| y * width + x),
        None => below(&text, width).filter(|_| height == 1),
    };
    pixel.ok_or_else(|| {
        let range = match height {
            1 => format!("0 to {}", width - 1),
            _ => format!("X,Y from 0,0 to {},{}", width - 1, height - 1),
        };
        format!("{} has no pixel {}; use {range}", light.name, quoted(&text))
    })
}

/// Finds the pixel that is wired to an `output`. Unlike a pixel's own number, this does not follow
/// the light's `reverse`, `offset` or `rotate`, so a test can catch a mistake in those.
fn pixel_on_output(output: &str, light: &LightSpec) -> Result<usize, String> {
    let name = &light.name;
    if light.on_off_layout().is_some() {
        return Err(format!("an output of {name} is a whole matrix; give a pixel as X,Y"));
    }
    let position = light.outputs.iter().position(|own| own.to_string() == output);
    let wired = position.map(|position| position / light.outputs_per_pixel());
    let pixel = match light.matrix_layout() {
        Some(layout) => {
            let is_wired =
                |cell: &Option<Cell>| cell.is_some_and(|cell| Some(cell.output.into()) == wired);
            layout.cells.iter().position(is_wired)
        }
        None => wired,
    };
    pixel.ok_or_else(|| format!("{name} has no pixel on the output {}", quoted(output)))
}

fn read_shows(words: &mut Words<'_>, setup: &Setup) -> Result<Look, String> {
    let name = words.required_rest("the name of a scene, or base")?;
    match find("scene", &name, &setup.scenes, |scene| &scene.name) {
        Ok(_) => Ok(Look::Shows(Some(name))),
        Err(_) if name.eq_ignore_ascii_case("base") => Ok(Look::Shows(None)),
        Err(unknown) => Err(unknown),
    }
}

fn read_is(words: &mut Words<'_>, light: &LightSpec) -> Result<Look, String> {
    let text = words.required_rest("dark, lit, a percentage or a color")?;
    if let Some(number) = text.strip_suffix('%') {
        return match number.trim().parse::<f64>() {
            Ok(0.0) => Ok(Look::Dark),
            Ok(percent @ 0.0..=100.0) => Ok(Look::Level(percent / 100.0)),
            _ => Err(format!("{} is not a level; use 0% to 100%", quoted(&text))),
        };
    }
    match &*text.to_lowercase() {
        "dark" => Ok(Look::Dark),
        "lit" => Ok(Look::Lit),
        _ => read_color(&text, light),
    }
}

fn read_color(text: &str, light: &LightSpec) -> Result<Look, String> {
    let Ok(rgb) = color::parse(text) else {
        let colors = LedColor::every().map(|color| color.name);
        let hint = suggestion(text, ["dark", "lit"].into_iter().chain(colors));
        let text = quoted(text);
        return Err(format!(
            "a light can be dark, lit, a percentage or a color, and not {text}{hint}"
        ));
    };
    // Three digits, such as 100, are also a color in hex.
    if text.len() < 6 && text.parse::<u32>().is_ok() {
        return Err(format!("write {text}% for a level, or #{text} for a color"));
    }
    if rgb == [0; 3] {
        return Ok(Look::Dark);
    }
    let name = &light.name;
    if light.colors().is_empty() {
        return Err(format!("{name} has no colors; expect it to be dark, lit or a percentage"));
    }
    let nearest = light.color_of(&light.intensities_for(rgb));
    let is_far = |(own, wanted): (u8, u8)| own.abs_diff(wanted) > MIXING_TOLERANCE;
    if nearest == [0; 3] || nearest.into_iter().zip(rgb).any(is_far) {
        let (text, nearest) = (quoted(text), color::to_hex(nearest));
        return Err(format!("{name} cannot mix {text}; the nearest is {nearest}"));
    }
    Ok(Look::Color(rgb))
}

fn read_reads(words: &mut Words<'_>, light: &LightSpec) -> Result<Look, String> {
    if light.matrix_layout().is_none() {
        return Err(format!("{} is not a matrix, and so has no text", light.name));
    }
    words.required_rest("a text, or '' for none").map(Look::Reads)
}

fn read_blinks(words: &mut Words<'_>) -> Result<Look, String> {
    let example = "blinks 5 in 2s";
    let count = words.count(example)?;
    words.keyword(&[("in", ())])?;
    match words.duration()? {
        millis @ 1..=MAX_COUNTING_MS => Ok(Look::Blinks { count, millis }),
        _ => Err("this time is out of range; count blinks for 1ms to 1h".into()),
    }
}

fn read_has(words: &mut Words<'_>, light: &LightSpec) -> Result<Look, String> {
    let example = "has 3 lit";
    let count = words.count(example)?;
    words.keyword(&[("lit", ())])?;
    match light.pixels() {
        pixels if count > pixels => Err(format!("{} has only {pixels} pixels", light.name)),
        _ => Ok(Look::LitPixels(count)),
    }
}

fn read_looks(words: &mut Words<'_>, light: &LightSpec) -> Result<Look, String> {
    let drawing = words.drawing()?;
    let (width, height) = size_of(light);
    drawing.check_fits(&light.name, width, height)?;
    Ok(Look::Drawing(drawing))
}

fn read_runs(words: &mut Words<'_>, light: &LightSpec) -> Result<Look, String> {
    if light.kernel_led.is_none() {
        return Err(format!("{} is not one kernel LED, and so runs no trigger", light.name));
    }
    Ok(Look::Runs(words.word("the name of a trigger, or none")?.into()))
}
