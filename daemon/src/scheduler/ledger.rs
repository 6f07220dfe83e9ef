//! What each chip may be drawing, so that the chips of a supply stay within its budget between
//! frames too, across buses and through faults.
//!
//! The engine fits each tick's frames to the budget. But a chip may take its frame late, or never.
//! So a link books a higher load before it writes, and gives back what it shed only afterwards.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use crate::chip::{ChipSpec, Frame, Share, Supply};
use crate::engine::ChipId;
use crate::lock::lock;

/// The engine adds up the same draws in another order.
const SLACK_MA: f64 = 1e-6;

/// Clones are handles to the same ledger.
#[derive(Clone, Default)]
pub struct Ledger(Arc<Mutex<BTreeMap<ChipId, Entry>>>);

#[derive(Default)]
struct Entry {
    /// In the unit of [`ChipSpec::load`]. Kept for every chip, since a reload may add a supply.
    load: f64,
    ma_per_load: f64,
    idle_ma: f64,
    supply: Option<Supply>,
}

impl Ledger {
    /// Takes these descriptions all at once, so that no link sees half of a supply.
    pub fn describe<'a>(&self, chips: impl Iterator<Item = (ChipId, &'a ChipSpec)>) {
        let mut entries = lock(&self.0);
        for (id, spec) in chips {
            let entry = entries.entry(id).or_default();
            *entry = Entry {
                load: entry.load,
                ma_per_load: spec.ma_per_load(),
                idle_ma: spec.abilities().idle_ma,
                supply: spec.supply.clone(),
            };
        }
    }

    pub fn account(&self, id: ChipId) -> Account {
        Account { ledger: self.clone(), id, load: 0.0 }
    }
}

/// One chip's entry.
pub struct Account {
    ledger: Ledger,
    id: ChipId,
    load: f64,
}

impl Account {
    /// The most that the chip may be drawing.
    pub fn load(&self) -> f64 {
        self.load
    }

    /// Books as much of `frame` as there is room for, if `is_enough`, and says how much that is.
    pub fn book(
        &mut self,
        spec: &ChipSpec,
        frame: &Frame,
        is_enough: impl Fn(Share) -> bool,
    ) -> Option<Share> {
        let mut entries = lock(&self.ledger.0);
        let room = room(&entries, self.id).max(self.load);
        let share = Share::fitting(room, |share| spec.load(&frame.dimmed(share)));
        if !is_enough(share) {
            return None;
        }
        self.load = self.load.max(spec.load(&frame.dimmed(share)));
        entries.entry(self.id).or_default().load = self.load;
        Some(share)
    }

    /// For a chip that is known to draw no more than `load`.
    pub fn settle(&mut self, load: f64) {
        if std::mem::replace(&mut self.load, load) != load {
            lock(&self.ledger.0).entry(self.id).or_default().load = load;
        }
    }
}

impl Drop for Account {
    fn drop(&mut self) {
        lock(&self.ledger.0).remove(&self.id);
    }
}

/// The load that the other chips of its supply leave for the chip `id`.
fn room(entries: &BTreeMap<ChipId, Entry>, id: ChipId) -> f64 {
    let Some(own @ Entry { supply: Some(supply), .. }) = entries.get(&id) else {
        return f64::INFINITY;
    };
    let shares_supply =
        |entry: &&Entry| entry.supply.as_ref().is_some_and(|other| other.name == supply.name);
    let draws = entries.values().filter(shares_supply);
    let total: f64 = draws.map(|entry| entry.idle_ma + entry.load * entry.ma_per_load).sum();
    own.load + (supply.budget_ma + SLACK_MA - total) / own.ma_per_load
}
