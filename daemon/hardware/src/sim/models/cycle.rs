//! The timing of a simulated chip's breath. No source gives the shape of a ramp, so it is straight
//! here.

use crate::clock::Millis;

/// The part of its breath that a channel is in. A ramp carries its progress from 0 to 1.
pub enum Phase {
    Dark,
    Rising(f64),
    Holding,
    Falling(f64),
}

impl Phase {
    /// The level in this phase, as a fraction of the peak.
    pub fn envelope(self) -> f64 {
        match self {
            Self::Dark => 0.0,
            Self::Rising(part) => part,
            Self::Holding => 1.0,
            Self::Falling(part) => 1.0 - part,
        }
    }
}

/// The times T0 to T4 of one channel, and the time at which a single breath stops.
pub struct Cycle {
    pub t: [Millis; 5],
    pub stop: Option<Millis>,
}

impl Cycle {
    fn period(&self) -> Millis {
        self.t[1..].iter().sum::<Millis>().max(1)
    }

    /// The time since T1 last began, or `None` during the delay T0.
    fn position(&self, elapsed: Millis) -> Option<Millis> {
        let running = elapsed.checked_sub(self.t[0])?;
        Some(self.stop.map_or(running % self.period(), |_| running))
    }

    pub fn phase(&self, elapsed: Millis) -> Phase {
        let [_, t1, t2, t3, _] = self.t;
        match self.position(elapsed) {
            Some(at) if at < t1 => Phase::Rising(at as f64 / t1 as f64),
            Some(at) if at < t1 + t2 || self.stop == Some(t1) => Phase::Holding,
            Some(at) if at < t1 + t2 + t3 => Phase::Falling((at - t1 - t2) as f64 / t3 as f64),
            _ => Phase::Dark,
        }
    }

    /// The time that is left until T1 or T3 next ends.
    pub fn until_edge(&self, elapsed: Millis) -> Option<Millis> {
        let [t0, t1, t2, t3, _] = self.t;
        let Some(at) = self.position(elapsed) else {
            return Some(t0 + t1 - elapsed);
        };
        let edges = [t1, t1 + t2 + t3, self.period() + t1].into_iter();
        let mut coming =
            edges.filter(|&edge| edge > at && self.stop.is_none_or(|stop| edge <= stop));
        coming.next().map(|edge| edge - at)
    }
}
