//! Finds why an effect that is valid may not do what its author meant.

use lumend_dbus::duration::missing_unit_warning;

use super::{Effect, EffectContext};

/// The keys for which nobody means a few milliseconds.
const LONG_TIMES: [&str; 4] = ["period", "duration", "rise", "fall"];

impl Effect {
    /// Returns a warning for each likely mistake. `typed` is the text that the effect was parsed from.
    pub fn doubts(&self, typed: &str, context: &EffectContext) -> Vec<String> {
        let pairs = typed.split_whitespace().filter_map(|word| word.split_once('='));
        let mut long_times = pairs.filter(|(key, _)| LONG_TIMES.contains(key));
        let missing_unit = long_times.find_map(|(_, value)| missing_unit_warning(value));

        let missing = self.0.iter().flat_map(|effect| effect.prototype.missing_devices(context));
        let explain = |device: String| {
            let hint = if device.contains(['[', '{']) {
                "a glob has only * and ?"
            } else {
                "the effect will follow it once there is"
            };
            format!("there is no {device} just now; {hint}")
        };
        missing_unit.into_iter().chain(missing.map(explain)).collect()
    }
}
