//! Fits a row of an animation to a light of another length.
//!
//! Colors are never blended. A row that grows repeats its pixels, so a hard edge stays hard. A row
//! that shrinks keeps one of the pixels that fall together: a lone dot, or else the brightest.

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
        let merged = self.first_within(position)..self.first_within(position + 1);
        let kept = merged.max_by_key(|&pixel| (self.is_dot(row, pixel), strength(&row[pixel])));
        kept.map_or([0; 3], |pixel| row[pixel])
    }

    /// Whether a lit `pixel` stands out from a plain background. The row's ends count as neighbors.
    fn is_dot(self, row: &[[u8; 3]], pixel: usize) -> bool {
        let before = row[(pixel + self.from - 1) % self.from];
        let after = row[(pixel + 1) % self.from];
        before == after && row[pixel] != before && row[pixel] != [0; 3]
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

#[test]
fn a_dot_outlasts_a_brighter_background() {
    for dot in 0..8 {
        let mut row = [[255; 3]; 8];
        row[dot] = [9, 0, 0];
        assert_eq!(Stretch::new(8, 4).color_at(&row, dot / 2), [9, 0, 0]);
    }
}
