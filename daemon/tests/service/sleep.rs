//! Suspend and resume, with a stand-in for logind.

use std::io::Read;
use std::sync::Arc;

use futures_util::StreamExt;
use lumend_client::zbus::message::Type;
use lumend_client::zbus::{Connection, Fd, MessageStream};
use lumend_testbed::{Bus, eventually};

use crate::lifecycle::traced;
use crate::{level, messages, shown};

const CHIP: &str =
    "[chip.c]\nmodel = \"is31fl3236a\"\nbus = \"simulated\"\naddress = 0x3c\nrefresh = \"off\"";

async fn announce_sleep(sender: &Connection, destination: Option<&str>, is_coming: bool) {
    let (path, interface) = ("/org/freedesktop/login1", "org.freedesktop.login1.Manager");
    sender.emit_signal(destination, path, interface, "PrepareForSleep", &is_coming).await.unwrap();
}

/// Answers the next call to Inhibit. The pipe ends when the daemon lets go.
async fn grant_delay(logind: &Connection, calls: &mut MessageStream) -> std::io::PipeReader {
    loop {
        let call = calls.next().await.unwrap().unwrap();
        if call.message_type() == Type::MethodCall {
            let (what, _, _, mode): (String, String, String, String) =
                call.body().deserialize().unwrap();
            assert_eq!((&*what, &*mode), ("sleep", "delay"));
            let (reader, writer) = std::io::pipe().unwrap();
            logind.reply(&call.header(), &Fd::from(&writer)).await.unwrap();
            return reader;
        }
    }
}

#[tokio::test]
async fn the_chips_are_dark_before_sleep_and_rewritten_after() {
    let daemon = traced(&Arc::new(Bus::system()), CHIP);
    if !nix::unistd::geteuid().is_root() {
        return eprintln!("skipped: only root may write on the system bus here");
    }
    let (lumend, logind) = (daemon.bus.client().await, daemon.bus.connection().await);
    let mut calls = MessageStream::from(&logind);
    logind.request_name("org.freedesktop.login1").await.unwrap();
    let mut delay = grant_delay(&logind, &mut calls).await;

    announce_sleep(lumend.connection(), Some("org.lumend1"), true).await;
    lumend.apply([("c_1", level(9))]).await.unwrap();
    assert_eq!(shown(&lumend, "c_1").await, [9], "only logind is believed");

    announce_sleep(&logind, None, true).await;
    tokio::task::spawn_blocking(move || delay.read_to_end(&mut Vec::new())).await.unwrap().unwrap();
    assert_eq!(messages(&daemon.log()).last(), Some(&"0x3c [00, 00]"));
    lumend.apply([("c_1", level(10))]).await.unwrap();
    assert_eq!(shown(&lumend, "c_1").await, [0]);

    announce_sleep(&logind, None, false).await;
    grant_delay(&logind, &mut calls).await;
    eventually([10], async || shown(&lumend, "c_1").await).await;
    assert!(daemon.log().matches("[4b, 01]").count() >= 2);
}
