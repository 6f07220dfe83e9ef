//! Tests that the pipeline needs nothing of a kind of device but the traits in `lumend_hardware::device`. The
//! kind here is a tape of LEDs, which is far longer than any chip.

use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lumend_core::config::Config;
use lumend_core::light::{Geometry, Output};
use lumend_hardware::device::{
    Attempt, Current, DeviceKind, DeviceSpec, Fault, FineDimming, Location, OnExit, Shared, Supply,
    WriteOutcome, Writer,
};
use lumend_hardware::frame::{Frame, Settings};

use crate::rig::{Rig, brightness, chip, config, effect};

const CHANNELS: u16 = 9000;

#[derive(Clone)]
struct Tape {
    /// It is called each time that the tape is rendered.
    on_render: Arc<dyn Fn() + Send + Sync>,
}

/// The PWM values that the tape was last sent.
#[derive(Clone, Default)]
struct Wire(Arc<Mutex<Vec<u8>>>);

impl DeviceKind for Tape {
    fn name(&self) -> &str {
        "tape"
    }

    fn noun(&self) -> &'static str {
        "tape"
    }

    fn model_name(&self) -> &'static str {
        "tape"
    }

    fn location(&self) -> Location {
        Location { route: "wire".into(), address: None }
    }

    fn equals(&self, other: &DeviceSpec) -> bool {
        other.of_kind::<Self>().is_some()
    }

    fn dark_frame(&self) -> Frame {
        Frame::dark(CHANNELS.into(), Settings::PLAIN)
    }

    fn on_exit(&self) -> OnExit {
        OnExit::Off
    }

    fn connect(&self, shared: &mut Shared) -> Box<dyn Writer> {
        Box::new(TapeWriter { tape: self.clone(), wire: shared.get::<Wire>().clone() })
    }

    /// The painter asks this once for each frame.
    fn fine_dimming(&self) -> Option<FineDimming> {
        (self.on_render)();
        None
    }

    fn current(&self) -> Option<&dyn Current> {
        Some(self)
    }
}

impl Current for Tape {
    fn full_ma(&self) -> Result<f64, String> {
        Ok(20.0)
    }

    fn idle_ma(&self) -> f64 {
        0.0
    }

    fn load(&self, frame: &Frame) -> f64 {
        frame.channels.iter().map(|channel| channel.level()).sum()
    }

    fn ma_per_load(&self) -> f64 {
        20.0
    }

    fn needs_budget(&self) -> bool {
        true
    }
}

impl fmt::Display for Tape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the tape")
    }
}

impl fmt::Debug for Tape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

struct TapeWriter {
    tape: Tape,
    wire: Wire,
}

impl Writer for TapeWriter {
    fn write(&mut self, frame: &Frame, attempt: Attempt<'_>) -> Result<WriteOutcome, Fault> {
        let factor = attempt.reservation.reserve(&self.tape, frame, |_| true).unwrap();
        let frame = frame.dimmed(factor);
        *self.wire.0.lock().unwrap() = frame.channels.iter().map(|channel| channel.pwm).collect();
        attempt.reservation.settle_on(&self.tape, &frame, &());
        Ok(WriteOutcome::Shown(factor))
    }

    fn refresh(&mut self) {}

    fn start_over(&mut self) {}

    fn ask_for_reset(&mut self) {}

    fn is_connected(&self) -> bool {
        true
    }

    fn bytes(&self) -> u64 {
        0
    }
}

/// A chip, and a tape that is the light `edge`.
fn board(on_render: impl Fn() + Send + Sync + 'static) -> Config {
    let mut config = config(&chip("3218", "").replace("ad-pin = \"gnd\"", ""));
    let mut light = config.setup.lights[0].clone();
    light.name = "edge".into();
    light.geometry = Geometry::Line;
    light.outputs = (0..CHANNELS)
        .map(|index| Output { device: "tape".into(), index, number: index + 1 })
        .collect();
    config.setup.lights.push(light);
    // This budget is enough for every channel at a fifth of its full current.
    let supply = Supply { name: Some("usb".into()), budget_ma: 4.01 * f64::from(CHANNELS) };
    config
        .setup
        .devices
        .push(DeviceSpec::new(Tape { on_render: Arc::new(on_render) }).on_supply(Some(supply)));
    config
}

#[test]
fn a_new_kind_of_device_gets_long_frames_a_supply_and_its_exit() {
    let mut rig = Rig::started(board(|| ()));
    let wire = rig.pipeline.scheduler.hardware.shared.get::<Wire>().clone();
    let all_are = |pwm: u8| *wire.0.lock().unwrap() == [pwm; CHANNELS as usize];
    rig.set("edge", brightness(40));
    assert!(all_are(40));
    rig.set("edge", brightness(255));
    assert!(all_are(51));
    rig.stop();
    assert!(all_are(0));
}

#[test]
fn a_slow_render_is_followed_by_a_pause_as_long_and_holds_up_no_other_device() {
    let mut rig = Rig::started(board(|| ()));
    let manual_clock = rig.manual_clock.clone();
    rig.restart_with(board(move || manual_clock.set(manual_clock.clock().millis() + 40)).setup);
    rig.set("edge", effect("timer delay_on=16 delay_off=16"));
    let reduced_rate = |rig: &Rig| rig.scheduler.reduced_frame_rate(&rig.engine);
    let mut frames = 0;
    rig.sleep(790, |rig| {
        frames += 1;
        assert_eq!(rig.next_tick(), Some(rig.clock.now() + Duration::from_millis(40)));
    });
    assert_eq!((frames, reduced_rate(&rig)), (10, Some(12.5)));

    rig.set_between_ticks("c_1", brightness(7));
    assert!(rig.pipeline.tick());
    rig.set_between_ticks("edge", brightness(0));
    assert!(!rig.pipeline.tick());
    rig.step();
    assert_eq!((rig.shown("c_1"), reduced_rate(&rig)), (vec![7], None));
}
