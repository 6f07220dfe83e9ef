//! Tests that what the last release offered still works. Its folder is replaced at each release.
#![allow(clippy::unwrap_used, reason = "a failure here should fail the test")]

#[path = "0.1.3/programs"]
#[expect(dead_code, reason = "most of it only has to compile")]
mod programs {
    pub mod claims;
    pub mod explanations;
    pub mod inputs;
    pub mod lights;
}

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use lumend_testbed::{Daemon, MessageBus, Run, in_repository, run_page};
use roxmltree::{Document, Node};

fn entries(folder: PathBuf) -> Vec<PathBuf> {
    let paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    paths
}

fn released(path: &str) -> PathBuf {
    in_repository("client/tests/released/0.1.3").join(path)
}

fn read(path: PathBuf) -> String {
    fs::read_to_string(path).unwrap()
}

/// Describes each member of each interface in one line, with its types and annotations. Annotations
/// for code generators are left out.
fn members(xml: &str) -> BTreeSet<String> {
    let describe = |node: Node<'_, '_>| {
        let attributes =
            ["name", "type", "access", "direction", "value"].map(|key| node.attribute(key));
        format!(
            "{} {:?}",
            node.tag_name().name(),
            attributes.into_iter().flatten().collect::<Vec<_>>()
        )
    };
    let document = Document::parse_with_options(
        xml,
        roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() },
    )
    .unwrap();
    let interfaces = document.descendants().filter(|node| node.has_tag_name("interface"));
    let members = interfaces.flat_map(|interface| interface.children().filter(Node::is_element));
    let is_on_the_bus = |node: &Node<'_, '_>| {
        let name = node.attribute("name").unwrap_or_default();
        node.is_element() && !name.starts_with("org.gtk.") && !name.starts_with("org.qtproject.")
    };
    let line = |member: Node<'_, '_>| {
        let parts = member.parent().into_iter().chain(member.descendants().filter(is_on_the_bus));
        parts.map(describe).collect::<Vec<_>>().join(" ")
    };
    members.map(line).collect()
}

/// This test compares only XML files. `daemon/tests/service/contract.rs` checks the daemon against
/// the current one.
#[test]
fn every_member_on_the_bus_is_as_it_was() {
    let today = members(&read(in_repository("dbus/org.lumend1.xml")));
    let then = members(&read(released("org.lumend1.xml")));
    assert!(then.len() > 50);
    assert_eq!(then.difference(&today).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn every_command_has_the_flags_that_it_had() {
    let bus = MessageBus::session();
    for line in read(released("flags.txt")).lines() {
        let (command, flags) = line.split_once(':').unwrap();
        let mut words = command.split(' ');
        let help = bus.lumend_command(words.next().unwrap()).args(words).arg("--help").run().ok();
        let offered: BTreeSet<_> =
            help.lines().flat_map(|line| line.split_whitespace().take(2)).collect();
        for flag in flags.split_whitespace() {
            assert!(
                offered.contains(flag) || offered.contains(&*format!("{flag},")),
                "{command} {flag}"
            );
        }
    }
}

#[test]
fn every_example_configuration_starts_with_no_warning() {
    for path in entries(released("configurations")) {
        let log = Daemon::start(&read(path.clone())).log();
        assert!(!log.contains("warning"), "{}: {log}", path.display());
    }
}

#[test]
fn every_configuration_and_command_of_the_manual_works() {
    let demo = read(released("configurations/demo.toml"));
    for page in entries(released("manual")) {
        assert!(run_page(&page, &demo) > 0);
    }
}

#[tokio::test]
async fn a_program_that_uses_lights_runs() {
    let daemon = Daemon::start(&read(released("configurations/demo.toml")));
    let snapshot = programs::lights::run(&daemon.bus.connection().await).await.unwrap();
    let logo = snapshot.lights.iter().find(|light| light.name == "logo").unwrap();
    assert_eq!((logo.brightness, logo.scale, snapshot.claims.len()), (9, 0.5, 1));
}

#[tokio::test]
async fn a_program_that_uses_claims_runs() {
    let daemon = Daemon::start(&read(released("configurations/demo.toml")));
    let shown = programs::claims::run(&daemon.bus.connection().await).await.unwrap();
    assert_eq!(shown["logo"], [255, 0, 0]);
}

#[tokio::test]
async fn a_program_that_uses_inputs_runs() {
    let daemon = Daemon::start(&read(released("configurations/voice-assistant.toml")));
    let snapshot = programs::inputs::run(&daemon.bus.connection().await).await.unwrap();
    let direction = snapshot.inputs.iter().find(|input| input.name == "direction").unwrap();
    assert_eq!((&*direction.value, snapshot.stack(&snapshot.lights[0]).count()), ("3", 2));
}

#[tokio::test]
async fn a_program_that_uses_explanations_runs() {
    let daemon = Daemon::start(&read(released("configurations/voice-assistant.toml")));
    let (snapshot, history) =
        programs::explanations::run(&daemon.bus.connection().await).await.unwrap();
    let direction = snapshot.inputs.iter().find(|input| input.name == "direction").unwrap();
    assert_eq!((&*direction.reading, &*history[0].1, history[0].2), ("90", "listening", true));
}
