//! Lets a test see what a rig has sent, and what its simulators show.

use std::sync::{Arc, Mutex};

use lumend_core::engine::{Device, Light, SceneId};
use lumend_core::scheduler::DeviceStatus;
use lumend_hardware::device::DeviceId;
use lumend_hardware::drivers::chip::ChipSpec;
use lumend_hardware::drivers::gpio_led::GpioLedSpec;
use lumend_hardware::sim::{
    Led, LedOutput, SimAdapter, SimChip, SimKernelLed, SimLine, SimStrip, Simulators,
};

use super::{Messages, Rig, byte};

impl Rig {
    /// Returns the I2C messages that were sent since the last call.
    pub fn sent(&self) -> Messages {
        std::mem::take(&mut self.sent.lock().unwrap())
    }

    /// As [`Self::sent`], in hex and with `|` between the messages.
    pub fn wire(&self) -> String {
        let hex = |message: &Vec<u8>| {
            message.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
        };
        self.sent().iter().map(hex).collect::<Vec<_>>().join(" | ")
    }

    /// As [`Self::sent`], but returns the number of bytes, with each message's address byte.
    pub fn wire_bytes(&self) -> usize {
        self.sent().iter().map(|message| 1 + message.len()).sum()
    }

    pub fn light(&self, name: &str) -> &Light {
        self.engine.light_named(name).unwrap()
    }

    /// Tests refer to a device by its position in the configuration.
    pub fn device(&self, position: usize) -> &Device {
        self.engine.devices().nth(position).unwrap()
    }

    pub fn chip_id(&self, position: usize) -> DeviceId {
        self.device(position).id
    }

    pub fn chip_spec(&self, position: usize) -> &ChipSpec {
        self.device(position).spec.of_kind::<ChipSpec>().unwrap()
    }

    pub fn position_of(&self, id: DeviceId) -> usize {
        self.engine.devices().position(|device| device.id == id).unwrap()
    }

    pub fn scene_id(&self, position: usize) -> SceneId {
        self.engine.scenes().nth(position).unwrap().id
    }

    pub fn simulators(&self) -> &Simulators {
        &self.scheduler.hardware.simulators
    }

    pub fn strip(&self, chip: usize) -> &SimStrip {
        self.simulators().strip(self.device(chip).spec.of_kind().unwrap()).unwrap()
    }

    pub fn sim(&self, chip: usize) -> &SimChip {
        self.simulators().chip(self.chip_spec(chip)).unwrap()
    }

    pub(super) fn sims(&self) -> impl Iterator<Item = &SimChip> {
        let chips = self.engine.devices().filter_map(|device| device.spec.of_kind());
        chips.filter_map(|chip| self.simulators().chip(chip))
    }

    pub fn kernel_led(&self, chip: usize) -> Option<&SimKernelLed> {
        self.simulators().led(self.device(chip).spec.of_kind()?)
    }

    /// The line of a device that is a GPIO LED.
    pub fn led_line(&self, chip: usize) -> Option<&SimLine> {
        self.simulators().line(&self.device(chip).spec.of_kind::<GpioLedSpec>()?.wiring.line)
    }

    /// The level that the simulator shows on a channel, which is counted from 0.
    pub fn level(&self, chip: usize, channel: u16) -> f64 {
        self.scheduler.simulator(self.chip_id(chip)).unwrap().output_level(channel)
    }

    /// Watches an LED after each message. The returned function gives the highest `measure` so far.
    pub fn peak(
        &self,
        chip: usize,
        led: Led,
        measure: fn(LedOutput) -> f64,
    ) -> impl Fn() -> f64 + use<> {
        let peak = Arc::new(Mutex::new(0.0f64));
        let seen = peak.clone();
        self.sim(chip).audit(move |chip| {
            let mut seen = seen.lock().unwrap();
            *seen = seen.max(measure(chip.led_output(led)));
        });
        move || *peak.lock().unwrap()
    }

    /// As [`Self::peak`], for the LED's lowest level.
    pub fn trough(&self, chip: usize, led: Led) -> impl Fn() -> f64 + use<> {
        let trough = Arc::new(Mutex::new(1.0f64));
        let seen = trough.clone();
        self.sim(chip).observe(move |chip, _| {
            let mut seen = seen.lock().unwrap();
            *seen = seen.min(chip.led_output(led).level);
        });
        move || *trough.lock().unwrap()
    }

    pub fn adapter(&self) -> &SimAdapter {
        self.simulators().adapter(&self.chip_spec(0).bus).unwrap()
    }

    pub fn status(&self, chip: usize) -> DeviceStatus {
        self.scheduler.status(self.chip_id(chip))
    }

    /// The level that the simulator shows on each output of a light, from 0 to 255.
    pub fn shown(&self, name: &str) -> Vec<u8> {
        self.levels(name).into_iter().map(byte).collect()
    }

    /// As [`Self::shown`], from 0 to 1 and not rounded.
    pub fn levels(&self, name: &str) -> Vec<f64> {
        let level = |(chip, index)| self.level(self.position_of(chip), index);
        self.light(name).places().map(level).collect()
    }

    /// The picture that the simulator shows on a matrix, as rows of `#` and `.`.
    pub fn picture(&self, name: &str) -> Vec<String> {
        let light = self.light(name);
        let panel = light.spec.matrix_layout().unwrap();
        let mark = |cell: &Option<lumend_core::light::Cell>| {
            let Some(cell) = cell else { return ' ' };
            let output = &light.spec.outputs[usize::from(cell.output)];
            let chip = self.position_of(light.device_of(cell.output.into()));
            let led = Led::Dot {
                matrix: output.index as u8 + 1,
                column: cell.column + 1,
                row: cell.row + 1,
            };
            if self.sim(chip).led_output(led).level > 0.0 { '#' } else { '.' }
        };
        panel.cells.chunks(panel.width).map(|row| row.iter().map(mark).collect()).collect()
    }
}
