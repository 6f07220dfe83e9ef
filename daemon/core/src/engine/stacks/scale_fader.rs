//! A factor from 0 to 1 that can fade to a new value. A light's Scale is one, and so is each dim
//! that a scene puts on the light.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use crate::light::Fade;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ScaleFader {
    goal: f64,
    /// A fade of a single value, which starts at `from[0]`.
    fade: Option<Box<Fade>>,
}

impl ScaleFader {
    pub fn new(goal: f64) -> Self {
        Self { goal, fade: None }
    }

    /// Fades to `goal` from the present value, or jumps there if there is no `fade_ms`. A fade with
    /// the same goal and length runs on undisturbed.
    pub fn set(&mut self, goal: f64, fade_ms: Option<u32>, now: Millis) {
        self.end_fade(now);
        let has_new_time = self.fade.as_ref().is_some_and(|fade| Some(fade.length_ms) != fade_ms);
        if goal != self.goal || has_new_time {
            self.fade = fade_ms.map(|millis| Box::new(Fade::new(vec![self.at(now)], now, millis)));
            self.goal = goal;
        }
    }

    /// As [`Self::set`], but a fade to the same `goal` runs on even if its length differs.
    pub fn move_to(&mut self, goal: f64, fade_ms: Option<u32>, now: Millis) {
        if goal != self.goal {
            self.set(goal, fade_ms, now);
        }
    }

    pub fn goal(&self) -> f64 {
        self.goal
    }

    /// Replaces the goal after a reload. A fade that is under way runs on, capped at `max`.
    pub fn carry_over(&mut self, goal: f64, max: f64) {
        self.goal = goal;
        self.fade.iter_mut().for_each(|fade| fade.from[0] = fade.from[0].min(max));
    }

    /// Continues the fade of an `earlier` process, if it has the same goal. The fade is capped at
    /// `max`, and is dropped if it is malformed, with other than one starting value.
    pub fn resume(&mut self, earlier: Self, max: f64) {
        if earlier.goal == self.goal {
            self.fade = earlier.fade.filter(|fade| fade.from.len() == 1);
            self.carry_over(self.goal, max);
        }
    }

    pub fn at(&self, now: Millis) -> f64 {
        self.fade.as_ref().map_or(self.goal, |fade| fade.value(self.goal, now))
    }

    /// Whether the factor is above zero, for an output that is only on or off. A fade switches such
    /// an output half way.
    pub fn is_on(&self, now: Millis) -> bool {
        let goal = self.goal > 0.0;
        self.fade.as_ref().map_or(goal, |fade| fade.is_on(0, goal, now))
    }

    /// The highest value that the factor will have from now on, unless it is set again.
    pub fn peak(&self) -> f64 {
        self.fade.as_ref().map_or(self.goal, |fade| fade.from[0].max(self.goal))
    }

    pub fn fade_end(&self) -> Option<Millis> {
        self.fade.as_ref().map(|fade| fade.end())
    }

    /// Drops the fade if it is over.
    pub fn end_fade(&mut self, now: Millis) {
        self.fade.take_if(|fade| fade.end() <= now);
    }
}
