//! A device is a piece of hardware that has outputs, such as an I2C chip or one LED of the kernel's.
//!
//! The engine, the scheduler and D-Bus know a device only through the traits here. A kind of device
//! implements [`DeviceKind`] to describe itself, and [`Writer`] to show frames.

mod fault;
mod ledger;
mod lock;
mod parts;
mod record;
mod shared;
mod spec;
mod supply;
mod writer;

pub use self::fault::Fault;
pub use self::ledger::{EntryId, SupplyLedger, SupplyReservation};
pub use self::lock::lock_byte;
pub use self::parts::{AudioInput, Breather, Current, FineDimming};
pub use self::record::{Record, RecordFile, RecordFolder, boot_id};
pub use self::shared::Shared;
pub use self::spec::{DEFAULT_REFRESH, DeviceKind, DeviceSpec, Location, OnExit};
pub use self::supply::Supply;
pub use self::writer::{Attempt, WriteOutcome, Writer};

slotmap::new_key_type! {
    /// Identifies a device. A device keeps its id for as long as it keeps its [`Location`].
    pub struct DeviceId;
}
