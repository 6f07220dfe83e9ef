//! The `heartbeat` effect. Each *beat* is two short pulses, a quarter of a period apart. As with
//! the kernel's heartbeat trigger, the period gets shorter as the system load rises.

use lumend_hardware::clock::Millis;

use crate::effect::{
    Args, EffectContext, EffectDefinition, Ending, Key, LightInfo, Parsed, Waveform, any_light,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "heartbeat",
    about: "A double pulse that quickens with the load.",
    keys: &[Key::flag("invert=false"), Key::REPEAT, Key::SYNC],
    leading: None,
    example: "heartbeat invert",
    starter: "heartbeat",
    supports: any_light,
    parse,
};

const PULSE: Millis = 70;

fn parse(args: &mut Args<'_>, _: &LightInfo) -> Parsed {
    Ok(Box::new(Heartbeat {
        invert: args.value_or("invert", false)?,
        own_beat: (!args.is_synced()?).then(Beat::default),
        ending: args.ending(0, period_at(0.0))?,
        is_pulsing: false,
    }))
}

/// The kernel's curve: 1260 ms with no load, falling towards 300 ms.
fn period_at(load: f64) -> Millis {
    300 + (6720.0 / (5.0 * load + 7.0)) as Millis
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Beat {
    start: Millis,
    period: Millis,
}

#[derive(Clone, Debug)]
struct Heartbeat {
    invert: bool,
    /// The current beat. It is `None` with `sync`, which uses the context's shared beat instead.
    own_beat: Option<Beat>,
    ending: Option<Ending>,
    is_pulsing: bool,
}

impl Waveform for Heartbeat {
    fn advance(&mut self, now: Millis, context: &EffectContext) -> Option<Millis> {
        let mut beat = self.own_beat.unwrap_or(context.synced_beat.get());
        if let Some(overdue) = now.checked_sub(beat.start + beat.period) {
            // A heartbeat with an ending ignores the load, so that its end is known in advance.
            let load = if self.ending.is_some() { None } else { context.load() };
            let period = period_at(load.unwrap_or(0.0).max(0.0));
            beat = Beat { start: now - overdue % period, period };
        }
        match &mut self.own_beat {
            Some(own) => *own = beat,
            None => context.synced_beat.set(beat),
        }
        // The four phases are a pulse, a gap, a second pulse and the rest.
        let phase_ends = [PULSE, beat.period / 4, beat.period / 4 + PULSE, beat.period];
        let phase = phase_ends.iter().position(|&end| now < beat.start + end)?;
        self.is_pulsing = phase % 2 == 0;
        Some(beat.start + phase_ends[phase])
    }

    fn gain(&self, _: usize) -> f64 {
        (self.is_pulsing != self.invert).into()
    }

    fn ending(&self) -> Option<Ending> {
        self.ending
    }

    fn in_words(&self) -> Option<String> {
        Some("beating like a heart".into())
    }
}
