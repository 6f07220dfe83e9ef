//! A simulated LED in `/sys/class/leds`. It starts out blinking, under the timer trigger.

use std::sync::{Arc, Mutex};

use nix::errno::Errno;

use crate::fault::Fault;
use crate::kernel_led::{Capabilities, LedFiles, LedSource, OriginalState};
use crate::lock::lock;

const TRIGGERS: [&str; 3] = ["none", "timer", "heartbeat"];

/// Clones share the same LED.
#[derive(Clone)]
pub struct SimKernelLed(Arc<Mutex<State>>);

struct State {
    capabilities: Capabilities,
    is_plugged: bool,
    /// Counts the times that the LED came or went. Files that were opened before then keep failing.
    plugging: u32,
    trigger: &'static str,
    delay_on: u32,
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
            trigger: "timer",
            delay_on: 100,
            brightness: capabilities.max_brightness,
            intensities: vec![1; capabilities.colors.len()],
            original: None,
            fails_after: None,
            writes: 0,
            capabilities,
        }
    }

    fn read(&self, file: &str) -> Option<String> {
        let marked =
            |name: &str| if name == self.trigger { format!("[{name}]") } else { name.to_owned() };
        match file {
            "trigger" => Some(TRIGGERS.map(marked).join(" ")),
            "brightness" => Some(self.brightness.to_string()),
            "delay_on" if self.trigger == "timer" => Some(self.delay_on.to_string()),
            "multi_intensity" if !self.intensities.is_empty() => {
                Some(self.intensities.iter().map(u32::to_string).collect::<Vec<_>>().join(" "))
            }
            _ => None,
        }
    }

    fn write(&mut self, file: &str, text: &str) -> Option<()> {
        self.read(file)?;
        let level = |word: &str| {
            word.parse().ok().filter(|&level| level <= self.capabilities.max_brightness)
        };
        match file {
            "trigger" => {
                self.trigger = TRIGGERS.into_iter().find(|name| *name == text)?;
                self.delay_on = 500;
                self.brightness *= u32::from(self.trigger != "none");
            }
            "brightness" => {
                self.brightness = level(text)?;
                self.trigger = if self.brightness == 0 { "none" } else { self.trigger };
            }
            "delay_on" => self.delay_on = text.parse().ok()?,
            _ => {
                let values = text.split(' ').map(level).collect::<Option<Vec<_>>>();
                self.intensities =
                    values.filter(|values| values.len() == self.intensities.len())?;
            }
        }
        self.writes += 1;
        Some(())
    }
}

impl SimKernelLed {
    pub fn new(capabilities: Capabilities) -> Self {
        Self(Arc::new(Mutex::new(State::new(capabilities, 0))))
    }

    /// The level of one output, from 0 to 1.
    pub fn level(&self, output: usize) -> f64 {
        let state = lock(&self.0);
        let share = |value: u32| f64::from(value) / f64::from(state.capabilities.max_brightness);
        let intensity = state.intensities.get(output).map_or(1.0, |&value| share(value));
        share(state.brightness) * intensity * f64::from(state.is_plugged)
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

    fn original_state(&self) -> Option<OriginalState> {
        self.with(|state| state.original.clone()).ok()?
    }

    fn record_original_state(&mut self, original: Option<&OriginalState>) {
        self.with(|state| state.original = original.cloned()).unwrap_or_default();
    }
}
