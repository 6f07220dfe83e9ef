//! The model's rules for inputs, and for the scenes that follow them.

use super::board::Board;
use super::chain::{self, Chain, RELAYS};
use super::when::{Holding, When};
use crate::search::dice::Dice;

/// The inputs that conditions are about.
pub const NAMES: [&str; 2] = ["a", "b"];
const B_TIMEOUT: u64 = 170;

const DEFAULT_LEVEL: u32 = 9;
/// A level that fits no light.
pub const MISFIT: u32 = 999;

/// A reading for one input, from a client or from its file.
#[derive(Clone, Copy, Debug)]
pub enum Reading {
    A(u32),
    B(u32),
    Level(u32),
    Dial(Option<u32>),
}

impl Reading {
    /// One reading for each input that follows no other, in a random order.
    pub fn for_all(board: &Board, dice: &mut Dice) -> Vec<Self> {
        let mut readings = vec![
            Self::B(dice.within(0..=3)),
            Self::Level(dice.pick(&[0, 1, 9, 31, MISFIT])),
            Self::Dial(dice.maybe(85, |dice| dice.pick(&[0, 1, 2, 4, 27, 29, 30, 31]))),
        ];
        if !board.a_follows_relay {
            readings.push(Self::A(dice.within(0..=3)));
        }
        let first = dice.below(readings.len());
        readings.rotate_left(first);
        readings
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::A(_) => "a",
            Self::B(_) => "b",
            Self::Level(_) => "level",
            Self::Dial(_) => "dial",
        }
    }

    pub fn text(self) -> String {
        match self {
            Self::A(value) | Self::B(value) | Self::Level(value) | Self::Dial(Some(value)) => {
                value.to_string()
            }
            Self::Dial(None) => String::new(),
        }
    }

    pub fn is_from_a_file(self, board: &Board) -> bool {
        board.has_sources && matches!(self, Self::A(_) | Self::Level(_))
    }
}

/// The map called `levels`, which the input `level` and the relays share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LevelMap {
    None,
    Falling,
    Table,
}

impl LevelMap {
    pub fn apply(self, reading: u32) -> u32 {
        match (self, reading) {
            (Self::None, _) => reading,
            (Self::Falling, _) => 31u32.saturating_sub(reading),
            (Self::Table, 0) => 31,
            (Self::Table, 1) => 0,
            (Self::Table, _) => 2,
        }
    }

    fn table(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Falling => "[map]\nlevels = [[0, 31], [31, 0]]\n",
            Self::Table => "[map]\nlevels = { 0 = 31, 1 = 0, \"*\" = 2 }\n",
        }
    }

    /// The line with which an input uses the map.
    pub fn key_by_name(self) -> &'static str {
        if self == Self::None { "" } else { "map = \"levels\"" }
    }
}

/// Input `b` has a timeout, and `level` is for placeholders. Both `a` and `level` outlast a restart.
pub fn tables(board: &Board) -> String {
    let origin = if board.has_sources { "file = \"/run/value\"" } else { "restore = true" };
    let origin_of_a =
        if board.a_follows_relay { format!("from = {:?}", RELAYS[1]) } else { origin.into() };
    let default = default_level(board).map_or(String::new(), |level| format!("default = {level}"));
    let map = board.level_map.key_by_name();
    let own_tables = format!(
        "[input.a]\n{origin_of_a}\ndefault = 0\n[input.b]\ndefault = 0\ntimeout = {B_TIMEOUT}\n\
         [input.level]\n{origin}\n{default}\n{map}\n"
    );
    own_tables + &chain::tables(board) + board.level_map.table()
}

pub fn default_level(board: &Board) -> Option<u32> {
    board.has_default_level.then_some(DEFAULT_LEVEL)
}

/// How a scene's condition stood when it was last looked at.
#[derive(Default)]
struct Decided {
    when: Option<When>,
    /// Whether it held, and whether it would have with a change of `b`.
    truths: Option<(bool, bool)>,
    holding: Holding,
}

pub struct Inputs {
    /// What a client or its file last gave `a`. The file, or the state file, keeps this while `a`
    /// follows a relay.
    own_a: u32,
    b: u32,
    chain: Chain,
    level_reading: Option<u32>,
    b_expires_at: Option<u64>,
    decided: [Decided; 2],
}

impl Inputs {
    pub fn new(board: &Board) -> Self {
        let level_reading = board.has_sources.then_some(DEFAULT_LEVEL);
        Self {
            own_a: 0,
            b: 0,
            chain: Chain::default(),
            level_reading,
            b_expires_at: None,
            decided: Default::default(),
        }
    }

    /// What the files of the inputs hold.
    pub fn files(&self, board: &Board) -> Vec<Reading> {
        let a = (!board.a_follows_relay).then_some(Reading::A(self.own_a));
        let readings = a.into_iter().chain(self.level_reading.map(Reading::Level));
        readings.filter(|reading| reading.is_from_a_file(board)).collect()
    }

    /// The values of `a` and `b`.
    fn values(&self, board: &Board) -> [u32; 2] {
        let a = if board.a_follows_relay { self.chain.relay_value(board) } else { self.own_a };
        [a, self.b]
    }

    /// The name and the value of each input that has a default on every board.
    pub fn named_values(&self, board: &Board) -> impl Iterator<Item = (&'static str, u32)> {
        let relays = RELAYS.map(|name| (name, self.chain.relay_value(board)));
        NAMES.into_iter().zip(self.values(board)).chain(relays)
    }

    pub fn level(&self, board: &Board) -> Option<u32> {
        self.level_reading.map(|reading| board.level_map.apply(reading)).or(default_level(board))
    }

    pub fn reload(&mut self, old: &Board, new: &Board, now: u64) {
        self.chain.reload(old, new, now);
        let a_loses_its_source = old.a_follows_relay && !new.a_follows_relay && !new.has_sources;
        if a_loses_its_source {
            self.own_a = 0;
        }
    }

    pub fn restart(&mut self, board: &Board, now: u64) {
        self.b = 0;
        self.b_expires_at = None;
        self.chain.restart(board, now);
        self.decided = Default::default();
    }

    pub fn set(&mut self, reading: Reading, board: &Board, now: u64) {
        match reading {
            Reading::A(value) => self.own_a = value,
            Reading::B(value) => {
                self.b = value;
                self.b_expires_at = Some(now + B_TIMEOUT);
            }
            Reading::Level(value) => self.level_reading = Some(value),
            Reading::Dial(value) => self.chain.set_dial(value, board, now),
        }
    }

    /// The first time after `now` at which an input expires or a `for` is over.
    pub fn next_due(&self, now: u64) -> Option<u64> {
        let ends = self.decided.iter().flat_map(|Decided { when, holding, .. }| {
            when.iter().flat_map(When::waits).filter_map(|(part, millis)| {
                Some(holding.iter().find(|(held, _)| held == part)?.1 + millis)
            })
        });
        ends.filter(|&end| end > now).chain(self.b_expires_at).chain(self.chain.expires_at).min()
    }

    /// Returns whether that is a change of `b`.
    pub fn expire(&mut self, now: u64) -> bool {
        self.chain.expire(now);
        self.b_expires_at.take_if(|expiry| *expiry <= now).is_some()
            && std::mem::take(&mut self.b) != 0
    }

    /// Returns each scene that must be switched now, and which way. Those that go on come first.
    pub fn switches(&mut self, board: &Board, b_has_changed: bool, now: u64) -> Vec<(usize, bool)> {
        let values = self.values(board);
        let mut switches = Vec::new();
        for (index, scene) in board.scenes.iter().enumerate() {
            let before = std::mem::take(&mut self.decided[index]);
            let Some(when) = scene.when() else { continue };
            let mut holding = Holding::new();
            for (part, _) in when.waits() {
                if part.holds(&values, false, &holding, now) {
                    let earlier = before.holding.iter().find(|(held, _)| held == part);
                    holding.push((part.clone(), earlier.map_or(now, |(_, since)| *since)));
                }
            }
            let [holds, could_hold] =
                [false, true].map(|b_changes| when.holds(&values, b_changes, &holding, now));
            let truths = before.truths.filter(|_| before.when.as_ref() == Some(when));
            let has_held = truths.is_some_and(|(held, _)| held);
            if (b_has_changed && when.fires(&values, &holding, now)) || (holds && !has_held) {
                switches.push((index, true));
            } else if !holds && (has_held || (!could_hold && truths.is_none_or(|(_, could)| could)))
            {
                switches.push((index, false));
            }
            self.decided[index] =
                Decided { when: Some(when.clone()), truths: Some((holds, could_hold)), holding };
        }
        switches.sort_by_key(|&(_, is_active)| !is_active);
        switches
    }
}
