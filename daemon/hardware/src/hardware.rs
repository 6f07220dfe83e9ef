//! Connects each configured device to real hardware or to a simulator.

use crate::clock::Clock;
use crate::device::{DeviceSpec, RecordFolder, Shared, Writer};
use crate::sim::Simulators;

pub struct Hardware {
    pub records: RecordFolder,
    /// The resources that several real devices have in common.
    pub shared: Shared,
    pub simulators: Simulators,
}

impl Hardware {
    pub fn new(simulates_everything: bool, clock: Clock) -> Self {
        Self {
            records: RecordFolder::default(),
            shared: Shared::default(),
            simulators: Simulators::new(simulates_everything, clock),
        }
    }

    /// Returns a writer for the device's simulator if it is simulated, or else for the real device.
    pub fn connect(&mut self, spec: &DeviceSpec) -> Box<dyn Writer> {
        self.simulators.connect(spec).unwrap_or_else(|| spec.connect(&mut self.shared))
    }
}
