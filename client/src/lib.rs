//! Typed access to lumend, the LED daemon. It runs on tokio.
//!
//! ```no_run
//! use lumend_client::{Lumend, State};
//!
//! # async fn example() -> lumend_client::Result<()> {
//! let lumend = Lumend::system().await?;
//! lumend.apply([("logo", State::new().color("teal").brightness(128))]).await?;
//!
//! // Red until `alarm` is dropped, or this program ends in any way.
//! let alarm = lumend.claim([("logo", State::new().color("red"))], 100).await?;
//!
//! let mut frames = lumend.shown(["logo"]);
//! while let Some(shown) = frames.next().await {
//!     println!("{:?}", shown?["logo"]);
//! }
//! # Ok(()) }
//! ```
//!
//! [`Lumend`] has the calls that most programs need, and hands out a [`proxy`] for every
//! interface. For the library alone, without `lumenctl`, set `default-features = false`.
#![warn(missing_docs)]

mod claim;
mod error;
mod lumend;
pub mod proxy;
mod restarts;
mod returning;
mod shown;
mod snapshot;
mod state;

pub use claim::{ClaimGuard, ClaimOptions};
pub use error::{Error, Result};
pub use lumend::{ChipSetting, Lumend};
pub use lumend_dbus::{Curve, ErrorKind, InputFault, Kind, LedColor, names};
pub use restarts::Restarts;
pub use returning::{ClaimStatus, ReturningClaim};
pub use shown::{Shown, ShownStream};
pub use snapshot::{
    AnimationInfo, AudioInfo, ChipInfo, ClaimInfo, ClauseInfo, ColorInfo, ConditionInfo, InputInfo,
    LayerInfo, LightInfo, MatrixInfo, SceneInfo, Snapshot, StackEntry, StackedLayer, StripInfo,
};
pub use state::State;
pub use zbus;
