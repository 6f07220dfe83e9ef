//! A [`Clip`] is an imported file, as a list of frames for one light. `lumenctl image` plays it, or
//! exports it as an animation file, whose lines look like `100:F00,0F0` (milliseconds, and colors).

use std::ops::Range;
use std::time::Duration;

use anyhow::Result;
use image::RgbImage;
use lumend_animation::Animation;

use super::shrink::MatrixFormat;
use crate::terminal::output::Printer;

/// The color of each pixel (or one color for all), and how long the frame shows.
pub type Frame = (Vec<[u8; 3]>, Duration);

/// The length that is exported for a still picture, which has none of its own.
const STILL_TIME: Duration = Duration::from_secs(1);

pub enum Clip {
    Frames(Vec<Frame>),
    /// A wide picture that scrolls across a matrix, by one column in each `step`.
    Banner {
        image: RgbImage,
        matrix: MatrixFormat,
        step: Duration,
    },
    Animation(Animation),
}

impl Clip {
    /// The numbers of the frames that can repeat. The frames before them play only once.
    pub fn repeating(&self) -> Range<usize> {
        match self {
            Self::Frames(frames) => 0..frames.len(),
            Self::Banner { image, matrix, .. } => 0..(image.width() + matrix.width) as usize,
            Self::Animation(animation) => match animation.loop_start() {
                Some(start) => start..animation.frame_count(),
                // Nothing repeats, so the range is empty. It lies after one extra frame, which is
                // black and ends the animation.
                None => animation.frame_count() + 1..animation.frame_count() + 1,
            },
        }
    }

    pub fn frame(&self, number: usize) -> Frame {
        match self {
            Self::Frames(frames) => frames[number].clone(),
            Self::Banner { image, matrix, step } => {
                // In frame 0, the image's first column is in the matrix's last.
                let left = i64::from(matrix.width) - 1 - number as i64;
                (matrix.place(image, Some(left)), *step)
            }
            Self::Animation(animation) => {
                let start_ms =
                    |frame: usize| animation.start_of(frame.min(animation.frame_count()));
                let length_ms = start_ms(number + 1) - start_ms(number);
                (animation.frame(number).into(), Duration::from_millis(length_ms.into()))
            }
        }
    }

    /// Whether this is a gray animation, whose grays stand for levels of the light's own color.
    pub fn takes_lights_color(&self) -> bool {
        matches!(self, Self::Animation(animation) if animation.is_gray())
    }

    /// Prints the clip as an animation file.
    pub fn export(&self, out: &Printer) -> Result<()> {
        let repeating = self.repeating();
        let mut end = Duration::ZERO;
        for number in 0..repeating.end {
            let (mut pixels, length) = self.frame(number);
            let is_still = repeating.end == 1 && length.is_zero();
            let start = end;
            end += if is_still { STILL_TIME } else { length };
            if pixels.iter().all(|pixel| *pixel == pixels[0]) {
                pixels.truncate(1);
            }
            let colors: Vec<_> = pixels.into_iter().map(hex_digits).collect();
            // The start and end are rounded, not the length, so that rounding errors do not add up.
            out.line(format_args!("{}:{}", end.as_millis() - start.as_millis(), colors.join(",")))?;
            if number + 1 == repeating.start {
                out.line("loop")?;
            }
        }
        Ok(())
    }
}

/// Writes a color in three digits if that is exact (`F80` for `FF8800`), and otherwise in six.
fn hex_digits(rgb: [u8; 3]) -> String {
    match rgb.iter().all(|part| part % 0x11 == 0) {
        true => rgb.map(|part| format!("{:X}", part / 0x11)).concat(),
        false => rgb.map(|part| format!("{part:02X}")).concat(),
    }
}
