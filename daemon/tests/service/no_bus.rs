//! `lumend --no-bus`, on a folder that imitates a kernel LED.

use std::fs::{self, File};

use lumend_testbed::{Process, Product, Run, assert_contains, until};
use nix::sys::signal::Signal;

const CONFIG: &str = r#"
[led.act]
kernel-leds = "HERE/led"
on-exit = "off"
[input.level]
file = "HERE/run/level"
[input.limit]
restore = true
[input.system]
system = "state"
[scene.level]
when = "system = running and level < {limit}"
leds.act.brightness = "{level}"
[scene.safe]
when = "system = halted"
leds.act.brightness = 7
"#;

struct Board(Product);

impl Board {
    fn new() -> Self {
        let board = Self(Product::new(""));
        board.configure(CONFIG);
        for (file, text) in [("max_brightness", "255"), ("brightness", "99"), ("trigger", "[none]")]
        {
            board.0.write(&format!("led/{file}"), text);
        }
        board.0.write("run/level", "10");
        board.0.write("state/state.toml", "version = 4\n[inputs]\nlimit = \"100\"\n");
        board
    }

    fn configure(&self, config: &str) {
        self.0
            .write("lumend.toml", config.replace("HERE/", &self.0.path("").display().to_string()));
    }

    fn start(&self) -> Process {
        let log = File::create(self.0.path("log")).unwrap();
        let daemon = Process::spawn(self.0.command(&["--no-bus"]).stderr(log));
        until("the daemon is up", || self.read("log").contains("Serving"));
        daemon
    }

    fn read(&self, file: &str) -> String {
        fs::read_to_string(self.0.path(file)).unwrap()
    }

    #[track_caller]
    fn shows(&self, level: &str) {
        until(&format!("the LED is at {level}"), || self.read("led/brightness").trim() == level);
    }
}

#[test]
fn it_follows_files_keeps_state_reloads_and_carries_out_on_exit() {
    let board = Board::new();
    let mut daemon = board.start();
    board.shows("10");
    board.0.write("run/level", "20");
    board.shows("20");
    board.configure(&CONFIG.replace("\"{level}\"", "30"));
    daemon.signal(Signal::SIGHUP);
    board.shows("30");
    assert!(!board.read("log").contains("warning"), "{}", board.read("log"));

    board.configure("nonsense");
    daemon.signal(Signal::SIGHUP);
    until("the reload fails", || board.read("log").contains("nothing was reloaded"));
    board.configure(CONFIG);
    daemon.signal(Signal::SIGTERM);
    assert!(daemon.wait().success());
    board.shows("0");
    assert_contains(&board.read("state/state.toml"), &["100"]);

    board.0.lumend(&["--stage", "halted"]).ok();
    board.shows("7");
}

#[test]
fn a_second_one_leaves_the_first_alone() {
    let board = Board::new();
    let _first = board.start();
    assert_contains(&board.0.lumend(&["--no-bus"]).err(), &["another lumend"]);
    board.shows("10");
}

#[test]
fn the_check_refuses_a_scene_that_needs_a_bus() {
    let board = Board::new();
    board.0.command(&["--no-bus", "--check", "--strict"]).run().ok();
    let sources = ["unit = \"app\"", "property = \"a.b /c d.e F\"", ""];
    for source in sources {
        let unused = format!("{CONFIG}[input.app]\n{source}\n[input.copy]\nfrom = \"app\"\n");
        board.configure(&unused);
        board.0.lumend(&["--no-bus", "--check"]).ok();
        board.configure(&format!("{unused}[scene.app]\nwhen = \"copy\"\nleds.act = {{}}"));
        let outcome = board.0.lumend(&["--no-bus", "--check"]);
        assert_eq!(outcome.code, Some(78));
        assert_contains(&outcome.stderr, &["lumend.toml:", "input app", "--no-bus"]);
        board.0.lumend(&["--check"]).ok();
    }
    let inputs = "[input.span]\n[input.night]\ntime = \"{span}\"\n";
    board.configure(&format!("{CONFIG}{inputs}[scene.dark]\nwhen = \"night\"\nleds.act = {{}}"));
    assert_contains(&board.0.lumend(&["--no-bus", "--check"]).err(), &["input span"]);
}

#[test]
fn a_test_starts_with_the_system_running_as_the_daemon_does() {
    let board = Board::new();
    board.0.write("a.test", "set level=10 limit=100\nexpect act shows level");
    board.0.lumend(&["--no-bus", "--test", "a.test"]).ok();
}

#[test]
fn the_log_has_each_new_reason_why_a_file_gives_no_value() {
    let board = Board::new();
    let _daemon = board.start();
    fs::remove_file(board.0.path("run/level")).unwrap();
    until("the log has the first", || board.read("log").contains("there is no file"));
    fs::create_dir(board.0.path("run/level")).unwrap();
    until("the log has the second", || board.read("log").contains("not an ordinary file"));
}
