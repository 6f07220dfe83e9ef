//! Runs the manual's examples on the demo's board, and checks its links. Commands that need
//! hardware, root or a person belong in `shell` blocks, which are not run.

use std::fs;
use std::path::PathBuf;

use lumend_testbed::{in_repository, run_page};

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
