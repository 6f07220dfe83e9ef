//! Logs when a scene or a *claim* (a client's temporary hold on some lights) begins or ends, and
//! keeps the latest changes of scenes for clients to read.
//!
//! The log is rate-limited, so that a scene that flaps cannot wear out the flash. A line over the
//! limit waits, and a newer one on the same topic replaces it, so the last line is always true.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use lumend_hardware::clock::{Millis, earliest};

use crate::engine::{Subject, Transition};

/// The limit for one scene, or for the claims of one user.
const OWN_RATE: Rate = Rate { burst: 20, interval: 60_000 };
/// The limit for all lines together.
const COMMON_RATE: Rate = Rate { burst: 1000, interval: 1000 };

/// The number of changes of scenes that are kept.
const RECENT: usize = 50;

/// A limit of `burst` lines at once, and then one for each `interval`.
///
/// Its state is one time, `free_at`, at which a whole burst is allowed again. Each line moves that
/// time on by an `interval`, and must wait while it is more than `burst - 1` intervals away.
struct Rate {
    burst: u64,
    interval: Millis,
}

impl Rate {
    fn next_allowed(&self, free_at: Millis) -> Millis {
        free_at.saturating_sub((self.burst - 1) * self.interval)
    }

    fn count_line(&self, free_at: &mut Millis, now: Millis) {
        *free_at = now.max(*free_at) + self.interval;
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
    topic_free_at: BTreeMap<Topic, Millis>,
    common_free_at: Millis,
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
        let free_at = self.topic_free_at.get(&topic).copied().unwrap_or(0);
        let allowed_at =
            OWN_RATE.next_allowed(free_at).max(COMMON_RATE.next_allowed(self.common_free_at));
        if now < allowed_at {
            self.due = earliest(self.due, Some(allowed_at));
            self.waiting.insert(topic, line);
            return;
        }
        line.log(now);
        // A topic whose whole burst is allowed again needs no entry.
        self.topic_free_at.retain(|_, free_at| *free_at > now);
        OWN_RATE.count_line(self.topic_free_at.entry(topic).or_default(), now);
        COMMON_RATE.count_line(&mut self.common_free_at, now);
    }
}

impl WaitingLine {
    /// Each field of the event becomes a field in the journal: `scene` is `LUMEND_SCENE`.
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
