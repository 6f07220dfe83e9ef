//! `lumenctl chip`: lists the LED driver chips, or shows or changes the settings of one. Numbers
//! such as 3196 or 323x in the help text are models of the IS31FL family.

use anyhow::{Result, ensure};
use lumend_client::{ChipInfo, ChipSetting, LightInfo};

use super::inspect::get::print_properties;
use super::inspect::status::print_chips;
use crate::args::values;
use crate::context::Context;
use crate::daemon::{fetch, select, wait_until_latched};

/// Show a chip's settings, or change them: all that are given, or none
#[derive(clap::Args)]
#[command(after_help = "Examples:
  lumenctl chip front
  lumenctl chip front --pwm-frequency 3000
  lumenctl chip glow --audio on --gain 6 --agc slow")]
pub struct Args {
    /// The chip; without one, all are listed
    name: Option<String>,
    /// Off puts the chip in shutdown
    #[arg(long, value_name = "STATE", value_parser = values::switch(), ignore_case = true)]
    enabled: Option<bool>,
    /// 323x: darken all outputs
    #[arg(long, value_name = "STATE", value_parser = values::switch(), ignore_case = true)]
    blanked: Option<bool>,
    /// 3235A, 3236A: 3000 or 22000
    #[arg(long, value_name = "HZ")]
    pwm_frequency: Option<u32>,
    /// 319x, 3730: one of the chip's steps, up to the configured current
    #[arg(long, value_name = "MA", value_parser = milliamps)]
    current: Option<u32>,
    /// 3196, 3199, 3730: let the audio input modulate the LEDs
    #[arg(long, value_name = "STATE", value_parser = values::switch(), ignore_case = true)]
    audio: Option<bool>,
    /// 3196, 3199, 3730: the audio gain, in steps of 3
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    gain: Option<i32>,
    /// 3196, 3199: automatic gain control
    #[arg(long, value_name = "MODE", value_parser = ["off", "fast", "slow"], ignore_case = true)]
    agc: Option<String>,
    /// Reset the chip, and then restore its state
    #[arg(long)]
    reset: bool,
}

/// Parses `--current`. The Current property is a whole number, in which 18 stands for the 3193's
/// step of 17.5 mA.
fn milliamps(text: &str) -> Result<u32, std::num::ParseIntError> {
    if text == "17.5" { Ok(18) } else { text.parse() }
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let lumend = context.connect().await?;
    let chips: Vec<ChipInfo> = fetch::named(&lumend, args.name.as_slice()).await?;
    let has_audio_flags = args.audio.is_some() || args.gain.is_some() || args.agc.is_some();
    let settings = [
        args.agc.map(ChipSetting::Agc),
        args.pwm_frequency.map(ChipSetting::PwmFrequency),
        args.current.map(ChipSetting::Current),
        args.gain.map(ChipSetting::Gain),
        args.blanked.map(ChipSetting::Blanked),
        args.audio.map(ChipSetting::Audio),
        args.enabled.map(ChipSetting::Enabled),
    ];
    let out = &context.out;
    let only_reads = settings.iter().all(Option::is_none) && !args.reset;
    let Some(name) = &args.name else {
        ensure!(only_reads, "name the chip to change; `lumenctl chip` lists them");
        return out.json_or(&chips, || print_chips(out, &chips));
    };
    let chip = select::one(&chips, name)?;
    if only_reads {
        return print_properties(out, chip);
    }
    ensure!(chip.audio.is_some() || !has_audio_flags, "the {} has no audio input", chip.model);
    lumend.configure_all(&chip.name, settings.into_iter().flatten()).await?;
    if args.reset {
        lumend.chip(&chip.name).await?.reset().await?;
    }
    let lights: Vec<LightInfo> = fetch::all(&lumend).await?;
    // The daemon replies before it writes to the chip, so wait until the change is visible.
    wait_until_latched(&lumend, lights.iter().filter(|light| light.is_on_chip(&chip.name))).await
}
