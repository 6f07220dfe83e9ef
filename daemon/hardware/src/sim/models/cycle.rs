//! The timing of a *breath*: a fade up and down that a chip runs by itself. No datasheet gives the
//! shape of the ramps, so they are straight here.

use crate::clock::Millis;

/// The times that the datasheets call T0 to T4. The `delay` comes once, and the rest repeats.
pub struct Cycle {
    pub delay: Millis,
    pub rise: Millis,
    pub hold: Millis,
    pub fall: Millis,
    pub off: Millis,
    /// How long after the start of its rise a single breath stops. At `rise`, the LED stays lit.
    pub stop: Option<Millis>,
}

impl Cycle {
    fn end_of_fall(&self) -> Millis {
        self.rise + self.hold + self.fall
    }

    fn period(&self) -> Millis {
        (self.end_of_fall() + self.off).max(1)
    }

    /// The time since the latest rise began, or `None` during the delay.
    fn position(&self, elapsed: Millis) -> Option<Millis> {
        let running = elapsed.checked_sub(self.delay)?;
        Some(if self.stop.is_some() { running } else { running % self.period() })
    }

    /// The level as a fraction of the peak, at `elapsed` after the start.
    pub fn level(&self, elapsed: Millis) -> f64 {
        let Self { rise, hold, fall, stop, .. } = *self;
        match self.position(elapsed) {
            Some(at) if at < rise => at as f64 / rise as f64,
            Some(at) if at < rise + hold || stop == Some(rise) => 1.0,
            Some(at) if at < self.end_of_fall() => 1.0 - (at - rise - hold) as f64 / fall as f64,
            _ => 0.0,
        }
    }

    pub fn is_holding_or_falling(&self, elapsed: Millis) -> bool {
        let Some(at) = self.position(elapsed) else { return false };
        at >= self.rise && (at < self.end_of_fall() || self.stop == Some(self.rise))
    }

    /// The time that is left until a rise or a fall next ends.
    pub fn until_edge(&self, elapsed: Millis) -> Option<Millis> {
        let Some(at) = self.position(elapsed) else {
            return Some(self.delay + self.rise - elapsed);
        };
        // The third edge is the end of the next period's rise.
        let edges = [self.rise, self.end_of_fall(), self.period() + self.rise];
        let is_to_come = |&edge: &Millis| edge > at && self.stop.is_none_or(|stop| edge <= stop);
        Some(edges.into_iter().find(is_to_come)? - at)
    }
}
