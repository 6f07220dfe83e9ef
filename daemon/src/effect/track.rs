//! The `reverse` and `background` keys, which the effects that run along a strip share.

use lumend_dbus::color;

use super::args::Args;
use super::{Shape, Spot};
use crate::refusal::Refusal;

#[derive(Clone, Copy, Debug)]
pub struct Track {
    /// The index of the last pixel, if the effect is reversed and so starts there.
    reversed_from: Option<usize>,
    pub background: Option<[u8; 3]>,
}

impl Track {
    pub fn read(args: &mut Args<'_>, shape: &Shape) -> Result<Self, Refusal> {
        let reversed_from = args.flag("reverse")?.then_some(shape.pixels - 1);
        let background =
            args.peek::<String>("background")?.map(|text| color::parse(&text)).transpose();
        let background =
            background.map_err(|reason| Refusal::invalid(reason).about("background"))?;
        let background = background.filter(|&rgb| rgb != [0; 3]);
        background.inspect(|&rgb| args.echo("background", color::to_hex(rgb)));
        Ok(Self { reversed_from, background })
    }

    /// The position of a pixel, counted from the end at which the effect starts.
    pub fn place(self, spot: Spot) -> usize {
        self.reversed_from.map_or(spot.pixel, |last| last - spot.pixel)
    }
}
