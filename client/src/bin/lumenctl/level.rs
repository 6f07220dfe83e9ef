//! The LEVEL argument: `181`, `50%`, `+10%`, `-10%`, `on` or `off`.

use crate::hyphens::MINUS;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level {
    amount: Amount,
    /// 1 or -1 for a step from the present brightness.
    direction: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Amount {
    Steps(u32),
    Percent(f64),
}

impl Level {
    pub fn parse(text: &str) -> Option<Self> {
        let lower = text.to_ascii_lowercase();
        let text = match &*lower {
            "on" => "100%",
            "off" => "0",
            other => other,
        };
        let (direction, size) = match (text.strip_prefix('+'), text.strip_prefix(['-', MINUS])) {
            (Some(size), _) => (Some(1), size),
            (_, Some(size)) => (Some(-1), size),
            _ => (None, text),
        };
        let amount = match size.strip_suffix('%') {
            Some(percent) => Amount::Percent(
                percent.parse().ok().filter(|percent| (0.0..=100.0).contains(percent))?,
            ),
            None => Amount::Steps(size.parse().ok()?),
        };
        Some(Self { amount, direction })
    }

    /// A step stops at the ends of the range. A plain number is left for the daemon to judge.
    pub fn brightness(self, present: u32, most: u32) -> u32 {
        let size = match self.amount {
            Amount::Steps(steps) => steps,
            Amount::Percent(percent) => {
                ((f64::from(most) * percent / 100.0).round() as u32).max((percent > 0.0).into())
            }
        };
        self.direction.map_or(size, |sign| {
            (i64::from(present) + sign * i64::from(size)).clamp(0, most.into()) as u32
        })
    }
}

#[test]
fn levels_are_numbers_shares_or_steps() {
    let from_100 = |text| Level::parse(text).map(|level| level.brightness(100, 255));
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
        ("300", 300),
    ];
    for (text, brightness) in good {
        assert_eq!(from_100(text), Some(brightness), "{text}");
    }
    for text in ["", "logo", "150%", "1.5", "nan%", "--3"] {
        assert_eq!(from_100(text), None, "{text}");
    }
}
