//! The picture that one layer puts on a matrix: its Text or its Pixels, wherever the effect has
//! scrolled them to.

use super::Playback;
use crate::effect::Waveform;
use crate::light::MatrixLayout;

impl Playback {
    /// The value of each pixel from 0 to 255, row by row, and then that of each decimal point.
    pub fn picture<'a>(&'a self, layout: &'a MatrixLayout) -> impl Iterator<Item = u8> + 'a {
        self.picture_under(self.waveform.as_deref(), layout)
    }

    /// As [`Self::picture`], with `waveform` in the place of the layer's own effect.
    pub(super) fn picture_under<'a>(
        &'a self,
        waveform: Option<&dyn Waveform>,
        layout: &'a MatrixLayout,
    ) -> impl Iterator<Item = u8> + use<'a> {
        let (left, top) = waveform.and_then(Waveform::origin).unwrap_or((0, 0));
        let full_if = |is_lit: bool| 255 * u8::from(is_lit);
        let value = move |x: usize, y: usize| match &self.text_layout {
            Some(text_layout) => full_if(text_layout.is_lit(x, y)),
            None if x < layout.width => {
                self.state.pixels.get(y * layout.width + x).copied().unwrap_or(0)
            }
            None => 0,
        };
        let pixels = (0..layout.cells.len()).map(move |index| {
            let (x, y) =
                ((index % layout.width) as i64 - left, (index / layout.width) as i64 - top);
            if x >= 0 && y >= 0 { value(x as usize, y as usize) } else { 0 }
        });
        let dots = (0..layout.dots.len()).map(move |dot| {
            let in_text = self.text_layout.as_ref().zip(usize::try_from(-top).ok());
            full_if(
                self.state.dots.get(dot).is_some_and(|&value| value > 0)
                    || in_text.is_some_and(|(text_layout, y)| text_layout.has_dot(dot, y)),
            )
        });
        pixels.chain(dots)
    }
}
