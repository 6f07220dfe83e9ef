//! The keys that the effects along a strip share: `reverse`, `mirror`, `offset` and `background`.
//!
//! Such an effect draws at *positions* from 0 upwards, and a [`StripPath`] maps those to pixels. On
//! four pixels, `reverse` gives the order 3 2 1 0, and `offset=1` gives 3 0 1 2. `mirror` gives
//! 1 0 0 1, and on five pixels 2 1 0 1 2.

use lumend_dbus::color;
use lumend_hardware::refusal::Refusal;

use crate::effect::{Args, repeat_start};

#[derive(Clone, Copy, Debug)]
pub struct StripPath {
    pub pixels: usize,
    /// The number of positions. With `mirror` that is half of the pixels, rounded up.
    pub length: usize,
    is_reversed: bool,
    pub is_mirrored: bool,
    /// The number of pixels by which the picture is rotated. It is less than `pixels`.
    offset: usize,
    /// The color of unlit pixels, or `None` for black.
    pub background: Option<[u8; 3]>,
}

impl StripPath {
    /// A path that has none of the other keys.
    pub fn new(pixels: usize, is_mirrored: bool) -> Self {
        let length = if is_mirrored { pixels.div_ceil(2) } else { pixels };
        Self { pixels, length, is_reversed: false, is_mirrored, offset: 0, background: None }
    }

    /// Looks at `mirror` without recording it, for what must be decided before the path is read.
    pub fn asks_for_mirror(args: &Args<'_>) -> Result<bool, Refusal> {
        Ok(args.get("mirror")?.unwrap_or(false))
    }

    pub fn read(args: &mut Args<'_>, pixels: usize) -> Result<Self, Refusal> {
        let is_reversed = args.flag("reverse")?;
        let is_mirrored = args.flag("mirror")?;
        let background = args.get_with("background", color::parse)?.filter(|&rgb| rgb != [0; 3]);
        if let Some(rgb) = background {
            args.record("background", color::to_hex(rgb));
        }
        // A fraction is rounded, since an offset is often worked out from an angle.
        let offset = args.get::<f64>("offset")?.unwrap_or(0.0).round();
        // Any reasonable offset wraps round the strip. This refuses only huge numbers and NaN.
        if !(-1e9..=1e9).contains(&offset) {
            let message = format!("offset={offset} is no pixel; use 0 to {}", pixels - 1);
            return Err(Refusal::invalid(message));
        }
        if offset != 0.0 {
            args.record("offset", offset);
        }
        let offset = offset.rem_euclid(pixels as f64) as usize;
        Ok(Self { is_reversed, offset, background, ..Self::new(pixels, is_mirrored) })
    }

    /// Fills `pixels` by calling `value_at` for each position in order. On a matrix, the path may
    /// be only one row long, and that row is then copied to the others.
    pub fn draw<T: Copy>(self, pixels: &mut [T], mut value_at: impl FnMut(u32) -> T) {
        let row = &mut pixels[..self.pixels];
        // Without `mirror`, the reflection is empty.
        let (reflection, picture) = row.split_at_mut(self.pixels - self.length);
        picture.iter_mut().zip(0..).for_each(|(pixel, position)| *pixel = value_at(position));
        if self.is_reversed {
            picture.reverse();
        }
        for (pixel, &opposite) in reflection.iter_mut().zip(picture.iter().rev()) {
            *pixel = opposite;
        }
        row.rotate_right(self.offset);
        repeat_start(pixels, self.pixels);
    }

    /// Adds to the legend's `words` where a mirrored picture starts.
    pub fn describe(self, words: &str) -> String {
        match (self.is_mirrored, self.is_reversed) {
            (false, _) => words.into(),
            (true, false) => format!("{words} from the middle"),
            (true, true) => format!("{words} from both ends"),
        }
    }
}
