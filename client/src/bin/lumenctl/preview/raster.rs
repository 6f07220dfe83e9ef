//! Renders a preview as a bitmap, for `lumenctl snapshot`. A lit LED is drawn with a halo, a soft
//! glow around it. Sizes in this file are in pixels of the bitmap.

use std::convert::Infallible;

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::iso_8859_1::FONT_9X18;
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Baseline, Text};
use image::{Rgba, RgbaImage};

use super::{DrawnLed, Preview, Shape};
use crate::terminal::output::Rgb;

const CELL_WIDTH: u32 = 10;
const CELL_HEIGHT: u32 = 20;
const MARGIN: u32 = 24;
const SEGMENT_HALF_LENGTH: f32 = 12.5;
/// The opacity of a full halo at its center, and how far it reaches, in radii of its LED.
const HALO_OPACITY: f32 = 0.45;
const HALO_RADII: f32 = 2.6;
const UNLIT_OPACITY: f32 = 0.45;
/// An LED's radius as a share of the distance to its neighbor, up to `MAX_RADIUS`.
const RADIUS_PER_PITCH: f32 = 0.42;
const MAX_RADIUS: f32 = 7.0;
const BACKGROUND: Rgba<u8> = Rgba([18, 18, 22, 255]);
const LABEL_COLOR: Rgb = [170, 170, 180];

impl Preview {
    pub fn size(&self) -> (u32, u32) {
        (self.columns as u32 * CELL_WIDTH + 2 * MARGIN, self.rows as u32 * CELL_HEIGHT + 2 * MARGIN)
    }

    pub fn raster(&self, (width, height): (u32, u32)) -> RgbaImage {
        let mut canvas = Canvas(RgbaImage::from_pixel(width, height, BACKGROUND));
        let style = MonoTextStyle::new(&FONT_9X18, BinaryColor::On);
        for label in &self.labels {
            let x = MARGIN + label.column as u32 * CELL_WIDTH;
            let y = MARGIN + label.row as u32 * CELL_HEIGHT;
            let corner = Point::new(x as i32, y as i32);
            let Ok(_) =
                Text::with_baseline(&label.text, corner, style, Baseline::Top).draw(&mut canvas);
        }
        // All halos are drawn before any LED, so that no halo covers a neighboring LED.
        for led in self.leds.iter().filter(|led| led.shown_color.strength() > 0) {
            let strength = (f32::from(led.shown_color.strength()) / 255.0).sqrt();
            canvas.shade(led, |distance, radius| {
                HALO_OPACITY * strength * (1.0 - distance / (HALO_RADII * radius)).max(0.0).powi(2)
            });
        }
        for led in &self.leds {
            let peak = if led.shown_color.strength() > 0 { 1.0 } else { UNLIT_OPACITY };
            // The edge fades over one pixel, to look smooth.
            canvas.shade(led, |distance, radius| peak * (radius + 0.5 - distance).clamp(0.0, 1.0));
        }
        canvas.0
    }
}

struct Canvas(RgbaImage);

impl Canvas {
    /// Blends an LED's color into the pixels around it. `opacity` is given a pixel's distance from
    /// the LED, and the LED's radius.
    fn shade(&mut self, led: &DrawnLed, opacity: impl Fn(f32, f32) -> f32) {
        let center_x = MARGIN as f32 + (led.x + 0.5) * CELL_WIDTH as f32;
        let center_y = MARGIN as f32 + (led.y + 0.5) * CELL_HEIGHT as f32;
        let radius = (RADIUS_PER_PITCH * led.pitch * CELL_WIDTH as f32).min(MAX_RADIUS);
        // A digit's segment is a dot that is stretched by `reach` both ways along its axis.
        let reach_x = if led.shape == Shape::Across { SEGMENT_HALF_LENGTH } else { 0.0 };
        let reach_y = if led.shape == Shape::Upright { SEGMENT_HALF_LENGTH } else { 0.0 };
        let margin = 3.0 * radius; // Room for the halo.
        for y in (center_y - reach_y - margin) as u32..=(center_y + reach_y + margin) as u32 {
            for x in (center_x - reach_x - margin) as u32..=(center_x + reach_x + margin) as u32 {
                let dx = ((x as f32 + 0.5 - center_x).abs() - reach_x).max(0.0);
                let dy = ((y as f32 + 0.5 - center_y).abs() - reach_y).max(0.0);
                self.blend(x, y, led.shown_color.screen_color(), opacity(dx.hypot(dy), radius));
            }
        }
    }

    fn blend(&mut self, x: u32, y: u32, color: Rgb, opacity: f32) {
        if let Some(Rgba(pixel)) = self.0.get_pixel_mut_checked(x, y) {
            for (part, new) in pixel.iter_mut().zip(color) {
                let old = f32::from(*part);
                *part = (old + (f32::from(new) - old) * opacity).round() as u8;
            }
        }
    }
}

// These two traits let embedded-graphics draw the labels.
impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        Size::new(self.0.width(), self.0.height())
    }
}

impl DrawTarget for Canvas {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<BinaryColor>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Infallible> {
        for Pixel(point, _) in pixels.into_iter().filter(|Pixel(_, color)| color.is_on()) {
            self.blend(point.x.cast_unsigned(), point.y.cast_unsigned(), LABEL_COLOR, 1.0);
        }
        Ok(())
    }
}
