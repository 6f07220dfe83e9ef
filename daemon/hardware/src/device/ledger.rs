//! Tracks the current that each device may be drawing, so that the devices on one power supply stay
//! within its budget between frames too, across buses, and through faults and crashes.
//!
//! The engine fits its frames to the budget, but a device may take its frame late or never. So a
//! writer reserves a higher load before it writes, and releases load only after a write succeeds. A
//! "load" is the sum of a device's output levels, which is proportional to its current.

use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};
use slotmap::{SlotMap, new_key_type};

use super::{Current, DeviceSpec, RecordFile, Supply};
use crate::frame::{Frame, SupplyFactor};
use crate::threads::lock;

/// Allows for rounding, since the engine adds up the same currents in another order.
const SLACK_MA: f64 = 1e-6;

new_key_type! {
    pub struct EntryId;
}

/// The load of every device. Clones share the same ledger.
#[derive(Clone, Default)]
pub struct SupplyLedger(Arc<Mutex<SlotMap<EntryId, Entry>>>);

#[derive(Default)]
struct Entry {
    /// Tracked even without a supply, since a reload may add one.
    load: Load,
    ma_per_load: f64,
    idle_ma: f64,
    supply: Option<Supply>,
}

/// The highest load that a device may have, in the unit of [`Current::load`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Load {
    reserved: f64,
    /// False until the device has taken a frame, since it may still show one from before the boot.
    is_known: bool,
}

impl SupplyLedger {
    /// Updates all `devices` under one lock, so that no worker sees a half-reconfigured supply.
    pub fn update_specs<'a>(&self, devices: impl Iterator<Item = (EntryId, &'a DeviceSpec)>) {
        let mut entries = lock(&self.0);
        for (id, spec) in devices {
            if let Some(entry) = entries.get_mut(id) {
                entry.ma_per_load = spec.current().map_or(0.0, Current::ma_per_load);
                entry.idle_ma = spec.idle_ma();
                entry.supply = spec.supply.clone();
            }
        }
    }

    /// Adds a device. Its load starts as the one that an earlier process saved in its `record`.
    pub fn add(&self, record: RecordFile) -> SupplyReservation {
        let load = record.load();
        let id = lock(&self.0).insert(Entry { load, ..Entry::default() });
        SupplyReservation { ledger: self.clone(), id, load, had_supply: false, record }
    }
}

/// One device's handle to its entry in the ledger, and to the file that records its load for the
/// next process. The entry outlasts the handle, since a device that stays lit at exit keeps drawing
/// current while the others take their last frames.
pub struct SupplyReservation {
    ledger: SupplyLedger,
    id: EntryId,
    load: Load,
    /// Whether the device was on a supply at its last frame, which a reload may since have changed.
    had_supply: bool,
    record: RecordFile,
}

impl SupplyReservation {
    pub fn id(&self) -> EntryId {
        self.id
    }

    /// The highest load that the device may be drawing now.
    pub fn load(&self) -> f64 {
        self.load.reserved
    }

    /// Whether `frame` draws more from a supply than the device does now.
    pub fn is_exceeded_by(&self, current: &dyn Current, frame: &Frame) -> bool {
        (frame.limits.has_supply || self.had_supply) && current.load(frame) > self.load()
    }

    /// Whether this device and another on its supply both have an unknown load. Neither can then
    /// reserve anything until one of them has been made dark.
    pub fn shares_unknown_load(&self) -> bool {
        !self.load.is_known && draw_of_others_ma(&lock(&self.ledger.0), self.id).is_none()
    }

    /// Reserves the load of `frame`, dimmed as far as the supply needs, and returns the dimming
    /// factor. If the factor fails `is_enough`, nothing is reserved and the result is `None`.
    pub fn reserve(
        &mut self,
        current: &dyn Current,
        frame: &Frame,
        is_enough: impl Fn(SupplyFactor) -> bool,
    ) -> Option<SupplyFactor> {
        let mut entries = lock(&self.ledger.0);
        // A device may always keep the load that it has already reserved.
        let max_load = room_for(&entries, self.id).max(self.load());
        let (supply_factor, load) =
            SupplyFactor::fitting(max_load, |factor| current.load(&frame.dimmed(factor)));
        if !is_enough(supply_factor) {
            return None;
        }
        self.load.reserved = self.load().max(load);
        entries[self.id].load = self.load;
        Some(supply_factor)
    }

    /// Reserves a `load` that cannot be dimmed. Returns whether the supply has room for it.
    pub fn try_reserve(&mut self, load: f64) -> bool {
        let mut entries = lock(&self.ledger.0);
        let fits = load <= room_for(&entries, self.id).max(self.load());
        if fits {
            self.load.reserved = self.load().max(load);
            entries[self.id].load = self.load;
        }
        fits
    }

    /// Saves the load, and the `notes`: whatever else the device's writer wants the next process
    /// to know. Call this before a write that may light anything.
    pub fn record(&mut self, notes: &impl Serialize) {
        self.record_running(true, notes);
    }

    /// As [`Self::record`], for a device that may also have been shut down.
    pub fn record_running(&mut self, is_running: bool, notes: &impl Serialize) {
        self.record.set_running(is_running);
        self.record.set_notes(notes);
        self.record.save(self.load);
    }

    /// Sets the reservation to the load of a `frame` that the device has taken.
    pub fn settle_on(&mut self, current: &dyn Current, frame: &Frame, notes: &impl Serialize) {
        self.had_supply = frame.limits.has_supply;
        self.record.set_running(frame.settings.enabled);
        self.record.set_notes(notes);
        self.set_load(Load { reserved: current.load(frame), is_known: true });
    }

    /// Restores an earlier `load` and earlier `notes`, after a failed write that changed nothing.
    pub fn go_back_to(&mut self, load: f64, notes: &impl Serialize) {
        self.record.set_notes(notes);
        self.set_load(Load { reserved: load, ..self.load });
    }

    /// Treats the load of a device that does not answer as known. Otherwise a chip that is missing
    /// from the board would keep the others on its supply dark.
    pub fn stop_doubting(&mut self) {
        self.set_load(Load { is_known: true, ..self.load });
    }

    /// Removes the device from the ledger, once it has left the configuration.
    pub fn withdraw(self) {
        lock(&self.ledger.0).remove(self.id);
    }

    /// Updates the record after the device's configuration has changed.
    pub fn describe(&mut self, spec: &DeviceSpec) {
        self.record.describe(spec);
        self.record.save(self.load);
    }

    /// Saves the record before it updates the ledger. Otherwise another device could claim the
    /// freed current while this record still holds it, and a crash would leave records that exceed
    /// the budget.
    fn set_load(&mut self, load: Load) {
        self.record.save(load);
        if self.load != load {
            self.load = load;
            lock(&self.ledger.0)[self.id].load = load;
        }
    }
}

/// The total current of the other devices on the supply of `id`, or `None` if any of it is unknown.
fn draw_of_others_ma(entries: &SlotMap<EntryId, Entry>, id: EntryId) -> Option<f64> {
    let mut total_ma = 0.0;
    for (other_id, other) in entries {
        if other_id != id
            && let (Some(own), Some(supply)) = (&entries[id].supply, &other.supply)
            && own.is_shared_with(supply)
        {
            if !other.load.is_known {
                return None;
            }
            total_ma += other.idle_ma + other.load.reserved * other.ma_per_load;
        }
    }
    Some(total_ma)
}

/// The highest load that the device `id` can have beside the other devices of its supply.
fn room_for(entries: &SlotMap<EntryId, Entry>, id: EntryId) -> f64 {
    let own = &entries[id];
    let Some(supply) = &own.supply else { return f64::INFINITY };
    let others_ma = draw_of_others_ma(entries, id).unwrap_or(f64::INFINITY);
    (supply.budget_ma + SLACK_MA - own.idle_ma - others_ma) / own.ma_per_load
}
