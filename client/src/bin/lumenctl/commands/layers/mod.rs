//! The commands that add or remove a layer: a state that covers a light's own state for a while. A
//! scene is a set of layers from the configuration, and a claim is one that a program makes.

pub mod claim;
pub mod identify;
pub mod release;
pub mod scene;
pub mod stream;
