//! Tests when the state file is written.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use lumend_core::state_file::{DiskFile, Store};

use crate::rig::{Rig, brightness, chip};

#[test]
fn a_change_is_saved_within_a_second_and_then_at_most_every_ten() {
    let folder = tempfile::tempdir().unwrap();
    let mut rig = Rig::new(&chip("3236a", "[led.l]\noutputs = \"c:1\"\nrestore = true"));
    let mut store = Store::new(Arc::new(DiskFile::in_folder(folder.path())), Arc::new(|| ()));
    store.prepare_for(&rig.engine.setup());
    let steps = [
        (0, "c_2", None),
        (100, "l", Some(600)),
        (599, "l", Some(600)),
        (600, "l", None),
        (700, "l", Some(10_600)),
    ];
    for (level, (now, light, due)) in (1..).zip(steps) {
        rig.set(light, brightness(level));
        store.poll(&mut rig.pipeline.engine, Duration::from_millis(now));
        assert_eq!(store.due(), due.map(Duration::from_millis), "at {now}");
    }
    store.finish(&rig.engine);
    assert!(
        std::fs::read_to_string(folder.path().join("state.toml"))
            .unwrap()
            .contains("brightness = 5")
    );
}

#[test]
fn a_save_that_fails_is_tried_again_with_no_further_change() {
    let folder = tempfile::tempdir().unwrap();
    let obstacle = folder.path().join("state.toml.new");
    std::fs::create_dir(&obstacle).unwrap();
    let mut rig = Rig::new(&chip("3236a", "[led.l]\noutputs = \"c:1\"\nrestore = true"));
    let (notify, failures) = mpsc::channel();
    let mut store = Store::new(
        Arc::new(DiskFile::in_folder(folder.path())),
        Arc::new(move || notify.send(()).unwrap()),
    );
    store.prepare_for(&rig.engine.setup());
    rig.set("l", brightness(7));
    store.poll(&mut rig.pipeline.engine, Duration::ZERO);

    let mut write_when_due = |store: &mut Store| {
        let mut now = Duration::ZERO;
        // The thread of the last save may take a moment to end.
        while let Some(due) = store.due() {
            now = due;
            store.poll(&mut rig.pipeline.engine, now);
        }
        failures.recv_timeout(Duration::from_secs(if obstacle.exists() { 30 } else { 0 })).ok()?;
        store.poll(&mut rig.pipeline.engine, now);
        Some((store.due()? - now).as_secs())
    };
    assert_eq!([(); 6].map(|()| write_when_due(&mut store).unwrap()), [1, 2, 4, 8, 10, 10]);
    std::fs::remove_dir(&obstacle).unwrap();
    assert_eq!(write_when_due(&mut store), None);
    let read = || std::fs::read_to_string(folder.path().join("state.toml")).unwrap_or_default();
    lumend_testbed::until("it is saved", || read().contains("brightness = 7"));
}

#[test]
fn a_value_that_has_come_back_is_not_saved_again() {
    let mut rig = Rig::new(&chip("3236a", "[input.a]\nrestore = true"));
    rig.set_input("a", "1");
    rig.restart();
    rig.step();
    rig.state_file.0.lock().unwrap().push_str("# untouched");
    rig.set_input("a", "2");
    rig.set_input("a", "1");
    rig.stop();
    assert!(rig.state_file.0.lock().unwrap().ends_with("# untouched"));
}
