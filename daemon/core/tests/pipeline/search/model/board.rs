//! The board for the model search, which has every kind of light and two scenes, and the random
//! edits to it.

use std::collections::BTreeMap;
use std::fmt::Write;

use lumend_core::engine::Lifetime;
use lumend_core::light::Gamma;

use super::chain::Shaping;
use super::inputs::{self, LevelMap};
use super::playback::{Request, Wave};
use super::when::When;
use crate::search::dice::Dice;

pub const LIGHTS: [&str; 4] = ["single", "multicolor", "strip", "matrix"];
pub const MATRIX: usize = 3;

const GAMMAS: [&str; 6] = ["auto", "auto", "linear", "2.2", "datasheet-32", "datasheet-64"];
const PALETTES: [&[&str]; 4] = [
    &["red", "green", "blue"],
    &["green", "red", "blue"],
    &["blue", "amber", "red"],
    &["amber", "green"],
];
/// The ways to build the matrix. In each, the text "8" lights the same outputs whether or not it is
/// mirrored.
const MAKES: [&str; 4] = [
    "tiles = [{ source = \"dots:1\" }]",
    "segments = { source = \"dots:1\", digits = 2 }",
    "outputs = \"plain:20\"\nwidth = 1",
    "segments = [[\"plain:20-25\", \"breathing:2\"]]",
];
/// Every chip but the 3731 has a full current of 25 mA.
const CHIPS: &str = "frame-rate = 1000
[chip.plain]\nmodel = \"is31fl3236a\"\nbus = 1\naddress = 0x3c\nr-ext = 3042
[chip.breathing]\nmodel = \"is31fl3196a\"\nbus = 1\naddress = 0x64\ncurrent = 25
[chip.paged]\nmodel = \"is31fl3731\"\nbus = 1\naddress = 0x74\nr-ext = 12800\noutputs = \"1-6\"
[chip.dots]\nmodel = \"is31fl3730\"\nbus = 2\naddress = 0x60\ncurrent = 25\n";
const STRIP_TABLES: &str =
    "[chip.ws2812]\nmodel = \"ws2812\"\nbus = \"spidev0.0\"\nlength = 4\ncurrent = 25
[chip.sk9822]\nmodel = \"sk9822\"\nbus = \"spidev1.0\"\nlength = 4\ncurrent = 25\n";
const STRIP_TABLES_WITH_EACH: &str = r#"[chip."${model}"]
each = { model = ["ws2812", "sk9822"], bus = "0-1" }
model = "${model}"
bus = "spidev${bus}.0"
length = 4
current = 25
"#;
const STRIPS: [&str; 2] = ["ws2812", "sk9822"];

#[derive(Clone, Debug, PartialEq)]
pub struct Light {
    gamma: &'static str,
    /// A light with no colors has one color here, whose name is empty.
    pub colors: &'static [&'static str],
    pub pixels: usize,
    /// Whether the light has been moved to the other chip. For the matrix, this means that it is
    /// mirrored.
    is_moved: bool,
    /// The chip that the light is moved to, if it suits that chip.
    other_chip: &'static str,
    milliamps: u32,
    /// The balance gain of the first color.
    pub balance: f64,
    pub start: Option<u32>,
    pub restore: bool,
    pub is_matrix: bool,
    /// The keys that say what the matrix is made of.
    make: &'static str,
}

impl Light {
    pub fn gamma(&self) -> Gamma {
        match self.gamma {
            "auto" => Gamma::Auto,
            "linear" => Gamma::Linear,
            "datasheet-32" => Gamma::Datasheet32,
            "datasheet-64" => Gamma::Datasheet64,
            number => Gamma::power(number.parse().unwrap()),
        }
    }

    pub fn max(&self) -> u32 {
        self.gamma().last_step().unwrap_or(if self.is_on_off() { 128 } else { 255 })
    }

    pub fn is_gray(&self) -> bool {
        self.is_matrix && !self.make.contains("source")
    }

    pub fn is_on_off(&self) -> bool {
        self.is_matrix && !self.is_gray()
    }

    pub fn cap(&self) -> f64 {
        self.max_current().map_or(1.0, |milliamps| f64::from(milliamps) / 25.0)
    }

    fn chip(&self) -> &'static str {
        let suits = match STRIPS.contains(&self.other_chip) {
            true => self.colors == PALETTES[0],
            false => self.pixels == 1 && !self.is_matrix,
        };
        if self.is_moved && suits { self.other_chip } else { "plain" }
    }

    fn max_current(&self) -> Option<u32> {
        Some(self.milliamps)
            .filter(|&milliamps| milliamps < 25 && !matches!(self.chip(), "paged" | "kernel"))
    }

    /// Returns each output as its pixel and the name of its color.
    pub fn subpixels(&self) -> impl Iterator<Item = (usize, &'static str)> {
        (0..self.pixels).flat_map(|pixel| self.colors.iter().map(move |&color| (pixel, color)))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scene {
    pub priority: i32,
    /// The scene's lifetime. Its `once` counts only while the scene has a finite effect.
    lifetime: Lifetime,
    /// The factor by which the scene dims every light, and the time that it takes to come in.
    pub dim: Option<(f64, u64)>,
    pub lights: BTreeMap<usize, Request>,
    when: Option<When>,
    /// Whether each brightness that the scene gives is the placeholder `{level}`.
    follows_level: bool,
}

impl Scene {
    pub fn lifetime(&self) -> Lifetime {
        let once = self.lifetime.once && self.lights.values().any(Request::is_finite);
        Lifetime { once, ..self.lifetime }
    }

    /// The scene's condition. `changes` counts only while the scene ends by itself.
    pub fn when(&self) -> Option<&When> {
        self.when.as_ref().filter(|when| !when.has_event() || self.lifetime().ends_by_itself())
    }

    pub fn has_placeholder(&self) -> bool {
        self.follows_level && self.lights.values().any(|request| request.brightness.is_some())
    }

    /// The scene's requests, with `level` for each placeholder. With no level, those that have a
    /// placeholder are left out.
    pub fn filled_in(&self, level: Option<u32>) -> BTreeMap<usize, Request> {
        let mut lights = self.lights.clone();
        if self.follows_level && level.is_none() {
            lights.retain(|_, request| request.brightness.is_none());
        }
        for request in lights.values_mut().filter(|_| self.follows_level) {
            request.brightness = request.brightness.and(level);
            request.wave.take_if(|_| request.brightness == Some(0));
        }
        lights
    }

    fn keys(&self) -> String {
        let Lifetime { timeout_ms, once, fade_out_ms } = self.lifetime();
        let keys = [
            Some(format!("priority = {}\nonce = {once}\n", self.priority)),
            Some(
                self.when()
                    .map_or("restore = true\n".into(), |when| format!("when = \"{when}\"\n")),
            ),
            timeout_ms.map(|millis| format!("timeout = \"{millis}ms\"\n")),
            fade_out_ms.map(|millis| format!("fade-out = \"{millis}ms\"\n")),
            self.dim.map(|(factor, millis)| format!("dim = {factor:?}\nfade = {millis}\n")),
        ];
        keys.into_iter().flatten().collect()
    }
}

pub fn lifetime(dice: &mut Dice) -> Lifetime {
    Lifetime {
        once: dice.chance(40),
        fade_out_ms: dice.maybe(45, |dice| dice.pick(&[40, 300, 2000])),
        ..Lifetime::with_timeout(dice.pick(&[0, 50, 400]))
    }
}

#[derive(Clone, Debug)]
pub struct Board {
    pub lights: [Light; 4],
    pub scenes: [Scene; 2],
    /// Whether `a` and `level` are read from files. Otherwise clients set them, and they are saved.
    pub has_sources: bool,
    /// Without a default, `level` has no value until a client sets it.
    pub has_default_level: bool,
    pub level_map: LevelMap,
    /// Whether `a` has the source `from`, in place of its file or its clients.
    pub a_follows_relay: bool,
    shaping: Shaping,
    /// Whether alike tables are written with `each`, which should make no difference.
    pub uses_each: bool,
}

impl Board {
    pub fn new(dice: &mut Dice) -> Self {
        let lights = [0, 1, 2, 3].map(|index| Light {
            gamma: GAMMAS[0],
            colors: if matches!(index, 1 | 2) { PALETTES[0] } else { &[""] },
            pixels: if index == 2 { 2 } else { 1 },
            is_moved: false,
            other_chip: dice.pick(&["breathing", "paged", "kernel", STRIPS[0], STRIPS[1]]),
            milliamps: 25,
            balance: 1.0,
            start: None,
            restore: dice.chance(70),
            is_matrix: index == MATRIX,
            make: dice.pick(&MAKES),
        });
        let scenes = [(); 2].map(|()| Scene {
            priority: 0,
            lifetime: Lifetime::default(),
            dim: None,
            lights: [(0, scene_request(dice))].into(),
            when: None,
            follows_level: false,
        });
        let has_sources = dice.chance(50);
        let has_default_level = has_sources || dice.chance(40);
        let mut board = Self {
            lights,
            scenes,
            has_sources,
            has_default_level,
            level_map: LevelMap::None,
            a_follows_relay: dice.chance(40),
            shaping: dice.pick(&[Shaping::Step, Shaping::Timeout]),
            uses_each: dice.chance(50),
        };
        (0..12).for_each(|_| board.edit(dice));
        board
    }

    /// What shapes the relays. A map that is a table takes no step.
    pub fn shaping(&self) -> Shaping {
        match (self.shaping, self.level_map) {
            (Shaping::Step, LevelMap::Table) => Shaping::None,
            (shaping, _) => shaping,
        }
    }

    pub fn edit(&mut self, dice: &mut Dice) {
        let index = dice.below(4);
        let scene = &mut self.scenes[dice.below(2)];
        let light = &mut self.lights[index];
        match dice.below(20) {
            17 => self.a_follows_relay ^= true,
            18 => self.shaping = dice.pick(&[Shaping::None, Shaping::Step, Shaping::Timeout]),
            19 => self.uses_each ^= true,
            15 => self.level_map = dice.pick(&[LevelMap::None, LevelMap::Falling, LevelMap::Table]),
            13 | 16 => scene.when = dice.maybe(85, |dice| When::random(dice, 2, true)),
            14 => scene.follows_level ^= true,
            // Another curve has an amber die mixed anew, which `true_colors.rs` tests.
            0 if !light.colors.contains(&"amber") => light.gamma = dice.pick(&GAMMAS),
            1 if light.colors.len() > 1 => light.colors = dice.pick(&PALETTES),
            2 if light.pixels > 1 => light.pixels = dice.pick(&[2, 3]),
            3 => light.is_moved ^= true,
            4 => light.milliamps = dice.pick(&[7, 16, 25]),
            5 => light.start = dice.maybe(60, |dice| dice.within(0..=31)),
            10 if !light.is_matrix => light.balance = dice.pick(&[0.3, 1.0]),
            11 => scene.lifetime = lifetime(dice),
            12 => {
                scene.dim =
                    dice.maybe(70, |dice| (dice.pick(&[0.0, 0.15, 0.6]), dice.pick(&[0, 100])))
            }
            6 => scene.priority = dice.pick(&[0, 1]),
            7 if scene.lights.len() > 1 => drop(scene.lights.remove(&index)),
            _ => drop(scene.lights.insert(index, scene_request(dice))),
        }
    }

    pub fn to_toml(&self) -> String {
        let strips = if self.uses_each { STRIP_TABLES_WITH_EACH } else { STRIP_TABLES };
        let mut text = CHIPS.to_owned() + strips + &inputs::tables(self);
        for ((light, name), first) in self.lights.iter().zip(LIGHTS).zip([1, 4, 10, 1]) {
            let chip = light.chip();
            let last = first + light.subpixels().count() - 1;
            text += &match light.is_matrix {
                true => format!("[matrix.{name}]\n{}\nmirror = {}\n", light.make, light.is_moved),
                false if chip == "kernel" => {
                    format!("[led.{name}]\nkernel-leds = \"/absent/{name}\"\n")
                }
                false if STRIPS.contains(&chip) => {
                    let first = light.pixels.min(2);
                    format!(
                        "[led.{name}]\noutputs = \"{chip}:{first}-{}\"\n",
                        first + light.pixels - 1
                    )
                }
                false => format!("[led.{name}]\noutputs = \"{chip}:{first}-{last}\"\n"),
            };
            writeln!(text, "gamma = {:?}\nrestore = {}", light.gamma, light.restore).unwrap();
            let optional = [
                (light.colors.len() > 1).then(|| format!("colors = {:?}\n", light.colors)),
                light.max_current().map(|milliamps| format!("max-current = {milliamps}\n")),
                (light.balance < 1.0).then(|| {
                    format!("balance = {:?}\n", &[light.balance, 1.0, 1.0][..light.colors.len()])
                }),
                light.start.map(|level| format!("brightness = {level}\n")),
            ];
            text.extend(optional.into_iter().flatten());
        }
        for (index, scene) in self.scenes.iter().enumerate() {
            write!(text, "[scene.s{index}]\n{}", scene.keys()).unwrap();
            for (&light, request) in &scene.lights {
                writeln!(text, "[scene.s{index}.leds.{}]", LIGHTS[light]).unwrap();
                let keys = [
                    request.brightness.map(|level| {
                        if scene.follows_level {
                            "brightness = \"{level}\"\n".into()
                        } else {
                            format!("brightness = {level}\n")
                        }
                    }),
                    request.wave.map(|wave| format!("effect = {:?}\n", wave.text(0))),
                    Some(format!("fade = \"{}ms\"\n", request.fade.unwrap_or(0))),
                    request.transparent.map(|is_so| format!("transparent = {is_so}\n")),
                    request.has_text.map(|_| "text = \"8\"\n".into()).filter(|_| light == MATRIX),
                ];
                text.extend(keys.into_iter().flatten());
            }
        }
        text
    }
}

fn scene_request(dice: &mut Dice) -> Request {
    Request {
        brightness: dice.maybe(60, |dice| dice.within(1..=31)),
        wave: dice.maybe(50, |dice| {
            dice.pick(&[Wave::Timer(30), Wave::Transient(70), Wave::Breathe(150), Wave::Notice])
        }),
        fade: dice.maybe(50, |dice| dice.pick(&[60, 900])),
        has_text: Some(true),
        transparent: dice.maybe(35, |_| true),
        ..Request::default()
    }
}
