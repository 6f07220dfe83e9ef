//! The calls whose reply waits for the LEDs: `Sync`, `SyncLights` and `AwaitShown`.

pub mod await_shown;
pub mod pending_call;
pub mod sync;
