//! Watches the *breathing mark* of IS31FL3196 chips, and reports its edges to the main loop, which
//! sends them to clients as the D-Bus signal `BreathMark`.
//!
//! The chip can fade a channel up and down by itself. Its mark pin goes low at the top of such a
//! breath, and high when the fall ends. The pin is read from a GPIO line, or from the simulator.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use lumend_core::pipeline::Pipeline;
use lumend_hardware::bus::gpio::{LineSpec, read_edge};
use lumend_hardware::clock::Clock;
use lumend_hardware::drivers::chip::ChipSpec;
use lumend_hardware::sim::SimChip;
use tokio::sync::Notify;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::{Event, Events};
use crate::sources::readable::Readable;

const RETRY: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct BreathMarks {
    watchers: JoinSet<()>,
}

impl BreathMarks {
    /// Starts one task for each chip that has a mark, in place of the tasks so far.
    pub async fn update(&mut self, pipeline: &Pipeline, events: &Events) {
        // The old watchers end first, since a GPIO line cannot be requested while it is held.
        self.watchers.shutdown().await;
        let Pipeline { engine, scheduler, clock, .. } = pipeline;
        let chips = engine.devices().filter_map(|device| device.spec.of_kind::<ChipSpec>());
        for spec in chips.filter(|spec| spec.wiring.marked_channel.is_some()) {
            let reporter = Reporter { chip: spec.name.clone(), events: events.clone() };
            if let Some(simulator) = scheduler.hardware.simulators.chip(spec) {
                self.watchers.spawn(reporter.watch_simulator(simulator.clone(), clock.clone()));
            } else if let Some(line) = &spec.mark_line {
                self.watchers.spawn(reporter.watch_line(line.clone()));
            }
        }
    }
}

struct Reporter {
    chip: String,
    events: Events,
}

impl Reporter {
    async fn report(&self, is_high: bool) {
        let _ = self.events.send(Event::BreathMark { chip: self.chip.clone(), is_high }).await;
    }

    async fn watch_line(self, line: LineSpec) {
        let mut last_error = String::new();
        loop {
            let Err(error) = self.relay_edges(&line).await;
            if error.to_string() != last_error {
                last_error = error.to_string();
                tracing::warn!("chip {} has no breathing mark for now: {error}", self.chip);
            }
            sleep(RETRY).await;
        }
    }

    async fn relay_edges(&self, line: &LineSpec) -> io::Result<std::convert::Infallible> {
        let request = line.watch().map_err(io::Error::other)?;
        let readable = Readable::new(&request)?;
        loop {
            self.report(readable.read(|| read_edge(&request)).await?.is_active).await;
        }
    }

    async fn watch_simulator(self, simulator: SimChip, clock: Clock) {
        let written = Arc::new(Notify::new());
        let wakeup = written.clone();
        simulator.observe(move |_, _| wakeup.notify_one());
        let mut was_high = simulator.mark().is_none_or(|mark| mark.high);
        loop {
            let mark = simulator.mark();
            if let Some(mark) = mark.filter(|mark| mark.high != was_high) {
                was_high = mark.high;
                self.report(mark.high).await;
            }
            // A write to the chip can move the next edge, so it ends the wait too.
            match mark.and_then(|mark| mark.next_edge) {
                Some(at) => {
                    let until_edge = Duration::from_millis(at).saturating_sub(clock.now());
                    let _ = timeout(until_edge, written.notified()).await;
                }
                None => written.notified().await,
            }
        }
    }
}
