//! The `kernel` effect, which has one of the kernel's own triggers run a kernel LED.

use std::sync::Arc;

use lumend_dbus::duration::parse_millis;
use lumend_dbus::text::quoted;
use lumend_hardware::clock::Millis;
use lumend_hardware::drivers::kernel_led::NO_TRIGGER;
use lumend_hardware::frame::Trigger;
use lumend_hardware::refusal::Refusal;

use crate::effect::{
    Args, EffectContext, EffectDefinition, Key, KeyKind, LightInfo, Parsed, Waveform,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "kernel",
    about: "Has the kernel run a trigger, given as TRIGGER and then FILE=VALUE for its settings.",
    keys: &[],
    leading: Some(Key::new("trigger", KeyKind::Words)),
    example: "kernel timer delay_on=100",
    starter: "kernel timer delay_on=100",
    supports: |light| light.is_kernel_led,
    parse,
};

const MAX_SETTINGS: usize = 64;
/// sysfs takes one page in a write.
const MAX_VALUE_BYTES: usize = 4000;

fn parse(args: &mut Args<'_>, _: &LightInfo) -> Parsed {
    let words = args.take_positional();
    let Some((name, settings)) = words.split_first().filter(|(name, _)| !name.contains('=')) else {
        return Err(Refusal::invalid(
            "the trigger is missing; name it first, as in \"kernel timer\"",
        ));
    };
    if *name == NO_TRIGGER {
        return Err(Refusal::invalid("none is no trigger; use the effect none"));
    }
    let is_odd = |word: &str| word.len() > MAX_VALUE_BYTES || word.contains(char::is_control);
    if let Some(odd) = words.iter().find(|word| is_odd(word)) {
        let message = format!("{} is too long, or has a control character", quoted(odd));
        return Err(Refusal::invalid(message));
    }
    if settings.len() > MAX_SETTINGS {
        return Err(Refusal::over_limit(format!(
            "there are more than {MAX_SETTINGS} keys, which is the most"
        )));
    }
    let mut trigger = Trigger { name: (*name).into(), settings: Vec::new() };
    args.record_positional(name);
    for word in settings {
        let (file, value) = word.split_once('=').unwrap_or((word, "1"));
        trigger.check_file(file).map_err(Refusal::invalid)?;
        if trigger.settings.iter().any(|(earlier, _)| earlier == file) {
            return Err(Refusal::invalid(format!("{file} is given twice")));
        }
        let value =
            in_kernels_form(file, value).map_err(|reason| Refusal::invalid(reason).about(file))?;
        args.record(file, &value);
        // An effect's words cannot hold spaces, so commas stand for those in a pattern.
        let text = if file.ends_with("pattern") { value.replace(',', " ") } else { value };
        trigger.settings.push((file.into(), text));
    }
    Ok(Box::new(Kernel(Arc::new(trigger))))
}

/// Converts the forms that other effects accept, such as `true` and `2s`, to the numbers that the
/// kernel takes.
fn in_kernels_form(file: &str, value: &str) -> Result<String, String> {
    Ok(match (file, value) {
        ("delay_on" | "delay_off" | "interval" | "duration", _) => parse_millis(value)?.to_string(),
        (_, "true") => "1".into(),
        (_, "false") => "0".into(),
        _ => value.into(),
    })
}

/// To the engine the light is steady, at the level that the trigger is to light it with.
#[derive(Clone, Debug)]
struct Kernel(Arc<Trigger>);

impl Waveform for Kernel {
    fn advance(&mut self, _: Millis, _: &EffectContext) -> Option<Millis> {
        None
    }

    fn memory_bytes(&self) -> usize {
        let settings = self.0.settings.iter();
        settings.map(|setting @ (file, text)| size_of_val(setting) + file.len() + text.len()).sum()
    }

    fn kernel_trigger(&self) -> Option<&Arc<Trigger>> {
        Some(&self.0)
    }

    fn in_words(&self) -> Option<String> {
        Some(format!("following the system ({})", self.0.name))
    }
}
