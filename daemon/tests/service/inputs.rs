//! Inputs that follow real files, and services on the message bus.

use std::fs;
use std::sync::Arc;

use lumend_client::zbus::{Connection, Variant};
use lumend_client::{ErrorKind, Lumend};
use lumend_testbed::mock_service::{UNIT_PATH, serve};
use lumend_testbed::{Daemon, MessageBus, Run, assert_contains, eventually};
use nix::sys::signal::Signal;

use crate::shown;

/// Starts a daemon whose one input, `a`, has these `keys`, and lights `c_1` while it is true. In
/// the keys, `HERE` stands for the test's folder.
pub fn start_on(bus: &Arc<MessageBus>, keys: &str) -> Daemon {
    let keys = keys.replace("HERE/", &bus.scratch("").display().to_string());
    let config = format!(
        "[chip.c]\nmodel = \"is31fl3236a\"\nbus = \"simulated\"\naddress = 0x3c\n[scene.s]\nwhen = \"a\"\nleds.c_1 = {{}}\n[input.a]\n{keys}"
    );
    Daemon::start_on(bus, &config, |command| command.env("LUMEND_LOG", "trace"))
}

pub async fn start(keys: &str) -> (Daemon, Lumend) {
    let daemon = start_on(&Arc::new(MessageBus::session()), keys);
    let lumend = daemon.bus.client().await;
    (daemon, lumend)
}

async fn value(lumend: &Lumend) -> String {
    lumend.input("a").await.unwrap().value().await.unwrap()
}

pub async fn becomes(lumend: &Lumend, wanted: &str) {
    eventually(wanted, async || value(lumend).await).await;
}

pub async fn complains(lumend: &Lumend, words: &str) {
    eventually(true, async || {
        lumend.input("a").await.unwrap().last_error().await.unwrap().contains(words)
    })
    .await;
}

/// Checks that `c_1` has been fully lit in every frame, from the first.
pub fn assert_always_lit(daemon: &Daemon) {
    let log = daemon.log();
    let levels =
        crate::messages(&log).into_iter().filter_map(|message| message.split_once(" [01, "));
    let levels: Vec<_> = levels.map(|(_, levels)| &levels[..2]).collect();
    assert!(!levels.is_empty() && levels.iter().all(|&level| level == "ff"), "{levels:?} in {log}");
}

#[tokio::test]
async fn exists_follows_folders_and_links_that_come_and_go() {
    let (daemon, lumend) = start("exists = \"HERE/one/two/marker\"").await;
    let steps = [
        ("mkdir -p one/two; touch one/two/marker", "true"),
        ("rm -r one", "false"),
        ("mkdir -p new/two; touch new/two/marker; mv new one", "true"),
        ("mv one/two away", "false"),
        ("ln -s ../away one/two", "true"),
        ("rm away/marker", "false"),
        ("touch away/marker", "true"),
        ("touch away/other; mv away/marker away/old", "false"),
        ("rm -r away; mkdir away; ln -s . away/marker", "true"),
    ];
    for (script, wanted) in steps {
        daemon.shell(script).ok();
        becomes(&lumend, wanted).await;
    }
    assert_eq!(shown(&lumend, "c_1").await, [255]);
    let refusal = lumend.set_input("a", false).await.unwrap_err();
    assert_eq!(refusal.kind(), Some(ErrorKind::PropertyReadOnly));
}

#[tokio::test]
async fn a_file_is_read_however_it_is_written() {
    let (daemon, lumend) = start("file = \"HERE/v*/value\"\ndefault = \"none\"").await;
    complains(&lumend, "there is no file").await;
    let steps = [
        ("mkdir v1; echo one >v1/value", "one"),
        ("echo two >new; mv new v1/value", "two"),
        (r"printf '\357\273\277three \r\nmore' >v1/value", "three"),
        (r"printf '\377\3764\0002\000\r\000\n\000' >v1/value", "42"),
        ("mkdir v2; echo five >v2/value", "none"),
        ("rm -r v1", "five"),
        (": >v2/value", "none"),
    ];
    for (script, wanted) in steps {
        daemon.shell(script).ok();
        becomes(&lumend, wanted).await;
    }
}

#[tokio::test]
async fn neither_the_start_nor_a_shell_that_rewrites_a_file_makes_a_light_flash() {
    let bus = Arc::new(MessageBus::session());
    fs::write(bus.scratch("value"), "1").unwrap();
    let daemon = start_on(&bus, "file = \"HERE/value\"");
    daemon
        .shell("for n in $(seq 2 20); do { sleep 0.01; echo $n; } >value; done; lumenctl reload")
        .ok();
    becomes(&bus.client().await, "20").await;
    assert_always_lit(&daemon);
}

#[tokio::test]
async fn a_pipe_a_device_and_a_huge_file_give_no_value() {
    let (daemon, lumend) = start("file = \"HERE/value\"").await;
    let steps = [
        ("mkfifo value", "not an ordinary file"),
        ("yes | tr -d '\\n' | head -c 9000000 >new; mv new value", "too long"),
        ("ln -sf /dev/zero value", "not an ordinary file"),
        ("rm value; ln -s value value", "folders and links"),
    ];
    for (script, complaint) in steps {
        daemon.shell(script).ok();
        complains(&lumend, complaint).await;
    }
    assert_contains(&daemon.lumenctl(&["doctor"]).stdout, &["input a has no value: "]);
}

#[test]
fn the_time_is_local() {
    let config = "[input.a]\nclock = \"%z\"";
    let daemon = Daemon::start_on(&Arc::new(MessageBus::session()), config, |command| {
        command.env("TZ", "IST-5:30")
    });
    assert_eq!(daemon.shell("lumenctl input a").ok(), "+0530");
}

#[test]
fn the_first_frame_knows_the_time() {
    assert_always_lit(&start_on(&Arc::new(MessageBus::session()), "time = \"00:00-24:00\""));
}

pub const CHARGE: &str = "property = \"org.example.Power /battery org.example.Battery Charge\"";

pub async fn serve_battery(bus: &MessageBus, charge: u32) -> Connection {
    serve(bus, "org.example.Power", charge.into()).await
}

pub async fn announce(
    from: &Connection,
    to: Option<&str>,
    (path, interface, property): (&str, &str, &str),
    value: Variant<'_>,
) {
    let body =
        (interface, std::collections::HashMap::from([(property, value)]), Vec::<&str>::new());
    from.emit_signal(to, path, "org.freedesktop.DBus.Properties", "PropertiesChanged", &body)
        .await
        .unwrap();
}

pub const BATTERY: (&str, &str, &str) = ("/battery", "org.example.Battery", "Charge");

#[tokio::test]
async fn a_property_follows_only_the_present_owner_of_its_name() {
    let other = CHARGE.replace("Charge", "Voltage");
    let (daemon, lumend) = start(&format!("{CHARGE}\n[input.other]\n{other}")).await;
    complains(&lumend, "is not running").await;
    let first = serve_battery(&daemon.bus, 10).await;
    becomes(&lumend, "10").await;
    announce(&first, None, BATTERY, 11u32.into()).await;
    becomes(&lumend, "11").await;
    first.release_name("org.example.Power").await.unwrap();
    becomes(&lumend, "").await;

    let second = serve_battery(&daemon.bus, 20).await;
    becomes(&lumend, "20").await;
    for name in lumend_testbed::hostile::daemon_unique_names(&mut daemon.bus.raw_client()) {
        announce(&first, Some(&name), BATTERY, 99u32.into()).await;
    }
    announce(&first, None, BATTERY, 99u32.into()).await;
    // The broker has passed those signals on once it answers this call. The daemon has then read
    // them by the time that it shows a later signal of the same service.
    Lumend::on(&first).await.unwrap().sync().await.unwrap();
    announce(&second, None, (BATTERY.0, BATTERY.1, "Voltage"), 5u32.into()).await;
    eventually("5", async || lumend.input("other").await.unwrap().value().await.unwrap()).await;
    assert_eq!(value(&lumend).await, "20");
}

#[tokio::test]
async fn a_service_that_floods_does_not_grow_the_daemon() {
    let (daemon, lumend) = start(CHARGE).await;
    let service = serve_battery(&daemon.bus, 1).await;
    becomes(&lumend, "1").await;
    let mut sizes = Vec::new();
    for last in [2000u32, 12_000] {
        for charge in 2..=last {
            announce(&service, None, BATTERY, charge.into()).await;
        }
        becomes(&lumend, &last.to_string()).await;
        sizes.push(daemon.anonymous_kib());
    }
    assert!(sizes[1] < sizes[0] + 512, "{sizes:?}");
}

#[tokio::test]
async fn a_service_that_never_answers_holds_up_nothing() {
    let bus = Arc::new(MessageBus::session());
    let mut mute = bus.raw_client();
    mute.call(
        &lumend_testbed::raw::to_broker("RequestName").build(&("org.example.Power", 0u32)).unwrap(),
    );
    let daemon = start_on(&bus, CHARGE);
    let lumend = bus.client().await;
    // The start and a reload are both over before the call is given up.
    complains(&lumend, "has not answered yet").await;
    daemon.shell("sed -i s/Charge/Voltage/ lumend.toml; lumenctl reload").ok();
    complains(&lumend, "has not answered yet").await;
    complains(&lumend, "does not answer").await;
}

const UNIT: (&str, &str, &str) = (UNIT_PATH, "org.freedesktop.systemd1.Unit", "ActiveState");

#[tokio::test]
async fn a_unit_is_followed_under_its_real_name() {
    let (daemon, lumend) = start("unit = \"alias\"").await;
    let systemd = serve(&daemon.bus, "org.freedesktop.systemd1", "active".into()).await;
    becomes(&lumend, "active").await;
    assert_eq!(shown(&lumend, "c_1").await, [255]);
    announce(&systemd, None, UNIT, "failed".into()).await;
    becomes(&lumend, "failed").await;
    assert_eq!(shown(&lumend, "c_1").await, [0]);
}

#[tokio::test]
async fn lumenctl_sets_an_input_that_outlasts_a_restart_and_says_why_a_scene_is_on() {
    let (mut daemon, _) =
        start("restore = true\n[scene.t]\nwhen = [\"a < 0\", \"a != calm\"]\nleds.c_2 = {}").await;
    daemon.shell("lumenctl input a -5").ok();
    assert!(daemon.stop(Signal::SIGTERM).success());
    let daemon = Daemon::start_on(
        &daemon.bus,
        &fs::read_to_string(daemon.bus.scratch("lumend.toml")).unwrap(),
        |command| command,
    );
    assert_eq!(daemon.shell("lumenctl input a; lumenctl get c_2 shown").ok(), "-5\n255");
    assert_contains(&daemon.lumenctl(&["input", "a", "clam"]).stderr, &["did you mean \"calm\""]);
    let explanation = daemon.lumenctl(&["scene", "t"]).ok();
    assert_eq!(
        explanation,
        "off\n  fails  a < 0      a is \"clam\"\n  holds  a != calm  a is \"clam\""
    );
}

#[test]
fn check_warns_of_a_path_that_the_sandbox_hides() {
    let bus = MessageBus::system();
    fs::write(bus.scratch("lumend.toml"), "[input.a]\nexists = \"/tmp/marker\"").unwrap();
    let checked = bus.lumend_command("lumend").args(["--check", "--config", "lumend.toml"]).run();
    assert_contains(&checked.stderr, &["lumend.toml:2", "hides /tmp"]);
}

#[test]
fn check_warns_of_a_default_that_does_not_fit_its_placeholder() {
    let bus = MessageBus::system();
    let warnings = |default: &str, when: &str| {
        let config = format!(
            "[chip.c]\nmodel = \"sn3218\"\nbus = 1\n[input.a]\ndefault = \"{default}\"\n\
             [scene.s]\nwhen = \"{when}\"\nleds.c_1 = {{ brightness = \"{{a}}\" }}"
        );
        fs::write(bus.scratch("lumend.toml"), config).unwrap();
        bus.lumend_command("lumend").args(["--check", "--config", "lumend.toml"]).run().stderr
    };
    assert_contains(
        &warnings("half", "a != 0"),
        &["lumend.toml:6", "default of input a", "\"half\""],
    );
    assert_eq!([warnings("50%", "a != 0"), warnings("none", "a != none")], ["", ""]);
}

#[tokio::test]
async fn key_reads_one_line_of_a_file_and_from_passes_it_on() {
    let keys =
        "from = \"b\"\n[input.b]\nfile = \"HERE/box.conf\"\nkey = \"MODE\"\ndefault = \"none\"";
    let (daemon, lumend) = start(keys).await;
    becomes(&lumend, "none").await;
    let steps = [
        ("seq -f 'PAD%g=1' 2000 >box.conf; echo 'export MODE=\"a b\" # why' >>box.conf", "a b"),
        ("printf 'MODE=last\\r\\n' >>box.conf", "last"),
        ("sed -i /MODE/d box.conf", "none"),
    ];
    for (script, wanted) in steps {
        daemon.shell(script).ok();
        becomes(&lumend, wanted).await;
    }
    let error = async || lumend.input("b").await.unwrap().last_error().await.unwrap();
    assert_eq!(error().await, "");
    daemon.shell("yes MODE=1 | head -c 300000 >box.conf").ok();
    eventually(true, async || error().await.contains("too large")).await;
}

#[tokio::test]
async fn several_inputs_are_set_together_or_not_at_all() {
    let (daemon, lumend) = start("[input.n]\nstep = 1\n[input.copy]\nfrom = \"n\"").await;
    let refusals = [
        ("a=x n=many", "not a number"),
        ("a=x m=1", "no input"),
        ("a=x copy=1", "follows the input n"),
        ("a=x a=y", "twice"),
        ("a=x n", "has no ="),
        ("a x y", "in quotes"),
    ];
    for (words, reason) in refusals {
        assert_contains(&daemon.shell(&format!("lumenctl input {words}")).err(), &[reason]);
    }
    assert_eq!(
        lumend.set_inputs([("a", 1), ("z", 1)]).await.unwrap_err().kind(),
        Some(ErrorKind::InvalidArgs)
    );
    assert_eq!(value(&lumend).await, "");
    let script = "lumenctl input a='x=y z' n=-5; lumenctl input a; lumenctl input copy";
    assert_eq!(daemon.shell(script).ok(), "x=y z\n-5");
}
