//! The keys that every sort of light has.

use lumend_dbus::color;
use lumend_dbus::text::quoted;

use super::Result;
use super::node::{Node, Value};
use super::section::Section;
use crate::chip::{Channel, ChipSpec, ClockSource, Divider, Grid, Layout};
use crate::light::{Form, Gamma, LightSpec, Output, Panel, Patch, Role, State};

pub const KEYS: &[&str] = &["gamma", "dimming", "max-current", "restore", "sysfs"];
pub const STATE_KEYS: &[&str] =
    &["brightness", "scale", "effect", "color", "intensity", "pixels", "text", "dots"];

const GAMMAS: [(&str, Gamma); 3] = [
    ("linear", Gamma::Linear),
    ("datasheet-32", Gamma::Datasheet32),
    ("datasheet-64", Gamma::Datasheet64),
];

pub type Taken<'a> = Vec<(&'a ChipSpec, Output)>;

/// The light for an output that the configuration does not mention.
pub fn unnamed(chip: &ChipSpec, output: Output) -> LightSpec {
    let form = match chip.abilities().layout {
        Layout::Matrices => {
            Form::Matrix(Panel::plain(chip.fitting.mode.columns(), chip.fitting.mode.rows()).into())
        }
        Layout::Channels(_) => Form::Leds { colors: Vec::new(), is_ring: false },
    };
    plain(format!("{}_{}", chip.name, output.index + 1), &[(chip, output)], form)
}

fn plain(name: String, taken: &[(&ChipSpec, Output)], form: Form) -> LightSpec {
    let is_of_leds = matches!(form, Form::Leds { .. });
    let has_one_clock = taken.iter().all(|(chip, _)| timekeeper(chip) == timekeeper(taken[0].0));
    let switches = taken.iter().map(|(chip, _)| chip.steps() == 1);
    LightSpec {
        name,
        outputs: taken.iter().map(|(_, output)| output.clone()).collect(),
        form,
        gamma: Gamma::Linear,
        balance: Vec::new(),
        max_scale: 1.0,
        breather: taken[0].0.abilities().breather.filter(|_| is_of_leds && has_one_clock),
        switches: if switches.clone().any(|is_switch| is_switch) {
            switches.collect()
        } else {
            Vec::new()
        },
        has_dividers: taken.iter().all(|(chip, _)| chip.abilities().has_dividers),
        dims_finely: false,
        start: Box::default(),
        restore: false,
        sysfs: false,
    }
}

/// The name of the chip by whose clock this one breathes.
fn timekeeper(chip: &ChipSpec) -> &str {
    if let ClockSource::Master(master) = &chip.clock { master } else { &chip.name }
}

pub fn read(section: &Section<'_>, taken: &Taken<'_>, form: Form) -> Result<LightSpec> {
    let mut light = LightSpec {
        gamma: section.read("gamma", gamma)?.unwrap_or(Gamma::Linear),
        max_scale: section.read("max-current", |node| max_scale(node, taken))?.unwrap_or(1.0),
        dims_finely: section.read("dimming", |node| dims_finely(node, taken))?.unwrap_or(false),
        restore: section.flag("restore")?,
        sysfs: section.flag("sysfs")?,
        ..plain(section.node.key.to_string(), taken, form)
    };
    if light.sysfs && (light.name.contains('/') || matches!(&*light.name, "." | "..")) {
        return Err(section
            .node
            .error("sysfs = true needs a name that can be a file's; rename the light"));
    }
    *light.start = patch(section, &light, Role::Base)?;
    Ok(light)
}

/// The state keys of a section, checked as a client's would be.
pub fn patch(section: &Section<'_>, light: &LightSpec, role: Role) -> Result<Patch> {
    let bytes = |node: &Node| node.list(|item| item.integer(0..=u8::MAX));
    let mut patch = Patch::default();
    // Checking after each key puts the blame on the right line.
    for (key, node) in STATE_KEYS.iter().filter_map(|&key| Some((key, section.get(key)?))) {
        match key {
            "color" | "intensity" if light.panel().is_none() && light.colors().is_empty() => {
                return Err(node.error(format!(
                    "{} has no colors; give it a line such as colors = [\"red\", \"green\", \"blue\"], in the order of its outputs",
                    quoted(&light.name)
                )));
            }
            "brightness" => patch.brightness = Some(node.count()?),
            "scale" => patch.scale = Some(node.number()?),
            "effect" => patch.effect = Some(node.text()?),
            "color" => patch.color = Some(node.text()?),
            "intensity" => patch.intensity = Some(node.list(Node::count)?),
            "pixels" => patch.pixels = Some(bytes(node)?),
            "text" => patch.text = Some(node.text()?),
            _ => patch.dots = Some(bytes(node)?),
        }
        let state = patch
            .applied(&State::initial(light), light, role)
            .map_err(|refusal| node.error(refusal))?;
        let is_lost = state.intensity.iter().all(|&value| value == 0)
            && patch.color.as_deref().is_some_and(|text| color::parse(text) != Ok([0; 3]));
        if key == "color" && is_lost {
            node.warn(format!(
                "{} cannot mix this from its colors, and stays dark",
                quoted(&light.name)
            ));
        }
    }
    Ok(patch)
}

fn gamma(node: &Node) -> Result<Gamma> {
    let exponent = match &node.value {
        Value::Text(text) => match text.trim().parse() {
            Ok(number) => number,
            Err(_) => return node.word(&GAMMAS),
        },
        _ => node.number()?,
    };
    match exponent {
        1.0 => Ok(Gamma::Linear),
        0.1..=10.0 => Ok(Gamma::Power(exponent)),
        _ => Err(node.error(format!("{exponent} is out of range; use 0.1 to 10, such as 2.2"))),
    }
}

fn dims_finely(node: &Node, taken: &Taken<'_>) -> Result<bool> {
    let is_fine = node.word(&[("plain", false), ("fine", true)])?;
    if is_fine && !taken.iter().any(|(chip, _)| chip.abilities().has_dividers) {
        return Err(node.error(format!(
            "\"fine\" needs current dividers, which the {} lacks; remove this line",
            taken[0].0.model.name
        )));
    }
    Ok(is_fine)
}

fn max_scale(node: &Node, taken: &Taken<'_>) -> Result<f64> {
    let milliamps = node.milliamps()?;
    let max_scale = taken.iter().try_fold(1.0, |least: f64, (chip, _)| {
        Ok(least.min(milliamps / full_current_ma(chip, node)?))
    })?;
    let mut full = taken.iter().filter_map(|(chip, _)| chip.full_current_ma());
    if full.all(|full| milliamps > full) {
        let hint = if milliamps >= 1000.0 {
            format!("; it is in mA, so write {} for that many microamps", milliamps / 1000.0)
        } else {
            String::new()
        };
        node.warn(format!(
            "{milliamps} mA is more than an output can give, so it limits nothing{hint}"
        ));
    }
    let stays_dark = |(chip, _): &&(&ChipSpec, Output)| match chip.abilities() {
        abilities if abilities.layout == Layout::Matrices => {
            max_scale * f64::from(Grid::FULL) < 1.0
        }
        abilities if abilities.has_dividers => Channel::fine(max_scale, max_scale).pwm == 0,
        _ => Channel::plain(max_scale, max_scale, Divider::Full).pwm == 0,
    };
    if let Some((_, output)) = taken.iter().find(stays_dark) {
        node.warn(format!("{milliamps} mA is less than the darkest step, so {output} stays dark"));
    }
    Ok(max_scale)
}

/// `node` gets the blame if it is unknown.
pub fn full_current_ma(chip: &ChipSpec, node: &Node) -> Result<f64> {
    chip.full_current_ma().ok_or_else(|| {
        node.error(match chip.capabilities {
            Some(_) => "the current of a kernel LED is unknown; use scale to dim it".into(),
            None => format!(
                "the full current is unknown; add r-ext to [chip.{}], or to its board",
                chip.name
            ),
        })
    })
}
