//! The model's rules for the source `from`. Clients set the input `dial`, and the two alike *relays*
//! follow it. On some boards, the input `a` follows the second relay in turn.

use super::board::Board;

pub const RELAYS: [&str; 2] = ["relay1", "relay2"];
const DEFAULT: u32 = 1;
const STEP: u32 = 3;
const TIMEOUT: u64 = 110;

/// What shapes the value of a relay, besides its map and its default.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shaping {
    None,
    Step,
    Timeout,
}

pub fn tables(board: &Board) -> String {
    let map = board.level_map.key_by_name();
    let shaping = match board.shaping() {
        Shaping::None => String::new(),
        Shaping::Step => format!("step = {STEP}"),
        Shaping::Timeout => format!("timeout = {TIMEOUT}"),
    };
    let keys = format!("from = \"dial\"\ndefault = {DEFAULT}\n{map}\n{shaping}\n");
    let relays = if board.uses_each {
        format!("[input.\"relay${{n}}\"]\neach = {{ n = \"1-2\" }}\n{keys}")
    } else {
        RELAYS.map(|name| format!("[input.{name}]\n{keys}")).concat()
    };
    relays + "[input.dial]\nrestore = true\n"
}

#[derive(Default)]
pub struct Chain {
    dial: Option<u32>,
    /// The reading that the relays have their value from. With a step, it may be an earlier one.
    reading: Option<u32>,
    pub expires_at: Option<u64>,
}

impl Chain {
    pub fn relay_value(&self, board: &Board) -> u32 {
        let Some(reading) = self.reading else { return DEFAULT };
        let mapped = board.level_map.apply(reading);
        match board.shaping() {
            Shaping::Step => (mapped + STEP / 2) / STEP * STEP,
            Shaping::None | Shaping::Timeout => mapped,
        }
    }

    pub fn set_dial(&mut self, value: Option<u32>, board: &Board, now: u64) {
        self.dial = value;
        self.read_dial(board, now);
    }

    fn read_dial(&mut self, board: &Board, now: u64) {
        let is_within_a_step =
            |dial| board.level_map.apply(dial).abs_diff(self.relay_value(board)) < STEP;
        let stays = board.shaping() == Shaping::Step
            && self.reading.is_some()
            && self.dial.is_some_and(is_within_a_step);
        if !stays {
            self.reading = self.dial;
        }
        let expires = board.shaping() == Shaping::Timeout && self.reading.is_some();
        self.expires_at = expires.then_some(now + TIMEOUT);
    }

    pub fn expire(&mut self, now: u64) {
        if self.expires_at.is_some_and(|expiry| expiry <= now) {
            self.expires_at = None;
            self.reading = None;
        }
    }

    /// Relays that a reload has edited read their source again. Others keep their value and their time.
    pub fn reload(&mut self, old: &Board, new: &Board, now: u64) {
        if old.level_map != new.level_map || old.shaping() != new.shaping() {
            self.read_dial(new, now);
        }
    }

    /// Only `dial` is saved, so the relays start afresh.
    pub fn restart(&mut self, board: &Board, now: u64) {
        self.reading = None;
        self.read_dial(board, now);
    }
}
