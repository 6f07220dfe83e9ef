//! Tests of addressable strips on SPI.

mod clock;
mod current;
mod lights;
mod wire;

use std::sync::{Arc, Mutex};

use crate::rig::{Messages, Rig};

/// A supply that never dims the strip.
const MAINS: &str = "[supply.mains]\nchips = [\"tape\"]\nmax-current = 200000";

/// The table of a strip called `tape`, followed by the lines in `more`.
fn tape(model: &str, length: usize, more: &str) -> String {
    format!(
        "[chip.tape]\nmodel = \"{model}\"\nbus = \"/dev/spidev0.0\"\nlength = {length}\n{more}\n"
    )
}

/// Records the transfers to the first strip. The returned function gives those since its last call.
fn record(rig: &Rig) -> impl Fn() -> Messages + use<> {
    let transfers = Arc::new(Mutex::new(Messages::new()));
    let log = transfers.clone();
    rig.strip(0).observe(move |bytes| log.lock().unwrap().push(bytes.into()));
    move || std::mem::take(&mut transfers.lock().unwrap())
}
