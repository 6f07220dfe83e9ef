//! A factor from 0 to 1 that has a fade of its own, such as a light's Scale or a scene's dim.

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use crate::light::Fade;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ScaleFader {
    goal: f64,
    fade: Option<Box<Fade>>,
}

impl ScaleFader {
    pub fn new(goal: f64) -> Self {
        Self { goal, fade: None }
    }

    pub fn set(&mut self, goal: f64, fade_ms: Option<u32>, now: Millis) {
        self.end_fade(now);
        let has_new_time = self.fade.as_ref().is_some_and(|fade| Some(fade.length_ms) != fade_ms);
        if goal != self.goal || has_new_time {
            self.fade = fade_ms.map(|millis| Box::new(Fade::new(vec![self.at(now)], now, millis)));
            self.goal = goal;
        }
    }

    /// As [`Self::set`], but a fade that is already on its way to `goal` keeps its time.
    pub fn move_to(&mut self, goal: f64, fade_ms: Option<u32>, now: Millis) {
        if goal != self.goal {
            self.set(goal, fade_ms, now);
        }
    }

    pub fn goal(&self) -> f64 {
        self.goal
    }

    /// Takes the new Scale after an edit of the light. A fade that is under way is held within the
    /// new maximum.
    pub fn carry(&mut self, goal: f64, max: f64) {
        self.goal = goal;
        self.fade.iter_mut().for_each(|fade| fade.from[0] = fade.from[0].min(max));
    }

    /// Takes over the fade of another process's fader, if that has the same goal. It is held within
    /// `max`.
    pub fn resume(&mut self, earlier: Self, max: f64) {
        if earlier.goal == self.goal {
            self.fade = earlier.fade.filter(|fade| fade.from.len() == 1);
            self.carry(self.goal, max);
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

    pub fn end_fade(&mut self, now: Millis) {
        self.fade.take_if(|fade| fade.end() <= now);
    }
}
