//! The model's rules for inputs, and for the scenes that follow them.

use super::board::Board;
use super::when::{Holding, When};

pub const NAMES: [&str; 3] = ["a", "b", "level"];
pub const B: usize = 1;
pub const LEVEL: usize = 2;
const B_TIMEOUT: u64 = 170;

const DEFAULT_LEVEL: u32 = 9;
/// A level that fits no light.
pub const MISFIT: u32 = 999;

/// The `map` of the input `level`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LevelMap {
    None,
    Falling,
    Table,
}

/// Input `b` has a timeout, and `level` is for placeholders. Both `a` and `level` outlast a restart.
pub fn tables(board: &Board) -> String {
    let origin = if board.has_sources { "file = \"/run/value\"" } else { "restore = true" };
    let default = default_level(board).map_or(String::new(), |level| format!("default = {level}"));
    let map = match board.level_map {
        LevelMap::None => "",
        LevelMap::Falling => "map = [[0, 31], [31, 0]]",
        LevelMap::Table => "map = { 0 = 31, 1 = 0, \"*\" = 2 }",
    };
    format!(
        "[input.a]\n{origin}\ndefault = 0\n[input.b]\ndefault = 0\ntimeout = {B_TIMEOUT}\n\
         [input.level]\n{origin}\n{default}\n{map}\n"
    )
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
    /// The values of `a` and `b`.
    values: [u32; 2],
    level_reading: Option<u32>,
    b_expires_at: Option<u64>,
    decided: [Decided; 2],
}

impl Inputs {
    pub fn new(board: &Board) -> Self {
        let level_reading = board.has_sources.then_some(DEFAULT_LEVEL);
        Self { values: [0, 0], level_reading, b_expires_at: None, decided: Default::default() }
    }

    /// What the file of an input holds.
    pub fn reading(&self, input: usize) -> u32 {
        if input == LEVEL { self.level_reading.unwrap() } else { self.values[input] }
    }

    pub fn level(&self, board: &Board) -> Option<u32> {
        let Some(reading) = self.level_reading else { return default_level(board) };
        Some(match (reading, board.level_map) {
            (_, LevelMap::None) => reading,
            (_, LevelMap::Falling) => 31u32.saturating_sub(reading),
            (0, LevelMap::Table) => 31,
            (1, LevelMap::Table) => 0,
            (_, LevelMap::Table) => 2,
        })
    }

    pub fn restart(&mut self) {
        self.values[B] = 0;
        self.b_expires_at = None;
        self.decided = Default::default();
    }

    /// Returns whether that is a change of `b`.
    pub fn set(&mut self, input: usize, value: u32, now: u64) -> bool {
        match input {
            LEVEL => self.level_reading = Some(value),
            _ => self.values[input] = value,
        }
        if input == B {
            self.b_expires_at = Some(now + B_TIMEOUT);
        }
        input == B
    }

    /// The first time after `now` at which `b` expires or a `for` is over.
    pub fn next_due(&self, now: u64) -> Option<u64> {
        let ends = self.decided.iter().flat_map(|Decided { when, holding, .. }| {
            when.iter().flat_map(When::waits).filter_map(|(part, millis)| {
                Some(holding.iter().find(|(held, _)| held == part)?.1 + millis)
            })
        });
        ends.filter(|&end| end > now).chain(self.b_expires_at).min()
    }

    /// Returns whether that is a change of `b`.
    pub fn expire(&mut self, now: u64) -> bool {
        self.b_expires_at.take_if(|expiry| *expiry <= now).is_some()
            && std::mem::take(&mut self.values[B]) != 0
    }

    /// Returns each scene that must be switched now, and which way. Those that go on come first.
    pub fn switches(&mut self, board: &Board, b_has_changed: bool, now: u64) -> Vec<(usize, bool)> {
        let mut switches = Vec::new();
        for (index, scene) in board.scenes.iter().enumerate() {
            let before = std::mem::take(&mut self.decided[index]);
            let Some(when) = scene.when() else { continue };
            let mut holding = Holding::new();
            for (part, _) in when.waits() {
                if part.holds(&self.values, false, &holding, now) {
                    let earlier = before.holding.iter().find(|(held, _)| held == part);
                    holding.push((part.clone(), earlier.map_or(now, |(_, since)| *since)));
                }
            }
            let [holds, could_hold] =
                [false, true].map(|b_changes| when.holds(&self.values, b_changes, &holding, now));
            let truths = before.truths.filter(|_| before.when.as_ref() == Some(when));
            let has_held = truths.is_some_and(|(held, _)| held);
            if (b_has_changed && when.fires(&self.values, &holding, now)) || (holds && !has_held) {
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
