//! Tests the folder of animations, and the D-Bus members for animations and for claims that end by
//! themselves.

use std::fs;
use std::time::Duration;

use lumend_client::{ClaimOptions, State};
use lumend_testbed::{Daemon, Run, assert_contains, eventually};

use crate::{BOARD, shown};

fn write(daemon: &Daemon, name: &str, contents: impl AsRef<[u8]>) {
    let folder = daemon.bus.scratch("animations");
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join(name), contents).unwrap();
}

#[tokio::test]
async fn files_load_alike_however_they_were_saved() {
    let daemon = Daemon::start(BOARD);
    let plain = "# a\n100:F00,00F\nloop\n1.5s: red, #0000ff\n";
    let utf16: Vec<_> =
        format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    write(&daemon, "a.animation", plain);
    write(&daemon, "b.animation", format!("\u{feff}{}", plain.replace('\n', "\r\n\r\n")));
    write(&daemon, "c.ANIMATION", " 100 : f00 , 00f ,\rLOOP \r1500MS:RED,0000FF,");
    write(&daemon, "d.animation", utf16);
    for stray in ["a.animation~", ".a.animation.swp", ".#a.animation", "a.animation.bak"] {
        write(&daemon, stray, "no frame");
    }
    let lumend = daemon.bus.client().await;
    lumend.reload().await.unwrap();
    let own =
        lumend.manager().animations().await.unwrap().into_iter().filter(|row| row.0.len() == 1);
    assert_eq!(own.collect::<Vec<_>>(), ["a", "b", "c", "d"].map(|name| (name.into(), 2, 1600)));
    for name in ["a", "b", "c", "d"] {
        lumend.apply([("ring", State::new().effect(format!("play {name}")))]).await.unwrap();
        assert_eq!(shown(&lumend, "ring").await, [255, 0, 0, 0, 0, 255]);
    }
}

#[tokio::test]
async fn an_edit_shows_at_the_next_reload_and_a_mistake_changes_nothing() {
    let daemon = Daemon::start(BOARD);
    let lumend = daemon.bus.client().await;
    lumend.apply([("front_1", State::new().effect("play candle"))]).await.unwrap();
    write(&daemon, "candle.animation", "9:494949");
    lumend.reload().await.unwrap();
    assert_eq!(shown(&lumend, "front_1").await, [0x11]);

    let mistakes = [
        ("9:222\n\n9:22", ":3: \"22\" is not a color"),
        ("9:222,000\n9:222,000,000", ":2: this frame has 3 pixels, and the one in line 1 has 2"),
        ("# empty", "there is no frame"),
        (&"#".repeat((8 << 20) + 1), "too large"),
    ];
    for (text, words) in mistakes {
        write(&daemon, "candle.animation", text);
        let check =
            daemon.bus.lumend_command("lumend").args(["--check", "--config", "lumend.toml"]).run();
        assert_contains(&check.err(), &["candle.animation", words]);
        assert_contains(&lumend.reload().await.unwrap_err().to_string(), &[words]);
        assert_eq!(shown(&lumend, "front_1").await, [0x11]);
    }
}

#[tokio::test]
async fn a_saved_effect_whose_file_has_gone_is_dropped_with_a_warning() {
    let config = BOARD.replace("[led.logo]", "[led.logo]\nrestore = true");
    let daemon = Daemon::start(&config);
    let bus = daemon.bus.clone();
    let lumend = daemon.bus.client().await;
    write(&daemon, "mine.animation", "9:494949");
    lumend.reload().await.unwrap();
    lumend.apply([("logo", State::new().effect("play mine").color("red"))]).await.unwrap();
    drop(daemon);
    fs::remove_dir_all(bus.scratch("animations")).unwrap();
    let daemon = Daemon::start_on(&bus, &config, |command| command.arg("--simulate"));
    assert_contains(&daemon.log(), &["is dropped", "no animation \"mine\""]);
    assert_eq!(shown(&lumend, "logo").await, [255, 0, 0]);
}

#[tokio::test]
async fn a_transparent_claim_with_once_outlasts_its_caller_and_then_ends() {
    let daemon = Daemon::start(BOARD);
    let lumend = daemon.bus.client().await;
    let leaver = daemon.bus.client().await;
    lumend.apply([("ring", State::new().color("blue").brightness(255))]).await.unwrap();
    let dot =
        State::new().pixels([255, 0, 0, 0, 0, 0]).transparent(true).effect("transient duration=1h");
    let options = ClaimOptions::new().priority(3).once().fade_out(Duration::from_millis(20));
    let claim = leaver.claim_with([("ring", dot)], options).await.unwrap();
    let id = claim.id().to_owned();
    claim.detach();
    leaver.connection().clone().close().await.unwrap();
    assert_eq!(shown(&lumend, "ring").await, [255, 0, 0, 0, 0, 255]);
    let info = &lumend.snapshot().await.unwrap().claims[0];
    assert!(info.priority == 3 && info.remaining_ms > 3_000_000 && info.states["ring"].transparent);

    let short = [("ring".into(), State::new().effect("transient duration=5ms"))].into();
    lumend.claim_with_id(&id).await.unwrap().update(&short).await.unwrap();
    eventually([0, 0, 255, 0, 0, 255], async || shown(&lumend, "ring").await).await;
    assert!(lumend.snapshot().await.unwrap().claims.is_empty());
}
