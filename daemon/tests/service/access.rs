//! Tests who may do what on the system bus.

use std::collections::BTreeMap;

use lumend_client::zbus::Message;
use lumend_client::{ChipSetting, ErrorKind, State};
use lumend_testbed::{assert_contains, eventually, raw};
use roxmltree::Document;

use crate::users::{ALICE, BOB, DENIED, LUMEND_GROUP, Polkit, start, user};
use crate::{contract, level, shown};

#[tokio::test]
#[ignore = "needs root"]
async fn a_stranger_may_read_everything_and_write_nothing() {
    let daemon = start();
    let root = daemon.bus.client().await;
    let stranger = user(&daemon, BOB, &[]).await;
    let _claim = root.claim([("front_2", level(2))], 0).await.unwrap();

    let mut calls = Vec::<Message>::new();
    let mut tried = std::collections::BTreeSet::new();
    for (path, xml) in contract::walk(stranger.connection()).await {
        for member in Document::parse(&xml).unwrap().descendants() {
            let interface =
                member.parent().and_then(|parent| parent.attribute("name")).unwrap_or_default();
            let name = member.attribute("name").unwrap_or_default();
            let is_writing_method = member.has_tag_name("method")
                && ![
                    "Sync",
                    "SyncLights",
                    "AwaitShown",
                    "Fits",
                    "Render",
                    "VisibleStep",
                    "ExpandAlias",
                    "InputChoices",
                    "GetObjects",
                ]
                .contains(&name);
            let is_write = is_writing_method || member.attribute("access") == Some("readwrite");
            if !(interface.starts_with("org.lumend1.")
                && is_write
                && tried.insert(format!("{interface}.{name}")))
            {
                continue;
            }
            let states = BTreeMap::from([("front_1", level(1))]);
            calls.push(
                match name {
                    "Apply" | "Update" => raw::call(&path, interface, name).build(&states),
                    "Claim" => raw::call(&path, interface, name).build(&(states, 0i32, 0u32)),
                    "ClaimWith" => raw::call(&path, interface, name).build(&(states, State::new())),
                    "SetInputs" => {
                        raw::call(&path, interface, name).build(&BTreeMap::from([("a", "1")]))
                    }
                    "DescribeEffect" => raw::call(&path, interface, name).build(&"timer"),
                    _ if is_writing_method => raw::call(&path, interface, name).build(&()),
                    _ => {
                        let value = contract::values(stranger.connection(), &path, interface)
                            .await
                            .remove(name)
                            .unwrap();
                        raw::call(&path, raw::PROPERTIES, "Set").build(&(interface, name, value))
                    }
                }
                .unwrap(),
            );
        }
    }
    assert_eq!(
        raw::pipeline(stranger.connection(), &calls).await,
        vec![Some(DENIED.to_owned()); 30],
        "{tried:?}"
    );
    assert!(
        raw::pipeline(root.connection(), &calls)
            .await
            .iter()
            .all(|error| error.as_deref() != Some(DENIED))
    );

    let refusal = stranger.apply([("front_3", level(1))]).await.unwrap_err();
    assert_contains(&refusal.to_string(), &["no answer from polkit", "join the group lumend"]);
    assert_eq!(shown(&stranger, "front_3").await, [0]);
}

#[tokio::test]
#[ignore = "needs root"]
async fn the_group_may_do_everything_but_touch_anothers_claim() {
    let daemon = start();
    let alice = user(&daemon, ALICE, &[LUMEND_GROUP]).await;
    let bob = user(&daemon, BOB, &[LUMEND_GROUP]).await;
    alice.configure("front", ChipSetting::PwmFrequency(3000)).await.unwrap();
    alice.reload().await.unwrap();
    let claim = alice.claim([("front_1", level(9))], 0).await.unwrap();
    let release = || [raw::call(claim.path(), "org.lumend1.Claim", "Release").build(&()).unwrap()];
    assert_eq!(raw::pipeline(bob.connection(), &release()).await, [Some(DENIED.to_owned())]);
    assert_eq!(shown(&bob, "front_1").await, [9]);
    let alice_again = user(&daemon, ALICE, &[]).await;
    assert_eq!(raw::pipeline(alice_again.connection(), &release()).await, [None]);
}

#[tokio::test]
#[ignore = "needs root"]
async fn polkit_is_asked_once_for_a_run_of_calls_and_its_answer_expires() {
    let daemon = start();
    let polkit =
        Polkit::on(&daemon.bus, &[("org.lumend1.control", true), ("org.lumend1.configure", false)])
            .await;
    let alice = user(&daemon, ALICE, &[]).await;
    let calls: Vec<_> = (1..=100).map(|n| raw::set_brightness("front_1", n)).collect();
    assert!(raw::pipeline(alice.connection(), &calls).await.iter().all(Option::is_none));
    assert_eq!(shown(&alice, "front_1").await, [100]);
    assert_eq!(alice.reload().await.unwrap_err().kind(), Some(ErrorKind::AccessDenied));
    let name = alice.connection().unique_name().unwrap().to_string();
    assert_eq!(
        polkit.asked(),
        [
            (name.clone(), "org.lumend1.control".into(), false),
            (name, "org.lumend1.configure".into(), true)
        ]
    );

    polkit.verdicts.lock().unwrap().insert("org.lumend1.control", false);
    eventually(true, async || alice.apply([("front_1", level(1))]).await.is_err()).await;
}

#[tokio::test]
#[ignore = "needs root"]
async fn a_caller_that_waits_for_a_password_holds_up_only_itself() {
    let daemon = start();
    let polkit = Polkit::on(&daemon.bus, &[("org.lumend1.control", true)]).await;
    let alice = user(&daemon, ALICE, &[]).await;
    let bob = user(&daemon, BOB, &[]).await;
    let reload = raw::call("/org/lumend1", "org.lumend1.Manager", "Reload").build(&()).unwrap();
    alice.connection().send_all(&[reload, raw::set_brightness("front_1", 1)]).await.unwrap();
    eventually(1, async || polkit.asked().len()).await;
    bob.apply([("front_2", level(2))]).await.unwrap();
    assert_eq!([shown(&bob, "front_1").await, shown(&bob, "front_2").await], [[0], [2]]);

    // The daemon queues the calls that Alice sends while polkit waits, but only up to a limit.
    let bulky = || alice.apply([("sign", State::new().text("x".repeat(400_000)))]);
    let (first_answer, ..) =
        futures_util::future::select_all((0..12).map(|_| Box::pin(bulky()))).await;
    assert_contains(&first_answer.unwrap_err().to_string(), &["too many calls wait"]);
}

#[tokio::test]
#[ignore = "needs root"]
async fn a_checked_callers_claim_goes_when_it_leaves() {
    let daemon = start();
    let root = daemon.bus.client().await;
    let alice = user(&daemon, ALICE, &[LUMEND_GROUP]).await;
    alice.claim([("front_1", level(9))], 0).await.unwrap().detach();
    assert_eq!(shown(&root, "front_1").await, [9]);
    alice.connection().clone().close().await.unwrap();
    eventually([0], async || shown(&root, "front_1").await).await;
}
