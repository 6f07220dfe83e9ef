//! The `cpu` effect. The light's brightness is the fraction of the time since the last poll for
//! which the processors were busy. `core` picks one processor.

use lumend_hardware::clock::Millis;

use super::missing_device::MissingDeviceWarning;
use crate::effect::{
    Args, CpuTime, EffectContext, EffectDefinition, Key, LightInfo, Parsed, Waveform, any_light,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "cpu",
    about: "As bright as the processors are busy, or one of them.",
    keys: &[Key::text("core")],
    leading: None,
    example: "cpu core=0",
    starter: "cpu",
    supports: any_light,
    parse,
};

const POLL_MS: Millis = 250;

fn parse(args: &mut Args<'_>, _: &LightInfo) -> Parsed {
    let core = args.get("core")?;
    if let Some(core) = core {
        args.record("core", core);
    }
    Ok(Box::new(Cpu { core, ..Cpu::default() }))
}

#[derive(Clone, Debug, Default)]
struct Cpu {
    core: Option<u32>,
    missing_warning: MissingDeviceWarning,
    last_reading: Option<CpuTime>,
    next_poll: Millis,
    busy_fraction: f64,
}

impl Waveform for Cpu {
    fn advance(&mut self, now: Millis, context: &EffectContext) -> Option<Millis> {
        if now >= self.next_poll {
            let time = context.cpu_time(self.core);
            if let Some(core) = self.core {
                self.missing_warning.check(time.is_some(), format_args!("processor {core}"));
            }
            self.busy_fraction = self.last_reading.zip(time).map_or(0.0, |(last, time)| {
                let busy = time.busy.saturating_sub(last.busy) as f64;
                let idle = time.idle.saturating_sub(last.idle) as f64;
                busy / (busy + idle).max(1.0)
            });
            self.last_reading = time;
            // Polls fall on multiples of the period, so that all lights share one wake-up.
            self.next_poll = now - now % POLL_MS + POLL_MS;
        }
        Some(self.next_poll)
    }

    fn polls(&self) -> bool {
        true
    }

    fn missing_devices(&self, context: &EffectContext) -> Vec<String> {
        let missing_core = self.core.filter(|_| context.cpu_time(self.core).is_none());
        Vec::from_iter(missing_core.map(|core| format!("processor {core}")))
    }

    fn gain(&self, _: usize) -> f64 {
        self.busy_fraction
    }

    fn in_words(&self) -> Option<String> {
        Some("brighter as the processor gets busier".into())
    }
}
