//! The manual is run, each page from top to bottom. It starts on the demo's board; its `toml`
//! blocks add up to a configuration that replaces that, and its `sh` blocks must succeed.
//! Commands that need hardware, root or a person go in `shell` blocks.

use std::fs;
use std::path::PathBuf;

use lumend_testbed::{Daemon, in_repository};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(in_repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs
        .chain([in_repository("README.md")])
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

#[test]
fn every_configuration_loads_and_every_command_succeeds() {
    let demo = fs::read_to_string(in_repository("packaging/demo/board.toml")).unwrap();
    let mut blocks_run = 0;
    for (path, page) in pages() {
        let (daemon, mut config) = (Daemon::start(&demo), String::new());
        for block in page.split("```").skip(1).step_by(2) {
            let script = match block.split_once('\n').unwrap() {
                ("sh", script) => script,
                ("toml", more) => {
                    config += more;
                    daemon.rewrite_config(&config);
                    "lumenctl reload"
                }
                _ => continue,
            };
            let finished = daemon.shell(script);
            assert_eq!(finished.code, Some(0), "{}: {block}{}", path.display(), finished.stderr);
            blocks_run += 1;
        }
    }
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
