//! The times of a `breathe` effect, both as the user wrote them and as near as a chip can come to
//! them.

use std::fmt;

use lumend_dbus::text::choose;
use lumend_hardware::frame::breath::{Breath, BreathSupport, Ramps, Until, WantedBreath};
use lumend_hardware::refusal::Refusal;

use crate::effect::args::{ArgValue, Args, Ms};

const DEFAULT_RAMP_MS: u32 = 1040;
const UNTIL: [(&str, Until); 2] = [("on", Until::On), ("off", Until::Off)];

#[derive(Clone, Debug)]
pub struct Times {
    pub delay: PerColor,
    pub rise: u32,
    pub hold: u32,
    pub fall: u32,
    pub off: PerColor,
    pub until: Option<Until>,
}

impl Times {
    pub fn read(args: &Args<'_>, colors: usize) -> Result<Self, Refusal> {
        let millis = |key, default| {
            Ok::<_, Refusal>(args.get::<Ms>(key)?.map_or(default, |Ms(millis)| millis))
        };
        let per_color = |key| match args.get(key)?.unwrap_or(PerColor { times: vec![0] }) {
            list if list.times.len() == 1 || list.times.len() == colors => Ok(list),
            list => Err(Refusal::invalid(format!(
                "{key} has {} values; give one, or one for each color: this light has {colors}",
                list.times.len()
            ))),
        };
        let rival = ["rise", "hold", "fall", "off"].into_iter().find(|key| args.has(key));
        if let Some(rival) = rival.filter(|_| args.has("period")) {
            return Err(Refusal::invalid(format!(
                "period and {rival} exclude each other; give one"
            )));
        }
        let period = millis("period", 2 * DEFAULT_RAMP_MS)?;
        Ok(Self {
            delay: per_color("delay")?,
            rise: millis("rise", period / 2)?,
            hold: millis("hold", 0)?,
            fall: millis("fall", period.div_ceil(2))?,
            off: per_color("off")?,
            until: args.get("until")?,
        })
    }

    pub fn record(&self, args: &mut Args<'_>) {
        args.record("delay", &self.delay);
        args.record("rise", self.rise);
        args.record("hold", self.hold);
        args.record("fall", self.fall);
        args.record("off", &self.off);
        if let Some(until) = self.until {
            args.record("until", UNTIL[until as usize].0);
        }
    }

    pub fn nearest_on_chip(&self, breath_support: &BreathSupport, colors: usize) -> Vec<Breath> {
        let &Self { rise, hold, fall, until, .. } = self;
        let wanted = |color| WantedBreath {
            delay: self.delay.of(color),
            rise,
            hold,
            fall,
            until,
            off: self.off.of(color),
        };
        (0..colors).map(|color| breath_support.nearest(wanted(color))).collect()
    }

    pub fn as_run_by_chip(&self, breaths: &[Breath]) -> Self {
        let pauses = |like: &PerColor, of: fn(&Breath) -> u32| PerColor {
            times: breaths[..like.times.len()].iter().map(of).collect(),
        };
        let Ramps { rise, hold, fall, .. } = breaths[0].ramps;
        Self {
            delay: pauses(&self.delay, |breath| breath.delay.value()),
            rise: rise.value(),
            hold: hold.value(),
            fall: fall.value(),
            off: pauses(&self.off, |breath| breath.off.value()),
            until: self.until,
        }
    }

    /// The time after which all colors are back at their starting point together, if they ever are.
    pub fn cycle(&self) -> Option<u64> {
        let repeats = self.until.is_none()
            && self.delay.times.iter().all(|&delay| delay == 0)
            && self.off.times.iter().all(|&off| off == self.off.of(0));
        repeats
            .then(|| [self.rise, self.hold, self.fall, self.off.of(0)].map(u64::from).iter().sum())
    }

    /// Whether each of these times is within 10% of the one that the `chip` would use.
    pub fn is_near(&self, chip: &Self) -> bool {
        let all = |times: &Self| {
            [&[times.rise, times.hold, times.fall][..], &times.delay.times, &times.off.times]
                .concat()
        };
        all(self)
            .into_iter()
            .zip(all(chip))
            .all(|(wanted, possible)| wanted.abs_diff(possible) <= possible / 10)
    }
}

/// A duration in milliseconds that is either the same for all colors or given for each.
#[derive(Clone, Debug)]
pub struct PerColor {
    times: Vec<u32>,
}

impl PerColor {
    pub fn of(&self, color: usize) -> u32 {
        self.times[color % self.times.len()]
    }
}

impl ArgValue for PerColor {
    fn parse(text: &str) -> Result<Self, String> {
        text.split(',')
            .map(|part| Ms::parse(part).map(|Ms(millis)| millis))
            .collect::<Result<_, _>>()
            .map(|times| Self { times })
    }
}

impl fmt::Display for PerColor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.times.iter().map(u32::to_string).collect::<Vec<_>>().join(","))
    }
}

impl ArgValue for Until {
    fn parse(word: &str) -> Result<Self, String> {
        choose("value", word, &UNTIL)
    }
}
