//! A simulated LED in `/sys/class/leds`. It starts out blinking, under the timer trigger.
//!
//! It takes a trigger of any name, so that any board's configuration can be tried. No trigger moves
//! it: it is lit for as long as it has one. Its `timer` blinks in hardware, as on a PCA963x, and its
//! `netdev` knows one device, `eth0`, with speeds up to 1000.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use nix::errno::Errno;

use crate::device::Fault;
use crate::drivers::kernel_led::{Capabilities, LedFiles, LedSource, OriginalState};
use crate::sim::Simulator;
use crate::threads::lock;

/// The files that each trigger brings, with their first values. Any other trigger has none.
const TRIGGER_FILES: [(&str, &[(&str, &str)]); 9] = [
    ("timer", &[("delay_on", "500"), ("delay_off", "500")]),
    ("oneshot", &[("delay_on", "100"), ("delay_off", "100"), ("invert", "0"), ("shot", "")]),
    ("transient", &[("duration", "0"), ("state", "0"), ("activate", "0")]),
    ("heartbeat", &[("invert", "0")]),
    ("activity", &[("invert", "0")]),
    ("pattern", &[("pattern", ""), ("repeat", "-1")]),
    ("netdev", &[("device_name", ""), ("link", "0"), ("rx", "0"), ("tx", "0"), ("interval", "50")]),
    ("usbport", &[("ports/usb1-port1", "0"), ("ports/usb2-port1", "0")]),
    // This one is OpenWrt's, and so is not known to the driver.
    ("morse", &[("message", ""), ("delay", "50")]),
];

const LINK_SPEEDS: [&str; 3] = ["link_10", "link_100", "link_1000"];

/// Clones share the same LED.
#[derive(Clone)]
pub struct SimKernelLed(Arc<Mutex<State>>);

struct State {
    capabilities: Capabilities,
    is_plugged: bool,
    /// Counts the times that the LED came or went. Files that were opened before then keep failing.
    plugging: u32,
    trigger: String,
    trigger_files: BTreeMap<&'static str, String>,
    /// The triggers that the kernel has. With `None`, it has them all.
    loaded_triggers: Option<Vec<String>>,
    /// Whether the hardware blinks the LED. A write to one of its levels ends that.
    is_blinking: bool,
    /// The level that a blinking trigger starts at. It outlives the trigger.
    blink_brightness: u32,
    is_on_ethernet_port: bool,
    brightness: u32,
    intensities: Vec<u32>,
    original: Option<OriginalState>,
    /// The LED takes this many more writes, and then refuses one.
    fails_after: Option<usize>,
    writes: u64,
}

impl State {
    fn new(capabilities: Capabilities, plugging: u32) -> Self {
        Self {
            is_plugged: true,
            plugging,
            trigger: "timer".into(),
            trigger_files: [("delay_on", "100".into()), ("delay_off", "500".into())].into(),
            loaded_triggers: None,
            is_blinking: true,
            blink_brightness: capabilities.max_brightness,
            is_on_ethernet_port: false,
            brightness: capabilities.max_brightness,
            intensities: vec![1; capabilities.colors.len()],
            original: None,
            fails_after: None,
            writes: 0,
            capabilities,
        }
    }

    fn read(&self, file: &str) -> Option<String> {
        match file {
            "trigger" => Some(match &self.loaded_triggers {
                Some(loaded) => format!("[{}] {}", self.trigger, loaded.join(" ")),
                None => self.trigger.clone(),
            }),
            "brightness" => Some(self.brightness.to_string()),
            "multi_intensity" if !self.intensities.is_empty() => {
                Some(self.intensities.iter().map(u32::to_string).collect::<Vec<_>>().join(" "))
            }
            _ => self.trigger_files.get(file).cloned(),
        }
    }

    fn set_trigger(&mut self, name: &str) {
        let listed = TRIGGER_FILES.iter().filter(|(trigger, _)| *trigger == name);
        let files = listed.flat_map(|(_, files)| *files);
        self.trigger_files = files.map(|&(file, value)| (file, value.into())).collect();
        let found = if self.trigger == "none" { self.brightness } else { 0 };
        if found > 0 && matches!(name, "timer" | "netdev") {
            self.blink_brightness = found;
        }
        self.is_blinking = match name {
            "timer" => true,
            "netdev" | "none" => self.is_blinking && self.trigger == "none",
            _ => false,
        };
        self.trigger = name.into();
        self.brightness = match name {
            "none" => 0,
            "timer" | "heartbeat" | "activity" | "netdev" => self.blink_brightness,
            _ => self.capabilities.max_brightness,
        };
    }

    /// The result is `None` if the kernel refuses the value.
    fn write_setting(&mut self, file: &str, text: &str) -> Option<()> {
        let is_set = |file: &str| self.trigger_files.get(file).is_some_and(|text| text == "1");
        let is_excluded = match file {
            "link" => LINK_SPEEDS.into_iter().any(is_set),
            _ => LINK_SPEEDS.contains(&file) && is_set("link"),
        };
        if is_excluded && text == "1" {
            return None;
        }
        *self.trigger_files.get_mut(file)? = text.into();
        match (file, text) {
            ("device_name", "eth0") => {
                self.trigger_files.extend(LINK_SPEEDS.map(|file| (file, "0".into())))
            }
            ("device_name", _) => self.trigger_files.retain(|file, _| !LINK_SPEEDS.contains(file)),
            ("delay_on" | "delay_off", _) => self.is_blinking = self.trigger == "timer",
            _ => {}
        }
        Some(())
    }

    fn write(&mut self, file: &str, text: &str) -> Option<()> {
        self.read(file)?;
        self.is_blinking &= !matches!(file, "brightness" | "multi_intensity");
        let up_to = |max: u32, word: &str| word.parse().ok().filter(|&level| level <= max);
        match (file, text) {
            ("trigger", name) => self.set_trigger(name),
            ("brightness", "0") => self.set_trigger("none"),
            ("brightness", _) => {
                self.brightness = up_to(self.capabilities.max_brightness, text)?;
                if matches!(self.trigger.as_str(), "timer" | "heartbeat" | "activity") {
                    self.blink_brightness = self.brightness;
                }
            }
            ("multi_intensity", _) => {
                let words = text.split(' ').enumerate();
                let values: Option<Vec<_>> =
                    words.map(|(output, word)| up_to(self.max_intensity(output), word)).collect();
                self.intensities =
                    values.filter(|values| values.len() == self.intensities.len())?;
            }
            _ => self.write_setting(file, text)?,
        }
        self.writes += 1;
        Some(())
    }

    fn max_intensity(&self, output: usize) -> u32 {
        *self.capabilities.max_intensities.get(output).unwrap_or(&self.capabilities.max_brightness)
    }
}

impl SimKernelLed {
    pub fn new(capabilities: Capabilities) -> Self {
        Self(Arc::new(Mutex::new(State::new(capabilities, 0))))
    }

    /// The level of one output, from 0 to 1.
    pub fn level(&self, output: usize) -> f64 {
        let state = lock(&self.0);
        let share = |value: u32, max: u32| f64::from(value) / f64::from(max);
        let stored = state.intensities.get(output);
        let intensity = stored.map_or(1.0, |&value| share(value, state.max_intensity(output)));
        share(state.brightness, state.capabilities.max_brightness)
            * intensity
            * f64::from(state.is_plugged)
    }

    /// Reads a file of the LED, as `cat` would.
    pub fn read(&self, file: &str) -> Option<String> {
        lock(&self.0).read(file)
    }

    /// Writes a file of the LED, as `echo` would. Returns whether the write was accepted.
    pub fn write(&self, file: &str, text: &str) -> bool {
        lock(&self.0).write(file, text).is_some()
    }

    /// The number of writes that the LED has accepted since it was plugged in.
    pub fn writes(&self) -> u64 {
        lock(&self.0).writes
    }

    pub fn blinks_in_hardware(&self) -> bool {
        lock(&self.0).is_blinking
    }

    /// Makes this an Ethernet port's LED, which its hardware blinks without a trigger.
    pub fn attach_to_ethernet_port(&self) {
        let mut state = lock(&self.0);
        state.set_trigger("none");
        state.is_blinking = true;
        state.is_on_ethernet_port = true;
    }

    /// Gives the kernel these triggers and no others.
    pub fn set_loaded_triggers(&self, names: &[&str]) {
        lock(&self.0).loaded_triggers = Some(names.iter().map(|&name| name.into()).collect());
    }

    pub fn fail_after(&self, writes: Option<usize>) {
        lock(&self.0).fails_after = writes;
    }

    /// Plugs the LED in or removes it. An LED that comes back is in its initial state.
    pub fn set_plugged(&self, is_plugged: bool) {
        let mut state = lock(&self.0);
        if state.is_plugged != is_plugged {
            *state =
                State { is_plugged, ..State::new(state.capabilities.clone(), state.plugging + 1) };
        }
    }
}

impl Simulator for SimKernelLed {
    fn output_level(&self, output: u16) -> f64 {
        self.level(output.into())
    }
}

impl LedSource for SimKernelLed {
    fn open(&self) -> Result<Box<dyn LedFiles>, Fault> {
        let folder = SimFiles { led: self.clone(), plugging: lock(&self.0).plugging };
        folder.with(|_| ())?;
        Ok(Box::new(folder))
    }
}

struct SimFiles {
    led: SimKernelLed,
    plugging: u32,
}

impl SimFiles {
    fn with<T>(&self, act: impl FnOnce(&mut State) -> T) -> Result<T, Fault> {
        let mut state = lock(&self.led.0);
        let is_alive = state.is_plugged && state.plugging == self.plugging;
        is_alive.then(|| act(&mut state)).ok_or(Fault::NoLed)
    }
}

impl LedFiles for SimFiles {
    fn list(&self) -> Vec<String> {
        self.with(|state| state.trigger_files.keys().map(|&file| file.into()).collect())
            .unwrap_or_default()
    }

    fn capabilities(&self) -> Result<Capabilities, Fault> {
        self.with(|state| state.capabilities.clone())
    }

    fn read(&self, file: &str) -> Result<Option<String>, Fault> {
        self.with(|state| state.read(file))
    }

    fn write(&mut self, file: &str, text: &str) -> Result<(), Fault> {
        self.with(|state| {
            let fails = state.fails_after == Some(0);
            state.fails_after = state.fails_after.and_then(|left| left.checked_sub(1));
            if fails {
                return Err(Fault::Other(Errno::EIO));
            }
            state.write(file, text).ok_or(Fault::Other(Errno::EINVAL))
        })?
    }

    fn is_on_ethernet_port(&self) -> bool {
        self.with(|state| state.is_on_ethernet_port).unwrap_or_default()
    }

    fn original_state(&self) -> Option<OriginalState> {
        self.with(|state| state.original.clone()).ok()?
    }

    fn record_original_state(&mut self, original: Option<&OriginalState>) {
        self.with(|state| state.original = original.cloned()).unwrap_or_default();
    }
}
