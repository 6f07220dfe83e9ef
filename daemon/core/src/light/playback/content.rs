//! Works out the *content* of a matrix: the value from 0 to 255 that a layer's Text, Pixels and
//! Dots (its decimal points) put at each output. A scrolling effect shifts the content.

use super::Playback;
use crate::effect::Waveform;
use crate::light::{LightSpec, MatrixLayout};

impl Playback {
    /// Fills `content` with a value for each output of each pixel, row by row, and then of each
    /// decimal point.
    pub(super) fn fill_content(
        &self,
        waveform: Option<&dyn Waveform>,
        spec: &LightSpec,
        layout: &MatrixLayout,
        content: &mut Vec<u8>,
    ) {
        let colors = spec.outputs_per_pixel();
        // The position of the content on the matrix, negative where it has scrolled past an edge.
        let (left, top) = waveform.and_then(Waveform::origin).unwrap_or((0, 0));
        // A filled matrix is 255 at every pixel, which leaves the picture to the effect.
        let is_filled = self.effect_fills_matrix(waveform, spec);
        let text_layout = self.text_layout.as_ref().filter(|_| !is_filled);
        let row_length = layout.width * colors;
        content.clear();
        content.resize(layout.cells.len() * colors, if is_filled { 255 } else { 0 });

        // `x` and `y` count from the content's top left corner, so the matrix's row 0 is at `-top`.
        let first_x = (-left).max(0) as usize;
        let left_margin = (left.max(0) as usize * colors).min(row_length);
        let rows = content.chunks_exact_mut(row_length).zip(-top..);
        for (row, y) in rows.filter(|&(_, y)| y >= 0 && !is_filled) {
            let (shown, y) = (&mut row[left_margin..], y as usize);
            if let Some(text_layout) = text_layout {
                for (pixel, x) in shown.chunks_exact_mut(colors).zip(first_x..) {
                    if text_layout.is_lit(x, y) {
                        pixel.fill(255);
                    }
                }
            } else if let Some(pixels_row) = self.state.pixels.chunks_exact(row_length).nth(y) {
                let visible = pixels_row.iter().skip(first_x * colors);
                shown.iter_mut().zip(visible).for_each(|(value, &source)| *value = source);
            }
        }
        // A period in the text lights a decimal point too.
        let text_and_row = text_layout.zip(usize::try_from(-top).ok());
        for dot in 0..layout.dots.len() {
            let is_lit = self.state.dots.get(dot).is_some_and(|&value| value > 0)
                || text_and_row.is_some_and(|(text_layout, y)| text_layout.has_dot(dot, y));
            content.resize(content.len() + colors, if is_lit { 255 } else { 0 });
        }
    }

    /// Whether the effect lights every pixel of a matrix. An effect with colors of its own does so
    /// only while there is no Text or Pixels for it to color.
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
