//! Logs each scene and claim that begins or ends, with its cause, and keeps the latest for clients.
//!
//! A scene that flaps must not flood the log or wear out the flash, so the lines have a limit. A line
//! over that limit waits, and a later one takes its place. The last line about a scene is thus true.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use lumend_hardware::clock::Millis;

use crate::engine::{Subject, Transition};

/// The limit for one scene, or for the claims of one user.
const OWN_RATE: Rate = Rate { burst: 20, interval: 60_000 };
/// The limit for all lines together.
const COMMON_RATE: Rate = Rate { burst: 1000, interval: 1000 };

/// The number of changes of scenes that are kept.
const RECENT: usize = 50;

/// After `burst` lines at once, one more is allowed for each `interval`.
#[derive(Clone, Copy)]
struct Rate {
    burst: u64,
    interval: Millis,
}

/// How much of a [`Rate`] has been used, as the time at which all of it is free again.
#[derive(Clone, Copy, Default)]
struct Usage {
    free_at: Millis,
}

impl Usage {
    fn next_allowed(self, rate: Rate) -> Millis {
        self.free_at.saturating_sub((rate.burst - 1) * rate.interval)
    }

    fn add_line(&mut self, rate: Rate, now: Millis) {
        self.free_at = self.free_at.max(now) + rate.interval;
    }
}

/// The lines that share a limit.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Topic {
    Scene(String),
    ClaimsOfUser(u32),
}

struct WaitingLine {
    transition: Transition,
    /// How many lines this one has taken the place of.
    left_out: u64,
}

#[derive(Default)]
pub struct History {
    usage: BTreeMap<Topic, Usage>,
    common_usage: Usage,
    waiting: BTreeMap<Topic, WaitingLine>,
    due: Option<Millis>,
    /// The latest changes of scenes, with the newest first. The limits on the log do not apply here.
    recent: VecDeque<Transition>,
}

impl History {
    pub fn add(&mut self, transition: Transition, now: Millis) {
        let topic = match &transition.subject {
            Subject::Scene(name) => {
                self.recent.truncate(RECENT - 1);
                self.recent.push_front(transition.clone());
                Topic::Scene(name.clone())
            }
            Subject::Claim { uid, .. } => Topic::ClaimsOfUser(*uid),
        };
        let left_out = self.waiting.remove(&topic).map_or(0, |earlier| earlier.left_out + 1);
        self.log_or_hold(topic, WaitingLine { transition, left_out }, now);
    }

    pub fn recent(&self) -> impl Iterator<Item = &Transition> {
        self.recent.iter()
    }

    /// When a line that waits may be logged.
    pub fn due(&self) -> Option<Duration> {
        self.due.map(Duration::from_millis)
    }

    pub fn poll(&mut self, now: Millis) {
        if self.due.take_if(|due| *due <= now).is_some() {
            for (topic, line) in std::mem::take(&mut self.waiting) {
                self.log_or_hold(topic, line, now);
            }
        }
    }

    /// Logs the lines that wait, since the daemon is about to stop.
    pub fn finish(&mut self, now: Millis) {
        std::mem::take(&mut self.waiting).values().for_each(|line| line.log(now));
    }

    fn log_or_hold(&mut self, topic: Topic, line: WaitingLine, now: Millis) {
        let usage = self.usage.get(&topic).copied().unwrap_or_default();
        let allowed_at =
            usage.next_allowed(OWN_RATE).max(self.common_usage.next_allowed(COMMON_RATE));
        if now < allowed_at {
            self.due = Some(self.due.map_or(allowed_at, |due| due.min(allowed_at)));
            self.waiting.insert(topic, line);
            return;
        }
        line.log(now);
        self.usage.retain(|_, usage| usage.free_at > now);
        self.usage.entry(topic).or_default().add_line(OWN_RATE, now);
        self.common_usage.add_line(COMMON_RATE, now);
    }
}

impl WaitingLine {
    /// Each field becomes one of the journal's, such as `LUMEND_SCENE`.
    fn log(&self, now: Millis) {
        let Transition { subject, has_begun, cause, at } = &self.transition;
        let mut remarks = Vec::new();
        if now >= at + 1000 {
            remarks.push(format!("{} s ago", (now - at) / 1000));
        }
        match self.left_out {
            0 => {}
            1 => remarks.push("1 line before this was left out".into()),
            lines => remarks.push(format!("{lines} lines before this were left out")),
        }
        let remarks =
            if remarks.is_empty() { String::new() } else { format!(" ({})", remarks.join("; ")) };
        let state = if *has_begun { "on" } else { "off" };
        match subject {
            Subject::Scene(scene) => {
                tracing::info!(scene, state, "scene {scene} is {state}: {cause}{remarks}");
            }
            Subject::Claim { number: claim, uid, lights } => {
                let verb = if *has_begun { "begins" } else { "ends" };
                tracing::info!(
                    claim,
                    uid,
                    state,
                    "claim {claim} on {lights} {verb}: {cause}{remarks}"
                );
            }
        }
    }
}
