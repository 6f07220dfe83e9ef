//! Checks the rule of healing, which is that each simulator shows what was asked once the faults
//! have ended.

use lumend_core::scheduler::Health;
use lumend_hardware::drivers::chip::ChipSpec;
use lumend_hardware::frame::breath::{Breath, Until};
use lumend_hardware::sim::Led;

use crate::rig::Rig;

/// Checks every device. `is_excused` says whether a chip has lost its breaths in a way that the
/// daemon could not notice.
pub fn check(rig: &Rig, is_excused: impl Fn(usize) -> bool) {
    for chip in 0..rig.engine.devices().len() {
        assert_eq!(rig.status(chip).health, Health::Online, "c{chip}");
        if let Some(spec) = rig.device(chip).spec.of_kind::<ChipSpec>() {
            let is_fitted = |led: &Led| !matches!(led, Led::Out(output) if !spec.wiring.channels.contains(usize::from(output - 1)));
            assert!(
                rig.sim(chip).lit().iter().all(|(led, _)| is_fitted(led)),
                "c{chip} shows garbage"
            );
        }
    }
    for light in rig.engine.lights() {
        for (output, (chip, _)) in light.spec.outputs.iter().zip(light.places()) {
            let chip = rig.position_of(chip);
            let frame = rig.device(chip).frame();
            let expect = |led: Led, level: f64| {
                let led_output = rig.sim(chip).led_output(led);
                let level = level * f64::from(frame.is_running());
                assert!(
                    (led_output.level - level).abs() < 1e-9,
                    "c{chip} {led:?}: {led_output:?}, not {level}"
                );
                let spec = rig.chip_spec(chip);
                let current = match spec.global_current() {
                    Some(steps) => 383.0 / 2.2 * f64::from(steps) / 256.0,
                    None => frame.settings.current_ma(),
                };
                let is_at_current = led_output.milliamps.is_none_or(|ma| ma == current);
                assert!(level == 0.0 || is_at_current || frame.settings.audio.enabled, "c{chip}");
            };
            let n = usize::from(output.index);
            if rig.led_line(chip).is_some() {
                assert_eq!(rig.level(chip, 0), f64::from(frame.is_lit()), "c{chip}");
                continue;
            }
            if let Some(led) = rig.kernel_led(chip) {
                let level = frame.kernel_controls.levels[n] * f64::from(frame.is_running());
                let has_level = frame.trigger().is_none_or(|trigger| trigger.is_dimmable());
                assert!(
                    !has_level || (led.level(n) - level).abs() < 0.5 / 255.0,
                    "c{chip}: not {level}"
                );
                let trigger = frame.trigger();
                assert_eq!(
                    led.read("trigger").unwrap(),
                    trigger.map_or("none", |trigger| &trigger.name),
                    "c{chip}"
                );
                assert_eq!(light.is_offloaded(), trigger.is_some());
                for (file, text) in trigger.iter().flat_map(|trigger| &trigger.settings) {
                    assert_eq!(led.read(file).as_ref(), Some(text), "c{chip}");
                }
                continue;
            }
            if light.spec.on_off_layout().is_some() {
                let dot_matrices = frame.dot_matrices;
                let matrix = output.index as u8 + 1;
                for (column, row) in
                    (1..=11).flat_map(|column| (1..=8).map(move |row| (column, row)))
                {
                    let bit = dot_matrices.0[n].data()[usize::from(column - 1)] >> (row - 1) & 1;
                    expect(Led::Dot { matrix, column, row }, f64::from(bit) * dot_matrices.level());
                }
                continue;
            }
            let breath = frame.breathing.breaths.get(n).copied().flatten();
            assert_eq!(breath.is_some(), light.is_offloaded());
            if breath.is_none() || !is_excused(chip) {
                let gain = breath
                    .map_or(1.0, |breath| envelope(breath, rig.now() - light.effect_started()));
                expect(Led::Out(output.index + 1), frame.channels[n].level() * gain);
            }
        }
    }
}

/// The gain that a breath should have `elapsed` milliseconds after its start.
fn envelope(Breath { delay, ramps, off }: Breath, elapsed: u64) -> f64 {
    let [rise, hold, fall, off] =
        [ramps.rise, ramps.hold, ramps.fall, off].map(|time| f64::from(time.value()));
    let running = elapsed as f64 - f64::from(delay.value());
    let at = if ramps.until.is_some() { running } else { running % (rise + hold + fall + off) };
    match ramps.until {
        _ if running < 0.0 => 0.0,
        _ if at < rise => at / rise,
        Some(Until::On) => 1.0,
        _ => ((rise + hold + fall - at) / fall).clamp(0.0, 1.0),
    }
}
