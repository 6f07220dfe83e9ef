//! The LEVEL argument: `181`, `50%`, `+10%`, `-10%`, `10%+`, `on`, `off` or `toggle`.

use lumend_client::{ErrorKind, LightInfo, Lumend};

use crate::args::hyphens::MINUS;
use crate::args::values;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Exactly(Amount),
    /// A change relative to the current brightness. The second field is 1 for up and -1 for down.
    Step(Amount, f64),
    Toggle,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    Steps(u32),
    Percent(f64),
}

impl Amount {
    fn parse(text: &str) -> Option<Self> {
        match text.strip_suffix('%') {
            _ if !text.starts_with(|c: char| c.is_ascii_digit() || c == '.') => None,
            Some(number) => values::percent(number).map(Self::Percent),
            None => text.parse().ok().map(Self::Steps),
        }
    }

    /// Converts to steps of brightness. Any percentage above 0 is at least one step.
    fn in_steps(self, max: u32) -> f64 {
        match self {
            Self::Steps(steps) => steps.into(),
            Self::Percent(percent) => {
                (f64::from(max) * percent / 100.0).max((percent > 0.0).into())
            }
        }
    }
}

impl Level {
    /// As [`Self::parse`], for the value of an option.
    pub fn from_option(text: &str) -> Result<Self, &'static str> {
        Self::parse(text).ok_or("use a whole number, 0% to 100%, +10%, -10%, on, off or toggle")
    }

    pub fn parse(text: &str) -> Option<Self> {
        let without = |signs: &[char]| text.strip_prefix(signs).or(text.strip_suffix(signs));
        Some(match (&*text.to_ascii_lowercase(), without(&['+']), without(&['-', MINUS])) {
            ("on", ..) => Self::Exactly(Amount::Percent(100.0)),
            ("off", ..) => Self::Exactly(Amount::Steps(0)),
            ("toggle", ..) => Self::Toggle,
            (_, Some(size), _) => Self::Step(Amount::parse(size)?, 1.0),
            (_, _, Some(size)) => Self::Step(Amount::parse(size)?, -1.0),
            _ => Self::Exactly(Amount::parse(text)?),
        })
    }

    /// As [`Self::brightness_for`], and makes a relative step long enough to be seen on `light`.
    pub async fn visible_brightness_for(
        self,
        light: &LightInfo,
        lumend: &Lumend,
    ) -> lumend_client::Result<u32> {
        let goal = self.brightness_for(light);
        let Self::Step(..) = self else { return Ok(goal) };
        let step = lumend.led(&light.name).await?.visible_step(light.brightness, goal).await;
        match step.map_err(lumend_client::Error::from) {
            // A daemon that has not been restarted since an upgrade lacks the method.
            Err(error) if error.kind() == Some(ErrorKind::UnknownMethod) => Ok(goal),
            outcome => outcome,
        }
    }

    pub fn brightness_for(self, light: &LightInfo) -> u32 {
        self.brightness(light.brightness, light.on_brightness, light.max_brightness)
    }

    /// Computes the new brightness. A relative step is clamped to the light's range. An absolute
    /// number is not, so that the daemon refuses one that is too large.
    fn brightness(self, current: u32, last_on: u32, max: u32) -> u32 {
        match self {
            Self::Exactly(amount) => amount.in_steps(max).round() as u32,
            Self::Toggle if current > 0 => 0,
            Self::Toggle => last_on,
            Self::Step(amount, sign) => {
                // If the current brightness is a rounded multiple of the step, the step starts from
                // the exact multiple. Otherwise the rounding errors of repeated steps would add up.
                let size = amount.in_steps(max);
                let current = f64::from(current);
                let multiple = (current / size).round() * size;
                let goal = if multiple.round() == current {
                    (multiple + sign * size).round()
                } else {
                    current + sign * size.round()
                };
                goal.clamp(0.0, max.into()) as u32
            }
        }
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
