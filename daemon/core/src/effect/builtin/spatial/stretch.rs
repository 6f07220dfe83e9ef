//! Fits a row of an animation to a light of another length.
//!
//! Colors are never blended. A row that grows repeats its pixels, so a hard edge stays hard. A row
//! that shrinks keeps the brightest of the pixels that fall together, so a lone spark is not lost.

#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    /// The number of pixels in the animation's row.
    pub from: usize,
    /// The number of positions on the light.
    to: usize,
    /// The number of positions by which the result is turned back.
    turn: usize,
}

impl Stretch {
    pub fn new(from: usize, to: usize) -> Self {
        Self { from, to, turn: 0 }
    }

    /// Makes the row's first pixel grow to both sides of position 0. On a ring, a spot there then
    /// stays where `offset` points.
    pub fn around_ring(self) -> Self {
        let copies = (0..self.to).take_while(|&position| self.nearest(position) == 0).count();
        Self { turn: copies.saturating_sub(1) / 2, ..self }
    }

    /// The color that `row` gives this `position` of the light.
    pub fn color_at(self, row: &[[u8; 3]], position: usize) -> [u8; 3] {
        if self.from == self.to {
            return row[position];
        }
        if self.from < self.to {
            return row[self.nearest((position + self.turn) % self.to)];
        }
        let merged = &row[self.first_within(position)..self.first_within(position + 1)];
        merged.iter().copied().max_by_key(strength).unwrap_or_default()
    }

    /// The pixel of the row that lies under the middle of `position`.
    fn nearest(self, position: usize) -> usize {
        let (from, to) = (self.from as u64, self.to as u64);
        ((2 * position as u64 + 1) * from / (2 * to)) as usize
    }

    /// The first pixel of the row whose middle lies at or after the start of `position`.
    fn first_within(self, position: usize) -> usize {
        let (from, to) = (self.from as u64, self.to as u64);
        ((2 * position as u64 * from + to - 1) / (2 * to)) as usize
    }
}

fn strength(color: &[u8; 3]) -> u16 {
    color.iter().copied().map(u16::from).sum()
}
