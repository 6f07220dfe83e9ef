//! The `reverse`, `offset` and `background` keys, which the effects that run along a strip share.
//!
//! Such an effect draws at *positions* from 0 upwards, and a [`StripPath`] maps those to pixels. On
//! four pixels, `reverse` gives the order 3 2 1 0, and `offset=1` gives 3 0 1 2.

use lumend_dbus::color;
use lumend_hardware::refusal::Refusal;

use crate::effect::{Args, repeat_start};

#[derive(Clone, Copy, Debug)]
pub struct StripPath {
    /// The number of positions.
    pub length: usize,
    is_reversed: bool,
    /// The number of pixels by which the picture is rotated. It is less than `length`.
    offset: usize,
    /// The color of unlit pixels, or `None` for black.
    pub background: Option<[u8; 3]>,
}

impl StripPath {
    pub fn read(args: &mut Args<'_>, length: usize) -> Result<Self, Refusal> {
        let is_reversed = args.flag("reverse")?;
        let background = args.get_with("background", color::parse)?.filter(|&rgb| rgb != [0; 3]);
        if let Some(rgb) = background {
            args.record("background", color::to_hex(rgb));
        }
        // A fraction is rounded, since an offset is often worked out from an angle.
        let offset = args.get::<f64>("offset")?.unwrap_or(0.0).round();
        // Any reasonable offset wraps round the strip. This refuses only huge numbers and NaN.
        if !(-1e9..=1e9).contains(&offset) {
            let message = format!("offset={offset} is no pixel; use 0 to {}", length - 1);
            return Err(Refusal::invalid(message));
        }
        if offset != 0.0 {
            args.record("offset", offset);
        }
        let offset = offset.rem_euclid(length as f64) as usize;
        Ok(Self { length, is_reversed, offset, background })
    }

    /// Fills `pixels` by calling `value_at` for each position in order. On a matrix, the path may
    /// be only one row long, and that row is then copied to the others.
    pub fn draw<T: Copy>(self, pixels: &mut [T], mut value_at: impl FnMut(u32) -> T) {
        let row = &mut pixels[..self.length];
        row.iter_mut().zip(0..).for_each(|(pixel, position)| *pixel = value_at(position));
        if self.is_reversed {
            row.reverse();
        }
        row.rotate_right(self.offset);
        repeat_start(pixels, self.length);
    }
}
