//! Parses lumend's animations, for the daemon and lumenctl. `docs/animations.md` has the format.
//!
//! Each line is a *frame*: a duration and some pixels, as in `100:F00,0F0`. A frame with one pixel is
//! a *fill*, which colors the whole light. The frames before a line `loop` are the *intro*, which
//! plays once, and the rest repeat.

use std::fmt;

use lumend_dbus::color::{parse_hex_digits, parse_pixel};
use lumend_dbus::duration::parse_millis;
use lumend_dbus::text::quoted;

/// The extension of an animation's file.
pub const EXTENSION: &str = "animation";

macro_rules! shipped {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../shipped/", $name, ".animation")))),*]
    };
}

/// The name and the text of each animation that comes with lumend.
pub const SHIPPED: [(&str, &str); 10] = shipped!(
    "beacon", "candle", "notice", "sos", "wake", "listen", "think", "speak", "error", "done"
);

const BLACK: [u8; 3] = [0; 3];

/// The frames of one animation, in a form that is smaller than their text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Animation {
    /// The time in milliseconds at which each frame ends.
    ends: Box<[u32]>,
    /// The pixels of all frames, one frame after the other.
    pixels: Box<[[u8; 3]]>,
    /// The number of pixels in a frame that has more than one, or 1 if no frame has.
    width: usize,
    /// The numbers of the frames that are fills, in order. It is empty if `width` is 1.
    fills: Box<[u32]>,
    /// The number of the first frame that repeats, or the number of frames if none does.
    loop_start: usize,
    is_gray: bool,
    is_for_any_ring: bool,
}

/// A mistake in an animation's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    /// The line, counted from 1.
    pub line: usize,
    /// What is wrong, and how to mend it.
    pub message: String,
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for ParseError {}

impl Animation {
    /// Parses an animation whose lines may end in any of LF, CRLF and CR.
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        let mut parser = Parser::default();
        let mut number = 0;
        for line in text.lines().flat_map(|line| line.split('\r')) {
            number += 1;
            parser
                .add_line(line, number)
                .map_err(|message| ParseError { line: number, message })?;
        }
        parser.finish().map_err(|message| ParseError { line: number.max(1), message })
    }

    /// Marks this as a picture of a ring, which is stretched to fit whatever light plays it.
    pub fn for_any_ring(self) -> Self {
        Self { is_for_any_ring: true, ..self }
    }

    pub fn is_for_any_ring(&self) -> bool {
        self.is_for_any_ring
    }

    /// The number of pixels that a light needs to play this animation. If it is 1, any light can.
    pub fn pixels_needed(&self) -> usize {
        if self.is_for_any_ring { 1 } else { self.width }
    }

    /// The number of pixels in a frame that is not a fill, or 1 if all are fills.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Whether every pixel is a gray, so that the animation takes its light's color.
    pub fn is_gray(&self) -> bool {
        self.is_gray
    }

    pub fn frame_count(&self) -> usize {
        self.ends.len()
    }

    /// The number of the first frame that repeats, or `None` if the animation ends by itself.
    pub fn loop_start(&self) -> Option<usize> {
        (self.loop_start < self.frame_count()).then_some(self.loop_start)
    }

    /// The length in milliseconds of the frames that play only once.
    pub fn intro_ms(&self) -> u32 {
        self.start_of(self.loop_start)
    }

    /// The length in milliseconds of one pass through all frames.
    pub fn length_ms(&self) -> u32 {
        self.start_of(self.frame_count())
    }

    /// The time at which a frame begins in the first pass, which is when the one before it ends.
    pub fn start_of(&self, frame: usize) -> u32 {
        frame.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    /// The number of the frame that shows at this time in the first pass. The last one never ends.
    pub fn frame_at(&self, millis: u32) -> usize {
        self.ends.partition_point(|&end| end <= millis).min(self.frame_count().saturating_sub(1))
    }

    /// The pixels of a frame: one, or [`Self::width`] of them. A frame past the end is black.
    pub fn frame(&self, frame: usize) -> &[[u8; 3]] {
        let fills_before = self.fills.partition_point(|&fill| (fill as usize) < frame);
        let is_fill = self.fills.get(fills_before).is_some_and(|&fill| fill as usize == frame);
        // Each earlier fill takes one pixel, and each other frame takes `width`.
        let start = fills_before + (frame - fills_before) * self.width;
        self.pixels.get(start..start + if is_fill { 1 } else { self.width }).unwrap_or(&[BLACK])
    }
}

#[derive(Default)]
struct Parser {
    ends: Vec<u32>,
    pixels: Vec<[u8; 3]>,
    /// The number of pixels in the first frame that has more than one, and that frame's line.
    width: Option<(usize, usize)>,
    fills: Vec<u32>,
    /// The numbers of frames and of pixels that come before the `loop` line.
    before_loop: Option<(usize, usize)>,
}

impl Parser {
    fn add_line(&mut self, line: &str, number: usize) -> Result<(), String> {
        let line = without_comment(line.trim());
        if line.trim_end_matches([':', ',']).eq_ignore_ascii_case("loop") {
            if self.before_loop.is_some() {
                return Err("this is a second loop line; keep one".into());
            }
            self.before_loop = Some((self.ends.len(), self.pixels.len()));
        } else if let Some((time, pixels)) = line.split_once(':') {
            self.add_frame(time.trim(), pixels, number)?;
        } else if !line.is_empty() {
            return Err(format!(
                "{} is not a frame; write a time, a colon and the pixels, as in 100:F00",
                quoted(line)
            ));
        }
        Ok(())
    }

    fn add_frame(&mut self, time: &str, pixels: &str, line: usize) -> Result<(), String> {
        let Some(end) = self.ends.last().unwrap_or(&0).checked_add(parse_millis(time)?) else {
            return Err(format!("the animation is too long; the most is {} ms", u32::MAX));
        };
        let count = self.add_pixels(pixels)?;
        if count == 1 {
            self.fills.push(self.ends.len() as u32);
        } else {
            let (width, first_line) = *self.width.get_or_insert((count, line));
            if count != width {
                return Err(format!(
                    "this frame has {count} pixels, and the one in line {first_line} has {width}; give each the same number, or one"
                ));
            }
        }
        self.ends.push(end);
        Ok(())
    }

    /// Adds the colors in a list that commas or spaces separate, and returns their number.
    fn add_pixels(&mut self, pixels: &str) -> Result<usize, String> {
        let before = self.pixels.len();
        let pixels = pixels.trim_end_matches(|c: char| c == ',' || c.is_whitespace());
        for item in pixels.as_bytes().split(|&byte| byte == b',') {
            // Nearly every pixel of a large file is bare hex digits, which need no trimming.
            if let Some(rgb) = parse_hex_digits(item) {
                self.pixels.push(rgb);
                continue;
            }
            let item = String::from_utf8_lossy(item);
            if item.trim().is_empty() {
                let number = self.pixels.len() - before + 1;
                return Err(format!("pixel {number} is missing; write 000 for a dark one"));
            }
            for word in item.split_whitespace() {
                self.pixels.push(parse_pixel(word)?);
            }
        }
        Ok(self.pixels.len() - before)
    }

    fn finish(mut self) -> Result<Animation, String> {
        if self.ends.is_empty() {
            return Err("there is no frame; add a line such as 100:F00".into());
        }
        // A loop that is all black is where the animation ends, so its frames are dropped.
        if let Some((frames, pixels)) = self.before_loop
            && self.pixels[pixels..].iter().all(|&pixel| pixel == BLACK)
        {
            self.ends.truncate(frames);
            self.pixels.truncate(pixels);
        }
        Ok(Animation {
            is_gray: self.pixels.iter().all(|&[red, green, blue]| red == green && green == blue),
            // Without a `loop` line, every frame repeats.
            is_for_any_ring: false,
            loop_start: self.before_loop.map_or(0, |(frames, _)| frames),
            width: self.width.map_or(1, |(width, _)| width),
            fills: if self.width.is_some() { self.fills.as_slice().into() } else { Box::default() },
            // Copies have exactly the right size, and leave no gaps in the heap as shrinking would.
            ends: self.ends.as_slice().into(),
            pixels: self.pixels.as_slice().into(),
        })
    }
}

/// A comment is a line that starts with `#`, or follows ` # `. Any other `#` may begin a color.
fn without_comment(line: &str) -> &str {
    match line.find('#') {
        None => line,
        Some(0) => "",
        Some(_) => line.split(" # ").next().unwrap_or(line).trim_end(),
    }
}
