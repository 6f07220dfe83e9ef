//! Tracks the current that each device may be drawing, so that a supply stays within its budget
//! between frames too, across buses, and through faults and crashes.
//!
//! The engine fits each tick's frames to the budget, but a device may take its frame late or never.
//! So a writer reserves a higher load before it writes, and releases a load only after the write
//! has succeeded.
//!
//! A device's load is the sum of its outputs' levels, and so is proportional to the current that it
//! draws.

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
    /// It is tracked even without a supply, since a reload may add one.
    load: Load,
    ma_per_load: f64,
    idle_ma: f64,
    supply: Option<Supply>,
}

/// What a device may be drawing, in the unit of [`Current::load`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Load {
    reserved: f64,
    /// Until a device has taken a frame, it may show anything that it was given before the computer
    /// started.
    is_known: bool,
}

impl SupplyLedger {
    /// Updates the descriptions of all `devices` under one lock, so that no worker sees half of a
    /// reconfigured supply.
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

    /// Adds a device that draws what its `record` says.
    pub fn add(&self, record: RecordFile) -> SupplyReservation {
        let load = record.load();
        let id = lock(&self.0).insert(Entry { load, ..Entry::default() });
        SupplyReservation { ledger: self.clone(), id, load, had_supply: false, record }
    }
}

/// One device's handle to its entry in the ledger, and to its record. The entry outlasts the handle,
/// since a device that is left at an exit goes on drawing while the others take their last frames.
pub struct SupplyReservation {
    ledger: SupplyLedger,
    id: EntryId,
    load: Load,
    /// Whether the device was on a supply when it took its last frame.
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

    /// Whether this device and another on its supply both draw an unknown current. Neither can then
    /// get any room until one has gone dark.
    pub fn shares_unknown_load(&self) -> bool {
        !self.load.is_known
            && others_on_supply(&lock(&self.ledger.0), self.id).any(|other| !other.load.is_known)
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

    /// Saves the reservation for the next process, with the writer's `notes` on what the device may
    /// come to show. This belongs before each write that may light anything.
    pub fn record(&mut self, notes: &impl Serialize) {
        self.record.set_running(true);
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

    /// Goes back to an earlier `load` and earlier `notes`, after a write that has changed nothing.
    pub fn go_back_to(&mut self, load: f64, notes: &impl Serialize) {
        self.record.set_notes(notes);
        self.set_load(Load { reserved: load, ..self.load });
    }

    /// Takes a device that does not answer to draw no more than it has reserved. Otherwise one that
    /// is not fitted would keep the others dark.
    pub fn stop_doubting(&mut self) {
        self.set_load(Load { is_known: true, ..self.load });
    }

    /// Takes a device that has left the configuration off its supply.
    pub fn withdraw(self) {
        lock(&self.ledger.0).remove(self.id);
    }

    /// Has the record follow an edit of the device.
    pub fn describe(&mut self, spec: &DeviceSpec) {
        self.record.describe(spec);
        self.record.save(self.load);
    }

    /// The record comes first, so that no other device's record takes up room that this one still
    /// has.
    fn set_load(&mut self, load: Load) {
        self.record.save(load);
        if std::mem::replace(&mut self.load, load) != load {
            lock(&self.ledger.0)[self.id].load = load;
        }
    }
}

fn others_on_supply(
    entries: &SlotMap<EntryId, Entry>,
    id: EntryId,
) -> impl Iterator<Item = &Entry> {
    let is_other = move |&(other_id, other): &(EntryId, &Entry)| {
        let supplies = entries[id].supply.as_ref().zip(other.supply.as_ref());
        other_id != id && supplies.is_some_and(|(own, other)| own.is_shared_with(other))
    };
    entries.iter().filter(is_other).map(|(_, entry)| entry)
}

/// The highest load that the device `id` can have beside the other devices of its supply.
fn room_for(entries: &SlotMap<EntryId, Entry>, id: EntryId) -> f64 {
    let own = &entries[id];
    let Some(supply) = &own.supply else { return f64::INFINITY };
    let draw_ma = |other: &Entry| match other.load.is_known {
        true => other.idle_ma + other.load.reserved * other.ma_per_load,
        false => f64::INFINITY,
    };
    let others_ma: f64 = others_on_supply(entries, id).map(draw_ma).sum();
    (supply.budget_ma + SLACK_MA - own.idle_ma - others_ma) / own.ma_per_load
}
