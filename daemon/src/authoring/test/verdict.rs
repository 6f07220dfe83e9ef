//! Checks an expectation against what the simulated LEDs put out.

use lumend_core::light::TextLayout;
use lumend_dbus::color;
use lumend_dbus::text::quoted;

use super::expectation::{Expectation, Look};
use super::explanation::{percent, top_scene};
use super::picture::Picture;
use super::simulation::Simulation;

/// How far a level may be from the expected one. The last digit allows for floating-point error.
const LEVEL_TOLERANCE: f64 = 0.010_000_001;

pub enum Verdict {
    Holds,
    /// This says what the light does instead, as in `is dark`.
    Fails(String),
    /// The kernel runs this trigger on the light, so the test cannot know whether it is lit.
    Unknown(String),
}

impl Verdict {
    fn new(holds: bool, instead: String) -> Self {
        if holds { Self::Holds } else { Self::Fails(instead) }
    }
}

impl Expectation {
    pub fn check(&self, simulation: &mut Simulation) -> Verdict {
        let Self { light: name, pixel, look } = self;
        let trigger = simulation.trigger(name);
        // Under a kernel trigger the level is unknown, but the scene, color and trigger are known.
        let needs_level = !matches!(look, Look::Shows(_) | Look::Color(_) | Look::Runs(_));
        if let Some(trigger) = trigger.clone().filter(|_| needs_level) {
            return Verdict::Unknown(trigger);
        }
        let picture = simulation.picture(name);
        let level = picture.level(*pixel);
        let output = picture.describe(*pixel);
        match look {
            Look::Dark => Verdict::new(level == 0.0, output),
            Look::Lit => Verdict::new(level > 0.0, output),
            Look::Level(wanted) => {
                Verdict::new(level > 0.0 && (level - wanted).abs() <= LEVEL_TOLERANCE, output)
            }
            Look::Color(rgb) => check_color(&simulation.picture_for_color(name), *pixel, *rgb),
            Look::LitPixels(wanted) => {
                let count = picture.lit_pixels().count();
                Verdict::new(count == *wanted, format!("has {count} lit"))
            }
            Look::Drawing(drawing) => {
                Verdict::new(picture.looks_like(drawing), "has other pixels lit".into())
            }
            Look::Reads(text) => check_text(simulation, name, text),
            Look::Shows(wanted) => {
                let top = top_scene(simulation.light(name), simulation.engine());
                Verdict::new(top == wanted.as_deref(), format!("shows {}", top.unwrap_or("base")))
            }
            Look::Runs(wanted) => {
                let trigger = trigger.as_deref().unwrap_or("none");
                Verdict::new(trigger == wanted, format!("runs {trigger}"))
            }
            Look::Blinks { count, millis } => {
                match simulation.count_blinks(name, *pixel, *millis) {
                    Ok(blinks) => {
                        Verdict::new(blinks == *count, format!("blinks {blinks} in that time"))
                    }
                    Err(trigger) => Verdict::Unknown(trigger),
                }
            }
        }
    }
}

fn check_color(picture: &Picture<'_>, only: Option<usize>, rgb: [u8; 3]) -> Verdict {
    let lit: Vec<_> =
        picture.lit_pixels().filter(|&pixel| only.is_none_or(|only| only == pixel)).collect();
    if lit.is_empty() {
        return Verdict::Fails("is dark".into());
    }
    let Some(&wrong) = lit.iter().find(|&&pixel| !picture.has_color(pixel, rgb)) else {
        return Verdict::Holds;
    };
    let place = match only.is_none() && picture.pixel_count() > 1 {
        true => format!(" at pixel {}", picture.name_of(wrong)),
        false => String::new(),
    };
    let (actual, wanted) = (color::to_hex(picture.color_of(wrong)), color::to_hex(rgb));
    Verdict::Fails(format!("is {actual}{place}, and not {wanted}"))
}

/// A text counts only if it can be seen, now or at the next blink.
fn check_text(simulation: &Simulation, name: &str, wanted: &str) -> Verdict {
    let light = simulation.light(name);
    let state = light.top_state();
    let is_lit = simulation.is_lit_or_blinking(name);
    let is_hidden = state.effect.has_own_picture();
    let shown = if is_lit && !is_hidden { state.text.as_str() } else { "" };
    if shown.trim().is_empty() && !wanted.trim().is_empty() {
        return Verdict::Fails(if is_lit { "shows no text" } else { "is dark" }.into());
    }
    let geometry = &light.spec.geometry;
    if shown.trim().is_empty() || state.effect.scroll_axis().is_some() {
        return Verdict::new(shown.trim() == wanted.trim(), format!("reads {}", quoted(shown)));
    }
    // A still text that is too long is cropped, so what counts is the picture that it makes.
    let looks_alike = TextLayout::render(shown, geometry) == TextLayout::render(wanted, geometry);
    let instead = match TextLayout::fits(shown, geometry) {
        true => format!("reads {}", quoted(shown)),
        false => format!("shows only a part of {}", quoted(shown)),
    };
    Verdict::new(looks_alike && TextLayout::fits(wanted, geometry), instead)
}

impl Picture<'_> {
    /// Says what one pixel or the whole light puts out, as in `puts out 40%`.
    fn describe(&self, pixel: Option<usize>) -> String {
        match self.level(pixel) {
            0.0 => "is dark".into(),
            level => format!("puts out {}", percent(level)),
        }
    }
}
