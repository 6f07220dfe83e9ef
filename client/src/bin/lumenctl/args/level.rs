//! The LEVEL argument, which gives a brightness. It is absolute (`181`, `50%`, `on`, `off`), a step
//! from the current brightness (`+10%`, `-10%`, `10%+`), or `toggle`.

use lumend_client::{Error, ErrorKind, LightInfo, Lumend};

use crate::args::hyphens::MINUS;
use crate::args::values;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Exactly(Amount),
    Up(Amount),
    Down(Amount),
    Toggle,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    /// A number in the light's own units, from 0 to its MaxBrightness.
    Units(u32),
    Percent(f64),
}

impl Amount {
    fn parse(text: &str) -> Option<Self> {
        match text.strip_suffix('%') {
            _ if !text.starts_with(|c: char| c.is_ascii_digit() || c == '.') => None,
            Some(number) => values::percent(number).map(Self::Percent),
            None => text.parse().ok().map(Self::Units),
        }
    }

    /// Converts to units of brightness. Any percentage above 0 is at least one unit.
    fn in_units(self, max: u32) -> f64 {
        match self {
            Self::Units(units) => units.into(),
            Self::Percent(0.0) => 0.0,
            Self::Percent(percent) => (f64::from(max) * percent / 100.0).max(1.0),
        }
    }
}

impl Level {
    pub const USAGE: &str = "use a whole number, 0% to 100%, +10%, -10%, on, off or toggle";

    pub fn from_option(text: &str) -> Result<Self, &'static str> {
        Self::parse(text).ok_or(Self::USAGE)
    }

    pub fn parse(text: &str) -> Option<Self> {
        let strip_sign = |signs: &[char]| text.strip_prefix(signs).or(text.strip_suffix(signs));
        match (&*text.to_ascii_lowercase(), strip_sign(&['+']), strip_sign(&['-', MINUS])) {
            ("on", ..) => Some(Self::Exactly(Amount::Percent(100.0))),
            ("off", ..) => Some(Self::Exactly(Amount::Units(0))),
            ("toggle", ..) => Some(Self::Toggle),
            (_, Some(increase), _) => Amount::parse(increase).map(Self::Up),
            (_, _, Some(decrease)) => Amount::parse(decrease).map(Self::Down),
            _ => Amount::parse(text).map(Self::Exactly),
        }
    }

    /// Returns the new brightness of `light`. If a step is too small to change how the light looks,
    /// the daemon gives the nearest brightness further on that does.
    pub async fn brightness_for(self, light: &LightInfo, lumend: &Lumend) -> Result<u32, Error> {
        let goal = self.brightness(light.brightness, light.on_brightness, light.max_brightness);
        let (Self::Up(_) | Self::Down(_)) = self else { return Ok(goal) };
        let visible = lumend.led(&light.name).await?.visible_step(light.brightness, goal).await;
        match visible.map_err(Error::from) {
            // A daemon that has not been restarted since an upgrade lacks the method.
            Err(error) if error.kind() == Some(ErrorKind::UnknownMethod) => Ok(goal),
            outcome => outcome,
        }
    }

    /// Computes the new brightness. A relative step is clamped to the light's range. An absolute
    /// number is not, so that the daemon refuses one that is too large.
    fn brightness(self, current: u32, last_on: u32, max: u32) -> u32 {
        let step = match self {
            Self::Exactly(amount) => return amount.in_units(max).round() as u32,
            Self::Toggle => return if current > 0 { 0 } else { last_on },
            Self::Up(amount) => amount.in_units(max),
            Self::Down(amount) => -amount.in_units(max),
        };
        // If the current brightness is a rounded multiple of the step, we start from the exact
        // multiple. Otherwise the rounding errors of repeated steps would add up.
        let current = f64::from(current);
        let multiple = (current / step).round() * step;
        let is_multiple = multiple.round() == current;
        let goal = if is_multiple { (multiple + step).round() } else { current + step.round() };
        goal.clamp(0.0, max.into()) as u32
    }
}

#[test]
fn steps_of_a_tenth_come_to_tenths_and_back() {
    for max in [31, 63, 128, 255] {
        let walk = |from, step: &str, count| {
            (0..count).fold(from, |at, _| Level::parse(step).unwrap().brightness(at, 0, max))
        };
        assert_eq!(walk(0, "+10%", 9), walk(0, "90%", 1), "{max}");
        assert_eq!([walk(0, "10%+", 10), walk(max, "10%-", 10), walk(5, "+0", 1)], [max, 0, 5]);
    }
}

#[test]
fn levels_are_numbers_shares_or_steps() {
    let from_100 = |text| Level::parse(text).map(|level| level.brightness(100, 7, 255));
    let good = [
        ("181", 181),
        ("50%", 128),
        ("0.1%", 1),
        ("+10%", 126),
        ("−10%", 74),
        ("-200", 0),
        ("+200", 255),
        ("ON", 255),
        ("off", 0),
        ("toggle", 0),
        ("300", 300),
    ];
    for (text, brightness) in good {
        assert_eq!(from_100(text), Some(brightness), "{text}");
    }
    for text in ["", "logo", "150%", "1.5", "nan%", "--3"] {
        assert_eq!(from_100(text), None, "{text}");
    }
}
