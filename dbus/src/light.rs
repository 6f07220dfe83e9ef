/// What sort of light an object is: the `Kind` property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// One output.
    Single,
    /// One output for each color.
    Multicolor,
    /// A row or ring of pixels.
    Strip,
    /// A grid of pixels that are on or off.
    Matrix,
}

impl Kind {
    /// The value of the `Kind` property.
    pub fn name(self) -> &'static str {
        match self {
            Self::Single => "single",
            Self::Multicolor => "multicolor",
            Self::Strip => "strip",
            Self::Matrix => "matrix",
        }
    }

    /// The kind with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Single, Self::Multicolor, Self::Strip, Self::Matrix]
            .into_iter()
            .find(|kind| kind.name() == name)
    }
}

/// The color of one LED die: an entry of the `Colors` property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LedColor {
    /// The kernel's name for the color.
    pub name: &'static str,
    /// How it looks at full intensity, as red, green and blue.
    pub rgb: [u8; 3],
}

impl LedColor {
    /// Every color that a light may have.
    pub const ALL: [Self; 13] = [
        Self::new("red", [255, 0, 0]),
        Self::new("green", [0, 255, 0]),
        Self::new("blue", [0, 0, 255]),
        Self::new("white", [255, 255, 255]),
        Self::new("amber", [255, 191, 0]),
        Self::new("yellow", [255, 255, 0]),
        Self::new("orange", [255, 128, 0]),
        Self::new("lime", [191, 255, 0]),
        Self::new("cyan", [0, 255, 255]),
        Self::new("violet", [127, 0, 255]),
        Self::new("purple", [191, 0, 255]),
        Self::new("pink", [255, 0, 127]),
        Self::new("ir", [0, 0, 0]),
    ];

    const fn new(name: &'static str, rgb: [u8; 3]) -> Self {
        Self { name, rgb }
    }

    /// The color with this name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|color| color.name.eq_ignore_ascii_case(name))
    }

    /// What this die adds to a mix at `intensity`.
    pub fn at(self, intensity: u8) -> [u8; 3] {
        self.rgb.map(|part| ((u16::from(part) * u16::from(intensity) + 127) / 255) as u8)
    }

    /// How dies of these colors look together, each at its intensity.
    pub fn mix(colors: &[Self], intensities: &[u8]) -> [u8; 3] {
        let mut sum = [0u8; 3];
        for (color, &intensity) in colors.iter().zip(intensities) {
            for (total, part) in sum.iter_mut().zip(color.at(intensity)) {
                *total = total.saturating_add(part);
            }
        }
        sum
    }
}
