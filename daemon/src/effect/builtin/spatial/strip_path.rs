//! The `reverse` and `background` keys, which the effects that run along a strip share.

use lumend_dbus::color;

use crate::effect::args::Args;
use crate::effect::{LightInfo, Subpixel};
use crate::refusal::Refusal;

#[derive(Clone, Copy, Debug)]
pub struct StripPath {
    /// The index of the last pixel, if the effect is reversed and so starts there.
    reversed_from: Option<usize>,
    pub background: Option<[u8; 3]>,
}

impl StripPath {
    pub fn read(args: &mut Args<'_>, light: &LightInfo) -> Result<Self, Refusal> {
        let reversed_from = args.flag("reverse")?.then_some(light.pixels - 1);
        let background =
            args.get::<String>("background")?.map(|text| color::parse(&text)).transpose();
        let background =
            background.map_err(|reason| Refusal::invalid(reason).about("background"))?;
        let background = background.filter(|&rgb| rgb != [0; 3]);
        background.inspect(|&rgb| args.record("background", color::to_hex(rgb)));
        Ok(Self { reversed_from, background })
    }

    /// The position of a pixel, counted from the end at which the effect starts.
    pub fn position_of(self, subpixel: Subpixel) -> usize {
        self.reversed_from.map_or(subpixel.pixel, |last| last - subpixel.pixel)
    }
}
