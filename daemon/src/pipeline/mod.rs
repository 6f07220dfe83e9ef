//! The engine and the scheduler together: all of the daemon that knows neither tokio nor zbus.

mod record;
mod shown;

use std::io;

pub use self::record::{Record, ShownFrame};
use crate::clock::Clock;
use crate::config::Config;
use crate::effect::System;
use crate::engine::{Engine, Setup};
use crate::kernel_led;
use crate::scheduler::{Alarm, BusLoop, Hardware, Health, Scheduler};

pub struct Pipeline {
    pub engine: Engine,
    pub scheduler: Scheduler,
    pub clock: Clock,
}

impl Pipeline {
    /// Writes nothing before the first tick.
    pub fn new(
        config: Config,
        hardware: Hardware,
        system: Box<dyn System>,
        clock: Clock,
        alarm: Alarm,
    ) -> io::Result<Self> {
        let mut scheduler =
            Scheduler::new(hardware, clock.clone(), alarm, Box::new(BusLoop::spawn));
        scheduler.configure(&config.setup.chips, config.frame_rate)?;
        Ok(Self { engine: Engine::new(config.setup, system, clock.millis()), scheduler, clock })
    }

    pub fn tick(&mut self) -> bool {
        self.scheduler.tick(&mut self.engine)
    }

    pub fn flush(&mut self) {
        self.scheduler.flush(&mut self.engine);
    }

    /// Returns the setup that was in force.
    pub fn reload(&mut self, config: Config) -> io::Result<Setup> {
        self.scheduler.configure(&config.setup.chips, config.frame_rate)?;
        let before = self.engine.setup();
        self.engine.reload(config.setup, self.clock.millis());
        Ok(before)
    }

    /// Whether a kernel LED is offline because it is not what the configuration took it for.
    pub fn has_misjudged_led(&self) -> bool {
        let chips = self.engine.chips().iter().enumerate();
        chips
            .filter_map(|(index, chip)| Some((index, chip.spec.kernel_led()?)))
            .filter(|&(index, _)| self.scheduler.status(index).health == Health::Offline)
            .any(|(_, (folder, capabilities))| {
                kernel_led::probe(folder).is_some_and(|found| found != *capabilities)
            })
    }

    pub fn set_suspended(&mut self, is_suspended: bool) {
        self.scheduler.set_suspended(&mut self.engine, is_suspended);
    }
}
