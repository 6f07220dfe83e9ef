//! A random board for the fault search. The search keeps its own description of it, and writes the
//! configuration from that.

use std::fmt::Write;

use lumend_hardware::sim::Led;

use crate::rig::kernel_led;
use crate::search::dice::Dice;

const MODELS: [(&str, u8, u16); 19] = [
    ("3235", 0x3c, 28),
    ("3235a", 0x3c, 28),
    ("3236", 0x3c, 36),
    ("3236a", 0x3c, 36),
    ("3218", 0x54, 18),
    ("3196", 0x64, 6),
    ("3196a", 0x64, 6),
    ("3199", 0x64, 9),
    ("3199", 0x64, 9),
    ("3190", 0x68, 1),
    ("3191", 0x68, 1),
    ("3193", 0x68, 3),
    ("3730", 0x60, 2),
    ("3730", 0x60, 2),
    ("3730", 0x60, 2),
    ("3731", 0x74, 144),
    ("3731", 0x74, 144),
    ("3741", 0x30, 351),
    ("3741", 0x30, 351),
];

#[derive(Clone, Debug)]
pub struct Board {
    pub chips: Vec<Chip>,
    pub lights: Vec<Light>,
    /// The budget of each supply, in mA.
    pub supplies: [u32; 2],
    /// The keys of a light on kernel LEDs. Its devices come after the chips.
    kernel_light: Option<String>,
    /// A light on GPIO lines, whose devices come last.
    pub gpio_light: Option<GpioLight>,
}

#[derive(Clone, Debug)]
pub struct GpioLight {
    lines: usize,
    pub is_active_low: bool,
}

impl GpioLight {
    fn to_toml(&self) -> String {
        let lines = &["LED0", "LED1", "LED2"][..self.lines];
        let colors = if self.lines == 3 { "colors = \"RGB\"\n" } else { "" };
        format!("[led.lines]\ngpio = {lines:?}\nactive-low = {}\n{colors}", self.is_active_low)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Chip {
    // These fields describe the hardware, which no edit changes.
    pub model: &'static str,
    pub bus: u32,
    address: u8,
    outputs: u16,
    r_ext: u32,
    sdb: Option<u32>,
    master: Option<usize>,
    // An edit may change these fields.
    pub current: f64,
    pub supply: Option<usize>,
    pub audio: Option<bool>,
    writes: &'static str,
    has_mark: bool,
    mode: &'static str,
    keeps: bool,
}

#[derive(Clone, Debug)]
pub struct Light {
    /// Each output is a chip's position, and a number counted from 1.
    pub outputs: Vec<(usize, u16)>,
    pub max_current: Option<f64>,
    is_fine: bool,
    gamma: &'static str,
}

impl Chip {
    pub fn is_matrix(&self) -> bool {
        self.model == "3730"
    }

    fn can_cascade(&self) -> bool {
        matches!(self.model, "3196" | "3196a" | "3199")
    }

    /// The current that R_EXT sets, on a chip that has no current register.
    pub fn fixed_ma(&self) -> Option<f64> {
        let millivolts = match self.model {
            "3731" => Some(64_000.0),
            model => model.starts_with("32").then_some(76_050.0),
        };
        Some(millivolts? / f64::from(self.r_ext))
    }

    /// Corrects a current that a simulator reports. That of the 3741 has a resistor of its own.
    pub fn real_ma(&self, simulated_ma: f64) -> f64 {
        simulated_ma * if self.model == "3741" { 2200.0 / f64::from(self.r_ext) } else { 1.0 }
    }

    pub fn idle_ma(&self) -> f64 {
        match self.model {
            "3730" => 7.0,
            "3741" => 4.5,
            model if model.starts_with("319") => 3.0,
            _ => 9.0,
        }
    }

    fn edit(&mut self, dice: &mut Dice) {
        self.current = match self.model {
            "3190" | "3191" | "3193" => dice.pick(&[5.0, 10.0, 17.5, 30.0, 42.0]),
            "3741" => dice.pick(&[5.0, 20.0, 38.0]),
            _ => f64::from(5 * dice.within(1..=if self.is_matrix() { 15 } else { 8 })),
        };
        self.supply = dice.maybe(50, |dice| dice.below(5) / 4);
        self.audio = dice
            .maybe(25, |dice| dice.chance(60))
            .filter(|_| self.is_matrix() || self.can_cascade());
        self.writes = dice.pick(&["burst", "burst", "sparse", "single"]);
        self.has_mark = self.can_cascade() && self.master.is_none() && dice.chance(15);
        self.keeps = dice.chance(30);
        if self.mode.is_empty() || dice.chance(20) {
            self.mode = dice.pick(&["8x8", "7x9", "6x10", "5x11"]);
        }
    }
}

impl Light {
    fn new(outputs: Vec<(usize, u16)>, dice: &mut Dice) -> Self {
        let mut light = Self { outputs, max_current: None, is_fine: false, gamma: "auto" };
        light.edit(dice);
        light
    }

    fn edit(&mut self, dice: &mut Dice) {
        self.max_current = dice.maybe(50, |dice| dice.pick(&[0.7, 3.0, 5.0, 5.0, 11.45, 20.0]));
        self.is_fine = dice.chance(40);
        if dice.chance(30) {
            self.gamma = dice.pick(&["auto", "linear", "2.2", "datasheet-64"]);
        }
    }
}

impl Board {
    pub fn new(dice: &mut Dice) -> Self {
        let mut board = Self {
            chips: Vec::new(),
            lights: Vec::new(),
            supplies: [0; 2],
            kernel_light: None,
            gpio_light: None,
        };
        for n in 0..dice.within(1..=4) as u8 {
            let (model, first_address, outputs) = dice.pick(&MODELS);
            let mut chip = Chip {
                model,
                bus: dice.within(1..=2),
                address: if model == "3218" { first_address } else { first_address + n },
                outputs,
                r_ext: dice.pick(&[2000, 3300, 10_000]) * if model == "3731" { 5 } else { 1 },
                sdb: dice.maybe(45, |dice| dice.within(0..=4) / 4),
                ..Chip::default()
            };
            if board
                .chips
                .iter()
                .any(|other| (other.bus, other.address) == (chip.bus, chip.address))
            {
                chip.bus = 3 + u32::from(n);
            }
            let master = board.chips.iter().position(Chip::can_cascade);
            chip.master = master.filter(|_| chip.can_cascade() && dice.chance(70));
            chip.edit(dice);
            board.chips.push(chip);
        }
        board.wire(dice);
        board.kernel_light = dice.maybe(40, |dice| {
            let names = dice.pick(&[
                &["on-off"][..],
                &["fine"],
                &["rgb"],
                &["keyboard"],
                &["three", "fine", "on-off"],
            ]);
            let folders: Vec<_> = names.iter().map(|name| kernel_led(name)).collect();
            format!("kernel-leds = [{}]", folders.join(", "))
        });
        board.gpio_light = dice.maybe(30, |dice| GpioLight {
            lines: 1 + dice.below(3),
            is_active_low: dice.chance(50),
        });
        board.supplies = [0; 2].map(|_| dice.within(40..=400));
        board
    }

    /// Divides the outputs among random lights, some of which span several chips.
    fn wire(&mut self, dice: &mut Dice) {
        self.lights.clear();
        let mut pending = Vec::new();
        for (index, chip) in self.chips.iter().enumerate() {
            if chip.is_matrix() {
                let fitted = dice.pick(&[&[1][..], &[2], &[1, 2], &[1, 2], &[1, 2]]);
                let per_light = dice.pick(&[1, 1, 2]);
                let lights = fitted.chunks(per_light).map(|part| part.iter().map(|&n| (index, n)));
                self.lights.extend(lights.map(|outputs| Light::new(outputs.collect(), dice)));
                continue;
            }
            // Any output may have no LED. On a 3731 or a 3741 most have none, which keeps the
            // search quick.
            let fitted = if chip.outputs > 36 {
                3000 / u32::from(chip.outputs)
            } else {
                dice.pick(&[70, 100, 100])
            };
            let sure = dice.within(1..=chip.outputs.into()) as u16;
            for output in 1..=chip.outputs {
                if output != sure && !dice.chance(fitted) {
                    continue;
                }
                pending.push((index, output));
                if dice.chance(if chip.outputs < 10 { 45 } else { 8 }) {
                    self.lights.push(Light::new(std::mem::take(&mut pending), dice));
                }
            }
        }
        self.lights.extend((!pending.is_empty()).then(|| Light::new(pending, dice)));
    }

    pub fn edit(&mut self, dice: &mut Dice) {
        if let Some(light) = &mut self.gpio_light {
            light.is_active_low ^= dice.chance(20);
        }
        for _ in 0..dice.within(1..=3) {
            let chip = dice.below(self.chips.len());
            let light = dice.below(self.lights.len());
            match dice.below(10) {
                0..4 => self.chips[chip].edit(dice),
                4..8 => self.lights[light].edit(dice),
                8 => self.supplies[0] = dice.within(40..=400),
                _ => self.wire(dice),
            }
        }
    }

    pub fn light_of(&self, chip: usize, led: Led) -> Option<&Light> {
        let output = match led {
            Led::Out(output) => output,
            Led::Dot { matrix, .. } => matrix.into(),
        };
        self.lights.iter().find(|light| light.outputs.contains(&(chip, output)))
    }

    pub fn members(&self, supply: usize) -> impl Iterator<Item = usize> {
        (0..self.chips.len()).filter(move |&chip| self.chips[chip].supply == Some(supply))
    }

    pub fn to_toml(&self) -> String {
        let mut text = String::new();
        for (n, chip) in self.chips.iter().enumerate() {
            text += &self.chip_table(n, chip);
        }
        for (n, light) in self.lights.iter().enumerate() {
            text += &self.light_table(n, light);
        }
        text.extend(self.kernel_light.iter().map(|keys| format!("[led.kernel]\n{keys}\n")));
        text.extend(self.gpio_light.iter().map(GpioLight::to_toml));
        text += "[scene.dusk]\npriority = 1\ndim = { \"*\" = 0.3, l0 = 0 }\nfade = \"90ms\"\nfade-out = \"50ms\"\n";
        for (n, budget) in self.supplies.iter().enumerate() {
            let chips: Vec<_> = self.members(n).map(|chip| format!("c{chip}")).collect();
            if !chips.is_empty() {
                writeln!(text, "[supply.s{n}]\nchips = {chips:?}\nmax-current = {budget}").unwrap();
            }
        }
        text
    }

    fn chip_table(&self, n: usize, chip: &Chip) -> String {
        let Chip { model, bus, address, writes, current, r_ext, mode, .. } = chip;
        let outputs = self.lights.iter().flat_map(|light| &light.outputs);
        let fitted: Vec<_> =
            outputs.filter(|output| output.0 == n).map(|output| output.1).collect();
        lines([
            Some(format!(
                "[chip.c{n}]\nmodel = \"is31fl{model}\"\nbus = {bus}\naddress = {address}"
            )),
            Some(format!("writes = \"{writes}\"")),
            chip.fixed_ma().is_none().then(|| format!("current = {current}")),
            (chip.fixed_ma().is_some() || *model == "3741").then(|| format!("r-ext = {r_ext}")),
            Some(match chip.is_matrix() {
                true => format!("mode = \"{mode}\"\nmatrices = {fitted:?}"),
                false => format!("outputs = {fitted:?}"),
            }),
            chip.sdb.map(|line| format!("sdb-gpio = \"SDB{line}\"")),
            chip.master.map(|master| format!("cascade = \"slave\"\nmaster = \"c{master}\"")),
            chip.has_mark.then(|| "breath-mark = { channel = 1 }".into()),
            chip.audio.map(|audio| format!("audio = {audio}")),
            chip.keeps.then(|| "on-exit = \"keep\"".into()),
        ])
    }

    fn light_table(&self, n: usize, light: &Light) -> String {
        let names: Vec<_> = light.outputs.iter().map(|(chip, n)| format!("c{chip}:{n}")).collect();
        let first = &self.chips[light.outputs[0].0];
        let tile = |(x, name)| format!("{{ source = \"{name}\", x = {} }}", 11 * x);
        lines([
            Some(if first.is_matrix() {
                let tiles: Vec<_> = names.iter().enumerate().map(tile).collect();
                format!("[matrix.l{n}]\ntiles = [{}]", tiles.join(", "))
            } else if n % 3 == 1 && names.len().is_multiple_of(2) {
                format!(
                    "[matrix.l{n}]\noutputs = {names:?}\nwidth = 1\ncolors = [\"red\", \"blue\"]"
                )
            } else if n % 3 == 2 {
                format!("[matrix.l{n}]\noutputs = {names:?}\nwidth = 1")
            } else {
                format!("[led.l{n}]\noutputs = {names:?}")
            }),
            Some(format!("gamma = \"{}\"", light.gamma)),
            light.max_current.map(|ma| format!("max-current = {ma}")),
            (light.is_fine && first.model.starts_with("323")).then(|| "dimming = \"fine\"".into()),
        ])
    }
}

fn lines<const N: usize>(lines: [Option<String>; N]) -> String {
    lines.into_iter().flatten().map(|line| line + "\n").collect()
}
