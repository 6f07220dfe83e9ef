//! Decides where the pixels of an animation's frames show on a light, for the effect `play`.
//!
//! A frame that has the light's number of pixels is a picture of the whole light. With `mirror`,
//! each of its rows is shrunk to half, unless it is that narrow already. Any other frame needs
//! `stretch`. It is then one row, which a matrix repeats on each of its own.

use lumend_animation::Animation;
use lumend_dbus::Kind;
use lumend_hardware::refusal::Refusal;

use super::stretch::Stretch;
use super::strip_path::StripPath;
use crate::effect::{Args, LightInfo, repeat_start};

#[derive(Clone, Copy, Debug)]
pub struct Placement {
    /// The number of rows into which a frame is cut. Each is stretched to the `path`.
    rows: usize,
    stretch: Stretch,
    pub path: StripPath,
}

impl Placement {
    pub fn read(
        args: &mut Args<'_>,
        name: &str,
        animation: &Animation,
        light: &LightInfo,
    ) -> Result<Self, Refusal> {
        let width = animation.width();
        let is_mirrored = StripPath::asks_for_mirror(args)?;
        let may_stretch = args.flag("stretch")? || animation.is_for_any_ring();
        if width == 1 || (width == light.pixels && !is_mirrored) {
            // The path leads through all rows, so that `reverse` turns a matrix upside down.
            let path = StripPath::read(args, light.pixels)?;
            return Ok(Self { rows: 1, stretch: Stretch::new(width, width), path });
        }

        let path = StripPath::read(args, light.columns)?;
        let light_rows = light.pixels / light.columns;
        let is_picture = width == light.pixels || width == path.length * light_rows;
        if !is_picture && !may_stretch {
            return Err(Refusal::invalid(format!(
                "the frames of {name} have {width} pixels, and this light has {}; add stretch to fit them",
                light.pixels
            )));
        }
        let rows = if is_picture && !animation.is_for_any_ring() { light_rows } else { 1 };
        let mut stretch = Stretch::new(width / rows, path.length);
        if animation.is_for_any_ring() && light.kind == Kind::Strip && !is_mirrored {
            stretch = stretch.around_ring();
        }
        Ok(Self { rows, stretch, path })
    }

    /// Fills `pixels` with what `blend` makes of the colors that two `frames` give each of them.
    pub fn draw<T: Copy>(
        &self,
        frames: [&[[u8; 3]]; 2],
        pixels: &mut [T],
        blend: impl Fn([[u8; 3]; 2]) -> T,
    ) {
        for (row, pixels) in pixels.chunks_mut(self.path.pixels).take(self.rows).enumerate() {
            self.path.draw(pixels, |position| {
                blend(frames.map(|frame| self.color_at(frame, row, position as usize)))
            });
        }
        repeat_start(pixels, self.rows * self.path.pixels);
    }

    fn color_at(&self, frame: &[[u8; 3]], row: usize, position: usize) -> [u8; 3] {
        match frame {
            // A frame of one color is stored as a single pixel.
            &[only] => only,
            _ => self.stretch.color_at(&frame[row * self.stretch.from..], position),
        }
    }
}
