//! A layer: the state that one scene or one claim lays over one light.

use crate::light::{LightState, Playback};

/// Claims are counted from 1 in the order in which they are made.
pub type ClaimId = usize;

/// The scene or the claim that a layer belongs to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LayerId {
    Scene(String),
    Claim(ClaimId),
}

/// A layer's priority, and then its place in the order of arrival. The greatest rank is on top.
pub(super) type Rank = (i32, u64);

/// A position in a light's stack: the base, or one of the layers above it.
#[derive(Clone, Debug)]
pub(super) enum StackPosition {
    Base,
    Layer { id: LayerId, rank: Rank },
}

/// One scene's or claim's state on one light, with its place in that light's stack.
pub(super) struct Layer {
    pub id: LayerId,
    pub rank: Rank,
    pub playback: Playback,
}

impl Layer {
    pub fn state(&self) -> &LightState {
        self.playback.state()
    }
}
