//! The keys that every sort of light has.

use super::Result;
use super::node::{Node, Value};
use super::section::Section;
use crate::chip::ChipSpec;
use crate::light::{Form, Gamma, LightSpec, Output, Panel, Patch, Role, State};

pub const KEYS: &[&str] = &["gamma", "max-current", "restore", "sysfs"];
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
    let form = if chip.model.drives_matrices() {
        Form::Matrix(Panel::plain(chip.mode.columns(), chip.mode.rows()))
    } else {
        Form::Leds { colors: Vec::new(), is_ring: false }
    };
    plain(format!("{}_{}", chip.name, output.index + 1), &[(chip, output)], form)
}

fn plain(name: String, taken: &[(&ChipSpec, Output)], form: Form) -> LightSpec {
    LightSpec {
        name,
        outputs: taken.iter().map(|(_, output)| output.clone()).collect(),
        form,
        gamma: Gamma::Linear,
        max_scale: 1.0,
        on_breathing_chip: taken
            .iter()
            .all(|(chip, _)| chip.model.breathes() && chip.name == taken[0].0.name),
        has_dividers: taken.iter().all(|(chip, _)| chip.model.is_323x()),
        start: Patch::default(),
        restore: false,
        sysfs: false,
    }
}

pub fn read(section: &Section<'_>, taken: &Taken<'_>, form: Form) -> Result<LightSpec> {
    let mut light = LightSpec {
        gamma: section.read("gamma", gamma)?.unwrap_or(Gamma::Linear),
        max_scale: section.read("max-current", |node| max_scale(node, taken))?.unwrap_or(1.0),
        restore: section.flag("restore")?,
        sysfs: section.flag("sysfs")?,
        ..plain(section.node.key.clone(), taken, form)
    };
    if light.sysfs && (light.name.contains('/') || matches!(&*light.name, "." | "..")) {
        return Err(section
            .node
            .error("sysfs = true needs a name that can be a file's; rename the light"));
    }
    light.start = patch(section, &light, Role::Base)?;
    Ok(light)
}

/// The state keys of a section, checked as a client's would be.
pub fn patch(section: &Section<'_>, light: &LightSpec, role: Role) -> Result<Patch> {
    let bytes = |node: &Node| node.list(|item| item.integer(0..=u8::MAX));
    let mut patch = Patch::default();
    // Checking after each key puts the blame on the right line.
    for (key, node) in STATE_KEYS.iter().filter_map(|&key| Some((key, section.get(key)?))) {
        match key {
            "brightness" => patch.brightness = Some(node.count()?),
            "scale" => patch.scale = Some(node.number()?),
            "effect" => patch.effect = Some(node.text()?),
            "color" => patch.color = Some(node.text()?),
            "intensity" => patch.intensity = Some(node.list(Node::count)?),
            "pixels" => patch.pixels = Some(bytes(node)?),
            "text" => patch.text = Some(node.text()?),
            _ => patch.dots = Some(bytes(node)?),
        }
        patch
            .applied(&State::initial(light), light, role)
            .map_err(|refusal| node.error(refusal))?;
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

fn max_scale(node: &Node, taken: &Taken<'_>) -> Result<f64> {
    let milliamps = Some(node.number()?)
        .filter(|&ma| ma > 0.0)
        .ok_or_else(|| node.expected("more than 0 mA"))?;
    taken.iter().try_fold(1.0, |least: f64, (chip, _)| {
        let needs_r_ext = || {
            node.error(format!("the full current is unknown; add r-ext to [chip.{}]", chip.name))
        };
        Ok(least.min(milliamps / chip.full_current_ma().ok_or_else(needs_r_ext)?))
    })
}
