//! Makes random products whose looks do not depend on how fast a run goes. Every look is steady,
//! and nothing fades.

use crate::search::dice::Dice;

pub const SCENES: usize = 8;

/// Each input that clients set, with the readings that they give it.
pub const CLIENT_INPUTS: [(&str, &[&str]); 5] = [
    ("a", &["0", "1", "2", ""]),
    ("kept", &["0", "1", "2", ""]),
    ("share", &["0", "13", "50", "77", "100", ""]),
    ("tint", &["0", "30", "50", "100", ""]),
    ("word", &["Hi", "7", "a  b", ""]),
];

/// Each input with its own keys. One that fills a placeholder has a default.
const INPUTS: [(&str, &str); 8] = [
    ("a", ""),
    ("kept", "restore = true"),
    ("share", "default = 0.5\nmap = [[0, 0], [100, 1]]"),
    ("tint", "default = 'teal'\nmap = [[0, 'red'], [50, 'yellow'], [100, 'blue']]"),
    ("word", "default = 'ok'\nrestore = true"),
    ("heat", "file = 'HERE/heat/value'\ndefault = 10\nmap = [[0, 0], [100000, 100]]\nstep = 5"),
    ("app", "unit = 'app.service'"),
    ("system", "system = 'state'"),
];

const CLAUSES: [&str; 16] = [
    "a",
    "not a",
    "a > 1",
    "kept",
    "not kept",
    "kept = {a}",
    "share >= 0.5",
    "heat >= 60",
    "heat < 50",
    "app = active",
    "app != failed",
    "app = inactive or failed",
    "system = halted",
    "system = stopping or rebooting or halted",
    "system = starting or maintenance",
    "system != running",
];
const COLORS: [&str; 7] = ["red", "lime", "blue", "orange", "white", "#4080c0", "#301008"];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Single,
    Strip,
    Matrix,
}

pub struct Light {
    pub name: &'static str,
    pub kind: Kind,
    pub width: usize,
    pub height: usize,
    pub has_colors: bool,
    /// The folder of each output's kernel LED, in the order of `Shown`. A light on a chip has none.
    pub folders: Vec<String>,
}

impl Light {
    pub fn pixels(&self) -> usize {
        self.width * self.height
    }

    pub fn outputs_per_pixel(&self) -> usize {
        if self.has_colors { 3 } else { 1 }
    }
}

pub struct RandomProduct {
    /// In this text, `HERE/` stands for the computer's folder.
    pub config: String,
    pub lights: Vec<Light>,
    has_short_time: bool,
}

impl RandomProduct {
    pub fn new(dice: &mut Dice) -> Self {
        let mut product = Self { config: String::new(), lights: Vec::new(), has_short_time: false };
        product.add_kernel_light(dice, "lamp", 1, false);
        product.add_kernel_light(dice, "status", 1, true);
        let has_colors = dice.chance(50);
        product.add_kernel_light(dice, "bar", 4, has_colors);
        product.add_ring(dice);
        product.add_matrix(dice);
        product.add_inputs(dice);
        for number in 0..SCENES {
            product.add_scene(dice, number);
        }
        product
    }

    fn add(&mut self, line: impl AsRef<str>) {
        self.config += line.as_ref();
        self.config.push('\n');
    }

    /// A time that no run reaches, though a halt's skip of a minute may. Only one in a product is
    /// so short, since the order in which two end would depend on real time.
    fn time(&mut self, dice: &mut Dice) -> &'static str {
        if self.has_short_time || dice.chance(70) {
            return "1h";
        }
        self.has_short_time = true;
        "55s"
    }

    fn add_kernel_light(
        &mut self,
        dice: &mut Dice,
        name: &'static str,
        width: usize,
        has_colors: bool,
    ) {
        let kind = if width == 1 { Kind::Single } else { Kind::Strip };
        let mut light = Light { name, kind, width, height: 1, has_colors, folders: Vec::new() };
        let outputs = light.outputs_per_pixel();
        light.folders = (0..width * outputs).map(|output| format!("{name}{output}")).collect();
        let paths: Vec<_> = light.folders.iter().map(|folder| format!("HERE/{folder}")).collect();
        self.add(format!("[led.{name}]\nkernel-leds = {paths:?}"));
        if has_colors {
            self.add("colors = ['red', 'green', 'blue']");
        }
        if kind == Kind::Strip {
            let (offset, is_reversed) = (dice.below(width), dice.chance(50));
            self.add(format!("offset = {offset}\nreverse = {is_reversed}"));
            let wired_pixel = |pixel| match is_reversed {
                true => (offset + width - pixel) % width,
                false => (offset + pixel) % width,
            };
            let wired: Vec<_> = light.folders.chunks(outputs).collect();
            light.folders =
                (0..width).flat_map(|pixel| wired[wired_pixel(pixel)].to_vec()).collect();
        }
        self.add_base(dice, light);
    }

    fn add_ring(&mut self, dice: &mut Dice) {
        self.add("[chip.c]\nmodel = 'sn3218'\nbus = 'simulated'");
        self.add("[led.ring]\noutputs = 'c'\ncolors = ['red', 'green', 'blue']");
        self.add(format!("offset = {}\nreverse = {}", dice.below(6), dice.chance(50)));
        let (kind, folders) = (Kind::Strip, Vec::new());
        let ring = Light { name: "ring", kind, width: 6, height: 1, has_colors: true, folders };
        self.add_base(dice, ring);
    }

    fn add_matrix(&mut self, dice: &mut Dice) {
        let (model, width, height, has_colors) = dice.pick(&[
            ("matrix-11x7", 11, 7, false),
            ("scroll-phat", 11, 5, false),
            ("rgb-matrix-5x5", 5, 5, true),
        ]);
        self.add(format!("[board.sign]\nmodel = '{model}'\nbus = 'simulated'"));
        self.add(format!("rotate = {}", dice.pick(&[0, 180])));
        let (kind, folders) = (Kind::Matrix, Vec::new());
        self.add_base(dice, Light { name: "sign", kind, width, height, has_colors, folders });
    }

    /// Ends the table of a `light` with its state at start.
    fn add_base(&mut self, dice: &mut Dice, light: Light) {
        if dice.chance(60) {
            self.add(format!("brightness = '{}%'", dice.within(1..=100)));
            if light.has_colors {
                self.add(format!("color = '{}'", dice.pick(&COLORS)));
            }
        }
        if dice.chance(20) {
            self.add("scale = 0.6");
        }
        self.lights.push(light);
    }

    fn add_inputs(&mut self, dice: &mut Dice) {
        for (name, keys) in INPUTS {
            self.add(format!("[input.{name}]\n{keys}"));
            if dice.chance(20) {
                let time = self.time(dice);
                self.add(format!("timeout = '{time}'"));
            }
        }
        self.add("[input.glow]\nsystem = 'state'\ndefault = '5%'");
        self.add("map = { running = '80%', stopping = '40%', halted = '20%' }");
    }

    fn add_scene(&mut self, dice: &mut Dice, number: usize) {
        self.add(format!("[scene.s{number}]\npriority = {}", dice.below(4)));
        let when = dice.maybe(80, |dice| self.condition(dice));
        match &when {
            Some(when) => self.add(format!("when = '{when}'")),
            None => {
                self.add(format!("active = {}\nrestore = {}", dice.chance(50), dice.chance(50)))
            }
        }
        if when.is_some_and(|when| when.contains("changes")) || dice.chance(15) {
            let time = self.time(dice);
            self.add(format!("timeout = '{time}'"));
        }
        let dims = dice.chance(25);
        if dims {
            let dim = dice.pick(&["0.5", "0.1", "'{share}'", "{ bar = 0, 's*' = 0.3 }"]);
            self.add(format!("dim = {dim}"));
        }
        let surely_covered = (!dims).then(|| dice.below(self.lights.len()));
        for index in 0..self.lights.len() {
            if surely_covered == Some(index) || dice.chance(35) {
                let light = &self.lights[index];
                self.add(format!("leds.{} = {{ {} }}", light.name, layer(dice, light)));
            }
        }
    }

    fn condition(&mut self, dice: &mut Dice) -> String {
        let (one, other) = (dice.pick(&CLAUSES), dice.pick(&CLAUSES));
        let changing = dice.pick(&["a", "kept", "heat", "app", "system"]);
        match dice.below(8) {
            0 => format!("({one}) and ({other})"),
            1 => format!("({one}) or ({other})"),
            2 => format!("({one}) for {}", self.time(dice)),
            3 => format!("{changing} changes"),
            4 => format!("{changing} changes and ({one})"),
            _ => one.into(),
        }
    }
}

/// The keys of a scene's state for a `light`.
fn layer(dice: &mut Dice, light: &Light) -> String {
    let brightness = dice.pick(&["100%", "100%", "60%", "25%", "3%", "0%", "{heat}", "{glow}"]);
    let mut keys =
        vec![format!("brightness = '{brightness}'"), format!("transparent = {}", dice.chance(25))];
    if light.kind == Kind::Strip && light.has_colors && dice.chance(30) {
        let mut pixel = |_| if dice.chance(40) { "black" } else { dice.pick(&COLORS) };
        let pixels: Vec<_> = (0..light.width).map(&mut pixel).collect();
        keys.push(format!("pixels = {pixels:?}"));
    } else if light.has_colors {
        let color = if dice.chance(25) { "{tint}" } else { dice.pick(&COLORS) };
        keys.push(format!("color = '{color}'"));
    }
    if light.kind == Kind::Matrix && dice.chance(60) {
        keys.push(format!("text = '{}'", dice.pick(&["A", "{word}", "{heat}"])));
    } else if light.kind != Kind::Single && brightness != "0%" && dice.chance(70) {
        let value = dice.pick(&["0.3", "0.75", "{share}"]);
        let direction = dice.pick(&["", "reverse", "offset=1", "reverse offset=2"]);
        keys.push(format!("effect = 'meter value={value} {direction}'"));
    }
    keys.join(", ")
}
