//! Runs the manual's examples on the demo's board, and checks its links. Commands that need
//! hardware, root or a person belong in `shell` blocks, which are not run.

use std::fs;
use std::path::PathBuf;

use lumend_testbed::{Daemon, eventually, in_repository, run_page};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(in_repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs
        .chain(["README.md", "CHANGELOG.md", "CONTRIBUTING.md"].map(in_repository))
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

#[test]
fn every_configuration_loads_and_every_command_succeeds() {
    let demo = fs::read_to_string(in_repository("packaging/demo/board.toml")).unwrap();
    let blocks_run: usize = pages().iter().map(|(path, _)| run_page(path, &demo)).sum();
    assert!(blocks_run >= 20);
}

#[test]
fn every_link_leads_somewhere() {
    for (path, page) in pages() {
        let targets = page.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0);
        for target in targets.filter(|target| !target.starts_with("https:")) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(file.exists(), "{}: {target}", path.display());
            let is_heading = |line: &str| {
                line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-") == anchor
            };
            assert!(
                anchor.is_empty() || fs::read_to_string(file).unwrap().lines().any(is_heading),
                "{}: {target}",
                path.display()
            );
        }
    }
}

/// The simulators must show what the page tells a user to look for on a real chip.
#[tokio::test]
async fn the_commands_for_a_first_chip_show_what_their_comments_say() {
    let page = fs::read_to_string(in_repository("docs/testing.md")).unwrap();
    let (_, section) = page.split_once("## Your first chip").unwrap();
    let block = |fence| section.split_once(fence).unwrap().1.split_once("```").unwrap().0;
    let daemon = Daemon::start(block("```toml\n"));
    let lumend = daemon.bus.client().await;
    let dots = |level| [&[level; 2][..], &[0; 6], &[level], &[0; 55]].concat();
    let sights: [&[(&str, Vec<u8>)]; 11] = [
        &[("pwm_1", vec![255]), ("pwm_2", vec![0])],
        &[("pwm_1", vec![64])],
        &[("pwm_1", vec![32]), ("pwm_36", vec![128])],
        &[("pwm_1", vec![32]), ("pwm_36", vec![128])],
        &[("breath_1", vec![255]), ("breath_4", vec![0])],
        &[("breath_1", vec![255])],
        &[("dots_1", dots(255))],
        &[("dots_1", dots(64))],
        &[("tape", vec![255, 0, 0, 0, 255, 0, 0, 0, 255])],
        &[("tape", [255, 96, 0].repeat(3))],
        &[("tape", vec![0; 9])],
    ];
    let commands: Vec<_> = block("```sh\n").lines().filter(|line| !line.is_empty()).collect();
    assert_eq!(commands.len(), sights.len());
    let shown = async |light| lumend.led(light).await.unwrap().shown().await.unwrap();
    for (command, lights) in commands.into_iter().zip(sights) {
        let outcome = daemon.shell(command);
        assert_eq!((outcome.code, &*outcome.stderr), (Some(0), ""), "{command}");
        for (light, levels) in lights {
            eventually(levels.clone(), async || shown(light).await).await;
        }
    }
    assert!(lumend.led("breath_4").await.unwrap().offloaded().await.unwrap());
}
