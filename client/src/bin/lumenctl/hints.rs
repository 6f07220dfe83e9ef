//! Warnings that explain why a change that the daemon accepted will not be seen as the user meant
//! it.

use anyhow::Result;
use lumend_client::{LightInfo, Lumend, Snapshot};
use lumend_dbus::color;

use crate::daemon::effect::EffectDescription;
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
    warn_for_first(lights, |LightInfo { name, dim, dimmed_by, .. }| {
        (*dim == 0.0).then(|| {
            format!("{name} stays dark while scene {} dims it to 0", dimmed_by.join(" or "))
        })
    });
}

/// Warns of each budget of current that dims one of `lights`, now or at their peak. The `snapshot`
/// may be from before they were lit.
pub async fn if_dimmed_by_budget(
    lights: &[&LightInfo],
    snapshot: &Snapshot,
    lumend: &Lumend,
) -> Result<()> {
    for mut supply in Supply::all(snapshot) {
        let is_fed = |light: &&&LightInfo| supply.chips.iter().any(|chip| light.is_on_chip(chip));
        let Some(light) = lights.iter().find(is_fed) else { continue };
        supply.factor = lumend.chip(supply.chips[0]).await?.peak_supply_factor().await?;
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
pub async fn if_black(lights: &[&LightInfo], lumend: &Lumend) -> Result<()> {
    for light in lights {
        let Some(color) = &light.color else { continue };
        let has_own_pixels = light.strip.as_ref().is_some_and(|strip| !strip.pixels.is_empty());
        if has_own_pixels || color.intensity.iter().any(|&value| value > 0) {
            continue;
        }
        let effect = EffectDescription::ask(lumend, light, &light.effect).await?;
        if !effect.has_own_colors && !effect.has_background {
            warn(&format!("{} stays dark while its color is black; give it a --color", light.name));
            break;
        }
    }
    Ok(())
}

/// Warns if a new color will not be seen on one of `lights`, because of the effect that it has after
/// the change. Unless the change `has_picture`, a matrix may also have nothing to color.
pub async fn if_color_is_unused(
    lights: &[&LightInfo],
    effect_of: impl Fn(&LightInfo) -> String,
    has_picture: bool,
    lumend: &Lumend,
) -> Result<()> {
    for light in lights {
        let effect = effect_of(light);
        let description = EffectDescription::ask(lumend, light, &effect).await?;
        let has_no_text = light.matrix.as_ref().is_some_and(|matrix| matrix.text.is_empty());
        let name = &light.name;
        if description.has_own_colors {
            let effect = effect.split(' ').next().unwrap_or_default();
            warn(&format!(
                "{effect} paints {name} in colors of its own; choose another --effect, or none and a level"
            ));
            break;
        }
        if has_no_text && !has_picture && !description.has_own_picture {
            warn(&format!(
                "the color of {name} shows only in its text, a meter or a gray animation; to fill it, use --pixels COLOR"
            ));
            break;
        }
    }
    Ok(())
}

/// Warns if the dies of one of `lights` cannot mix the color `text`.
pub fn if_color_cannot_be_mixed(text: &str, lights: &[&LightInfo]) {
    let Ok(wanted) = color::parse(text) else { return };
    warn_for_first(lights, |light| {
        let dies = light.led_colors();
        let mixed = light.curve.mix(&dies, &light.curve.split(&dies, wanted));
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

/// Warns if a scene or a claim covers one of `lights`, and so hides a change to its base.
pub fn if_covered_by_layer(lights: &[&LightInfo]) {
    warn_for_first(lights, |light| {
        let layer = &light.cover_of("/")?.name;
        Some(format!("{layer} lies over {}; the change shows when that ends", light.name))
    });
}
