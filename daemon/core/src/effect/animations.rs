//! The animations that `play` can name: those that lumend ships, and those from the configuration's
//! folder.

use std::collections::BTreeMap;
use std::sync::Arc;

use lumend_animation::{Animation, SHIPPED};
use lumend_dbus::text::{quoted, suggestion};
use lumend_hardware::refusal::Refusal;

/// Every animation, by its name. Clones share the frames.
#[derive(Clone, Debug, PartialEq)]
pub struct Animations(Arc<BTreeMap<Box<str>, Arc<Animation>>>);

impl Animations {
    /// The shipped animations, and the user's `own`, which take the place of any with the same
    /// name.
    pub fn with(own: impl IntoIterator<Item = (String, Animation)>) -> Self {
        let shipped = SHIPPED
            .map(|(name, text)| (name.into(), Animation::parse(text).expect("a test parses it")));
        let all = shipped
            .into_iter()
            .chain(own)
            .map(|(name, animation): (String, _)| (name.into(), Arc::new(animation)));
        Self(Arc::new(all.collect()))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Animation)> {
        self.0.iter().map(|(name, animation)| (&**name, &**animation))
    }

    /// The animation with this name. The error suggests the nearest name.
    pub fn find(&self, name: &str) -> Result<&Arc<Animation>, Refusal> {
        self.0.get(name).ok_or_else(|| {
            let hint = suggestion(name.trim_end_matches(".animation"), self.iter().map(|(name, _)| name));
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
