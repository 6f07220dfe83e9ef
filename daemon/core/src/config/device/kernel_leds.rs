//! Reads a light's `kernel-leds` key, which lists LEDs of the kernel's `/sys/class/leds`.
//!
//! Each LED becomes a device. A plain LED has one output, and a *multicolor* one has an output for
//! each color. If an LED is absent, as on an unplugged keyboard, its capabilities are guessed.

use std::path::{Path, PathBuf};

use lumend_dbus::LedColor;
use lumend_dbus::text::quoted;
use lumend_hardware::device::{DeviceSpec, Fault, OnExit};
use lumend_hardware::drivers::kernel_led::{
    CLASS, Capabilities, KernelLedSpec, KnownLeds, find_folder,
};

use super::{OwnOutputs, check_room, free_name};
use crate::config::light::colors;
use crate::config::{Node, Result};
use crate::light::LightSpec;

pub const KEY: &str = "kernel-leds";

const ON_EXIT: [(&str, OnExit); 3] =
    [("give-back", OnExit::GiveBack), ("keep", OnExit::Keep), ("off", OnExit::Off)];

/// Adds a device for each kernel LED of an `[led.NAME]` table. Returns `None` if it lists none.
pub fn add_devices<'a>(
    table: &'a Node,
    devices: &mut Vec<DeviceSpec>,
    known_leds: &mut KnownLeds,
) -> Result<Option<OwnOutputs<'a>>> {
    let Some(list) = table.get(KEY) else { return Ok(None) };
    let message = "a light has outputs or kernel-leds, and not both; make it two lights";
    table.refuse(&["outputs"], message)?;
    let given_colors = table.read("colors", colors::read)?;
    check_room(list, devices)?;
    let folders = list.list(folder)?;
    if folders.is_empty() {
        return list.fail("the list is empty; `lumenctl doctor` lists the kernel's LEDs");
    }
    let probed: Vec<_> = folders.iter().map(|folder| known_leds.probe(folder)).collect();
    let colors = given_colors.map_or_else(|| colors_from_kernel(list, &probed), Ok)?;
    let on_exit = table.read_or("on-exit", OnExit::GiveBack, |node| node.word(&ON_EXIT))?;
    let mut outputs = Vec::new();
    for ((folder, found), item) in folders.into_iter().zip(&probed).zip(list.items()) {
        let capabilities = found.clone().unwrap_or_else(|| guess(&folder, &probed, &colors));
        if capabilities.outputs() > LedColor::ALL.len() {
            return item.fail(format!("an LED has {} colors at most", LedColor::ALL.len()));
        }
        if let Err(fault @ Fault::AmbiguousLed(_)) = find_folder(&folder) {
            item.warn(fault);
        }
        if is_taken(&folder, devices) {
            let path = folder.display();
            return item.fail(format!("{path} is named twice; an LED belongs to one light, once"));
        }
        // The light's colors repeat for each pixel, and this LED continues where the last one
        // ended.
        let next_colors = colors.iter().cycle().skip(outputs.len());
        let wanted: Vec<_> = next_colors.take(capabilities.outputs()).collect();
        for channel in channels(&capabilities, &wanted, item) {
            outputs.push((devices.len(), channel));
        }
        let name = free_name(&name_of(&folder), devices);
        devices.push(DeviceSpec::new(KernelLedSpec { name, folder, capabilities, on_exit }));
    }
    Ok(Some(OwnOutputs { list, outputs, colors }))
}

impl OwnOutputs<'_> {
    /// Refuses an LED that lumend itself creates for a light with `sysfs = true`, since a light
    /// could then feed its own output back to itself.
    pub fn refuse_feedback(&self, devices: &[DeviceSpec], lights: &[LightSpec]) -> Result<()> {
        for &(device, _) in &self.outputs {
            let Some(led) = devices[device].of_kind::<KernelLedSpec>() else { continue };
            let name = name_of(&find_folder(&led.folder).unwrap_or(led.folder.clone()));
            // The kernel appends `_N` to the name of an LED if another LED has that name.
            let stem = match name.rsplit_once('_') {
                Some((stem, n)) if led.capabilities.is_user_led && n.parse::<u8>().is_ok() => stem,
                _ => &name,
            };
            let mut in_sysfs = lights.iter().filter(|light| light.sysfs);
            if let Some(light) = in_sysfs.find(|light| light.name == name || light.name == stem) {
                return self.list.fail(format!(
                    "{} is lumend's own, from sysfs = true on {}; set that light instead",
                    quoted(&name),
                    quoted(&light.name)
                ));
            }
        }
        Ok(())
    }
}

/// Reads an LED's name or its whole path, either of which may end in a glob.
fn folder(item: &Node) -> Result<PathBuf> {
    let text = item.text()?;
    let is_name = !text.contains('/') && text.trim() == text;
    let folder: PathBuf = Path::new(CLASS).join(&text).components().collect();
    if !(is_name || text.starts_with('/'))
        || text.contains(char::is_control)
        || folder.file_name().is_none()
        || folder == Path::new(CLASS)
    {
        return item.expected(&format!("a name in {CLASS}, or a folder's whole path"));
    }
    let has_glob = |path: &Path| path.to_string_lossy().contains(['*', '?']);
    // A parent folder that exists has the `*` or `?` in its real name, and so is no glob.
    if folder.parent().is_some_and(|parent| has_glob(parent) && !parent.exists()) {
        return item.fail("only the last part of the path may be a glob");
    }
    if folder.is_file() {
        return item.fail(format!("{} is a file; give the LED's folder", folder.display()));
    }
    Ok(folder)
}

/// Whether one of the `devices` is this LED already, perhaps through another glob or symbolic link.
fn is_taken(folder: &Path, devices: &[DeviceSpec]) -> bool {
    let resolve = |pattern: &Path| find_folder(pattern).ok()?.canonicalize().ok();
    let resolved = resolve(folder);
    let mut leds = devices.iter().filter_map(DeviceSpec::of_kind::<KernelLedSpec>);
    leds.any(|led| led.folder == folder || (resolved.is_some() && resolve(&led.folder) == resolved))
}

fn name_of(folder: &Path) -> String {
    folder.file_name().unwrap_or_default().to_string_lossy().into()
}

/// Returns the colors of the first multicolor LED, for a light that has no `colors` key.
fn colors_from_kernel(list: &Node, probed: &[Option<Capabilities>]) -> Result<Vec<LedColor>> {
    let multicolor = probed.iter().flatten().find(|led| !led.colors.is_empty());
    let Some(Capabilities { colors: names, .. }) = multicolor else { return Ok(Vec::new()) };
    let has_repeat = (0..names.len()).any(|at| names[..at].contains(&names[at]));
    match names.iter().map(|name| LedColor::from_name(name)).collect() {
        Some(colors) if !has_repeat => Ok(colors),
        _ => list.fail(format!(
            "the kernel calls its colors {}; add a colors key that tells them apart",
            quoted(&names.join(" "))
        )),
    }
}

/// Guesses the capabilities of an absent LED, which is taken to be like the other LEDs of its
/// light. If those are absent too, it is multicolor if its name says so, or if single LEDs would
/// not make whole pixels.
fn guess(folder: &Path, probed: &[Option<Capabilities>], colors: &[LedColor]) -> Capabilities {
    let says_so = name_of(folder).split(':').any(|part| matches!(part, "rgb" | "multicolor"));
    match probed.iter().flatten().next() {
        Some(other_led) => other_led.clone(),
        None if colors.len() > 1 && (says_so || !probed.len().is_multiple_of(colors.len())) => {
            Capabilities::guessed(colors.iter().map(|color| kernel_name(color).into()).collect())
        }
        None => Capabilities::guessed(Vec::new()),
    }
}

/// Chooses a channel of the `led` for each of the light's `colors`. That is the channel with the
/// color's name, or else the first one that no color has matched.
fn channels(led: &Capabilities, colors: &[&LedColor], item: &Node) -> Vec<u16> {
    if led.colors.is_empty() || colors.is_empty() {
        return (0..led.outputs() as u16).collect();
    }
    let mut spare: Vec<(u16, &String)> = (0..).zip(&led.colors).collect();
    let mut matched = Vec::new();
    for color in colors {
        let position = spare.iter().position(|(_, name)| kernel_name(color) == *name);
        matched.push(position.map(|at| spare.remove(at)));
    }
    let mut channels = Vec::new();
    for (color, found) in colors.iter().zip(matched) {
        // There are as many `colors` as channels, so one is left for each unmatched color.
        let (channel, name) = found.unwrap_or_else(|| spare.remove(0));
        if found.is_none() {
            let (wanted, name) = (color.name, quoted(name));
            item.warn(format!(
                "this LED has no {wanted} to spare, so its {name} stands in for that"
            ));
        }
        channels.push(channel);
    }
    channels
}

/// The kernel's name for a color. It calls both warm white and cold white `white`.
fn kernel_name(color: &LedColor) -> &'static str {
    if color.name.ends_with("-white") { "white" } else { color.name }
}
