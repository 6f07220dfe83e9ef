//! Tests the state file, which carries the lights' state across a restart.

use std::fs;
use std::sync::Arc;

use lumend_client::State;
use lumend_testbed::{Daemon, MessageBus, assert_contains, until};
use nix::sys::signal::Signal;

use crate::{BOARD, level, messages, shown};

/// The same saved state in each format of the state file. Every later release must read them all.
const FORMAT_1: &str = include_str!("state-v1.toml");
const FORMAT_2: &str = include_str!("state-v2.toml");
const FORMAT_3: &str = include_str!("state-v3.toml");
const FORMAT_4: &str = include_str!("state-v4.toml");
const FORMAT_5: &str = include_str!("state-v5.toml");

fn restoring() -> String {
    BOARD
        .replace("colors =", "restore = true\ncolors =")
        .replace("bus = 3", "bus = 3\nrestore = true")
        .replace("[input.phase]", "[input.phase]\nrestore = true")
        + "restore = true"
}

fn start(bus: &Arc<MessageBus>, config: &str) -> Daemon {
    Daemon::start_on(bus, config, |command| command.arg("--simulate").env("LUMEND_LOG", "trace"))
}

fn bus_with(state: &[u8]) -> Arc<MessageBus> {
    let bus = Arc::new(MessageBus::session());
    fs::create_dir(bus.scratch("state")).unwrap();
    fs::write(bus.scratch("state/state.toml"), state).unwrap();
    bus
}

fn file(bus: &MessageBus) -> String {
    fs::read_to_string(bus.scratch("state/state.toml")).unwrap_or_default()
}

#[tokio::test]
async fn the_base_state_is_saved_on_exit_and_layers_and_other_lights_are_not() {
    let bus = Arc::new(MessageBus::session());
    let daemon = start(&bus, &restoring());
    let lumend = bus.client().await;
    let states = [
        ("logo", level(200).scale(0.5).color("#ff8000").effect("timer delay_on=9s delay_off=0")),
        ("ring", level(255).pixels([1, 2, 3, 4, 5, 6])),
        ("sign", level(64).text("21°C").dots([1, 0, 0, 0, 0, 0])),
        ("front_2", level(2)),
    ];
    lumend.apply(states).await.unwrap();
    lumend.scene("fault").await.unwrap().set_active(true).await.unwrap();
    lumend.set_input("phase", "muted").await.unwrap();
    lumend.claim([("logo", level(1))], 0).await.unwrap().detach();
    drop(daemon);
    assert_eq!(file(&bus), FORMAT_3);
}

#[tokio::test]
async fn an_effect_that_was_saved_with_a_bare_time_opens_whole() {
    let saved = FORMAT_4.replace("timer delay_on=9000 delay_off=0", "rainbow period=50");
    let bus = bus_with(saved.as_bytes());
    let _daemon = start(&bus, &restoring());
    let logo = bus.client().await.led("logo").await.unwrap();
    assert_eq!(logo.effect().await.unwrap(), "rainbow period=50ms");
}

#[tokio::test]
async fn format_1_opens_whole() {
    assert_opens_whole(FORMAT_1).await;
}

#[tokio::test]
async fn format_2_opens_whole() {
    assert_opens_whole(FORMAT_2).await;
}

#[tokio::test]
async fn format_3_opens_whole() {
    assert_opens_whole(FORMAT_3).await;
}

#[tokio::test]
async fn format_4_opens_whole() {
    assert_opens_whole(FORMAT_4).await;
    let bus = bus_with(FORMAT_4.as_bytes());
    let dusk = "\n[scene.dusk]\nactive = true\ndim.ring = \"{phase}\"";
    let daemon = start(&bus, &(restoring() + dusk));
    assert_eq!(shown(&bus.client().await, "ring").await[5], 1);
    daemon.lumenctl(&["input", "phase", "loud"]).ok();
    drop(daemon);
    assert_eq!(file(&bus), FORMAT_4.replace("muted", "loud"));
}

#[tokio::test]
async fn format_5_opens_whole() {
    assert_opens_whole(FORMAT_5).await;
}

#[tokio::test]
async fn a_color_that_was_saved_with_a_white_die_is_the_same_in_every_format() {
    let lamp = "[chip.lamp]\nmodel = \"sk6812-rgbw\"\nbus = \"simulated\"\nlength = 1\n\
                [led.lamp]\noutputs = \"lamp\"\nrestore = true";
    let format_3 = FORMAT_5
        .replace("version = 5", "version = 3")
        .replace("mixed-by-srgb = true\n", "")
        .replace("229, 151, 0, 128", "127, 64, 0, 128");
    for state in [&format_3, FORMAT_5] {
        let daemon = start(&bus_with(state.as_bytes()), lamp);
        assert_eq!(daemon.lumenctl(&["get", "lamp", "color"]).ok().trim(), "#ffc080");
    }
}

#[test]
fn a_restart_warns_once_when_the_saved_state_beats_an_edited_key() {
    let bus = Arc::new(MessageBus::session());
    let config =
        |keys: &str| format!("{BOARD}[led.l]\noutputs = \"front:2\"\nrestore = true\n{keys}");
    start(&bus, &config("brightness = 1")).lumenctl(&["set", "l", "9"]).ok();
    let edits = [
        ("brightness = 1", false),
        ("brightness = 1\nscale = 0.5", false),
        ("brightness = 2", true),
        ("brightness = 2", false),
    ];
    for (keys, warns) in edits {
        assert_eq!(start(&bus, &config(keys)).log().contains("saved state wins"), warns, "{keys}");
    }
}

async fn assert_opens_whole(contents: &str) {
    let bus = bus_with(contents.as_bytes());
    // With a linear gamma, each saved byte can be seen in what is shown.
    let daemon = start(&bus, &restoring().replace("colors =", "gamma = \"linear\"\ncolors ="));
    let lumend = bus.client().await;
    assert!(!daemon.log().contains("no longer suits"));
    assert_eq!(
        daemon.lumenctl(&["input", "phase"]).ok(),
        if [FORMAT_3, FORMAT_4, FORMAT_5].contains(&contents) { "muted" } else { "" }
    );
    assert_eq!(
        [
            shown(&lumend, "logo").await,
            shown(&lumend, "ring").await,
            shown(&lumend, "front_1").await
        ]
        .concat(),
        [100, 50, 0, 1, 2, 3, 4, 5, 6, 100]
    );
    assert_eq!(
        lumend.led("logo").await.unwrap().effect().await.unwrap(),
        "timer delay_on=9000 delay_off=0"
    );
    let sign = lumend.matrix("sign").await.unwrap();
    assert_eq!(
        (sign.text().await.unwrap(), sign.shown_dots().await.unwrap()),
        ("21°C".into(), vec![128, 0, 0, 0, 0, 0])
    );
}

#[tokio::test]
async fn after_a_kill_the_very_first_frame_is_the_saved_state() {
    let bus = Arc::new(MessageBus::session());
    let mut daemon = start(&bus, &restoring());
    let lumend = bus.client().await;
    lumend.apply([("ring", level(0x77))]).await.unwrap();
    until("it is saved", || file(&bus).contains("brightness = 119"));
    daemon.stop(Signal::SIGKILL);
    drop(daemon);

    let daemon = start(&bus, &restoring());
    let log = daemon.log();
    let front: Vec<_> =
        messages(&log).into_iter().filter(|message| message.starts_with("0x3c")).collect();
    // That is a PWM value of EEh at half the current.
    assert!(
        front.len() == 6
            && front[1].ends_with("ee, ee, ee, ee, ee, ee]")
            && front[2].ends_with("03, 03, 03, 03, 03, 03]")
            && front[5] == "0x3c [00, 01]",
        "{front:?}"
    );
}

#[tokio::test]
async fn a_damaged_or_newer_file_is_set_aside_and_never_overwritten() {
    let files: [(&[u8], &str); 4] = [
        (&FORMAT_1.as_bytes()[..40], "damaged"),
        (b"", "damaged"),
        (b"\xff\xfe", "cannot be read"),
        (b"version = 99\nnew = 1", "newer"),
    ];
    for (contents, reason) in files {
        let bus = bus_with(contents);
        fs::write(bus.scratch("state/state.toml.aside-1"), "earlier").unwrap();
        let daemon = start(&bus, &restoring());
        assert_contains(&daemon.log(), &["warning", reason, "state.toml.aside-2"]);
        bus.client().await.apply([("logo", level(9))]).await.unwrap();
        drop(daemon);
        let aside = |n| fs::read(bus.scratch(&format!("state/state.toml.aside-{n}"))).unwrap();
        assert_eq!((aside(1), aside(2)), (b"earlier".into(), contents.into()));
        assert_contains(&file(&bus), &["brightness = 9"]);
    }
}

#[tokio::test]
async fn a_full_disk_is_a_warning_and_leaves_the_old_file() {
    let bus = bus_with(FORMAT_1.as_bytes());
    std::os::unix::fs::symlink("/dev/full", bus.scratch("state/state.toml.new")).unwrap();
    let daemon = start(&bus, &restoring());
    let lumend = bus.client().await;
    lumend.apply([("ring", level(9).pixels([]))]).await.unwrap();
    until("it warns", || daemon.log().contains("cannot be saved"));
    assert_eq!((file(&bus), shown(&lumend, "ring").await), (FORMAT_1.into(), vec![9; 6]));
    drop(daemon);
    assert_contains(&file(&bus), &["brightness = 9"]);
}

#[tokio::test]
async fn the_state_of_a_light_that_is_gone_or_changed_does_no_harm() {
    let bus = bus_with(FORMAT_1.as_bytes());
    let config = restoring().replace("led.logo", "led.badge").replace("31-36", "28-36");
    let daemon = start(&bus, &config);
    let lumend = bus.client().await;
    assert_contains(&daemon.log(), &["no longer suits", "ring: Pixels has 6 values"]);
    lumend.apply([("badge", State::new().color("red"))]).await.unwrap();
    daemon.rewrite_config(&restoring());
    lumend.reload().await.unwrap();
    assert_eq!(shown(&lumend, "logo").await, [100, 22, 0]);
    drop(daemon);
    assert_contains(&file(&bus), &["[lights.badge]", "[lights.logo]"]);
}

/// A matrix with this `name` and `restore`, whose picture takes a sixth of the state file.
fn wall(name: &str) -> String {
    let strip = |n| {
        format!(
            "[chip.{name}{n}]\nmodel = \"ws2812\"\nbus = \"simulated\"\nlength = 4096\ncurrent = 10\n"
        )
    };
    let strips: String = (1..=4).map(strip).collect();
    format!(
        "{strips}[matrix.{name}]\noutputs = [\"{name}1\", \"{name}2\", \"{name}3\", \"{name}4\"]\n\
         width = 128\ncolors = [\"red\", \"green\", \"blue\"]\nrestore = true\n"
    )
}

#[tokio::test]
async fn entries_that_are_not_in_use_make_room_once_and_are_kept_aside() {
    let gone = format!("[lights.gone]\nmax-brightness = 255\npixels = {:?}\n", vec![7; 260_000]);
    let bus = bus_with(format!("{FORMAT_3}\n{gone}").as_bytes());
    let config = wall("wall") + "[input.phase]\nrestore = true";
    let daemon = Daemon::start_on(&bus, &config, |command| command.arg("--simulate"));
    let lumend = bus.client().await;
    lumend.apply([("wall", level(1).pixels(vec![9; 49_152]))]).await.unwrap();
    until("a save has ended", || daemon.log().contains("state.toml"));
    assert_contains(&daemon.log(), &["warning", "is full", "state.toml.aside-1"]);
    lumend.set_input("phase", "later").await.unwrap();
    drop(daemon);

    let parsed = |text: &str| text.parse::<toml::Table>().unwrap();
    let kept = parsed(&file(&bus));
    assert_eq!(Vec::from_iter(kept["lights"].as_table().unwrap().keys()), ["wall"]);
    assert_eq!(kept["inputs"]["phase"].as_str(), Some("later"));
    let mut rest = parsed(&format!("{FORMAT_3}\n{gone}"));
    rest.remove("inputs");
    let aside = fs::read_to_string(bus.scratch("state/state.toml.aside-1")).unwrap();
    assert!(parsed(&aside) == rest && !bus.scratch("state/state.toml.aside-2").exists());
}
