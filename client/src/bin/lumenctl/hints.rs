//! Warnings for a change that the daemon has accepted, but that the user will not see as intended.
//! Each kind of warning names only the first light that it applies to.

use std::collections::HashSet;

use anyhow::Result;
use lumend_client::{LightInfo, Lumend, Snapshot};
use lumend_dbus::color;

use crate::args::change::Change;
use crate::daemon::supply::Supply;
use crate::terminal::output::warn;

const BLACK: [u8; 3] = [0; 3];
const BASE_PATH: &str = "/";

/// Warns if a scene or a claim hides the base (the light's own state) of one of `lights`.
pub fn if_base_is_covered(lights: &[&LightInfo]) {
    if_covered(lights, BASE_PATH, "the change shows when that ends");
}

/// Warns if a higher layer hides the scene or claim with the object `path` on one of `lights`.
pub fn if_covered(lights: &[&LightInfo], path: &str, advice: &str) {
    for light in lights {
        if let Some(layer) = light.cover_of(path) {
            return warn(&format!("{} lies over {}; {advice}", layer.name, light.name));
        }
    }
}

/// Warns if one of `lights`, which should be lit, stays dark because its chip is disabled or
/// blanked, or because its Scale or a scene dims it to 0.
pub fn if_forced_dark(lights: &[&LightInfo], snapshot: &Snapshot) {
    for light in lights {
        let mut chips = snapshot.chips.iter().filter(|chip| light.is_on_chip(&chip.name));
        let Some(chip) = chips.find(|chip| !chip.enabled || chip.blanked) else { continue };
        let (state, flag) =
            if chip.enabled { ("blanked", "--blanked off") } else { ("disabled", "--enabled on") };
        let cure = format!("run `lumenctl chip {} {flag}`", chip.name);
        warn(&format!("{} stays dark while chip {} is {state}; {cure}", light.name, chip.name));
        break;
    }
    if let Some(light) = lights.iter().find(|light| light.scale == 0.0) {
        let cure = format!("run `lumenctl set {} --scale 100%`", light.name);
        warn(&format!("{} stays dark while its Scale is 0; {cure}", light.name));
    }
    if let Some(light) = lights.iter().find(|light| light.dim == 0.0) {
        let scenes = light.dimmed_by.join(" or ");
        warn(&format!("{} stays dark while scene {scenes} dims it to 0", light.name));
    }
}

/// Warns of each power supply whose current limit dims one of `lights`, now or at the peak of an
/// effect. The dimming is read afresh, so `snapshot` may be from before the lights were lit.
pub async fn if_dimmed_by_budget(
    lights: &[&LightInfo],
    snapshot: &Snapshot,
    lumend: &Lumend,
) -> Result<()> {
    for mut supply in Supply::all(snapshot) {
        let feeds = |light: &LightInfo| supply.chips.iter().any(|chip| light.is_on_chip(chip));
        let Some(light) = lights.iter().find(|light| feeds(light)) else { continue };
        // The daemon dims a supply as a whole, so its first chip stands for all of them.
        supply.factor = lumend.chip(supply.chips[0]).await?.peak_supply_factor().await?;
        let Some(percent) = supply.dimmed_to() else { continue };
        let (name, budget, cure) = (&light.name, supply.budget, supply.how_to_raise_budget());
        warn(&format!("{supply} dims {name} to {percent}, to stay within {budget} mA; {cure}"));
    }
    Ok(())
}

/// Warns if one of `lights`, which were turned on without a new color, has the color black.
pub async fn if_black(lights: &[&LightInfo], lumend: &Lumend) -> Result<()> {
    for light in lights {
        let Some(color) = &light.color else { continue };
        let has_own_pixels = light.strip.as_ref().is_some_and(|strip| !strip.pixels.is_empty());
        if has_own_pixels || color.intensity.iter().any(|&value| value > 0) {
            continue;
        }
        let drawn = drawn_by(&light.effect, light, lumend).await?;
        if !drawn.contains("colors") && !drawn.contains("background") {
            warn(&format!("{} stays dark while its color is black; give it a --color", light.name));
            break;
        }
    }
    Ok(())
}

/// Warns if `lights` are forced dark, or will not show the `--effect` or `--color` of `change`.
/// `effect_of` returns the effect that a light has after the change.
pub async fn if_change_is_invisible(
    change: &Change,
    lights: &[&LightInfo],
    effect_of: impl Fn(&LightInfo) -> String,
    snapshot: &Snapshot,
    lumend: &Lumend,
) -> Result<()> {
    if_forced_dark(lights, snapshot);
    if let (Some(light), Some(effect)) = (lights.first(), &change.effect)
        && effect != "none"
    {
        let (_, warnings) = lumend.led(&light.name).await?.describe_effect(effect).await?;
        warnings.iter().for_each(|warning| warn(warning));
    }
    let Some(color) = &change.color else { return Ok(()) };
    for light in lights {
        let (name, effect) = (&light.name, effect_of(light));
        let drawn = drawn_by(&effect, light, lumend).await?;
        if drawn.contains("colors") {
            let effect = effect.split(' ').next().unwrap_or_default();
            warn(&format!(
                "{effect} paints {name} in colors of its own; choose another --effect, or none and a level"
            ));
            break;
        }
        let is_matrix_without_text = light.matrix.as_ref().is_some_and(|it| it.text.is_empty());
        if is_matrix_without_text && !change.has_picture() && !drawn.contains("picture") {
            warn(&format!(
                "the color of {name} shows only in its text, a meter or a gray animation; to fill it, use --pixels COLOR"
            ));
            break;
        }
    }
    if_color_cannot_be_mixed(color, lights);
    Ok(())
}

/// Warns if the LEDs of one of `lights` cannot come near the color `text`, as with blue on a
/// red-green LED. The mix is too far off if it is black, or a part of it is off by half the range.
fn if_color_cannot_be_mixed(text: &str, lights: &[&LightInfo]) {
    let Ok(wanted) = color::parse(text) else { return };
    for light in lights {
        let colors = light.led_colors();
        let mixed = light.curve.mix(&colors, &light.curve.split(&colors, wanted));
        let is_far = (0..3).any(|part| mixed[part].abs_diff(wanted[part]) > 127);
        let outcome = match mixed {
            BLACK if wanted != BLACK => "stays dark".into(),
            _ if is_far => format!("shows {}", color::to_hex(mixed)),
            _ => continue,
        };
        let colors = colors.iter().map(|color| color.name).collect::<Vec<_>>().join(" and ");
        return warn(&format!("{} cannot mix {text} from {colors}, and {outcome}", light.name));
    }
}

/// Asks the daemon what an `effect` draws by itself: "colors" in place of the light's color, a
/// "background" color, or a "picture" in place of the light's Text or Pixels.
pub async fn drawn_by(effect: &str, light: &LightInfo, lumend: &Lumend) -> Result<HashSet<String>> {
    // Most lights have no effect, so this saves a call for each of them.
    if effect == "none" {
        return Ok(HashSet::new());
    }
    let (drawn, _) = lumend.led(&light.name).await?.describe_effect(effect).await?;
    Ok(drawn.into_iter().collect())
}
