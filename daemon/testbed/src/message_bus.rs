//! A private message bus: a dbus-daemon that one test starts and stops.

use std::ffi::OsStr;
use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use lumend_client::Lumend;
use lumend_client::zbus::{Connection, connection};
use rustix::thread::{Gid, Uid};
use tempfile::TempDir;

use crate::{Process, RawClient, in_repository};

/// The configuration of a private session bus. It allows everything, but keeps the limits on bytes
/// that a stock system bus has.
const SESSION_RULES: &str = r#"
  <policy context="default">
    <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
  <limit name="max_replies_per_connection">50000</limit>
  <limit name="max_connections_per_user">100000</limit>"#;

/// The default policy of a stock system bus, with permission for mocks of polkit and logind.
const SYSTEM_RULES: &str = r#"
  <policy context="default">
    <allow user="*"/><deny own="*"/><deny send_type="method_call"/>
    <allow send_type="signal"/><allow receive_sender="*"/>
    <allow send_requested_reply="true" send_type="method_return"/>
    <allow send_requested_reply="true" send_type="error"/>
    <allow send_destination="org.freedesktop.DBus" send_interface="org.freedesktop.DBus"/>
    <allow own="org.freedesktop.PolicyKit1"/><allow send_destination="org.freedesktop.PolicyKit1"/>
    <allow own="org.freedesktop.login1"/><allow send_destination="org.freedesktop.login1"/>
  </policy>"#;

pub struct MessageBus {
    pub address: String,
    pub is_system: bool,
    pub broker: Process,
    folder: TempDir,
}

impl MessageBus {
    pub fn session() -> Self {
        Self::start(false, SESSION_RULES)
    }

    /// Starts a system bus with the shipped policy, on which the user who runs the tests has the
    /// rights of the user `lumend`.
    pub fn system() -> Self {
        Self::system_with("")
    }

    /// Starts a system bus like [`Self::system`], with `more` added to dbus-daemon's configuration.
    pub fn system_with(more: &str) -> Self {
        let policy = fs::read_to_string(in_repository("dbus/org.lumend1.conf")).unwrap();
        let rules = policy.split_once("<busconfig>").unwrap().1.replace("</busconfig>", "");
        let rules =
            rules.replace(r#"user="lumend""#, &format!(r#"user="{}""#, nix::unistd::geteuid()));
        Self::start(true, &format!("{SYSTEM_RULES}{rules}{more}"))
    }

    fn start(is_system: bool, rules: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::set_permissions(folder.path(), fs::Permissions::from_mode(0o755)).unwrap();
        let address = format!("unix:path={}/bus", folder.path().display());
        let config = folder.path().join("bus.conf");
        fs::write(
            &config,
            format!(
                "<busconfig><listen>{address}</listen><auth>EXTERNAL</auth><servicedir>.</servicedir>{rules}</busconfig>"
            ),
        )
        .unwrap();
        let mut command = Command::new("dbus-daemon");
        command.args(["--nofork", "--nosyslog", "--print-address", "--config-file"]).arg(config);
        let mut broker = Process::spawn(command.stdout(Stdio::piped()).stderr(Stdio::null()));
        let mut printed = String::new();
        BufReader::new(broker.0.stdout.take().unwrap()).read_line(&mut printed).unwrap();
        assert!(printed.starts_with(&address), "dbus-daemon did not start");
        Self { address, is_system, broker, folder }
    }

    /// Returns a path in a temporary folder that lasts as long as the message bus. The broker also
    /// looks there for `.service` files.
    pub fn scratch(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .env("DBUS_SESSION_BUS_ADDRESS", &self.address)
            .env("DBUS_SYSTEM_BUS_ADDRESS", &self.address);
        for inherited in [
            "COLUMNS",
            "LUMEND_BUS",
            "NO_COLOR",
            "CLICOLOR_FORCE",
            "LUMEND_LOG",
            "NOTIFY_SOCKET",
            "RUNTIME_DIRECTORY",
            "STATE_DIRECTORY",
        ] {
            command.env_remove(inherited);
        }
        command.current_dir(self.folder.path());
        command
    }

    /// Returns a command that runs the built `lumend` or `lumenctl` on this message bus.
    pub fn lumend_command(&self, program: &str) -> Command {
        let mut command = self.command(crate::built(program));
        command.args((!self.is_system).then_some("--session"));
        command
    }

    pub async fn connection(&self) -> Connection {
        connection::Builder::address(&*self.address).build().await.unwrap()
    }

    /// Connects with another user's id and groups. Only root can do that.
    pub async fn connection_as(&self, uid: u32, groups: &[u32]) -> Connection {
        let socket = self.socket_as(uid, groups);
        connection::Builder::unix_stream(socket).user_id(uid).build().await.unwrap()
    }

    pub fn raw_client_as(&self, uid: u32) -> RawClient {
        RawClient::new(self.socket_as(uid, &[]))
    }

    pub fn raw_client(&self) -> RawClient {
        RawClient::new(UnixStream::connect(self.scratch("bus")).unwrap())
    }

    fn socket_as(&self, uid: u32, groups: &[u32]) -> UnixStream {
        let groups: Vec<_> = groups.iter().map(|&gid| Gid::from_raw(gid)).collect();
        let socket = self.scratch("bus");
        // The kernel keeps credentials for each thread, and a socket gets those of the thread that
        // connects it. So a short-lived thread changes its user, and the test keeps its own.
        let connecting = std::thread::spawn(move || {
            rustix::thread::set_thread_groups(&groups).unwrap();
            rustix::thread::set_thread_gid(Gid::from_raw(uid)).unwrap();
            rustix::thread::set_thread_uid(Uid::from_raw(uid)).unwrap();
            UnixStream::connect(socket).unwrap()
        });
        connecting.join().unwrap()
    }

    /// Returns a client of the daemon, on a new connection.
    pub async fn client(&self) -> Lumend {
        Lumend::on(&self.connection().await).await.unwrap()
    }
}
