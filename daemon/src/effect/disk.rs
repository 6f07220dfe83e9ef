//! `disk-activity`: blinks with reads and writes on any disk.

use super::activity::Activity;
use super::{Args, Parsed, Recipe, Shape, Spot, Surroundings, Waveform, any_light};
use crate::clock::Millis;

pub const RECIPE: Recipe = Recipe { name: "disk-activity", keys: &[], suits: any_light, parse };

const BLINK: Millis = 50;

fn parse(_: &mut Args<'_>, _: &Shape) -> Parsed {
    Ok(Box::new(Disk { activity: Activity::new(BLINK), is_blinking: false }))
}

#[derive(Clone, Debug)]
struct Disk {
    activity: Activity,
    is_blinking: bool,
}

impl Waveform for Disk {
    fn advance(&mut self, now: Millis, system: &Surroundings) -> Option<Millis> {
        if self.activity.wants_look(now) {
            self.activity.look(now, system.disk_operations());
        }
        let next;
        (self.is_blinking, next) = self.activity.status(now);
        Some(next)
    }

    fn gain(&self, _: Spot) -> f64 {
        self.is_blinking.into()
    }
}
