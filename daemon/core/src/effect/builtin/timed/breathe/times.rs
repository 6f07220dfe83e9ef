//! The times of a `breathe` effect, in milliseconds. This file reads them from the effect's keys,
//! and rounds them to the times that a chip's registers can hold.

use lumend_dbus::duration::parse_millis;
use lumend_hardware::frame::breath::{Breath, BreathSupport, Ramps, Until, WantedBreath};
use lumend_hardware::refusal::Refusal;

use crate::effect::Args;
use crate::effect::args::LongMs;

const DEFAULT_RAMP_MS: u32 = 1040;
const UNTIL: [(&str, Until); 2] = [("on", Until::On), ("off", Until::Off)];

/// `delays` and `offs` hold either one time for all colors, or one for each: `delay=0,0,50`.
pub struct Times {
    delays: Vec<u32>,
    pub rise: u32,
    pub hold: u32,
    pub fall: u32,
    offs: Vec<u32>,
    pub until: Option<Until>,
}

impl Times {
    pub fn read(args: &Args<'_>, colors: usize) -> Result<Self, Refusal> {
        // `period` is a shorthand for a rise and a fall of half that time each.
        for key in ["rise", "hold", "fall", "off"] {
            if args.has("period") && args.has(key) {
                let message = format!("period and {key} exclude each other; give one");
                return Err(Refusal::invalid(message));
            }
        }
        let LongMs(period) = args.get("period")?.unwrap_or(LongMs(2 * DEFAULT_RAMP_MS));
        let LongMs(rise) = args.get("rise")?.unwrap_or(LongMs(period / 2));
        let LongMs(fall) = args.get("fall")?.unwrap_or(LongMs(period.div_ceil(2)));
        Ok(Self {
            delays: read_list(args, "delay", colors)?,
            rise,
            hold: args.get_with("hold", parse_millis)?.unwrap_or(0),
            fall,
            offs: read_list(args, "off", colors)?,
            until: args.get_choice("until", &UNTIL)?,
        })
    }

    /// Adds the times to the text that the Effect property shows.
    pub fn record(&self, args: &mut Args<'_>) {
        let list = |times: &[u32]| Vec::from_iter(times.iter().map(u32::to_string)).join(",");
        args.record("delay", list(&self.delays));
        args.record("rise", LongMs(self.rise));
        args.record("hold", self.hold);
        args.record("fall", LongMs(self.fall));
        args.record("off", list(&self.offs));
        if let Some(until) = self.until {
            args.record_choice("until", &UNTIL, until);
        }
    }

    pub fn of_color(&self, color: usize) -> WantedBreath {
        let Self { rise, hold, fall, until, .. } = *self;
        let pick = |times: &[u32]| *times.get(color).unwrap_or(&times[0]);
        WantedBreath { delay: pick(&self.delays), rise, hold, fall, off: pick(&self.offs), until }
    }

    /// Returns, for each color, the chip's breath that is closest to these times.
    pub fn nearest_on_chip(&self, support: &BreathSupport, colors: usize) -> Vec<Breath> {
        (0..colors).map(|color| support.nearest(self.of_color(color))).collect()
    }

    /// Returns the times of the chip's `breaths`, with lists as long as those of `self`.
    pub fn as_run_by_chip(&self, breaths: &[Breath]) -> Self {
        let Ramps { rise, hold, fall, .. } = breaths[0].ramps;
        Self {
            delays: breaths[..self.delays.len()].iter().map(|it| it.delay.value()).collect(),
            rise: rise.value(),
            hold: hold.value(),
            fall: fall.value(),
            offs: breaths[..self.offs.len()].iter().map(|it| it.off.value()).collect(),
            until: self.until,
        }
    }

    /// The time after which all colors are back at their starting point together, if they ever are.
    pub fn cycle(&self) -> Option<u64> {
        let repeats = self.until.is_none()
            && self.delays.iter().all(|&delay| delay == 0)
            && self.offs.iter().all(|&off| off == self.offs[0]);
        let phases = [self.rise, self.hold, self.fall, self.offs[0]];
        repeats.then_some(phases.into_iter().map(u64::from).sum())
    }

    /// Whether each of these times is within 10% of the one that the `chip` would use.
    pub fn is_near(&self, chip: &Self) -> bool {
        let mut pairs = self.all().into_iter().zip(chip.all());
        pairs.all(|(wanted, possible)| wanted.abs_diff(possible) <= possible / 10)
    }

    fn all(&self) -> Vec<u32> {
        [&[self.rise, self.hold, self.fall][..], &self.delays, &self.offs].concat()
    }
}

fn read_list(args: &Args<'_>, key: &str, colors: usize) -> Result<Vec<u32>, Refusal> {
    let times = args.get_with(key, |list| list.split(',').map(parse_millis).collect())?;
    let times = times.unwrap_or(vec![0]);
    if times.len() != 1 && times.len() != colors {
        return Err(Refusal::invalid(format!(
            "{key} has {} values; give one, or one for each color: this light has {colors}",
            times.len()
        )));
    }
    Ok(times)
}
