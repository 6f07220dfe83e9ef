//! The panel's access check. A request's path must begin with a secret token, which is new for each
//! run. The request must also name this computer as its host, and not come from another site.

use std::net::{IpAddr, SocketAddr};

use anyhow::{Result, anyhow};
use hyper::header::{HOST, HeaderMap, ORIGIN};
use hyper::http::uri::Authority;
use subtle::ConstantTimeEq;

pub struct Access {
    token: String,
    host_name: String,
}

impl Access {
    pub fn new() -> Result<Self> {
        let mut random = [0; 16];
        getrandom::fill(&mut random).map_err(|error| anyhow!("no token can be made: {error}"))?;
        let host_name = nix::unistd::gethostname()?.to_string_lossy().to_ascii_lowercase();
        Ok(Self { token: format!("{:032x}", u128::from_ne_bytes(random)), host_name })
    }

    pub fn address(&self, local: SocketAddr) -> String {
        format!("http://{local}/{}/", self.token)
    }

    /// Checks a request that arrived at the address `local`. Returns the part of its `path` after
    /// the token, or the reason for refusing it.
    pub fn admit(&self, path: &str, headers: &HeaderMap, local: IpAddr) -> Result<String, &str> {
        let header = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default());
        let host = header(HOST).filter(|host| self.is_own(host, local));
        let host = host.ok_or("this is not the panel's host")?;
        if header(ORIGIN).is_some_and(|origin| origin.strip_prefix("http://") != Some(host)) {
            return Err("another site may not use the panel");
        }
        let path = path.strip_prefix('/').unwrap_or_default();
        let (token, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
        // The comparison takes constant time, so that its timing does not reveal the token.
        if !bool::from(token.as_bytes().ct_eq(self.token.as_bytes())) {
            return Err("open the whole address that `lumenctl panel` printed");
        }
        Ok(rest.into())
    }

    /// Whether the Host header `host` names this computer. Any other name could be one that a web
    /// site has pointed here (DNS rebinding). The port is not checked, since it may be that of an
    /// SSH tunnel.
    fn is_own(&self, host: &str, local: IpAddr) -> bool {
        let Some(authority) = host.parse::<Authority>().ok().filter(|_| !host.contains('@')) else {
            return false;
        };
        let name = authority.host().to_ascii_lowercase();
        let local = local.to_canonical();
        match name.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(ip) => ip.is_loopback() || ip == local,
            Err(_) if name == "localhost" => true,
            // The computer's name, or its mDNS name, counts only for a request from the network.
            Err(_) => !local.is_loopback() && name.trim_end_matches(".local") == self.host_name,
        }
    }
}
