//! `lumenctl doctor`: checks the daemon, permissions, device nodes, chips and inputs, and prints a
//! [`Finding`] for each. It only asks the daemon and looks at files. It never probes a bus, since a
//! probe could hang a chip or disturb the others on that bus.

mod kernel_leds;
mod spi;

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use lumend_client::{ChipInfo, Error, InputFault, InputInfo, Lumend, Snapshot, State};
use lumend_dbus::text::{printable, quoted, shortened};
use nix::unistd::Group;
use tokio::time::timeout;

use crate::context::Context;
use crate::daemon::activation::UnitFailed;
use crate::daemon::supply::Supply;
use crate::terminal::output::{BAD, GOOD, Printer};

const REPLY_TIMEOUT: Duration = Duration::from_secs(4);
/// Lights that a supply dims below this factor may look as if they were off.
const MIN_VISIBLE_FACTOR: f64 = 0.02;
/// The folder under which the SPI checks look for system files such as those in `/dev`.
const FS_ROOT: &str = "/";

#[derive(serde::Serialize)]
struct Finding {
    ok: bool,
    message: String,
    /// Lines that the user can paste into the configuration.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    lines: Vec<String>,
}

fn passed(message: impl Into<String>) -> Finding {
    Finding { ok: true, message: message.into(), lines: Vec::new() }
}

fn problem(message: impl Into<String>) -> Finding {
    Finding { ok: false, ..passed(message) }
}

pub async fn run(context: &Context) -> Result<ExitCode> {
    let no_answer = |reason: String| {
        vec![
            problem(reason + "; if it fails to start, `lumend --check` says why"),
            check_adapters(),
        ]
    };
    let findings = match timeout(REPLY_TIMEOUT, context.connect_and_snapshot()).await {
        Ok(Ok((lumend, snapshot))) => examine(&lumend, &snapshot).await?,
        Ok(Err(error)) => match error.downcast_ref() {
            Some(Error::DaemonTooOld { .. }) => vec![problem(error.to_string())],
            _ if error.is::<UnitFailed>() => vec![problem(error.to_string()), check_adapters()],
            _ => no_answer(context.explain(&error)),
        },
        Err(_) => no_answer(format!(
            "lumend has not answered in {REPLY_TIMEOUT:?}, so it hangs or has failed to start"
        )),
    };
    context.out.json_or(&findings, || print(&context.out, &findings))?;
    let is_healthy = findings.iter().all(|finding| finding.ok);
    Ok(if is_healthy { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn print(out: &Printer, findings: &[Finding]) -> Result<()> {
    for Finding { ok, message, lines } in findings {
        let verdict = if *ok { out.tinted("ok     ", GOOD) } else { out.tinted("PROBLEM", BAD) };
        out.line(format_args!("{verdict} {}", printable(message)))?;
        lines
            .iter()
            .try_for_each(|line| out.line(format_args!("          {}", printable(line))))?;
    }
    Ok(())
}

async fn examine(lumend: &Lumend, snapshot: &Snapshot) -> Result<Vec<Finding>> {
    let mut findings = vec![passed(format!("lumend {} is running", lumend.version().await?))];
    // An empty Apply changes nothing, but still goes through the permission check.
    findings.push(match lumend.apply(Vec::<(String, State)>::new()).await {
        Ok(()) => passed("you may control lights and scenes"),
        Err(refusal) => problem(refusal.to_string()),
    });
    if snapshot.chips.is_empty() {
        findings.push(problem(
            "no chip is configured; add one, or a kernel LED, to /etc/lumend/lumend.toml, and run `lumenctl reload`",
        ));
    }
    let is_offline_i2c = |chip: &ChipInfo| !chip.is_online() && chip.i2c_address().is_some();
    if snapshot.chips.is_empty() || snapshot.chips.iter().any(is_offline_i2c) {
        findings.push(check_adapters());
    }
    // A real chip's bus is a device node such as /dev/i2c-1, which several chips may share.
    let on_nodes = || snapshot.chips.iter().filter(|chip| chip.bus.starts_with('/'));
    let nodes: BTreeSet<_> = on_nodes().map(|it| (&it.bus, it.i2c_address().is_some())).collect();
    findings.extend(nodes.into_iter().map(|(node, is_i2c)| check_node(node, is_i2c)));
    findings.extend(snapshot.chips.iter().map(check_chip));
    for ChipInfo { name, model, bus, .. } in on_nodes() {
        findings.extend(spi::one_wire_hints(name, model, bus, Path::new(FS_ROOT)));
    }
    findings.extend(Supply::all(snapshot).iter().map(check_supply));
    findings.extend(snapshot.inputs.iter().filter_map(check_input));
    let dimmed = snapshot.lights.iter().filter(|light| light.scale == 0.0);
    let dimmed: Vec<_> = dimmed.map(|light| light.name.as_str()).collect();
    if !dimmed.is_empty() {
        findings.push(problem(format!(
            "at Scale 0, nothing can light {}; run `lumenctl set NAME --scale 100%`",
            shortened(&dimmed.join(", "), 200)
        )));
    }
    for led in kernel_leds::suggestions(Path::new("/sys/class/leds"), snapshot) {
        let message = format!("kernel LED {} ({}) could be a light, with:", led.name, led.summary);
        findings.push(Finding { ok: true, message, lines: led.lines });
    }
    Ok(findings)
}

fn check_adapters() -> Finding {
    let Ok(entries) = fs::read_dir("/sys/class/i2c-dev") else {
        return problem("the i2c-dev module is not loaded; run `sudo modprobe i2c-dev`");
    };
    let describe = |entry: fs::DirEntry| {
        let name = fs::read_to_string(entry.path().join("name")).unwrap_or_default();
        format!("{} ({})", entry.file_name().display(), name.trim())
    };
    match entries.flatten().map(describe).collect::<BTreeSet<_>>() {
        none if none.is_empty() => problem(
            "there is no I2C adapter; on a Raspberry Pi, run `sudo raspi-config nonint do_i2c 0`",
        ),
        found => passed(format!("I2C adapters: {}", Vec::from_iter(found).join(", "))),
    }
}

fn check_node(path: &str, is_i2c: bool) -> Finding {
    match Path::new(path).metadata() {
        Ok(node) if node.file_type().is_char_device() => {
            let (gid, mode) = (node.gid(), node.mode() & 0o777);
            let group = Group::from_gid(gid.into()).ok().flatten();
            let group = group.map_or(gid.to_string(), |group| group.name);
            passed(format!("{path} is there, with group {group} and mode {mode:o}"))
        }
        Ok(_) => problem(format!("{path} is not a device; correct the chip's bus key")),
        Err(error) if is_i2c => {
            problem(format!("{path}: {error}; enable that I2C bus, or correct the chip's bus key"))
        }
        Err(error) => {
            problem(format!("{path}: {error}; {}", spi::cure_for_missing_node(Path::new(FS_ROOT))))
        }
    }
}

fn check_chip(chip: &ChipInfo) -> Finding {
    let ChipInfo { name, model, bus, last_error, errors, .. } = chip;
    let subject = match chip.i2c_address() {
        Some(address) => format!("chip {name} ({model} at {address:#04x} on {bus})"),
        None if chip.is_kernel_led() => {
            format!("kernel LED {name} ({})", bus.trim_start_matches("sysfs:"))
        }
        None if chip.is_gpio_led() => {
            format!("GPIO LED {name} ({})", bus.trim_start_matches("gpio:"))
        }
        None => format!("chip {name} ({model} on {bus})"),
    };
    let works = if chip.is_gpio_led() {
        "has its line"
    } else if chip.i2c_address().is_some() || chip.is_kernel_led() {
        "answers"
    } else {
        "gets its frames, though a strip cannot confirm them"
    };
    if !chip.is_online() {
        problem(format!("{subject} is offline: {last_error}"))
    } else if !chip.enabled {
        problem(format!("{subject} is shut down; run `lumenctl chip {name} --enabled on`"))
    } else if chip.blanked {
        problem(format!("{subject} is blanked; run `lumenctl chip {name} --blanked off`"))
    } else if *errors > 0 {
        passed(format!("{subject} {works}, after {errors} errors; the last: {last_error}"))
    } else {
        passed(format!("{subject} {works}"))
    }
}

/// Reports an input that has no value, or whose value does not suit a scene.
fn check_input(input: &InputInfo) -> Option<Finding> {
    let InputInfo { name, source, value, last_error, fault, .. } = input;
    let state = match fault {
        None if value.is_empty() && source.is_empty() => {
            return Some(passed(format!(
                "input {name} has no value until a client sets it, as with `lumenctl input {name} VALUE`"
            )));
        }
        None => return None,
        Some(InputFault::NoValue) if value.is_empty() => "has no value".into(),
        Some(InputFault::NoValue) => format!("has only its default, {}", quoted(value)),
        Some(_) => format!("reads {}", quoted(value)),
    };
    Some(problem(format!("input {name} {state}: {last_error}")))
}

fn check_supply(supply: &Supply<'_>) -> Finding {
    let Supply { draw, budget, .. } = supply;
    let subject = format!("{supply} gives {draw:.0} of its {budget} mA");
    match supply.dimmed_to() {
        Some(percent) if supply.factor < MIN_VISIBLE_FACTOR => problem(format!(
            "{subject}, which dims its lights to {percent}; light fewer, or {}",
            supply.how_to_raise_budget()
        )),
        Some(percent) => passed(format!("{subject}, which dims its lights to {percent}")),
        None => passed(subject),
    }
}
