//! The `kernel` effect, which hands an LED in `/sys/class/leds` over to one of the kernel's
//! triggers. `kernel timer delay_on=100` writes `timer` to the LED's `trigger` file, and `100` to
//! its `delay_on` file. This module only parses the effect, and the kernel LED driver does the
//! writing.

use std::sync::Arc;

use lumend_dbus::duration::parse_millis;
use lumend_dbus::text::quoted;
use lumend_hardware::drivers::kernel_led::NO_TRIGGER;
use lumend_hardware::frame::Trigger;
use lumend_hardware::refusal::Refusal;

use crate::effect::args::{ArgValue, LongMs};
use crate::effect::{Args, EffectDefinition, Key, KeyKind, LightInfo, Parsed, Waveform};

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
        let message = "the trigger is missing; name it first, as in \"kernel timer\"";
        return Err(Refusal::invalid(message));
    };
    if *name == NO_TRIGGER {
        return Err(Refusal::invalid("none is no trigger; use the effect none"));
    }
    for word in &words {
        if word.len() > MAX_VALUE_BYTES || word.contains(char::is_control) {
            let message = format!("{} is too long, or has a control character", quoted(word));
            return Err(Refusal::invalid(message));
        }
    }
    if settings.len() > MAX_SETTINGS {
        let message = format!("there are more than {MAX_SETTINGS} keys, which is the most");
        return Err(Refusal::over_limit(message));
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
            full_form(file, value).map_err(|reason| Refusal::invalid(reason).about(file))?;
        args.record(file, &value);
        trigger.settings.push((file.into(), to_sysfs(file, &value)));
    }
    Ok(Box::new(Kernel { trigger: Arc::new(trigger) }))
}

/// Converts values such as `true` and `2s`, which other effects accept, to numbers.
fn full_form(file: &str, value: &str) -> Result<String, String> {
    Ok(match (file, value) {
        ("delay_on" | "delay_off" | "interval", _) => parse_millis(value)?.to_string(),
        ("duration", _) => LongMs::parse(value)?.to_string(),
        (_, "true") => "1".into(),
        (_, "false") => "0".into(),
        _ => value.into(),
    })
}

/// Returns the text to write to a `file`, for a `value` in its full form.
fn to_sysfs(file: &str, value: &str) -> String {
    match file {
        "duration" => value.trim_end_matches("ms").into(),
        // The kernel wants a pattern with spaces. Those would end the word, so users write commas.
        _ if file.ends_with("pattern") => value.replace(',', " "),
        _ => value.into(),
    }
}

/// The waveform is steady. Its level is the brightness at which the trigger lights the LED.
#[derive(Clone, Debug)]
struct Kernel {
    trigger: Arc<Trigger>,
}

impl Waveform for Kernel {
    fn memory_bytes(&self) -> usize {
        let settings = self.trigger.settings.iter();
        settings.map(|setting @ (file, text)| size_of_val(setting) + file.len() + text.len()).sum()
    }

    fn kernel_trigger(&self) -> Option<&Arc<Trigger>> {
        Some(&self.trigger)
    }

    fn is_never_lit(&self) -> bool {
        let is_zero =
            |name| self.trigger.settings.iter().any(|(file, text)| file == name && text == "0");
        // With both times at 0, the kernel chooses its own.
        self.trigger.name == "timer" && is_zero("delay_on") && !is_zero("delay_off")
    }

    fn in_words(&self) -> Option<String> {
        Some(format!("following the system ({})", self.trigger.name))
    }
}
