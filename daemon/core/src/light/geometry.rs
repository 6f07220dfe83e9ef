//! How a light's pixels are arranged, and what each pixel can show. The two are independent.

use lumend_dbus::LedColor;

use super::MatrixLayout;

#[derive(Clone, Debug, PartialEq)]
pub enum Geometry {
    /// The light is a single pixel.
    One,
    Line,
    Ring,
    /// The pixels form rows and columns.
    Grid(Box<MatrixLayout>),
    /// The pixels are the segments of seven-segment digits. Each column of the layout is a digit,
    /// and its rows are the segments a to g and then the decimal point.
    Segments(Box<MatrixLayout>),
}

impl Geometry {
    /// The wiring of each pixel, if the light is a matrix. A seven-segment display is a matrix too.
    pub fn matrix(&self) -> Option<&MatrixLayout> {
        match self {
            Self::Grid(layout) | Self::Segments(layout) => Some(layout),
            Self::One | Self::Line | Self::Ring => None,
        }
    }

    pub fn is_segments(&self) -> bool {
        matches!(self, Self::Segments(_))
    }
}

/// What one pixel of a light can show.
#[derive(Clone, Debug, PartialEq)]
pub enum PixelFormat {
    /// A pixel is on or off, and all pixels that are on share one level, as on an IS31FL3730.
    OnOff,
    /// A pixel is one output with a level of its own.
    Gray,
    /// A pixel has one output for each of these colors, in this order.
    Colors(Vec<LedColor>),
}

impl PixelFormat {
    /// The format of pixels that have these colors, which is gray if there are none.
    pub fn of_colors(colors: Vec<LedColor>) -> Self {
        if colors.is_empty() { Self::Gray } else { Self::Colors(colors) }
    }

    pub fn colors(&self) -> &[LedColor] {
        match self {
            Self::Colors(colors) => colors,
            Self::OnOff | Self::Gray => &[],
        }
    }
}
