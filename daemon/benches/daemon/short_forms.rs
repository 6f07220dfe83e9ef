//! Measures the forms that write a thing once: the source `from`, and `each`.

use lumend_testbed::Daemon;

use crate::growth::compare_sizes;
use crate::measure::{OneCore, Usage, chips, median, micros};

const CHAIN_LENGTH: usize = 5;
const CHANGES: u32 = 1000;
const PORTS: usize = 480;

/// The inputs `i{number}-1` to `i{number}-5`, each of which follows the one before, and a scene that
/// shows the last.
fn chain(number: usize) -> String {
    let mut text = format!("[input.i{number}-1]\ndefault = 1\n");
    for link in 2..=CHAIN_LENGTH {
        let leader = link - 1;
        text +=
            &format!("[input.i{number}-{link}]\nfrom = \"i{number}-{leader}\"\nmap = \"same\"\n");
    }
    let last = format!("i{number}-{CHAIN_LENGTH}");
    let light = if number == 0 { 1 } else { 2 + number % 35 };
    text + &format!(
        "[scene.s{number}]\nwhen = \"{last}\"\nleds.c0_{light}.brightness = \"{{{last}}}\"\n"
    )
}

pub async fn change_through_a_chain() {
    let _pinned = OneCore::pin();
    let figures = ["us of processor for a change through one chain"];
    compare_sizes("inputs, in chains of five", [5, 500], figures, async |inputs| {
        let chains: String = (0..inputs / CHAIN_LENGTH).map(chain).collect();
        let daemon = Daemon::start(&(chips(1, "[map]\nsame = [[0, 0], [255, 255]]") + &chains));
        let head = daemon.bus.client().await.input("i0-1").await.unwrap();
        let changes = async {
            for change in 0..CHANGES {
                head.set_value(&(1 + change % 255).to_string()).await.unwrap();
            }
        };
        let (usage, _) = Usage::during(daemon.pid(), changes).await;
        [micros(usage.cpu) / f64::from(CHANGES)]
    })
    .await;
}

/// The light, the input and the scene of the port `n`. Each table begins with `first_line`.
fn port(n: &str, first_line: &str) -> String {
    format!(
        "[led.\"lan{n}\"]\n{first_line}outputs = \"tape:{n}\"\n\
         [input.\"link{n}\"]\n{first_line}default = \"down\"\n\
         [scene.\"port{n}\"]\n{first_line}when = \"link{n} = up\"\nleds.\"lan{n}\".color = \"lime\"\n"
    )
}

/// Times reloads that change nothing, so that reading the file is most of the work.
pub async fn reading_copies() {
    let strip = format!("[chip.tape]\nmodel = \"ws2812\"\nbus = \"spidev0.0\"\nlength = {PORTS}\n");
    let with_each = port("${n}", &format!("each = {{ n = \"1-{PORTS}\" }}\n"));
    let written_out: String = (1..=PORTS).map(|n| port(&n.to_string(), "")).collect();
    let daemons = [with_each, written_out].map(|ports| Daemon::start(&format!("{strip}{ports}")));
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..21 {
        for (daemon, times) in daemons.iter().zip(&mut times) {
            let lumend = daemon.bus.client().await;
            let reload = async { lumend.reload().await.unwrap() };
            let (usage, _) = Usage::during(daemon.pid(), reload).await;
            times.push(micros(usage.cpu) / 1000.0);
        }
    }
    let [with_each, written_out] = times.map(|times| median(&times));
    println!(
        "  a reload of {PORTS} ports: {with_each:.1} ms of processor with each; written out {written_out:.1} ms; ratio {:.2}",
        with_each / written_out
    );
}
