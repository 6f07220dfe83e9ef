//! Runs the real lumend binary for a test. Dropping a [`Daemon`] asserts that it stops cleanly, and
//! that it made no write that the simulators forbid.

use std::fs::{self, File};
use std::os::unix::net::UnixDatagram;
use std::process::{Command, ExitStatus};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;

use crate::{MessageBus, Process, Run, RunOutput, until};

pub struct Daemon {
    pub process: Process,
    pub bus: Arc<MessageBus>,
    notifications: Arc<Mutex<Vec<(Instant, String)>>>,
    spawned: Instant,
}

impl Daemon {
    /// Starts the daemon on a new session bus, with every chip simulated.
    pub fn start(config: &str) -> Self {
        Self::start_on(&Arc::new(MessageBus::session()), config, |command| {
            command.arg("--simulate")
        })
    }

    /// Starts the daemon on `bus`, and returns once it has reported that it is ready. `adjust` can
    /// add arguments and environment variables.
    pub fn start_on(
        bus: &Arc<MessageBus>,
        config: &str,
        adjust: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Self {
        Self::start_without_state_dir(bus, config, |command| {
            adjust(command.arg("--state-dir").arg(bus.scratch("state")))
        })
    }

    /// Starts the daemon like [`Self::start_on`], and lets it choose where it keeps its state. Its
    /// `XDG_STATE_HOME` is the scratch folder `home`.
    pub fn start_without_state_dir(
        bus: &Arc<MessageBus>,
        config: &str,
        adjust: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Self {
        fs::write(bus.scratch("lumend.toml"), config).unwrap();
        let _ = fs::remove_file(bus.scratch("notify"));
        let socket = UnixDatagram::bind(bus.scratch("notify")).unwrap();
        let notifications = Arc::<Mutex<Vec<_>>>::default();
        let heard = notifications.clone();
        // A thread reads the notification socket all the time, since a full socket would block the
        // daemon.
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length) = socket.recv(&mut buffer) {
                heard.lock().unwrap().extend(
                    String::from_utf8_lossy(&buffer[..length])
                        .lines()
                        .map(|line| (Instant::now(), line.to_owned())),
                );
            }
        });

        let mut command = bus.lumend_command("lumend");
        command
            .arg("--config")
            .arg(bus.scratch("lumend.toml"))
            .env("XDG_STATE_HOME", bus.scratch("home"));
        command
            .env("NOTIFY_SOCKET", bus.scratch("notify"))
            .stderr(File::create(bus.scratch("log")).unwrap());
        let spawned = Instant::now();
        let mut daemon = Self {
            process: Process::spawn(adjust(&mut command)),
            bus: bus.clone(),
            notifications,
            spawned,
        };
        until("lumend is ready", || {
            assert!(!daemon.process.has_ended(), "lumend did not start: {}", daemon.log());
            daemon.notifications().iter().any(|notification| notification == "READY=1")
        });
        daemon
    }

    pub fn pid(&self) -> u32 {
        self.process.0.id()
    }

    pub fn resident_kib(&self) -> u64 {
        self.process.status_field("VmRSS")
    }

    /// The daemon's anonymous memory. That leaves out the pages of its binary, which are loaded as
    /// they are first used.
    pub fn anonymous_kib(&self) -> u64 {
        self.process.status_field("RssAnon")
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.bus.scratch("log")).unwrap()
    }

    /// The lines that the daemon has sent to systemd's notification socket.
    pub fn notifications(&self) -> Vec<String> {
        self.notifications
            .lock()
            .unwrap()
            .iter()
            .map(|notification| notification.1.clone())
            .collect()
    }

    pub fn time_to_ready(&self) -> Duration {
        self.notifications
            .lock()
            .unwrap()
            .iter()
            .find(|notification| notification.1 == "READY=1")
            .unwrap()
            .0
            - self.spawned
    }

    pub fn rewrite_config(&self, config: &str) {
        fs::write(self.bus.scratch("lumend.toml"), config).unwrap();
    }

    pub fn stop(&mut self, signal: Signal) -> ExitStatus {
        self.process.signal(signal);
        self.process.wait()
    }

    pub fn lumenctl(&self, args: &[&str]) -> RunOutput {
        self.bus.lumend_command("lumenctl").args(args).run()
    }

    /// Runs a shell script in which `busctl` and `lumenctl` reach this daemon without any option.
    pub fn shell(&self, script: &str) -> RunOutput {
        let shims = self.bus.scratch("bin");
        if !shims.exists() {
            let shim = |name, target: &str| {
                format!("printf '#!/bin/sh\\nexec {target} \"$@\"\\n' >bin/{name}\n")
            };
            let lumenctl = format!("{} --session", crate::built("lumenctl").display());
            // A shell writes the wrapper scripts. If this process did, a child that another test
            // forks meanwhile would hold them open for writing, and running them would fail with
            // ETXTBSY.
            let setup = shim("lumenctl", &lumenctl) + &shim("busctl", "/usr/bin/busctl --user");
            self.bus
                .command("sh")
                .args(["-ec", &format!("mkdir bin\n{setup}chmod +x bin/*")])
                .run()
                .ok();
        }
        let path = format!("{}:{}", shims.display(), std::env::var("PATH").unwrap());
        self.bus.command("sh").env("PATH", path).args(["-ec", script]).run()
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        if std::thread::panicking() {
            return eprintln!(
                "lumend's log ends: {:#?}",
                self.log().lines().rev().take(20).collect::<Vec<_>>()
            );
        }
        if !self.process.has_ended() {
            assert!(self.stop(Signal::SIGTERM).success(), "{}", self.log());
        }
        let log = self.log();
        assert!(!log.contains("forbidden write") && !log.contains("panicked"), "{log}");
    }
}
