//! Tests the panel's HTTP server. `make desktop-test` tests the page itself, in a browser.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Stdio;

use lumend_testbed::{Daemon, Process, Run, assert_contains};
use serde_json::Value;

use crate::{BOARD, sh};

pub struct Panel {
    host: String,
    folder: String,
    _process: Process,
}

impl Panel {
    pub fn start(daemon: &Daemon) -> Self {
        let mut command = daemon.bus.lumend_command("lumenctl");
        let mut process =
            Process::spawn(command.args(["panel", "--listen", "0"]).stdout(Stdio::piped()));
        let address =
            BufReader::new(process.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let (host, token) = address.strip_prefix("http://").unwrap().split_once('/').unwrap();
        Self { host: host.into(), folder: format!("/{token}"), _process: process }
    }

    /// Sends a raw HTTP request. Returns the status code and the whole response.
    fn send(&self, request: &str) -> (u16, String) {
        let mut socket = TcpStream::connect(&self.host).unwrap();
        let mut answer = Vec::new();
        // I/O errors are ignored, since the server may close the connection before it has read all
        // of a bad request.
        let _ = socket.write_all(request.as_bytes());
        let _ = socket.read_to_end(&mut answer);
        let answer = String::from_utf8(answer).unwrap();
        (answer[9..12].parse().unwrap(), answer)
    }

    fn request(&self, method: &str, path: &str, body: &str) -> String {
        let Self { host, folder, .. } = self;
        format!(
            "{method} {folder}{path} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\
             Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        )
    }

    pub fn get(&self, path: &str) -> Value {
        let (_, answer) = self.send(&self.request("GET", path, ""));
        serde_json::from_str(answer.split_once("\r\n\r\n").unwrap().1).unwrap()
    }
}

#[test]
fn nothing_is_read_or_changed_without_the_token_or_from_elsewhere() {
    let daemon = Daemon::start(BOARD);
    let panel = Panel::start(&daemon);
    let other = Panel::start(&daemon);
    assert!(
        panel.host.starts_with("127.0.0.1:")
            && panel.folder.len() == 34
            && panel.folder != other.folder
    );
    let change = panel.request("POST", "api/light", r#"{"light": "front_1", "brightness": 9}"#);
    let with_origin = |origin: &str| format!("Origin: {origin}\r\nHost:");
    for request in
        [&change, &panel.request("GET", "", ""), &panel.request("GET", "api/objects", "")]
    {
        let forgeries = [
            request.replace(&panel.folder, "/"),
            request.replace(&panel.folder, &other.folder),
            request.replace(&panel.folder, &format!("{}/", &panel.folder[..32])),
            request.replace("127.0.0.1", "example.invalid"),
            request.replace("127.0.0.1", "localhost.invalid"),
            request.replace("127.0.0.1", "192.0.2.1"),
            request.replace("Host:", "Guest:"),
            request.replace("Host:", &with_origin("null")),
            request.replace("Host:", &with_origin(&format!("http://{}", other.host))),
        ];
        for forgery in forgeries {
            assert_eq!(panel.send(&forgery).0, 403, "{forgery}");
        }
    }
    assert_eq!(panel.send(&change.replace("application/json", "text/plain")).0, 415);
    assert_eq!(sh(&daemon, "lumenctl get front_1 brightness"), "0");

    let through_a_tunnel = change
        .replace(&panel.host, "localhost:9")
        .replace("Host:", &with_origin("http://localhost:9"));
    assert_eq!(panel.send(&through_a_tunnel).0, 200);
    assert_eq!(sh(&daemon, "lumenctl get front_1 shown"), "9");
    assert_contains(
        &panel.send(&panel.request("GET", "", "")).1,
        &["default-src 'self'", "<title>"],
    );
}

#[test]
fn requests_are_bounded_and_mistakes_are_named() {
    let daemon = Daemon::start(BOARD);
    let panel = Panel::start(&daemon);
    let _silent: Vec<_> = (0..100).map(|_| TcpStream::connect(&panel.host).unwrap()).collect();
    let post = |body: &str| panel.request("POST", "api/light", body);
    let cases = [
        (post("").replace("Length: 0", "Length: 600000"), 413, "the most is"),
        (post("").replace("Host:", &format!("Padding: {}\r\nHost:", "x".repeat(100_000))), 431, ""),
        (post("{"), 400, "EOF"),
        (post(r#"{"light": "logo", "colour": "red"}"#), 400, "unknown field"),
        (post(r#"{"light": "lgo"}"#), 422, "did you mean"),
        (post(r#"{"light": "logo", "brightness": 256}"#), 422, "out of range"),
        (post(r#"{"light": "sign", "strokes": [[55, "red"]]}"#), 422, "no such pixel"),
        (post(r#"{"light": "logo", "strokes": [[0, "red"]]}"#), 422, "needs a strip"),
        (panel.request("GET", "../Cargo.toml", ""), 404, "no such file"),
        (panel.request("DELETE", "api/light", ""), 405, "does not"),
    ];
    for (request, status, words) in cases {
        let answer = panel.send(&request);
        assert!(answer.0 == status && answer.1.contains(words), "{answer:?}");
    }
    let taken =
        daemon.bus.lumend_command("lumenctl").args(["panel", "--listen", &panel.host]).run();
    assert_contains(&taken.err(), &["cannot listen on", "in use"]);
}

#[test]
fn each_form_of_the_look_brings_it_back_whatever_came_between() {
    let board = format!(
        "{BOARD}[board.glow2]\nmodel = \"piglow\"\nbus = 1\n[board.digits]\nmodel = \"ltp305\"\nbus = 1\n\
         [led.\"-it's \\\"*\\\"\"]\noutputs = \"front:2-3\"\nbrightness = 1\n[led.dark]\noutputs = \"front:4\"\nbrightness = 8"
    );
    let daemon = Daemon::start(&board);
    sh(
        &daemon,
        r#"lumenctl set front_1 7; lumenctl set dark off; lumenctl scene fault on
        lumenctl set ring --color orange --effect 'meter value=0.6 reverse'
        lumenctl set glow2 --intensity 1,2,3,4,5,6; lumenctl set _it_s____ 99 --pixels 5,0
        lumenctl set digits --text '-'"'" --dots 0,1
        lumenctl claim sign --pixels '#.#/.#.' --for 1h"#,
    );
    let shown = |daemon: &Daemon| {
        let lights: Value = serde_json::from_str(&sh(daemon, "lumenctl list --json")).unwrap();
        let of =
            |light: &Value| format!("{} {} {}", light["name"], light["shown"], light["shown_dots"]);
        lights.as_array().unwrap().iter().map(of).collect::<Vec<_>>()
    };
    let look = Panel::start(&daemon).get("api/look");
    let text = |form: &str| look[form].as_str().unwrap();

    let with_scene = Daemon::start(&format!("{board}\n{}", text("scene")));
    sh(&with_scene, "lumenctl set '*' 20; lumenctl scene look on");
    assert_eq!(shown(&with_scene), shown(&daemon), "{}", text("scene"));
    for form in ["lumenctl", "busctl"] {
        let fresh = Daemon::start(&board);
        sh(&fresh, "lumenctl set '*' 20 --scale 10%");
        sh(
            &fresh,
            &(text(form).replace("lumenctl --session", "lumenctl")
                + "busctl call org.lumend1 /org/lumend1 org.lumend1.Manager Sync"),
        );
        assert_eq!(shown(&fresh), shown(&daemon), "{}", text(form));
    }
}

#[test]
fn the_look_starts_effects_together() {
    let daemon = Daemon::start(BOARD);
    sh(&daemon, "lumenctl set front_1 front_2 --effect timer");
    let look = Panel::start(&daemon).get("api/look");
    assert_contains(look["lumenctl"].as_str().unwrap(), &["set front_1 front_2 255 --effect"]);
    assert_eq!(look["busctl"].as_str().unwrap().matches("Apply").count(), 1);
}

#[test]
fn a_stroke_adds_to_a_text_however_that_is_lit() {
    let daemon =
        Daemon::start(&format!("{BOARD}[board.digits]\nmodel = \"micro-dot-phat\"\nbus = 1"));
    let panel = Panel::start(&daemon);
    let picture = || {
        sh(
            &daemon,
            "lumenctl set digits on --effect none; lumenctl get digits shown; lumenctl get digits shown_dots",
        )
    };
    sh(&daemon, "lumenctl set digits --text 1.2.3");
    let of_text = picture();
    for hiding in ["off", "--effect breathe", "--effect scroll"] {
        sh(
            &daemon,
            &format!(
                "lumenctl set digits --text 1.2.3 --dots 0,0,0,0,0,0; lumenctl set digits {hiding}"
            ),
        );
        let stroke = r#"{"light": "digits", "strokes": [[0, "white"]]}"#;
        assert_eq!(panel.send(&panel.request("POST", "api/light", stroke)).0, 200);
        assert_eq!(picture(), of_text.replacen('0', "255", 1), "{hiding}");
    }
}
