//! Inputs that combine several files or objects, take a field, or follow the uptime or another input.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use futures_util::StreamExt;
use lumend_client::zbus::message::Type;
use lumend_client::zbus::{Connection, MessageStream, ObjectPath, Variant};
use lumend_testbed::{Daemon, MessageBus, eventually};

use crate::inputs::{announce, becomes, complains, start};

#[tokio::test]
async fn the_files_of_a_glob_are_combined_as_they_come_and_go() {
    let (daemon, lumend) = start(
        "file = \"HERE/md*/degraded\"\ncombine = \"max\"\n[input.n]\nfile = \"HERE/md*\"\ncombine = \"count\"",
    )
    .await;
    let steps = [
        ("mkdir md0 md1; echo 0 | tee md0/degraded md1/degraded", "0", "2"),
        ("echo 2 >md1/degraded", "2", "2"),
        ("echo x >md0/degraded; echo 3 >md1/degraded", "3", "2"),
        (": >md0/degraded; echo 4 >md1/degraded", "4", "2"),
        ("echo 0 >md0/degraded; rm -r md1", "0", "1"),
        ("rm -r md0", "", "0"),
    ];
    for (script, highest, count) in steps {
        daemon.shell(script).ok();
        becomes(&lumend, highest).await;
        eventually(count, async || lumend.input("n").await.unwrap().value().await.unwrap()).await;
    }
}

#[tokio::test]
async fn a_file_in_another_encoding_gives_no_value() {
    let (daemon, lumend) = start("file = \"HERE/value\"").await;
    for other in [r"9\0005\000", r"\0009\0005", r"45 \260C"] {
        daemon.shell(r"printf 'acme,box\000acme\377' >value").ok();
        becomes(&lumend, "acme,box").await;
        daemon.shell(&format!("printf '{other}' >value")).ok();
        complains(&lumend, "save it as UTF-8").await;
        becomes(&lumend, "").await;
    }
}

#[tokio::test]
async fn a_large_spool_is_counted() {
    let (daemon, lumend) = start("file = \"HERE/spool/*\"\ncombine = \"count\"").await;
    daemon.shell("mkdir spool; cd spool; touch $(seq 1000)").ok();
    becomes(&lumend, "1000").await;
}

/// The signal quality of each modem, by its path.
type Modems = Arc<Mutex<HashMap<&'static str, u32>>>;

/// Serves the `modems` with an ObjectManager at `/m`, or else with introspection alone.
async fn serve_modems(bus: &MessageBus, modems: Modems, is_managed: bool) -> Connection {
    let connection = bus.connection().await;
    let mut calls = MessageStream::from(&connection);
    let replies = connection.clone();
    tokio::spawn(async move {
        while let Some(Ok(call)) = calls.next().await {
            let header = call.header();
            let Some((path, method)) = header
                .path()
                .zip(header.member())
                .filter(|_| call.message_type() == Type::MethodCall)
            else {
                continue;
            };
            let modems = modems.lock().unwrap().clone();
            let sent = match (path.as_str(), method.as_str()) {
                ("/m", "GetManagedObjects") if is_managed => {
                    let object = |(&path, &quality)| {
                        let properties =
                            HashMap::from([("Quality", Variant::from((quality, true)))]);
                        (
                            ObjectPath::try_from(path).unwrap(),
                            HashMap::from([("org.example.Modem", properties)]),
                        )
                    };
                    replies
                        .reply(&header, &modems.iter().map(object).collect::<HashMap<_, _>>())
                        .await
                }
                ("/m/Modem", "Introspect") if !is_managed => {
                    let nodes =
                        modems.keys().map(|path| format!("<node name=\"{}\"/>", &path[9..]));
                    replies
                        .reply(&header, &format!("<node>{}</node>", nodes.collect::<String>()))
                        .await
                }
                (path, "Get") if modems.contains_key(path) => {
                    replies.reply(&header, &Variant::from((modems[path], true))).await
                }
                _ => {
                    replies
                        .reply_error(&header, "org.freedesktop.DBus.Error.UnknownMethod", &"no")
                        .await
                }
            };
            sent.unwrap();
        }
    });
    connection.request_name("org.example.Modems").await.unwrap();
    connection
}

#[tokio::test]
async fn a_field_of_a_property_is_followed_on_objects_that_come_and_go() {
    let kinds = [
        (true, "org.freedesktop.DBus.ObjectManager", ["InterfacesAdded", "InterfacesRemoved"]),
        (false, "org.example.Modems", ["DeviceAdded", "DeviceRemoved"]),
    ];
    for (is_managed, interface, [added, removed]) in kinds {
        let (daemon, lumend) = start(
            "property = \"org.example.Modems /m/Modem/* org.example.Modem Quality\"\nfield = 0\ncombine = \"max\"",
        )
        .await;
        let modems = Modems::default();
        let service = serve_modems(&daemon.bus, modems.clone(), is_managed).await;
        complains(&lumend, "no object at /m/Modem/*").await;
        let steps = [
            ("/m/Modem/0", Some(40), "40"),
            ("/m/Modem/1", Some(70), "70"),
            ("/m/Modem/1", None, "40"),
        ];
        for (path, quality, value) in steps {
            match quality {
                Some(quality) => modems.lock().unwrap().insert(path, quality),
                None => modems.lock().unwrap().remove(path),
            };
            let signal = if quality.is_some() { added } else { removed };
            let body = ObjectPath::try_from(path).unwrap();
            service.emit_signal(None::<&str>, "/m", interface, signal, &body).await.unwrap();
            becomes(&lumend, value).await;
        }
        announce(
            &service,
            None,
            ("/m/Modem/0", "org.example.Modem", "Quality"),
            (9u32, true).into(),
        )
        .await;
        becomes(&lumend, "9").await;
    }
}

#[tokio::test]
async fn uptime_is_the_computers_and_not_the_daemons() {
    let text = std::fs::read_to_string("/proc/uptime").unwrap();
    let seconds: u64 = text.split('.').next().unwrap().parse().unwrap();
    // A duration ends at 49 days, which a computer that runs tests may have been up for.
    let soon = (seconds + 3).min(4_000_000);
    let (daemon, lumend) =
        start(&format!("uptime = \"{soon}s\"\n[input.past]\nuptime = \"1s\"")).await;
    assert_eq!(daemon.lumenctl(&["input", "past"]).ok(), "true");
    becomes(&lumend, "true").await;
    let after = std::fs::read_to_string("/proc/uptime").unwrap();
    assert!(after.split('.').next().unwrap().parse::<u64>().unwrap() >= soon);
}

#[tokio::test]
async fn a_time_follows_the_span_that_a_client_sets_and_has_it_in_the_first_frame() {
    let (daemon, lumend) = start("time = \"{span}\"\n[input.span]\nrestore = true").await;
    for (span, value) in [("00:00-24:00", "true"), ("", "false"), ("0:00-24:00", "true")] {
        lumend.set_input("span", span).await.unwrap();
        becomes(&lumend, value).await;
    }
    let refusal = lumend.set_input("span", "10pm-7am").await.unwrap_err();
    lumend_testbed::assert_contains(&refusal.to_string(), &["24-hour clock"]);
    let bus = daemon.bus.clone();
    drop(daemon);
    crate::inputs::assert_always_lit(&crate::inputs::start_on(
        &bus,
        "time = \"{span}\"\n[input.span]\nrestore = true",
    ));
}

#[tokio::test]
async fn a_gpio_line_that_is_missing_is_named_and_a_simulation_leaves_lines_alone() {
    let line = "gpio = { chip = \"/absent/gpiochip9\", line = 3 }";
    let (_daemon, lumend) = start(line).await;
    complains(&lumend, "line 3 of /absent/gpiochip9").await;
    assert_eq!(
        Daemon::start(&format!("[input.a]\n{line}")).lumenctl(&["input", "a"]).ok(),
        "false"
    );
}

#[test]
fn lumenctl_shows_a_conditions_tree_and_an_inputs_reading() {
    let daemon = Daemon::start(
        "[chip.c]\nmodel = \"sn3218\"\nbus = 1\n[input.heat]\nmap = [[0, 0], [1000, 100]]\n[input.limit]\n\
         default = 80\n[input.night]\n[scene.s]\nwhen = \"heat > {limit} for 1h and not night\"\nleds.c_1 = {}",
    );
    let explanation = daemon.shell("lumenctl input heat 900; lumenctl scene s").ok();
    let lines: Vec<_> = explanation
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    assert_eq!(lines[..2], ["off", "fails heat > {limit} for 1h and not night"]);
    assert!(
        lines[2].starts_with("waits heat > {limit} for 1h 3") && lines[2].ends_with(" s left"),
        "{explanation}"
    );
    assert_eq!(
        lines[3..],
        [
            "holds heat > {limit} heat is \"90\", limit is \"80\"",
            "holds not night night has no value"
        ]
    );
    assert_eq!(daemon.shell("lumenctl input heat --reading").ok(), "900");
    lumend_testbed::assert_contains(&daemon.shell("lumenctl input").ok(), &["90 (from 900)"]);
}
