//! Reads and drives GPIO lines through the GPIO character device. The daemon reads lines for
//! buttons and for signals from chips, and drives LEDs and the lines that enable chips and strips.

use std::path::PathBuf;
use std::time::Duration;
use std::{fmt, io};

use gpiocdev::Request;
use gpiocdev::line::{Bias, EdgeDetection, EdgeKind, Value};
use gpiocdev::request::Builder;
use serde::{Deserialize, Serialize};

use crate::device::Fault;

/// A GPIO line as the configuration names it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum LineSpec {
    Named(String),
    Offset { chip: PathBuf, line: u32 },
}

impl fmt::Display for LineSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) => write!(f, "GPIO line {name}"),
            Self::Offset { chip, line } => write!(f, "line {line} of {}", chip.display()),
        }
    }
}

impl LineSpec {
    /// Requests the line as an input that reports both edges.
    pub fn watch(&self) -> Result<Request, String> {
        self.request(|line| line.as_input().with_edge_detection(EdgeDetection::BothEdges))
    }

    fn request(&self, configure: impl Fn(&mut Builder) -> &mut Builder) -> Result<Request, String> {
        let mut builder = Request::builder();
        match self {
            Self::Named(name) => {
                let missing = || format!("{self} is not on any GPIO chip that the daemon may open");
                builder.with_found_line(&gpiocdev::find_named_line(name).ok_or_else(missing)?)
            }
            Self::Offset { chip, line } => builder.on_chip(chip).with_line(*line),
        };
        configure(builder.with_consumer("lumend"));
        builder.request().map_err(|error| format!("{self}: {error}"))
    }
}

/// A line that the daemon reads, such as that of a button.
#[derive(Clone, Debug, PartialEq)]
pub struct InputLine {
    pub line: LineSpec,
    pub is_active_low: bool,
    /// With `None`, the line keeps the bias that the board has given it.
    pub bias: Option<Bias>,
}

impl InputLine {
    /// Requests the line with both edges. This may block.
    pub fn watch(&self) -> Result<Request, String> {
        self.line.request(|line| {
            if self.is_active_low {
                line.as_active_low();
            }
            line.as_input().with_bias(self.bias).with_edge_detection(EdgeDetection::BothEdges)
        })
    }
}

/// Returns whether the line is active now. This may block.
pub fn read_level(request: &Request) -> io::Result<bool> {
    Ok(request.lone_value().map_err(io::Error::other)? == Value::Active)
}

#[derive(Clone, Copy)]
pub struct Edge {
    /// Whether the edge makes the line active.
    pub is_active: bool,
    /// When the kernel saw the edge, by its monotonic clock.
    pub time: Duration,
    /// The edge's sequence number. It skips the edges that the kernel dropped from a full buffer.
    pub number: u32,
}

/// Returns the next queued edge. If there is none, the error is `WouldBlock`.
pub fn read_edge(request: &Request) -> io::Result<Edge> {
    // The descriptor is blocking, so it is read only when an edge is waiting.
    if !request.has_edge_event().map_err(io::Error::other)? {
        return Err(io::ErrorKind::WouldBlock.into());
    }
    // gpiocdev 0.8.0's `read_edge_event` reads up to eight edges, and drops all but one.
    let event = request.new_edge_event_buffer(1).read_event().map_err(io::Error::other)?;
    Ok(Edge {
        is_active: event.kind == EdgeKind::Rising,
        time: Duration::from_nanos(event.timestamp_ns),
        number: event.line_seqno,
    })
}

/// A GPIO line that the daemon drives, real or simulated.
pub trait OutputLine: Send {
    /// Requests the line as an output without changing its level, and returns that level.
    fn acquire(&mut self) -> Result<bool, Fault>;
    /// Requests the line as an output that has this level from the first moment.
    fn acquire_at(&mut self, high: bool) -> Result<(), Fault>;
    fn set(&mut self, high: bool) -> Result<(), Fault>;
}

pub struct LinuxLine {
    spec: LineSpec,
    request: Option<Request>,
}

impl LinuxLine {
    pub fn new(spec: LineSpec) -> Self {
        Self { spec, request: None }
    }

    fn fault(&self, error: gpiocdev::Error) -> Fault {
        Fault::Gpio(format!("{}: {error}", self.spec))
    }
}

impl OutputLine for LinuxLine {
    fn acquire(&mut self) -> Result<bool, Fault> {
        self.request = None;
        // The line is requested as it is, and then made an output at the level that it has. A
        // daemon that was killed may have left it high, and pulling it low would make the LEDs
        // blink.
        let request = self.spec.request(Builder::as_is).map_err(Fault::Gpio)?;
        let level = request.lone_value().map_err(|error| self.fault(error))?;
        let mut config = request.config();
        request.reconfigure(config.as_output(level)).map_err(|error| self.fault(error))?;
        self.request = Some(request);
        Ok(level == Value::Active)
    }

    fn acquire_at(&mut self, high: bool) -> Result<(), Fault> {
        // The kernel would refuse the line while an earlier request holds it.
        self.request = None;
        let request = self.spec.request(|line| line.as_output(high.into()));
        self.request = Some(request.map_err(Fault::Gpio)?);
        Ok(())
    }

    fn set(&mut self, high: bool) -> Result<(), Fault> {
        let Some(request) = &self.request else {
            return Err(Fault::Gpio(format!("{} is not held", self.spec)));
        };
        request.set_lone_value(high.into()).map_err(|error| self.fault(error))
    }
}
