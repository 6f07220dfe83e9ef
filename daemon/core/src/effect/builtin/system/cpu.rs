//! The `cpu` effect, which makes a light as bright as the processors are busy.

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

const INTERVAL: Millis = 250;

fn parse(args: &mut Args<'_>, _: &LightInfo) -> Parsed {
    let core = args.get("core")?;
    if let Some(core) = core {
        args.record("core", core);
    }
    Ok(Box::new(Cpu {
        core,
        missing_warning: MissingDeviceWarning::default(),
        last: None,
        next_poll: 0,
        busy_share: 0.0,
    }))
}

#[derive(Clone, Debug)]
struct Cpu {
    core: Option<u32>,
    missing_warning: MissingDeviceWarning,
    last: Option<CpuTime>,
    next_poll: Millis,
    busy_share: f64,
}

impl Waveform for Cpu {
    fn advance(&mut self, now: Millis, context: &EffectContext) -> Option<Millis> {
        if now >= self.next_poll {
            let time = context.cpu_time(self.core);
            if let Some(core) = self.core {
                self.missing_warning.check(time.is_some(), format_args!("processor {core}"));
            }
            self.busy_share = self.last.zip(time).map_or(0.0, |(last, time)| {
                let busy = time.busy.saturating_sub(last.busy) as f64;
                let idle = time.idle.saturating_sub(last.idle) as f64;
                busy / (busy + idle).max(1.0)
            });
            self.last = time;
            self.next_poll = now - now % INTERVAL + INTERVAL;
        }
        Some(self.next_poll)
    }

    fn polls(&self) -> bool {
        true
    }

    fn missing_devices(&self, context: &EffectContext) -> Vec<String> {
        let missing = self.core.filter(|_| context.cpu_time(self.core).is_none());
        missing.iter().map(|core| format!("processor {core}")).collect()
    }

    fn gain(&self, _: usize) -> f64 {
        self.busy_share
    }

    fn in_words(&self) -> Option<String> {
        Some("brighter as the processor gets busier".into())
    }
}
