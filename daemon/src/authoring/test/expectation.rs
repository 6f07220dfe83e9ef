//! What a test can expect of a light: how each expectation is written, and how it is checked.

use lumend_core::engine::Setup;
use lumend_core::light::LightSpec;
use lumend_dbus::text::{quoted, suggestion};
use lumend_dbus::{LedColor, color};
use lumend_hardware::clock::Millis;

use super::explanation::{percent, top_layer};
use super::simulation::Simulation;
use super::words::{Words, find};

/// How far a level may be from the expected one. The last digit allows for floating-point error.
const TOLERANCE: f64 = 0.010_000_001;
/// How far each part of a color may be from the nearest that a light can mix.
const MIXING_TOLERANCE: u8 = 48;
const LIME: [u8; 3] = [0, 255, 0];
const CSS_GREEN: [u8; 3] = [0, 128, 0];
/// Counting blinks renders every frame, so it cannot skip time as `wait` does.
const MAX_COUNTING_MS: Millis = 3_600_000;

pub enum Expectation {
    /// The scene with this name is on top, or else the base.
    Shows(Option<String>),
    Dark,
    Lit,
    /// The brightest output is at this level, from 0 to 1.
    Level(f64),
    Color([u8; 3]),
    Reads(String),
    Blinks {
        count: usize,
        millis: Millis,
    },
}

/// Reads what follows the verb of an expectation.
type Reader = fn(&mut Words<'_>, &LightSpec, &Setup) -> Result<Expectation, String>;

const VERBS: [(&str, Reader); 4] =
    [("shows", read_shows), ("is", read_is), ("reads", read_reads), ("blinks", read_blinks)];

impl Expectation {
    pub fn read(words: &mut Words<'_>, light: &LightSpec, setup: &Setup) -> Result<Self, String> {
        let read = words.keyword(&VERBS)?;
        read(words, light, setup)
    }

    /// If the expectation fails, the error says what was found instead.
    pub fn check(&self, name: &str, simulation: &mut Simulation) -> Result<(), String> {
        let level = simulation.level(name);
        let output = format!("puts out {}", percent(level));
        let light = simulation.light(name);
        let state = light.top_state();
        let (holds, found) = match self {
            Self::Shows(scene) => {
                let top = top_layer(light, simulation.engine());
                (top == scene.as_deref(), format!("shows {}", top.unwrap_or("base")))
            }
            Self::Dark => (level == 0.0, output),
            Self::Lit => (level > 0.0, "is dark".into()),
            Self::Level(expected) => ((level - expected).abs() <= TOLERANCE, output),
            Self::Color(expected) => {
                let actual = light.spec.color_of(&state.intensity);
                let hint = if (actual, *expected) == (LIME, CSS_GREEN) {
                    "; full green is called lime"
                } else {
                    ""
                };
                let [actual_hex, expected_hex] = [actual, *expected].map(color::to_hex);
                (actual == *expected, format!("is {actual_hex}, and not {expected_hex}{hint}"))
            }
            Self::Reads(text) => (state.text == *text, format!("reads {}", quoted(&state.text))),
            Self::Blinks { count, millis } => {
                let blinks = simulation.count_blinks(name, *millis);
                (blinks == *count, format!("blinks {blinks} in that time"))
            }
        };
        if holds { Ok(()) } else { Err(format!("but {name} {found}")) }
    }
}

fn read_shows(words: &mut Words<'_>, _: &LightSpec, setup: &Setup) -> Result<Expectation, String> {
    let name = words.required_rest("the name of a scene, or base")?;
    match find("scene", &name, &setup.scenes, |scene| &scene.name) {
        Ok(_) => Ok(Expectation::Shows(Some(name))),
        Err(_) if name.eq_ignore_ascii_case("base") => Ok(Expectation::Shows(None)),
        Err(unknown) => Err(unknown),
    }
}

fn read_is(words: &mut Words<'_>, light: &LightSpec, _: &Setup) -> Result<Expectation, String> {
    let text = words.required_rest("dark, lit, a percentage or a color")?;
    if let Some(number) = text.strip_suffix('%') {
        return match number.trim().parse::<f64>() {
            Ok(percent @ 0.0..=100.0) => Ok(Expectation::Level(percent / 100.0)),
            _ => Err(format!("{} is not a level; use 0% to 100%", quoted(&text))),
        };
    }
    match (&*text.to_lowercase(), color::parse(&text)) {
        ("dark", _) => Ok(Expectation::Dark),
        ("lit", _) => Ok(Expectation::Lit),
        (_, Ok(_)) if text.len() < 6 && text.parse::<u32>().is_ok() => {
            Err(format!("write {text}% for a level, or #{text} for a color"))
        }
        (_, Ok(_)) if light.colors().is_empty() => {
            Err(format!("{} has no colors; expect it to be dark, lit or a percentage", light.name))
        }
        (_, Ok(rgb)) => {
            let nearest = light.color_of(&light.intensities_for(rgb));
            if nearest
                .into_iter()
                .zip(rgb)
                .any(|(own, wanted)| own.abs_diff(wanted) > MIXING_TOLERANCE)
            {
                return Err(format!(
                    "{} cannot mix {}; the nearest is {}",
                    light.name,
                    quoted(&text),
                    color::to_hex(nearest)
                ));
            }
            Ok(Expectation::Color(nearest))
        }
        (_, Err(_)) => {
            let colors = LedColor::every().map(|color| color.name);
            let hint = suggestion(&text, ["dark", "lit"].into_iter().chain(colors));
            Err(format!(
                "a light can be dark, lit, a percentage or a color, and not {}{hint}",
                quoted(&text)
            ))
        }
    }
}

fn read_reads(words: &mut Words<'_>, light: &LightSpec, _: &Setup) -> Result<Expectation, String> {
    if light.matrix_layout().is_none() {
        return Err(format!("{} is not a matrix, and so has no text", light.name));
    }
    words.required_rest("a text, or '' for none").map(Expectation::Reads)
}

fn read_blinks(words: &mut Words<'_>, _: &LightSpec, _: &Setup) -> Result<Expectation, String> {
    let number = words.word("a count, as in: blinks 5 in 2s")?;
    let count = number.parse().map_err(|_| {
        format!("{} is not a count; write it as in: blinks 5 in 2s", quoted(number))
    })?;
    words.keyword(&[("in", ())])?;
    match words.duration()? {
        millis @ 1..=MAX_COUNTING_MS => Ok(Expectation::Blinks { count, millis }),
        _ => Err("this time is out of range; count blinks for 1ms to 1h".into()),
    }
}
