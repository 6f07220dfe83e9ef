//! Tests that a frame in which effects merely move on allocates nothing, and renders only what is
//! due.

use super::threads::Running;
use crate::rig::Rig;

fn busy_board() -> String {
    // An effect that reads the system has to allocate, so this board has none.
    include_str!("../../../../../packaging/demo/board.toml").replace("disk-activity", "breathe")
        + "[scene.over]\nactive = true\ndim = 0.5\nleds.ring = { effect = \"play candle smooth\", transparent = true }"
}

#[test]
fn rendering_and_posting_a_steady_frame_allocates_nothing() {
    let mut running = Running::new(&busy_board());
    running.tick_at(1000);
    let counted = allocation_counter::measure(|| {
        assert!((1..=200).all(|tick| running.tick_at(1000 + 10 * tick)))
    });
    assert_eq!(counted.count_total, 0);
}

#[test]
fn writing_a_steady_frame_allocates_nothing() {
    let mut rig = Rig::new(&busy_board());
    (0..rig.engine.devices().len()).for_each(|chip| rig.sim(chip).observe(|_, _| ()));
    let counted = allocation_counter::measure(|| (0..1200).for_each(|_| rig.wait(10)));
    assert!(counted.count_total == 0 && rig.status(0).frames > 1000, "{counted:?}");
}

#[test]
fn only_chips_with_a_light_that_is_due_are_rendered() {
    let mut rig = Rig::new(&format!(
        "{}[led.l]\noutputs = \"b:1\"\neffect = \"timer\"",
        crate::scheduling::threads::BOARD
    ));
    for (now, expected) in [(499, vec![]), (500, vec![1])] {
        let mut chips = Vec::new();
        rig.pipeline.engine.render(now, lumend_core::engine::Scope::Everything, |rendered| {
            chips.push(rendered.device)
        });
        assert_eq!(chips.into_iter().map(|id| rig.position_of(id)).collect::<Vec<_>>(), expected);
    }
}
