//! What a layer's Text, Pixels and Dots put at each pixel of a matrix.

use super::Playback;
use crate::effect::Waveform;
use crate::light::{LightSpec, MatrixLayout};

impl Playback {
    /// Gives `content` a value from 0 to 255 for each output of each pixel, row by row, and then for
    /// those of each decimal point.
    pub(super) fn fill_content(
        &self,
        waveform: Option<&dyn Waveform>,
        spec: &LightSpec,
        layout: &MatrixLayout,
        content: &mut Vec<u8>,
    ) {
        let colors = spec.outputs_per_pixel();
        let (left, top) = waveform.and_then(Waveform::origin).unwrap_or((0, 0));
        let is_filled = self.effect_fills_matrix(waveform, spec);
        let text_layout = self.text_layout.as_ref().filter(|_| !is_filled);
        let row_length = layout.width * colors;
        content.clear();
        content.resize(layout.cells.len() * colors, if is_filled { 255 } else { 0 });

        let rows = content.chunks_exact_mut(row_length).zip(-top..);
        for (row, y) in rows.filter(|&(_, y)| y >= 0 && !is_filled) {
            let y = y as usize;
            let shown = &mut row[(left.max(0) as usize * colors).min(row_length)..];
            let first_x = (-left).max(0) as usize;
            if let Some(text_layout) = text_layout {
                let pixels = shown.chunks_exact_mut(colors).zip(first_x..);
                let lit = pixels.filter(|&(_, x)| text_layout.is_lit(x, y));
                lit.for_each(|(pixel, _)| pixel.fill(255));
            } else if let Some(own_row) = self.state.pixels.chunks_exact(row_length).nth(y) {
                let own = own_row.iter().skip(first_x * colors);
                shown.iter_mut().zip(own).for_each(|(value, &own)| *value = own);
            }
        }
        let in_text = text_layout.zip(usize::try_from(-top).ok());
        for dot in 0..layout.dots.len() {
            let is_lit = self.state.dots.get(dot).is_some_and(|&value| value > 0)
                || in_text.is_some_and(|(text_layout, y)| text_layout.has_dot(dot, y));
            content.resize(content.len() + colors, if is_lit { 255 } else { 0 });
        }
    }

    /// Whether the effect lights every pixel of a matrix. One that brings colors does so while
    /// there is no Text or Pixels for it to color.
    pub(super) fn effect_fills_matrix(
        &self,
        waveform: Option<&dyn Waveform>,
        spec: &LightSpec,
    ) -> bool {
        let is_blank = self.state.text.is_empty() && self.state.pixels.is_empty();
        waveform.is_some_and(|waveform| {
            waveform.has_own_picture()
                || (is_blank && !spec.colors().is_empty() && waveform.has_colors())
        })
    }
}
