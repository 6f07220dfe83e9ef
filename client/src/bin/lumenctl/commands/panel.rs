//! `lumenctl panel`: opens a port for the control panel, prints its URL, and starts the server.

use std::io::ErrorKind;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use anyhow::{Context as _, Result};
use tokio::net::TcpListener;

use crate::context::Context;
use crate::daemon::activation;
use crate::panel::{self, Access, Api};
use crate::terminal::output::warn;

const LOOPBACK: IpAddr = IpAddr::V4(Ipv4Addr::LOCALHOST);
const PORT: u16 = 8236;
const ANY_FREE_PORT: u16 = 0;

/// Serve a control panel for a web browser, and print its address
#[derive(clap::Args)]
#[command(after_help = "Whoever has the address acts with your rights. It is a new one each time.

Examples:
  lumenctl panel
  ssh -tL 8236:localhost:8236 pi lumenctl panel")]
pub struct Args {
    /// An IP address, a port, or both [default: 127.0.0.1:8236, or any port if that is taken]
    #[arg(long, value_name = "ADDRESS", value_parser = address)]
    listen: Option<SocketAddr>,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let lumend = context.connect_to_broker().await?;
    let wanted = args.listen.unwrap_or((LOOPBACK, PORT).into());
    let listener = match TcpListener::bind(wanted).await {
        Err(error) if error.kind() == ErrorKind::AddrInUse && args.listen.is_none() => {
            TcpListener::bind((LOOPBACK, ANY_FREE_PORT)).await
        }
        bound => bound,
    };
    let listener = listener.with_context(|| format!("cannot listen on {wanted}"))?;
    let access = Access::new()?; // Makes the secret that goes into the printed URL.
    let local = listener.local_addr()?;
    // A browser cannot open 0.0.0.0, so the loopback address is printed in its place.
    let mut printed = local;
    if local.ip().is_unspecified() {
        printed.set_ip(LOOPBACK);
    }
    context.out.line(access.address(printed))?;
    if !local.ip().is_loopback() {
        warn(
            "other computers can reach this, at this one's IP address or name; nothing is encrypted, so prefer ssh -L",
        );
    }
    let api = Api::new(lumend.clone(), *context).await?;
    // The page is served at once, while the daemon may still be starting.
    let starting = async {
        if let Err(error) = activation::ensure_running(&lumend, context.may_start).await {
            warn(&format!("{}; the panel waits for it", context.explain(&error)));
        }
        Ok(())
    };
    tokio::try_join!(panel::serve(listener, access, api), starting)?;
    Ok(())
}

/// Parses `--listen`, and fills in the default port or IP address.
fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let text = text.replace("localhost", "127.0.0.1");
    if let Ok(ip) = text.parse::<IpAddr>() {
        return Ok((ip, PORT).into());
    }
    if let Ok(port) = text.trim_start_matches(':').parse::<u16>() {
        return Ok((LOOPBACK, port).into());
    }
    text.parse().map_err(|_| "write it as 127.0.0.1:8236, [::1]:8236 or 8236")
}
