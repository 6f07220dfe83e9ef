//! The animations that the `play` effect can name. An animation is a list of timed frames from a
//! text file. Some ship with lumend, and users can add their own to the configuration's folder.

use std::collections::BTreeMap;
use std::sync::Arc;

use lumend_animation::{Animation, SHIPPED};
use lumend_dbus::text::{quoted, suggestion};
use lumend_hardware::refusal::Refusal;

/// Every animation, by its name. Clones share the frames.
#[derive(Clone, Debug, PartialEq)]
pub struct Animations {
    by_name: Arc<BTreeMap<String, Arc<Animation>>>,
}

impl Animations {
    /// Returns the shipped animations plus the user's `own`, which replace any of the same name.
    pub fn with(own: impl IntoIterator<Item = (String, Animation)>) -> Self {
        let shipped = SHIPPED.map(|(name, text)| {
            let animation = Animation::parse(text).expect("a test parses it");
            // Each shipped animation either fills the light, or was drawn for a ring.
            (name.into(), if animation.width() > 1 { animation.for_any_ring() } else { animation })
        });
        let all = shipped.into_iter().chain(own);
        Self { by_name: Arc::new(all.map(|(name, frames)| (name, Arc::new(frames))).collect()) }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Animation)> {
        self.by_name.iter().map(|(name, animation)| (name.as_str(), animation.as_ref()))
    }

    /// Returns the animation with this name, or an error that suggests the nearest name.
    pub fn find(&self, name: &str) -> Result<&Arc<Animation>, Refusal> {
        self.by_name.get(name).ok_or_else(|| {
            let names = self.by_name.keys().map(String::as_str);
            let hint = suggestion(name.trim_end_matches(".animation"), names);
            Refusal::invalid(format!(
                "there is no animation {}{hint}; `lumenctl animations` lists them, and a new file needs a reload",
                quoted(name)
            ))
        })
    }
}

impl Default for Animations {
    fn default() -> Self {
        Self::with([])
    }
}
