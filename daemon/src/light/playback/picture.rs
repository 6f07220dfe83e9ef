//! The picture that one layer puts on a matrix: its Text or its Pixels, wherever the effect has
//! scrolled them to.

use super::Playback;
use crate::effect::Waveform;
use crate::light::Panel;

impl Playback {
    /// The value of each pixel from 0 to 255, row by row, and then that of each decimal point.
    pub fn picture<'a>(&'a self, panel: &'a Panel) -> impl Iterator<Item = u8> + 'a {
        self.picture_under(self.waveform.as_deref(), panel)
    }

    /// As [`Self::picture`], with `waveform` in the place of the layer's own effect.
    pub(super) fn picture_under<'a>(
        &'a self,
        waveform: Option<&dyn Waveform>,
        panel: &'a Panel,
    ) -> impl Iterator<Item = u8> + use<'a> {
        let (left, top) = waveform.and_then(Waveform::origin).unwrap_or((0, 0));
        let full_if = |is_lit: bool| 255 * u8::from(is_lit);
        let value = move |x: usize, y: usize| match &self.banner {
            Some(banner) => full_if(banner.is_lit(x, y)),
            None if x < panel.width => {
                self.state.pixels.get(y * panel.width + x).copied().unwrap_or(0)
            }
            None => 0,
        };
        let pixels = (0..panel.cells.len()).map(move |index| {
            let (x, y) = ((index % panel.width) as i64 - left, (index / panel.width) as i64 - top);
            if x >= 0 && y >= 0 { value(x as usize, y as usize) } else { 0 }
        });
        let dots = (0..panel.dots.len()).map(move |dot| {
            let in_text = self.banner.as_ref().zip(usize::try_from(-top).ok());
            full_if(
                self.state.dots.get(dot).is_some_and(|&value| value > 0)
                    || in_text.is_some_and(|(banner, y)| banner.has_dot(dot, y)),
            )
        });
        pixels.chain(dots)
    }
}
