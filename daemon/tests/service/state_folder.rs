//! Tests which folder the daemon keeps its state in, and who else may look into it.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::Arc;

use lumend_testbed::{Daemon, MessageBus};

const CONFIG: &str = "[input.a]\nrestore = true";

fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o777
}

fn make_open_folder(path: &Path) {
    fs::create_dir_all(path).unwrap();
    fs::set_permissions(path, Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn a_simulation_leaves_the_state_of_the_real_daemon_alone() {
    // systemd's variable counts as not set while it is empty.
    for (state_directory, folder) in [("", "home/lumend"), ("of-unit", "of-unit")] {
        let bus = Arc::new(MessageBus::session());
        let start = |flags: &[&str]| {
            Daemon::start_without_state_dir(&bus, CONFIG, |command| {
                command.args(flags).env("STATE_DIRECTORY", state_directory)
            })
        };
        start(&["--simulate"]).lumenctl(&["input", "a", "simulated"]).ok();
        assert!(!bus.scratch(folder).exists());

        start(&[]).lumenctl(&["input", "a", "real"]).ok();
        let simulation = start(&["--simulate"]);
        assert_eq!(simulation.lumenctl(&["input", "a"]).ok(), "");
        simulation.lumenctl(&["input", "a", "simulated"]).ok();
        drop(simulation);
        assert_eq!(start(&[]).lumenctl(&["input", "a"]).ok(), "real");
    }
}

#[test]
fn a_new_state_folder_is_the_users_alone() {
    let bus = Arc::new(MessageBus::session());
    let daemon = Daemon::start_without_state_dir(&bus, CONFIG, |command| command);
    daemon.lumenctl(&["input", "a", "mine"]).ok();
    drop(daemon);
    let modes = ["home/lumend", "home/lumend/state.toml"].map(|path| mode(&bus.scratch(path)));
    assert_eq!(modes, [0o700, 0o600]);
}

#[test]
fn the_sessions_open_state_folder_is_closed_at_the_start() {
    let bus = Arc::new(MessageBus::session());
    make_open_folder(&bus.scratch("home/lumend"));
    let _daemon = Daemon::start_without_state_dir(&bus, "", |command| command);
    assert_eq!(mode(&bus.scratch("home/lumend")), 0o700);
}

#[test]
fn in_a_given_folder_that_others_may_share_only_the_daemons_files_are_closed() {
    let bus = Arc::new(MessageBus::session());
    make_open_folder(&bus.scratch("state"));
    Daemon::start_on(&bus, CONFIG, |command| command).lumenctl(&["input", "a", "mine"]).ok();
    assert_eq!(["state", "state/state.toml"].map(|path| mode(&bus.scratch(path))), [0o755, 0o600]);
}
