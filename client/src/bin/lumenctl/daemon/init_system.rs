//! Finds out how this computer starts the daemon, so that a hint names a command that it has.

use std::fs;
use std::path::Path;

/// Says how to start the system's daemon. Files are read under `root`, which is `/` except in tests.
pub fn how_to_start(root: &Path) -> String {
    // This is systemd's own test of whether it runs the computer.
    if root.join("run/systemd/system").is_dir() {
        return "start it with `sudo systemctl start lumend`".into();
    }
    match init_script(root) {
        Some(name) => format!("start it as root with `/etc/init.d/{name} start`"),
        None => "run `lumend` as the user lumend".into(),
    }
}

/// The name of lumend's script in /etc/init.d. Buildroot puts its turn in the name: `S35lumend`.
fn init_script(root: &Path) -> Option<String> {
    let entries = fs::read_dir(root.join("etc/init.d")).ok()?.flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let is_turn = |c: char| c == 'S' || c.is_ascii_digit();
    names.filter(|name| name.trim_start_matches(is_turn) == "lumend").min()
}

#[test]
fn the_hint_suits_the_init_system() -> std::io::Result<()> {
    let root = tempfile::tempdir()?;
    for (path, command) in [
        ("etc/init.d/S30dbus", "`lumend`"),
        ("etc/init.d/lumend", "`/etc/init.d/lumend start`"),
        ("etc/init.d/S35lumend", "`/etc/init.d/S35lumend start`"),
        ("run/systemd/system", "`sudo systemctl start lumend`"),
    ] {
        fs::create_dir_all(root.path().join(path))?;
        lumend_testbed::assert_contains(&how_to_start(root.path()), &[command]);
    }
    Ok(())
}
