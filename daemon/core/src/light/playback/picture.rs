//! What each pixel of one layer is asked to show: its color, and on a matrix the Text, the Pixels
//! or the effect's own picture.

use lumend_dbus::LedColor;

use super::Playback;
use super::level::Intensity;
use crate::effect::{Subpixel, Waveform};
use crate::light::{LightSpec, MatrixLayout, PixelFormat};

/// What a matrix's Text or Pixels put at one pixel.
#[derive(Clone, Copy)]
enum Content<'a> {
    /// The pixel has the light's Color at this level, from 0 to 255.
    Level(u8),
    /// The pixel has a value of its own for each color.
    Colors(&'a [u8]),
}

impl Content<'_> {
    const DARK: Self = Self::Level(0);
    const FULL: Self = Self::Level(255);

    fn strength(self) -> u8 {
        match self {
            Self::Level(level) => level,
            Self::Colors(values) => values.iter().copied().max().unwrap_or(0),
        }
    }
}

impl Playback {
    /// Calls `visit` with each pixel's number in the picture, the number of its first output, and
    /// the intensity of each of its outputs.
    pub(super) fn for_each_pixel(
        &self,
        waveform: Option<&dyn Waveform>,
        spec: &LightSpec,
        mut visit: impl FnMut(usize, usize, &[Intensity]),
    ) {
        let colors = spec.outputs_per_pixel();
        let background =
            waveform.and_then(Waveform::background).map(|rgb| spec.format.intensities_for(rgb));
        let has_own_picture = waveform.is_some_and(Waveform::has_own_picture);
        let mut intensities = [Intensity { steady: 0, lit: 0, unlit: 0 }; LedColor::ALL.len()];
        // `pixel` counts in the picture, and `wired_as` in the order of the light's outputs.
        let mut visit_pixel = |pixel: usize, wired_as: usize, content: Content<'_>| {
            let of_effect = waveform
                .and_then(|waveform| waveform.rgb(pixel))
                .map(|rgb| spec.format.intensities_for(rgb));
            let of_state =
                if has_own_picture { &self.state.intensity } else { self.intensities(spec, pixel) };
            let picture_value = content.strength();
            for (color, intensity) in intensities[..colors].iter_mut().enumerate() {
                let part_of = |mix: &[u8]| match spec.is_on_off(wired_as * colors + color) {
                    true => 255 * u8::from(is_major_part(mix[color], mix)),
                    false => mix[color],
                };
                let (steady, lit, unlit) = match (&of_effect, &background, &content) {
                    (Some(of_effect), ..) => {
                        let product = u16::from(part_of(of_effect)) * u16::from(picture_value);
                        (255, product.div_ceil(255) as u8, 0)
                    }
                    (_, Some(background), _) => (255, part_of(of_state), part_of(background)),
                    (.., Content::Level(level)) => (part_of(of_state), *level, 0),
                    (.., Content::Colors(own)) => (255, own[color], 0),
                };
                *intensity = Intensity { steady, lit, unlit };
            }
            visit(pixel, wired_as * colors, &intensities[..colors]);
        };
        match spec.matrix_layout() {
            // An on/off matrix has a single level, which is that of its brightest pixel.
            Some(layout) if spec.format == PixelFormat::OnOff => {
                visit_pixel(
                    brightest_pixel(waveform, layout).map_or(0, |(pixel, _)| pixel),
                    0,
                    Content::FULL,
                );
            }
            Some(layout) => {
                for (pixel, (cell, content)) in
                    layout.cells_and_dots().zip(self.picture(waveform, spec, layout)).enumerate()
                {
                    if let Some(cell) = cell {
                        visit_pixel(pixel, cell.output.into(), content);
                    }
                }
            }
            None => (0..spec.pixels()).for_each(|pixel| visit_pixel(pixel, pixel, Content::FULL)),
        }
    }

    /// Which pixels and decimal points of an on/off matrix this layer lights. Of an effect's own
    /// picture, those are the pixels that are at least half as bright as the brightest.
    pub(super) fn dots<'a>(
        &'a self,
        waveform: Option<&'a dyn Waveform>,
        spec: &LightSpec,
        layout: &'a MatrixLayout,
    ) -> impl Iterator<Item = bool> + use<'a> {
        let own_picture = waveform.zip(brightest_pixel(waveform, layout));
        self.picture(waveform, spec, layout).enumerate().map(move |(pixel, content)| {
            match own_picture {
                Some((waveform, (_, peak))) if pixel < layout.cells.len() => {
                    peak > 0.0 && 2.0 * strength(waveform, pixel) >= peak
                }
                _ => content.strength() > 0,
            }
        })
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
                || (is_blank && !spec.colors().is_empty() && waveform.rgb(0).is_some())
        })
    }

    /// The content of each pixel of a matrix, row by row, and then that of each decimal point.
    fn picture<'a>(
        &'a self,
        waveform: Option<&dyn Waveform>,
        spec: &LightSpec,
        layout: &'a MatrixLayout,
    ) -> impl Iterator<Item = Content<'a>> + use<'a> {
        let (left, top) = waveform.and_then(Waveform::origin).unwrap_or((0, 0));
        let is_filled = self.effect_fills_matrix(waveform, spec);
        let colors = spec.colors().len();
        let full_if = |is_lit: bool| if is_lit { Content::FULL } else { Content::DARK };
        let text_layout = self.text_layout.as_ref().filter(|_| !is_filled);
        let of_pixels = move |at: usize| match colors {
            0 => self.state.pixels.get(at).copied().map(Content::Level),
            _ => self.state.pixels.get(at * colors..(at + 1) * colors).map(Content::Colors),
        };
        let content = move |x: usize, y: usize| match text_layout {
            _ if is_filled => Content::FULL,
            Some(text_layout) => full_if(text_layout.is_lit(x, y)),
            None if x < layout.width => of_pixels(y * layout.width + x).unwrap_or(Content::DARK),
            None => Content::DARK,
        };
        let pixels = (0..layout.cells.len()).map(move |index| {
            let x = (index % layout.width) as i64 - left;
            let y = (index / layout.width) as i64 - top;
            if x >= 0 && y >= 0 { content(x as usize, y as usize) } else { Content::DARK }
        });
        let dots = (0..layout.dots.len()).map(move |dot| {
            let in_text = text_layout.zip(usize::try_from(-top).ok());
            full_if(
                self.state.dots.get(dot).is_some_and(|&value| value > 0)
                    || in_text.is_some_and(|(text_layout, y)| text_layout.has_dot(dot, y)),
            )
        });
        pixels.chain(dots)
    }

    /// The intensities that the state gives one pixel: its own on a strip that has Pixels, or else
    /// those of the light's Color.
    fn intensities(&self, spec: &LightSpec, pixel: usize) -> &[u8] {
        let colors = spec.outputs_per_pixel();
        let own = self.state.pixels.get(pixel * colors..(pixel + 1) * colors);
        own.filter(|_| spec.matrix_layout().is_none()).unwrap_or(&self.state.intensity)
    }
}

/// Whether an effect has colors of its own, for its lit pixels or for its unlit ones.
pub(super) fn brings_colors(waveform: &dyn Waveform) -> bool {
    waveform.rgb(0).is_some() || waveform.background().is_some()
}

/// The brightest pixel of an effect's own picture and its strength, if the effect has such a
/// picture.
fn brightest_pixel(waveform: Option<&dyn Waveform>, layout: &MatrixLayout) -> Option<(usize, f64)> {
    let waveform = waveform.filter(|waveform| waveform.has_own_picture())?;
    (0..layout.cells.len())
        .map(|pixel| (pixel, strength(waveform, pixel)))
        .max_by(|(_, one), (_, other)| one.total_cmp(other))
}

/// How bright an effect makes one pixel of a light without colors, from 0 to 1.
fn strength(waveform: &dyn Waveform, pixel: usize) -> f64 {
    let brightest = waveform.rgb(pixel).and_then(|rgb| rgb.into_iter().max()).unwrap_or(255);
    waveform.gain(Subpixel { pixel, color: 0 }) * f64::from(brightest) / 255.0
}

/// Whether `part` is at least half of the strongest part of the color `mix`. Only such parts light
/// an LED that is either on or off, so that crimson shows as red and not as white.
fn is_major_part(part: u8, mix: &[u8]) -> bool {
    part > 0 && mix.iter().all(|&other| other.div_ceil(2) <= part)
}
