//! The `reverse`, `offset` and `background` keys, which the effects that run along a strip share.

use lumend_dbus::color;
use lumend_hardware::refusal::Refusal;

use crate::effect::LightInfo;
use crate::effect::args::Args;
use crate::effect::repeat_start;

#[derive(Clone, Copy, Debug)]
pub struct StripPath {
    pixels: usize,
    is_reversed: bool,
    /// The number of pixels by which the picture is turned. It is less than `pixels`.
    offset: usize,
    pub background: Option<[u8; 3]>,
}

impl StripPath {
    pub fn read(args: &mut Args<'_>, light: &LightInfo) -> Result<Self, Refusal> {
        let is_reversed = args.flag("reverse")?;
        let background =
            args.get::<String>("background")?.map(|text| color::parse(&text)).transpose();
        let background =
            background.map_err(|reason| Refusal::invalid(reason).about("background"))?;
        let background = background.filter(|&rgb| rgb != [0; 3]);
        if let Some(rgb) = background {
            args.record("background", color::to_hex(rgb));
        }
        // A fraction is rounded, since an offset is often worked out from an angle.
        let offset = args.get::<f64>("offset")?.unwrap_or(0.0).round();
        if !(-1e9..=1e9).contains(&offset) {
            return Err(Refusal::invalid(format!(
                "offset={offset} is no pixel; use 0 to {}",
                light.pixels - 1
            )));
        }
        if offset != 0.0 {
            args.record("offset", offset);
        }
        Ok(Self {
            pixels: light.pixels,
            is_reversed,
            offset: offset.rem_euclid(light.pixels as f64) as usize,
            background,
        })
    }

    /// Fills the light's `pixels` with the effect's picture, which `at` gives position by position.
    /// A picture that is one row of a matrix repeats in every row.
    pub fn draw<T: Copy>(self, pixels: &mut [T], mut at: impl FnMut(u32) -> T) {
        let picture = &mut pixels[..self.pixels];
        picture.iter_mut().zip(0..).for_each(|(pixel, position)| *pixel = at(position));
        if self.is_reversed {
            picture.reverse();
        }
        picture.rotate_right(self.offset);
        repeat_start(pixels, self.pixels);
    }
}
