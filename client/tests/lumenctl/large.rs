//! Tests of products whose objects do not fit in one reply, or whose changes do not fit in one call.

use lumend_client::names::Folder;
use lumend_testbed::Daemon;

use crate::sh;

/// Starts a daemon with 351 lights on each of `count` chips, called c0, c1 and so on.
fn with_chips(count: usize, more: &str) -> Daemon {
    let chip = |n| format!("[chip.c{n}]\nmodel = \"is31fl3741\"\nbus = {n}\naddress = 0x30\n");
    Daemon::start(&((0..count).map(chip).collect::<String>() + more))
}

#[tokio::test]
async fn pages_hold_each_object_once_and_only_what_was_asked_for() {
    let daemon = with_chips(3, "[input.a]\n[scene.s]\nleds.c2_7 = {}");
    let lumend = daemon.bus.client().await;
    let lights = [Folder::Leds.own_path()];
    let (page, has_more) = lumend.manager().get_objects(&lights, 0).await.unwrap();
    assert!(has_more && (100..500).contains(&page.len()), "{}", page.len());

    let all = lumend.snapshot().await.unwrap();
    let expected: Vec<_> =
        (0..3).flat_map(|chip| (1..=351).map(move |n| format!("c{chip}_{n}"))).collect();
    assert!(all.lights.iter().map(|light| &light.name).eq(&expected));
    assert_eq!((all.chips.len(), all.scenes.len(), all.inputs.len()), (3, 1, 1));

    let one = Folder::Leds.path("c1_5");
    let paths =
        [&one, &one, &Folder::Leds.path("gone"), "nonsense", "/", &Folder::Scenes.own_path()];
    let some = lumend.snapshot_of(paths).await.unwrap();
    assert_eq!((some.lights.len(), some.chips.len(), some.scenes.len()), (1, 0, 1));
}

#[test]
fn a_change_that_is_too_large_for_one_call_reaches_every_light() {
    let daemon = with_chips(2, "");
    let pattern = "1 1000 ".repeat(150);
    sh(&daemon, &format!("lumenctl set '*' 3 --effect 'pattern {pattern}'"));
    assert_eq!(sh(&daemon, "lumenctl list | grep -c '3/255.*pattern'"), "702");
}
