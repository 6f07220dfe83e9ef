//! Warnings that explain why a change that the daemon accepted will not be seen as the user meant
//! it.

use std::fs;
use std::path::Path;

use lumend_client::{LedColor, LightInfo, Lumend, SceneInfo, Snapshot};
use lumend_dbus::effect::disk_names;
use lumend_dbus::{color, duration};
use wildmatch::WildMatch;

use crate::daemon::supply::Supply;
use crate::terminal::output::warn;

/// Prints the `reason` of the first light that has one, so that a warning is not repeated for every
/// light.
fn warn_for_first(lights: &[&LightInfo], reason: impl Fn(&LightInfo) -> Option<String>) {
    if let Some(reason) = lights.iter().find_map(|light| reason(light)) {
        warn(&reason);
    }
}

/// Warns if one of `lights`, which should be lit, stays dark because its chip is disabled or
/// blanked, or because its Scale or a scene's dim is 0.
pub fn if_forced_dark(lights: &[&LightInfo], snapshot: &Snapshot) {
    warn_for_first(lights, |light| {
        let mut chips = snapshot.chips.iter().filter(|chip| light.is_on_chip(&chip.name));
        let chip = chips.find(|chip| !chip.enabled || chip.blanked)?;
        let (state, fix) =
            if chip.enabled { ("blanked", "--blanked off") } else { ("disabled", "--enabled on") };
        Some(format!(
            "{} stays dark while chip {} is {state}; run `lumenctl chip {1} {fix}`",
            light.name, chip.name
        ))
    });
    warn_for_first(lights, |LightInfo { name, scale, .. }| {
        (*scale == 0.0).then(|| {
            format!(
                "{name} stays dark while its Scale is 0; run `lumenctl set {name} --scale 100%`"
            )
        })
    });
    warn_for_first(lights, |light| {
        let dims = |scene: &&SceneInfo| scene.active && scene.dimmed.contains(&light.name);
        let scenes: Vec<_> =
            snapshot.scenes.iter().filter(dims).map(|scene| scene.name.as_str()).collect();
        (light.dim == 0.0).then(|| {
            format!("{} stays dark while scene {} dims it to 0", light.name, scenes.join(" or "))
        })
    });
}

/// Warns of each budget of current that dims one of `lights`, which are lit and have latched. The
/// `snapshot` may be from before that.
pub async fn if_dimmed_by_budget(
    lights: &[&LightInfo],
    snapshot: &Snapshot,
    lumend: &Lumend,
) -> lumend_client::Result<()> {
    for mut supply in Supply::all(snapshot) {
        let is_fed = |light: &&&LightInfo| supply.chips.iter().any(|chip| light.is_on_chip(chip));
        let Some(light) = lights.iter().find(is_fed) else { continue };
        supply.factor = lumend.chip(supply.chips[0]).await?.supply_factor().await?;
        if let Some(percent) = supply.dimmed_to() {
            warn(&format!(
                "{supply} dims {} to {percent}, to stay within {} mA; {}",
                light.name,
                supply.budget,
                supply.cure()
            ));
        }
    }
    Ok(())
}

/// Warns if one of `lights`, which were turned on without a new color, stays dark because its color
/// is black.
pub fn if_black(lights: &[&LightInfo]) {
    warn_for_first(lights, |light| {
        let has_own_colors = ["rainbow", "play"].iter().any(|name| light.effect.starts_with(name))
            || light.effect.contains('#')
            || light.strip.as_ref().is_some_and(|strip| !strip.pixels.is_empty());
        let is_black = light.color.as_ref()?.intensity.iter().all(|&value| value == 0);
        (is_black && !has_own_colors).then(|| {
            format!("{} stays dark while its color is black; give it a --color", light.name)
        })
    });
}

/// Warns if a duration in `effect`, as the user typed it, has no unit and was probably meant as
/// seconds.
pub fn if_meant_as_seconds(effect: &str) {
    let mut pairs = effect.split_whitespace().filter_map(|word| word.split_once('='));
    let warning = pairs.find_map(|(key, value)| {
        duration::missing_unit_warning(value)
            .filter(|_| ["period", "duration", "rise", "fall"].contains(&key))
    });
    if let Some(warning) = warning {
        warn(&warning);
    }
}

/// Warns if the color `text` will not be seen, because a rainbow overrides it or because a light's
/// dies cannot mix it. `effect` returns the effect that a light has after the change.
pub fn if_color_is_lost<'a>(
    text: &str,
    lights: &[&'a LightInfo],
    effect: impl Fn(&'a LightInfo) -> &'a str,
) {
    let Ok(wanted) = color::parse(text) else { return };
    if let Some(light) = lights.iter().find(|light| effect(light).starts_with("rainbow")) {
        warn(&format!(
            "rainbow paints {} in colors of its own; choose another --effect, or none and a level",
            light.name
        ));
    }
    warn_for_first(lights, |light| {
        let dies = light.led_colors();
        let mixed = LedColor::mix(&dies, &LedColor::split(&dies, wanted));
        let is_far =
            mixed.into_iter().zip(wanted).any(|(mixed, wanted)| mixed.abs_diff(wanted) > 127);
        let outcome = if mixed == [0; 3] {
            "stays dark".into()
        } else {
            format!("shows {}", color::to_hex(mixed))
        };
        let dies: Vec<_> = dies.iter().map(|die| die.name).collect();
        (is_far || (mixed == [0; 3] && wanted != mixed)).then(|| {
            format!("{} cannot mix {text} from {}, and {outcome}", light.name, dies.join(" and "))
        })
    });
}

/// Warns if `effect` follows a network device, a disk or a processor that this machine lacks.
/// `effect` is in the full form that the daemon reports.
pub fn if_nothing_to_watch(effect: &str) {
    let value = |key| effect.split(' ').find_map(|word| word.strip_prefix(key));
    let is_in = |folder: &str, glob: &str| {
        let mut entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries.any(|entry| WildMatch::new(glob).matches(&entry.file_name().to_string_lossy()))
    };
    let missing = match (effect.split(' ').next(), value("device="), value("core=")) {
        (Some("netdev"), Some(names), _) => names
            .split(',')
            .filter(|name| !is_in("/sys/class/net", name))
            .map(|name| format!("network device {name}"))
            .collect(),
        (Some("disk-activity"), Some(disks), _) => {
            let is_there =
                |disk: &str| disk_names(disk).iter().any(|name| is_in("/sys/class/block", name));
            disks
                .split(',')
                .filter(|disk| !is_there(disk))
                .map(|disk| format!("disk {disk}"))
                .collect()
        }
        (Some("cpu"), _, Some(core)) => (!Path::new(&format!("/sys/devices/system/cpu/cpu{core}"))
            .exists())
        .then(|| format!("processor {core}"))
        .into_iter()
        .collect(),
        _ => Vec::new(),
    };
    for missing in missing {
        let hint = if missing.contains(['[', '{']) {
            "a glob has only * and ?"
        } else {
            "the effect will follow it once there is"
        };
        warn(&format!("there is no {missing} just now; {hint}"));
    }
}

/// Warns if a scene or a claim covers one of `lights`, and so hides a change to its base.
pub fn if_covered_by_layer(lights: &[&LightInfo], snapshot: &Snapshot) {
    warn_for_first(lights, |light| {
        let layer = covering_layer(light, "/", snapshot)?;
        Some(format!("{layer} lies over {}; the change shows when that ends", light.name))
    });
}

/// Names the topmost opaque layer that lies over the one at `path` on a light. The base's path is
/// `/`.
pub fn covering_layer(light: &LightInfo, path: &str, snapshot: &Snapshot) -> Option<String> {
    let mut above = snapshot.stack(light).take_while(|layer| layer.path != path);
    above
        .find(|layer| layer.state.is_none_or(|state| !state.transparent))
        .map(|layer| layer_name(layer.path, snapshot))
}

/// Names the layer at `path` for the user: `scene NAME`, `claim ID` or `base`.
pub fn layer_name(path: &str, snapshot: &Snapshot) -> String {
    match (snapshot.scenes.iter().find(|scene| scene.path == path), path.rsplit('/').next()) {
        (Some(scene), _) => format!("scene {}", scene.name),
        (None, Some(number)) if !number.is_empty() => format!("claim {number}"),
        _ => "base".into(),
    }
}

/// Warns if a matrix has no text or effect that would take its new color.
pub fn if_matrix_has_nothing_to_color<'a>(
    lights: &[&'a LightInfo],
    effect: impl Fn(&'a LightInfo) -> &'a str,
) {
    let has_nothing = |light: &&&'a LightInfo| {
        light.matrix.as_ref().is_some_and(|matrix| matrix.text.is_empty())
            && !crate::matrix_text::hides_picture(effect(light), light)
    };
    if let Some(light) = lights.iter().find(has_nothing) {
        warn(&format!(
            "the color of {} shows only in its text, a meter or a gray animation; to fill it, use --pixels COLOR",
            light.name
        ));
    }
}
