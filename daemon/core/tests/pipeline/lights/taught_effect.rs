//! Runs the effect that CONTRIBUTING.md teaches.

use lumend_core::effect::{Animations, Effect, EffectContext, IdleComputer, ScrollArea};

use super::sawtooth::DEFINITION;
use crate::rig::{chip, config};

#[test]
fn the_sawtooth_ramps_up_and_drops() {
    let light = config(&chip("3236a", "")).setup.lights[0].info();
    let words = "period=2s repeat=3".split(' ');
    let effect =
        Effect::from_definition(&DEFINITION, words, &light, &Animations::default()).unwrap();
    assert_eq!(effect.to_string(), "sawtooth period=2000 repeat=3");

    let mut waveform = effect.start(ScrollArea::default()).unwrap();
    let context = EffectContext::new(Box::new(IdleComputer));
    for (now, gain, next) in [(0, 0.0, 2000), (500, 0.25, 2000), (2000, 0.0, 4000)] {
        assert_eq!(waveform.advance(now, &context), Some(next));
        assert_eq!(waveform.gain(0), gain);
    }
    assert_eq!(waveform.ending().map(|ending| ending.at), Some(6000));
}
