//! Checks the rule of current against the simulators, after every message.

use lumend_hardware::sim::{Led, LedOutput, SimChip};

use super::board::Board;

/// Allows for rounding, since the daemon adds up the same currents in another order.
const SLACK_MA: f64 = 1e-4;

pub struct Meter {
    /// Every configuration so far. A chip is held to the loosest limits among those since the last
    /// frame that it ran.
    boards: Vec<Board>,
    /// For each chip, the index of the configuration of the last frame that it ran.
    ran_under: Vec<usize>,
    draws: Vec<f64>,
    pictures: Vec<Vec<(Led, LedOutput)>>,
    pub has_garbage: Vec<bool>,
}

impl Meter {
    pub fn new(board: &Board) -> Self {
        let draws: Vec<_> = board.chips.iter().map(|chip| chip.idle_ma()).collect();
        Self {
            boards: vec![board.clone()],
            ran_under: vec![0; draws.len()],
            pictures: vec![Vec::new(); draws.len()],
            has_garbage: vec![false; draws.len()],
            draws,
        }
    }

    pub fn edited(&mut self, board: &Board) {
        self.boards.push(board.clone());
    }

    /// Notes that the chip shows a frame of the configuration that is in force.
    pub fn has_caught_up(&mut self, chip: usize) {
        let board = self.boards.last().unwrap();
        // A budget that an edit has lowered applies only once all of its chips have come down to
        // it.
        let is_met = |supply| self.total(supply) <= f64::from(board.supplies[supply]);
        if board.chips[chip].supply.is_none_or(is_met) {
            self.ran_under[chip] = self.boards.len() - 1;
        }
    }

    pub fn check(&mut self, chip: usize, simulator: &SimChip) {
        let boards = &self.boards[self.ran_under[chip]..];
        let hardware = &boards[0].chips[chip];
        let mut draw = hardware.idle_ma();
        let scan_share = simulator.scan_share();
        self.pictures[chip] = simulator.lit();
        // What a 3741 shows after a loss of power is none of the daemon's doing.
        if self.has_garbage[chip] {
            self.draws[chip] = draw;
            return;
        }
        for &(led, led_output) in &self.pictures[chip] {
            let selected = led_output.milliamps.map(|milliamps| hardware.real_ma(milliamps));
            let full = selected.or(hardware.fixed_ma()).unwrap();
            draw += led_output.level * full * scan_share;
            let allows_current = |board: &Board| {
                selected.is_none_or(|milliamps| milliamps <= board.chips[chip].current)
            };
            let allows_level = |board: &Board| {
                let allows = |limit| led_output.level * full <= limit + SLACK_MA;
                // An output with no LED must stay dark, except that a 3730 powers up scanning
                // matrix 1.
                board
                    .light_of(chip, led)
                    .map_or(hardware.is_matrix(), |light| light.max_current.is_none_or(allows))
            };
            let is_audio = full == 75.0 && boards.iter().any(|board| may_follow_audio(board, chip));
            assert!(
                is_audio || (boards.iter().any(allows_current) && boards.iter().any(allows_level)),
                "c{chip} {led:?} is over its limit: {led_output:?}"
            );
        }
        self.draws[chip] = draw;
        self.check_supply(chip);
    }

    /// Checks that no burst goes to a 3731's displayed page, where it would be seen half written.
    pub fn check_unseen(&self, chip: usize, simulator: &SimChip, message: &[u8]) {
        if self.boards[0].chips[chip].model == "3731" && message.len() > 2 {
            assert_eq!(simulator.lit(), self.pictures[chip], "c{chip} shows a half-written frame");
        }
    }

    fn total(&self, supply: usize) -> f64 {
        self.boards.last().unwrap().members(supply).map(|member| self.draws[member]).sum()
    }

    fn check_supply(&self, chip: usize) {
        let board = self.boards.last().unwrap();
        let Some(supply) = board.chips[chip].supply else { return };
        let oldest = board.members(supply).map(|member| self.ran_under[member]).min().unwrap();
        let total = self.total(supply);
        let allows = |other: &Board| {
            board.members(supply).any(|member| other.chips[member].supply != Some(supply))
                || total <= f64::from(other.supplies[supply]) + SLACK_MA
        };
        assert!(self.boards[oldest..].iter().any(allows), "s{supply} draws {total} mA");
    }
}

fn may_follow_audio(board: &Board, chip: usize) -> bool {
    board.chips[chip].is_matrix() && board.chips[chip].audio == Some(true)
}
