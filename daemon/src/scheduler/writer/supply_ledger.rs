//! Tracks the current that each chip may be drawing, so that a supply stays within its budget
//! between frames too, across buses and through faults.
//!
//! The engine fits each tick's frames to the budget, but a chip may take its frame late or never.
//! So a writer reserves a higher load before it writes, and releases a load only after the write
//! has succeeded.
//!
//! A chip's load is the sum of its outputs' levels, and so is proportional to the current that it
//! draws.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use crate::chip::{ChipSpec, Frame, Supply, SupplyFactor};
use crate::engine::ChipId;
use crate::lock::lock;

/// Allows for rounding, since the engine adds up the same currents in another order.
const SLACK_MA: f64 = 1e-6;

/// The load of every chip. Clones share the same ledger.
#[derive(Clone, Default)]
pub struct SupplyLedger(Arc<Mutex<BTreeMap<ChipId, Entry>>>);

#[derive(Default)]
struct Entry {
    /// The chip's reserved load, in the unit of [`ChipSpec::load`]. It is tracked even without a
    /// supply, since a reload may add one.
    load: f64,
    ma_per_load: f64,
    idle_ma: f64,
    supply: Option<Supply>,
}

impl SupplyLedger {
    /// Updates the descriptions of all `chips` under one lock, so that no worker sees half of a
    /// reconfigured supply.
    pub fn update_specs<'a>(&self, chips: impl Iterator<Item = (ChipId, &'a ChipSpec)>) {
        let mut entries = lock(&self.0);
        for (id, spec) in chips {
            let entry = entries.entry(id).or_default();
            *entry = Entry {
                load: entry.load,
                ma_per_load: spec.ma_per_load(),
                idle_ma: spec.features().idle_ma,
                supply: spec.supply.clone(),
            };
        }
    }

    pub fn reservation(&self, id: ChipId) -> SupplyReservation {
        SupplyReservation { ledger: self.clone(), id, load: 0.0 }
    }
}

/// One chip's handle to its entry in the ledger. Dropping it removes the entry.
pub struct SupplyReservation {
    ledger: SupplyLedger,
    id: ChipId,
    load: f64,
}

impl SupplyReservation {
    /// The highest load that the chip may be drawing now.
    pub fn load(&self) -> f64 {
        self.load
    }

    /// Reserves the load of `frame`, dimmed as far as the supply needs, and returns the dimming
    /// factor. If the factor fails `is_enough`, nothing is reserved and the result is `None`.
    pub fn reserve(
        &mut self,
        spec: &ChipSpec,
        frame: &Frame,
        is_enough: impl Fn(SupplyFactor) -> bool,
    ) -> Option<SupplyFactor> {
        let mut entries = lock(&self.ledger.0);
        let max_load = max_load(&entries, self.id).max(self.load);
        let supply_factor = SupplyFactor::largest_within(max_load, |supply_factor| {
            spec.load(&frame.dimmed(supply_factor))
        });
        if !is_enough(supply_factor) {
            return None;
        }
        self.load = self.load.max(spec.load(&frame.dimmed(supply_factor)));
        entries.entry(self.id).or_default().load = self.load;
        Some(supply_factor)
    }

    /// Sets the reservation to `load`, once the chip is known to draw no more than that.
    pub fn settle(&mut self, load: f64) {
        if std::mem::replace(&mut self.load, load) != load {
            lock(&self.ledger.0).entry(self.id).or_default().load = load;
        }
    }
}

impl Drop for SupplyReservation {
    fn drop(&mut self) {
        lock(&self.ledger.0).remove(&self.id);
    }
}

/// The highest load that the chip `id` can have beside the other chips of its supply.
fn max_load(entries: &BTreeMap<ChipId, Entry>, id: ChipId) -> f64 {
    let Some(own @ Entry { supply: Some(supply), .. }) = entries.get(&id) else {
        return f64::INFINITY;
    };
    let shares_supply =
        |entry: &&Entry| entry.supply.as_ref().is_some_and(|other| other.name == supply.name);
    let draws = entries.values().filter(shares_supply);
    let total: f64 = draws.map(|entry| entry.idle_ma + entry.load * entry.ma_per_load).sum();
    own.load + (supply.budget_ma + SLACK_MA - total) / own.ma_per_load
}
