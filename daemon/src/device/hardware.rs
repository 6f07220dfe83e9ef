//! The hardware behind the devices, real or simulated.

use std::any::{Any, TypeId};
use std::collections::HashMap;

use super::{RecordFolder, Writer};
use crate::common::clock::Clock;

/// Holds what the devices of one kind share, and what outlives a reload, such as GPIO lines and
/// simulators. Each kind keeps that in a type of its own.
pub struct Hardware {
    pub records: RecordFolder,
    simulates_everything: bool,
    clock: Clock,
    shared: HashMap<TypeId, Box<dyn Any>>,
}

impl Hardware {
    pub fn new(simulates_everything: bool, clock: Clock) -> Self {
        Self {
            records: RecordFolder::default(),
            simulates_everything,
            clock,
            shared: HashMap::new(),
        }
    }

    /// Whether the daemon runs under `--simulate`.
    pub fn simulates_everything(&self) -> bool {
        self.simulates_everything
    }

    /// The clock by which simulators run.
    pub fn clock(&self) -> &Clock {
        &self.clock
    }

    /// The one value of type `T`, if a device has made it yet.
    pub fn shared<T: Any>(&self) -> Option<&T> {
        self.shared.get(&TypeId::of::<T>())?.downcast_ref()
    }

    /// The one value of type `T`, which is made at the first call.
    pub fn shared_mut<T: Any + Default>(&mut self) -> &mut T {
        let value = self.shared.entry(TypeId::of::<T>()).or_insert_with(|| Box::new(T::default()));
        value.downcast_mut().expect("each value is filed under its own type")
    }
}

/// The two ends of one device: the writer for its worker, and its simulator if it is not real.
pub struct Connection {
    pub writer: Box<dyn Writer>,
    pub simulator: Option<Box<dyn Simulator>>,
}

/// Tells what a simulated device puts out, from 0 to 1. Every number counts from 0.
pub trait Simulator {
    fn output_level(&self, output: u16) -> f64;

    /// The level of one LED of an on/off matrix.
    fn dot_level(&self, _matrix: u16, _column: u8, _row: u8) -> f64 {
        0.0
    }
}
