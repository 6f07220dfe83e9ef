use anyhow::{Result, ensure};
use lumend_client::ChipSetting;

use super::get::print_properties;
use crate::context::Context;
use crate::{change, select, values};

/// Show or change a chip's settings
#[derive(clap::Args)]
#[command(after_help = "Examples:
  lumenctl chip front
  lumenctl chip front --pwm-frequency 3000
  lumenctl chip glow --audio on --gain 6 --agc slow")]
pub struct Args {
    /// The chip
    name: String,
    /// Off puts the chip in shutdown
    #[arg(long, value_name = "STATE", value_parser = values::switch(), ignore_case = true)]
    enabled: Option<bool>,
    /// 323x: darken all outputs
    #[arg(long, value_name = "STATE", value_parser = values::switch(), ignore_case = true)]
    blanked: Option<bool>,
    /// 3235A, 3236A: 3000 or 22000
    #[arg(long, value_name = "HZ")]
    pwm_frequency: Option<u32>,
    /// 3196A, 3730: in steps of 5, up to the configured current
    #[arg(long, value_name = "MA")]
    current: Option<u32>,
    /// 3196A, 3730: let the audio input modulate the LEDs
    #[arg(long, value_name = "STATE", value_parser = values::switch(), ignore_case = true)]
    audio: Option<bool>,
    /// 3196A, 3730: the audio gain, in steps of 3
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    gain: Option<i32>,
    /// 3196A: automatic gain control
    #[arg(long, value_name = "MODE", value_parser = ["off", "fast", "slow"], ignore_case = true)]
    agc: Option<String>,
    /// Reset the chip, and then restore its state
    #[arg(long)]
    reset: bool,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.open().await?;
    let chip = select::one(&snapshot.chips, &args.name)?;
    let has_audio_flags = args.audio.is_some() || args.gain.is_some() || args.agc.is_some();
    ensure!(chip.audio.is_some() || !has_audio_flags, "the {} has no audio input", chip.model);
    // Those that can be refused come first, and those that switch something on last.
    let settings = [
        args.agc.map(ChipSetting::Agc),
        args.pwm_frequency.map(ChipSetting::PwmFrequency),
        args.current.map(ChipSetting::Current),
        args.gain.map(ChipSetting::Gain),
        args.blanked.map(ChipSetting::Blanked),
        args.audio.map(ChipSetting::Audio),
        args.enabled.map(ChipSetting::Enabled),
    ];
    if settings.iter().all(Option::is_none) && !args.reset {
        return print_properties(&context.out, chip, None);
    }
    for setting in settings.into_iter().flatten() {
        lumend.configure(&chip.name, setting).await?;
    }
    if args.reset {
        lumend.chip(&chip.name).await?.reset().await?;
    }
    let lights: Vec<_> =
        snapshot.lights.iter().filter(|light| light.is_on_chip(&chip.name)).collect();
    Ok(change::latch(&lumend, &lights).await?)
}
