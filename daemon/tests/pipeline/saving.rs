//! When the state is written.

use std::time::Duration;

use lumend::engine::Setup;
use lumend::saved::Store;

use crate::rig::{Rig, brightness, chip};

#[test]
fn a_change_is_saved_within_a_second_and_then_at_most_every_ten() {
    let folder = tempfile::tempdir().unwrap();
    let mut rig = Rig::new(&chip("3236a", "[led.l]\noutputs = \"c:1\"\nrestore = true"));
    let mut store = Store::new(folder.path().into());
    store.restore(&mut rig.engine, &Setup::default(), 0);
    let steps = [
        (0, "c_2", None),
        (100, "l", Some(600)),
        (599, "l", Some(600)),
        (600, "l", None),
        (700, "l", Some(10_600)),
    ];
    for (level, (now, light, due)) in (1..).zip(steps) {
        rig.set(light, brightness(level));
        store.poll(&mut rig.engine, Duration::from_millis(now));
        assert_eq!(store.due(), due.map(Duration::from_millis), "at {now}");
    }
    store.finish(&rig.engine);
    assert!(
        std::fs::read_to_string(folder.path().join("state.toml"))
            .unwrap()
            .contains("brightness = 5")
    );
}
