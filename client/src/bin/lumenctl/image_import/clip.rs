//! A clip is the frames that a file comes to on one light. It can be played, or written as an
//! animation.

use std::ops::Range;
use std::time::Duration;

use image::RgbImage;
use lumend_animation::Animation;

use super::shrink::{MatrixFormat, place_on_matrix};

/// The color of each pixel, or one color for them all, and how long that shows.
pub type Frame = (Vec<[u8; 3]>, Duration);

/// The time that is written for a still picture, which has none of its own.
const STILL_TIME: Duration = Duration::from_secs(1);

pub enum Clip {
    Frames(Vec<Frame>),
    /// A picture that moves across a matrix, by one column in each step of this length.
    Banner(RgbImage, MatrixFormat, Duration),
    Animation(Animation),
}

impl Clip {
    /// The numbers of the frames that play once, and of those that can repeat after them.
    pub fn parts(&self) -> [Range<usize>; 2] {
        let (loop_start, end) = match self {
            Self::Frames(frames) => (0, frames.len()),
            Self::Banner(image, matrix_format, _) => {
                (0, (image.width() + matrix_format.width) as usize)
            }
            Self::Animation(animation) => match animation.loop_start() {
                Some(start) => (start, animation.frame_count()),
                // The frame past the end is the black one that such an animation ends with.
                None => (animation.frame_count() + 1, animation.frame_count() + 1),
            },
        };
        [0..loop_start, loop_start..end]
    }

    pub fn frame(&self, number: usize) -> Frame {
        match self {
            Self::Frames(frames) => frames[number].clone(),
            Self::Banner(image, matrix_format, step) => {
                let left = i64::from(matrix_format.width) - 1 - number as i64;
                (place_on_matrix(image, *matrix_format, Some(left)), *step)
            }
            Self::Animation(animation) => {
                let [start, end] = [number, number + 1]
                    .map(|frame| animation.start_of(frame.min(animation.frame_count())));
                (animation.frame(number).into(), Duration::from_millis((end - start).into()))
            }
        }
    }

    /// Whether the frames are levels of the light's own color, as those of a gray animation are.
    pub fn takes_lights_color(&self) -> bool {
        matches!(self, Self::Animation(animation) if animation.is_gray())
    }

    /// Returns the lines of an animation's file. Each frame's end is rounded, and not its length,
    /// so that the errors do not add up.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        let [intro, repeating] = self.parts();
        let mut elapsed = Duration::ZERO;
        let is_still = repeating.end == 1;
        let has_loop_line = !intro.is_empty();
        // `None` stands for the line `loop`, which comes between the two parts.
        let numbers =
            intro.map(Some).chain(has_loop_line.then_some(None)).chain(repeating.map(Some));
        numbers.map(move |number| {
            let Some((mut pixels, length)) = number.map(|number| self.frame(number)) else {
                return "loop".into();
            };
            let start = elapsed;
            elapsed += if is_still && length.is_zero() { STILL_TIME } else { length };
            if pixels.iter().all(|pixel| *pixel == pixels[0]) {
                pixels.truncate(1);
            }
            let words: Vec<_> = pixels.into_iter().map(hex_digits).collect();
            format!("{}:{}", elapsed.as_millis() - start.as_millis(), words.join(","))
        })
    }
}

/// Writes a color in three digits if that is exact, and otherwise in six.
fn hex_digits(rgb: [u8; 3]) -> String {
    match rgb.iter().all(|part| part % 0x11 == 0) {
        true => rgb.map(|part| format!("{:X}", part / 0x11)).concat(),
        false => rgb.map(|part| format!("{part:02X}")).concat(),
    }
}
