//! Anyone may read an input, so one shows no file that a user could not read, unless it has `public`.

use std::sync::Arc;

use lumend_client::Lumend;
use lumend_testbed::{Daemon, MessageBus, Product, Run, assert_contains};
use rustix::fs::{XattrFlags, setxattr};

use crate::inputs::{becomes, complains, start_on};

const CURE: &str = "public = true";

/// Runs a `script` in the test's folder, and then starts a daemon on a system bus.
async fn start(script: &str, keys: &str) -> (Daemon, Lumend) {
    let bus = Arc::new(MessageBus::system());
    bus.command("sh").args(["-ec", &format!("umask 022; {script}")]).run().ok();
    (start_on(&bus, keys), bus.client().await)
}

async fn assert_withheld(lumend: &Lumend, closed: &str) {
    complains(lumend, &format!("{closed} is closed to some users")).await;
    complains(lumend, CURE).await;
    becomes(lumend, "").await;
}

#[tokio::test]
async fn a_file_gives_no_value_if_any_step_on_the_way_is_closed() {
    let files = "mkdir -p open shut/in; echo secret | tee open/f >shut/in/f; chmod 700 shut";
    let cases = [
        ("chmod 600 open/f", "open/f\"", "open/f"),
        ("chmod 640 open/f", "open/f\"", "open/f"),
        ("chmod 604 open/f", "open/f\"", "open/f"),
        ("true", "shut/in/f\"", "shut"),
        ("true", "shut/missing\"", "shut"),
        ("true", "shut/../open/f\"", "shut"),
        ("ln -s ../shut/in/f open/link", "open/link\"", "shut"),
        ("ln -s ../open/f shut/link", "shut/link\"", "shut"),
        ("chmod 711 open", "open/*\"", "open"),
        ("chmod 711 open", "open/*\"\ncombine = \"count\"", "open"),
        ("chmod 600 open/f", "open/*\"\ncombine = \"sum\"", "open/f"),
        ("echo 1 >open/g; chmod 600 open/f", "open/*\"\ncombine = \"max\"", "open/f"),
        ("chmod 600 open/f", "open/f\"\nmap = [[0, 0], [1, 1]]", "open/f"),
    ];
    for (script, keys, closed) in cases {
        let (daemon, lumend) =
            start(&format!("{files}; {script}"), &format!("file = \"HERE/{keys}")).await;
        assert_withheld(&lumend, closed).await;
        let told = daemon.lumenctl(&["input", "--json"]).ok() + &daemon.log();
        assert!(!told.contains("secret"), "{told}");
    }
}

#[tokio::test]
async fn a_change_of_rights_is_followed_both_ways() {
    let (daemon, lumend) = start("mkdir -p a/b; echo 1 >a/b/f", "file = \"HERE/a/b/f\"").await;
    becomes(&lumend, "1").await;
    for (path, closed, open) in [("a/b/f", 600, 644), ("a/b", 750, 711), ("a", 700, 755)] {
        daemon.shell(&format!("chmod {closed} {path}")).ok();
        assert_withheld(&lumend, path).await;
        daemon.shell(&format!("chmod {open} {path}")).ok();
        becomes(&lumend, "1").await;
    }
}

#[tokio::test]
async fn a_closed_folder_that_is_replaced_is_looked_at_again() {
    for removal in ["mv a old", "rm -r a"] {
        let (daemon, lumend) = start("mkdir -m 700 a; echo 1 >a/f", "file = \"HERE/a/f\"").await;
        assert_withheld(&lumend, "a").await;
        daemon.shell(&format!("umask 022; {removal}; mkdir a; echo 2 >a/f")).ok();
        becomes(&lumend, "2").await;
    }
}

/// An access control list that gives these `rights` to all, but `of_one` to the user 1.
fn acl(rights: u16, of_one: u16) -> Vec<u8> {
    let entries = [(0x01u16, 7), (0x02, of_one), (0x04, rights), (0x10, rights), (0x20, rights)];
    let mut bytes = 2u32.to_le_bytes().to_vec();
    for (tag, rights) in entries {
        bytes.extend([&tag.to_le_bytes()[..], &rights.to_le_bytes(), &1u32.to_le_bytes()].concat());
    }
    bytes
}

#[tokio::test]
async fn an_acl_that_shuts_out_one_user_counts() {
    let (daemon, lumend) = start("mkdir a; echo 1 >a/f", "file = \"HERE/a/f\"").await;
    for (path, rights) in [("a/f", 4), ("a", 5)] {
        let set = |of_one| {
            let list = acl(rights, of_one);
            let name = "system.posix_acl_access";
            setxattr(daemon.bus.scratch(path), name, &list, XattrFlags::empty()).unwrap();
        };
        set(0);
        assert_withheld(&lumend, path).await;
        set(7);
        becomes(&lumend, "1").await;
    }
}

#[tokio::test]
async fn public_shows_a_closed_file_until_a_reload_takes_the_key_away() {
    let script = "mkdir -m 700 a; echo 1 >a/f; chmod 600 a/f";
    let (daemon, lumend) = start(script, &format!("file = \"HERE/a/f\"\n{CURE}")).await;
    becomes(&lumend, "1").await;
    daemon.shell("sed -i /public/d lumend.toml").ok();
    lumend.reload().await.unwrap();
    assert_withheld(&lumend, "a").await;
}

#[tokio::test]
async fn the_kernels_files_are_judged_like_any_other() {
    let (_daemon, lumend) = start("true", "file = \"/sys/class/net/l?/type\"").await;
    becomes(&lumend, "772").await;
    let (_daemon, lumend) = start("true", "file = \"/proc/sys/kernel/ostype\"").await;
    becomes(&lumend, "Linux").await;
    let (_daemon, lumend) = start("true", "file = \"/proc/self/environ\"").await;
    assert_withheld(&lumend, "environ").await;
}

#[tokio::test]
async fn the_sessions_daemon_reads_its_users_own_files() {
    let (daemon, lumend) = crate::inputs::start("file = \"HERE/a/f\"").await;
    daemon.shell("umask 077; mkdir a; echo 1 >a/f").ok();
    becomes(&lumend, "1").await;
}

#[test]
fn a_stage_withholds_what_the_daemon_would() {
    let product =
        Product::new("[input.s]\nsystem = \"state\"\n[input.a]\nfile = \"/proc/self/environ\"");
    assert_contains(&product.lumend(&["--stage", "halted"]).stderr, &[CURE]);
}
