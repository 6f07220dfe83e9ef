//! Lets a test's time pass.
//!
//! The daemon renders at *ticks*, of which there are `frame-rate` in a second at most. To count
//! blinks, a test runs those same ticks. A `wait` may be days long, so it skips most of them.

use lumend_hardware::clock::{Millis, earliest};

use super::Simulation;

/// How often a light is looked at while its blinks are counted, if its chip runs the effect.
const SAMPLING_INTERVAL: Millis = 5;
/// From this frame rate up, no eye sees a frame come late, so a test does not wait for the next tick.
const FLUENT_FRAME_RATE: u32 = 50;
/// At a lower rate, a `wait` ends with this many real ticks.
const LAST_TICKS: Millis = 10;

impl Simulation {
    pub fn wait(&mut self, millis: Millis) {
        let end = self.now() + millis;
        if self.is_fluent() {
            return self.skip_to(end);
        }
        // Skipping whole frames keeps the ticks at the times that they would have had.
        let rate = Millis::from(self.config.frame_rate);
        let skipped_frames = (millis * rate / 1000).saturating_sub(LAST_TICKS);
        self.skip_to(self.now() + skipped_frames * 1000 / rate);
        while self.now() < end {
            self.tick_no_later_than(end);
        }
    }

    /// Lets time pass, and returns how often a light or one `pixel` of it has gone from lit to
    /// dark. If the kernel runs the light meanwhile, the error is the name of its trigger.
    pub fn count_blinks(
        &mut self,
        light: &str,
        pixel: Option<usize>,
        millis: Millis,
    ) -> Result<usize, String> {
        let end = self.now() + millis;
        let id = self.light(light).id;
        self.process.pipeline.engine.focus_on(Some(id));
        let mut was_lit = self.picture(light).level(pixel) > 0.0;
        let mut blinks = 0;
        let mut trigger = None;
        while self.now() < end {
            let sample = self.light(light).is_offloaded().then(|| self.now() + SAMPLING_INTERVAL);
            self.tick_no_later_than(sample.map_or(end, |sample| sample.min(end)));
            // The last sample is taken with every light up to date, as after a `wait`.
            if self.now() == end {
                self.process.pipeline.engine.focus_on(None);
                if self.is_fluent() {
                    self.settle();
                }
            }
            let is_lit = self.picture(light).level(pixel) > 0.0;
            blinks += usize::from(was_lit && !is_lit);
            was_lit = is_lit;
            trigger = trigger.or_else(|| self.trigger(light));
        }
        self.process.pipeline.engine.focus_on(None);
        trigger.map_or(Ok(blinks), Err)
    }

    fn is_fluent(&self) -> bool {
        self.config.frame_rate >= FLUENT_FRAME_RATE
    }

    /// An effect depends on the time alone, so this renders only when something begins or ends.
    fn skip_to(&mut self, end: Millis) {
        while self.now() < end {
            self.move_clock(self.engine().next_event(), end);
            self.settle();
        }
    }

    /// Moves on to the daemon's next tick and runs that, unless the `latest` time comes first.
    fn tick_no_later_than(&mut self, latest: Millis) {
        let tick = self.process.pipeline.next_tick();
        self.move_clock(tick.map(|tick| tick.as_nanos().div_ceil(1_000_000) as Millis), latest);
        self.tick();
    }

    /// Moves the clock on to the time that is `due`, unless a new reading or `latest` comes first.
    fn move_clock(&mut self, due: Option<Millis>, latest: Millis) {
        let next = earliest(due, self.sources.due()).filter(|_| !self.is_halted());
        self.clock.set(next.unwrap_or(latest).clamp(self.now() + 1, latest));
    }

    /// Shows a change that the test has made. Its tick counts towards the frame rate.
    pub(super) fn show_change(&mut self) {
        self.tick();
        self.settle();
    }

    fn tick(&mut self) {
        if !self.is_halted() {
            self.deliver_readings();
            self.process.pipeline.tick();
            self.finish_frame();
        }
    }

    /// Renders all that is due at the present moment, without waiting for a tick.
    pub(super) fn settle(&mut self) {
        while !self.is_halted() {
            self.deliver_readings();
            self.process.pipeline.flush();
            self.finish_frame();
            if self.engine().changed_devices().is_empty() {
                return;
            }
        }
    }

    fn finish_frame(&mut self) {
        self.process.workers.run_until_idle();
        self.process.pipeline.collect_reports();
        // The render may have timed out an input from which a `time = "{NAME}"` takes its span.
        self.deliver_readings();
        // A test has no clients to send signals to.
        self.process.pipeline.engine.changes.discard_news();
    }

    /// Gives the engine the new readings of its sources, and any that those lead to.
    pub(super) fn deliver_readings(&mut self) {
        let now = self.now();
        let engine = &mut self.process.pipeline.engine;
        loop {
            let news = self.sources.news(engine, now);
            if news.is_empty() {
                return;
            }
            engine.report_inputs(news, now);
        }
    }
}
