//! A simulated LED in `/sys/class/leds`. It starts out blinking, under the `timer` trigger.
//!
//! It accepts a trigger of any name, so that any board's configuration can be tried, and is simply
//! lit while it has one. Its `timer` counts as a blink in hardware, as on a PCA963x, and its
//! `netdev` knows one device, `eth0`, with speeds up to 1000.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};

use nix::errno::Errno;

use crate::device::Fault;
use crate::drivers::kernel_led::{Capabilities, LedFiles, OriginalState};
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
    /// Rises whenever the LED comes or goes. Files that were opened before then keep failing.
    generation: u32,
    trigger: String,
    trigger_files: BTreeMap<&'static str, String>,
    /// The triggers that the kernel has. With `None`, it has them all.
    loaded_triggers: Option<Vec<String>>,
    /// Whether the hardware blinks the LED. A write to one of its levels ends that.
    is_blinking: bool,
    /// The level that a trigger blinks at. The kernel keeps it from one trigger to the next.
    blink_brightness: u32,
    is_on_ethernet_port: bool,
    brightness: u32,
    intensities: Vec<u32>,
    /// The driver's record of the state in which it found the LED. A real one is kept in a file.
    original: Option<OriginalState>,
    /// The LED takes this many more writes, and then refuses one.
    fails_after: Option<usize>,
    writes: u64,
}

impl State {
    fn new(capabilities: Capabilities, generation: u32) -> Self {
        Self {
            is_plugged: true,
            generation,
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
        // These two triggers take their level from an LED that is steadily lit.
        if self.trigger == "none" && self.brightness > 0 && matches!(name, "timer" | "netdev") {
            self.blink_brightness = self.brightness;
        }
        self.is_blinking = match name {
            "timer" => true,
            // Blinking with no trigger is an Ethernet port's own, and these two do not end it.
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

    /// Writes one of the trigger's files. Returns `None` where the kernel would refuse the value.
    fn write_setting(&mut self, file: &str, text: &str) -> Option<()> {
        let is_set = |file: &str| self.trigger_files.get(file).is_some_and(|text| text == "1");
        // `link` and the link speeds exclude each other.
        let is_excluded = (file == "link" && LINK_SPEEDS.into_iter().any(is_set))
            || (LINK_SPEEDS.contains(&file) && is_set("link"));
        if is_excluded && text == "1" {
            return None;
        }
        *self.trigger_files.get_mut(file)? = text.into();
        match (file, text) {
            // `netdev` has files for the link speeds only while it knows the device.
            ("device_name", "eth0") => {
                self.trigger_files.extend(LINK_SPEEDS.map(|file| (file, "0".into())))
            }
            ("device_name", _) => self.trigger_files.retain(|file, _| !LINK_SPEEDS.contains(file)),
            ("delay_on" | "delay_off", _) => self.is_blinking = self.trigger == "timer",
            _ => {}
        }
        Some(())
    }

    /// Returns `None` if there is no such file, or the kernel would refuse the value.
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
                let mut values = Vec::new();
                for (output, word) in text.split(' ').enumerate() {
                    values.push(up_to(self.capabilities.max_intensity(output), word)?);
                }
                self.intensities = (values.len() == self.intensities.len()).then_some(values)?;
            }
            _ => self.write_setting(file, text)?,
        }
        self.writes += 1;
        Some(())
    }
}

impl SimKernelLed {
    pub fn new(capabilities: Capabilities) -> Self {
        Self(Arc::new(Mutex::new(State::new(capabilities, 0))))
    }

    pub(super) fn open(&self) -> Result<Box<dyn LedFiles>, Fault> {
        let State { is_plugged, generation, .. } = *lock(&self.0);
        let files = SimFiles { state: self.0.clone(), generation };
        if is_plugged { Ok(Box::new(files)) } else { Err(Fault::NoLed) }
    }

    /// The level of one output, from 0 to 1.
    pub fn level(&self, output: usize) -> f64 {
        let state = lock(&self.0);
        let brightness = f64::from(state.brightness) / f64::from(state.capabilities.max_brightness);
        let max = f64::from(state.capabilities.max_intensity(output));
        let intensity = state.intensities.get(output).map_or(1.0, |&value| f64::from(value) / max);
        if state.is_plugged { brightness * intensity } else { 0.0 }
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
            *state = State::new(state.capabilities.clone(), state.generation + 1);
            state.is_plugged = is_plugged;
        }
    }
}

impl Simulator for SimKernelLed {
    fn output_level(&self, output: u16) -> f64 {
        self.level(output.into())
    }

    fn trigger(&self) -> Option<String> {
        Some(lock(&self.0).trigger.clone()).filter(|trigger| trigger != "none")
    }
}

struct SimFiles {
    state: Arc<Mutex<State>>,
    generation: u32,
}

impl SimFiles {
    fn state(&self) -> Result<MutexGuard<'_, State>, Fault> {
        let state = lock(&self.state);
        if state.generation == self.generation { Ok(state) } else { Err(Fault::NoLed) }
    }
}

impl LedFiles for SimFiles {
    fn list(&self) -> Vec<String> {
        let Ok(state) = self.state() else { return Vec::new() };
        state.trigger_files.keys().map(|&file| file.into()).collect()
    }

    fn capabilities(&self) -> Result<Capabilities, Fault> {
        Ok(self.state()?.capabilities.clone())
    }

    fn read(&self, file: &str) -> Result<Option<String>, Fault> {
        Ok(self.state()?.read(file))
    }

    fn write(&mut self, file: &str, text: &str) -> Result<(), Fault> {
        let mut state = self.state()?;
        if state.fails_after.take_if(|left| *left == 0).is_some() {
            return Err(Fault::Other(Errno::EIO));
        }
        state.fails_after = state.fails_after.map(|left| left - 1);
        state.write(file, text).ok_or(Fault::Other(Errno::EINVAL))
    }

    fn is_on_ethernet_port(&self) -> bool {
        self.state().is_ok_and(|state| state.is_on_ethernet_port)
    }

    fn original_state(&self) -> Option<OriginalState> {
        self.state().ok()?.original.clone()
    }

    fn record_original_state(&mut self, original: Option<&OriginalState>) {
        if let Ok(mut state) = self.state() {
            state.original = original.cloned();
        }
    }
}
