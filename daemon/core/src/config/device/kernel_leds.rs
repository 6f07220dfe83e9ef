//! Reads a light's `kernel-leds` key. Each LED that it names becomes a device, with one output for
//! each of its colors.

use std::path::{Path, PathBuf};

use lumend_dbus::LedColor;
use lumend_dbus::names::path_element;
use lumend_dbus::text::quoted;
use lumend_hardware::device::{DeviceSpec, Fault, OnExit};
use lumend_hardware::drivers::kernel_led::{
    CLASS, Capabilities, KernelLedSpec, KnownLeds, find_folder,
};

use crate::config::Result;
use crate::config::syntax::node::Node;
use crate::light::LightSpec;
use crate::limits;

pub const KEY: &str = "kernel-leds";

const ON_EXIT: [(&str, OnExit); 3] =
    [("give-back", OnExit::GiveBack), ("keep", OnExit::Keep), ("off", OnExit::Off)];

/// The outputs and the colors that a light gets from its kernel LEDs.
pub struct KernelLedOutputs {
    /// Each output is the position of a device in the setup, and a channel of that device.
    pub outputs: Vec<(usize, u16)>,
    pub colors: Vec<LedColor>,
}

/// Adds a device to `devices` for each LED in `list`, which is the `kernel-leds` key of the table
/// `light`. `given` is that table's `colors` key, if it has one.
pub fn add_devices(
    light: &Node,
    list: &Node,
    given: Option<Vec<LedColor>>,
    devices: &mut Vec<DeviceSpec>,
    known_leds: &mut KnownLeds,
) -> Result<KernelLedOutputs> {
    if devices.len() + list.items().len() > limits::CHIPS {
        let max = limits::CHIPS;
        return Err(
            list.error(format!("there are too many chips and kernel LEDs; the most is {max}"))
        );
    }
    let folders = list.list(folder)?;
    if folders.is_empty() {
        return Err(list.error("the list is empty; `lumenctl doctor` lists the kernel's LEDs"));
    }
    let seen: Vec<_> = folders.iter().map(|folder| known_leds.probe(folder)).collect();
    let multicolor = seen.iter().flatten().find(|capabilities| !capabilities.colors.is_empty());
    let colors = match (given, multicolor) {
        (Some(colors), _) => colors,
        (None, Some(capabilities)) => own_colors(capabilities).ok_or_else(|| {
            let theirs = quoted(&capabilities.colors.join(" "));
            list.error(format!(
                "the kernel calls its colors {theirs}; add a colors key that tells them apart"
            ))
        })?,
        (None, None) => Vec::new(),
    };
    let on_exit = light.get("on-exit").map(|node| node.word(&ON_EXIT)).transpose()?;
    let mut outputs = Vec::new();
    for ((folder, found), item) in folders.iter().zip(&seen).zip(list.items()) {
        let capabilities = found.clone().unwrap_or_else(|| guess(folder, &seen, &colors));
        if capabilities.outputs() > LedColor::ALL.len() {
            return Err(item.error(format!("an LED has {} colors at most", LedColor::ALL.len())));
        }
        let real_folder = |pattern: &Path| find_folder(pattern).ok()?.canonicalize().ok();
        let own = real_folder(folder);
        let is_same =
            |other: &Path| other == folder || (own.is_some() && real_folder(other) == own);
        if let Err(fault @ Fault::AmbiguousLed(_)) = find_folder(folder) {
            item.warn(fault);
        }
        let mut earlier = devices.iter().filter_map(DeviceSpec::of_kind::<KernelLedSpec>);
        if earlier.any(|other| is_same(&other.folder)) {
            return Err(item.error(format!(
                "{} is named twice; an LED belongs to one light, once",
                folder.display()
            )));
        }
        let wanted = colors.iter().cycle().skip(outputs.len() % colors.len().max(1));
        let channels = channels(&capabilities, wanted.take(capabilities.outputs()), item);
        outputs.extend(channels.into_iter().map(|channel| (devices.len(), channel)));
        devices.push(DeviceSpec::new(KernelLedSpec {
            name: free_name(folder, devices),
            folder: folder.clone(),
            capabilities,
            on_exit: on_exit.unwrap_or(OnExit::GiveBack),
        }));
    }
    Ok(KernelLedOutputs { outputs, colors })
}

impl KernelLedOutputs {
    /// Refuses an LED that lumend itself puts in `/sys/class/leds`, since a light could then feed
    /// its own output back to itself.
    pub fn check_not_own(
        &self,
        table: &Node,
        devices: &[DeviceSpec],
        lights: &[LightSpec],
    ) -> Result<()> {
        for &(device, _) in &self.outputs {
            let Some(led) = devices[device].of_kind::<KernelLedSpec>() else { continue };
            let KernelLedSpec { folder, capabilities, .. } = led;
            let name = name_of(&find_folder(folder).unwrap_or(folder.clone()));
            // The kernel appends `_N` to the name of an LED if another LED has that name.
            let numbered = name
                .rsplit_once('_')
                .filter(|(_, n)| capabilities.is_user_led && n.parse::<u8>().is_ok());
            let is_it = |light: &&LightSpec| {
                light.name == name || numbered.is_some_and(|(stem, _)| light.name == stem)
            };
            if let Some(light) = lights.iter().filter(|light| light.sysfs).find(is_it) {
                return Err(table.get(KEY).unwrap_or(table).error(format!(
                    "{} is lumend's own, from sysfs = true on {}; set that light instead",
                    quoted(&name),
                    quoted(&light.name)
                )));
            }
        }
        Ok(())
    }
}

fn folder(item: &Node) -> Result<PathBuf> {
    let text = item.text()?;
    let is_name = !text.contains('/') && text.trim() == text;
    let folder: PathBuf = Path::new(CLASS).join(&text).components().collect();
    if !(is_name || text.starts_with('/'))
        || text.contains(char::is_control)
        || folder.file_name().is_none()
        || folder == Path::new(CLASS)
    {
        return Err(item.expected(&format!("a name in {CLASS}, or a folder's whole path")));
    }
    let has_glob = |path: &Path| path.to_string_lossy().contains(['*', '?']);
    if folder.parent().is_some_and(|parent| has_glob(parent) && !parent.exists()) {
        return Err(item.error("only the last part of the path may be a glob"));
    }
    if folder.is_file() {
        return Err(item.error(format!("{} is a file; give the LED's folder", folder.display())));
    }
    Ok(folder)
}

fn name_of(folder: &Path) -> String {
    folder.file_name().unwrap_or_default().to_string_lossy().into()
}

/// Chooses the device's name. That is the LED's own name, with a number added if another device has
/// it on D-Bus.
fn free_name(folder: &Path, devices: &[DeviceSpec]) -> String {
    let own = name_of(folder);
    let taken: Vec<_> = devices.iter().map(|device| path_element(device.name())).collect();
    let mut names = [own.clone()].into_iter().chain((2..).map(|number| format!("{own}_{number}")));
    names.find(|name| !taken.contains(&path_element(name))).unwrap_or_default()
}

/// The colors that the kernel gives a multicolor LED. The result is `None` if two have the same
/// name, or if a name is no color.
fn own_colors(capabilities: &Capabilities) -> Option<Vec<LedColor>> {
    let names = &capabilities.colors;
    let color = |(at, name): (usize, &String)| {
        LedColor::from_name(name).filter(|_| !names[..at].contains(name))
    };
    names.iter().enumerate().map(color).collect()
}

/// Guesses the capabilities of an LED that is absent. It is taken to be like the other LEDs of its
/// light. If those are absent too, it is multicolor when its name says so, or when there are too
/// few LEDs for one per color.
fn guess(folder: &Path, seen: &[Option<Capabilities>], colors: &[LedColor]) -> Capabilities {
    let says_so = name_of(folder).split(':').any(|part| matches!(part, "rgb" | "multicolor"));
    let is_multicolor = colors.len() > 1 && (says_so || !seen.len().is_multiple_of(colors.len()));
    let names = colors.iter().filter(|_| is_multicolor).map(|color| kernel_name(color).into());
    let like = seen.iter().flatten().next().cloned();
    like.unwrap_or_else(|| Capabilities::guessed(names.collect()))
}

/// Chooses the LED's channel for each of the light's `colors`. That is the channel with the color's
/// name, or else the first one that is left over.
fn channels<'a>(
    capabilities: &Capabilities,
    colors: impl Iterator<Item = &'a LedColor>,
    item: &Node,
) -> Vec<u16> {
    let mut left: Vec<_> = (0..).zip(&capabilities.colors).collect();
    // This holds the channel of each color, or the name of a color that has none.
    let mut by_name = Vec::new();
    for color in colors {
        by_name.push(match left.iter().position(|(_, name)| kernel_name(color) == *name) {
            Some(at) => Ok(left.remove(at).0),
            None => Err(color.name),
        });
    }
    if capabilities.colors.is_empty() || by_name.is_empty() {
        return (0..capabilities.outputs() as u16).collect();
    }
    let or_next = |found: std::result::Result<u16, &str>| {
        found.unwrap_or_else(|wanted| {
            let (channel, name) = left.remove(0);
            item.warn(format!(
                "this LED has no {wanted} to spare, so its {} stands in for that",
                quoted(name)
            ));
            channel
        })
    };
    by_name.into_iter().map(or_next).collect()
}

/// The kernel's name for a color. It calls both warm white and cold white `white`.
fn kernel_name(color: &LedColor) -> &'static str {
    if color.name.ends_with("-white") { "white" } else { color.name }
}
