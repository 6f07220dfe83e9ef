//! The commands that lay a claim or a scene over lights, or take one away.

pub mod claim;
pub mod identify;
pub mod release;
pub mod scene;
pub mod stream;
