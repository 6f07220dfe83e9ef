//! Searches for any difference between what the chips show and a plain model of the rules for
//! state.
//!
//! The daemon gets a tick only when it asks for one, so the search also finds a step that it sleeps
//! through.

mod board;
mod chain;
mod inputs;
mod picture;
mod playback;
mod rules;
mod when;

use lumend_core::engine::{LayerOwner, Lifetime};
use lumend_core::light::Patch;
use lumend_core::limits::VALUE_BYTES;
use lumend_hardware::sim::Led;

use self::board::{Board, LIGHTS, Light, lifetime};
use self::inputs::Reading;
use self::playback::{Request, Subpixels, Wave};
use self::rules::{LayerId, Model};
use super::dice::{Dice, search, trace};
use super::follower::Follower;
use crate::rig::{Rig, config, root};

const WAVES: [Wave; 11] = [
    Wave::Notice,
    Wave::Beacon(5),
    Wave::None,
    Wave::Timer(40),
    Wave::Twice(25),
    Wave::Transient(3),
    Wave::Transient(120),
    Wave::Triangle(90),
    Wave::Triangle(40_000),
    Wave::Breathe(200),
    Wave::Breathe(30_000),
];

#[test]
fn search_for_a_difference_from_the_model() {
    search("steps", (4000, 1_000_000), |dice| {
        let board = Board::new(dice);
        trace(board.to_toml());
        let mut rig = Rig::cold(&board.to_toml());
        rig.step();
        let follower = Follower::default();
        let mut run = Run { rig, model: Model::new(board), follower, last: None };
        run.read_sources(dice);
        let steps = dice.within(10..=80);
        for _ in 0..steps {
            run.model.pass_time(run.rig.now());
            run.act(dice);
            run.model.pass_time(run.rig.now());
            run.compare();
            run.follower.ask(&run.rig, dice);
        }
        steps.into()
    });
}

struct Run {
    rig: Rig,
    model: Model,
    follower: Follower,
    /// The last change to a base, which the search sometimes repeats.
    last: Option<(usize, Request)>,
}

impl Run {
    fn act(&mut self, dice: &mut Dice) {
        let light = dice.below(LIGHTS.len());
        match dice.below(125) {
            100.. => self.change_inputs(dice),
            0..25 => self.apply(light, request(&self.model.board.lights[light], true, dice)),
            25..30 => self
                .last
                .clone()
                .into_iter()
                .for_each(|(light, request)| self.apply(light, request)),
            // A layer that ended in this gap would begin its fade-out late, which the model does
            // not follow.
            30..33
                if self.model.next_ending().is_none_or(|(end, _)| end > self.rig.now() + 3)
                    && self.model.next_input_due().is_none() =>
            {
                trace("3 ms pass with no tick");
                self.rig.wait_between_ticks(3);
                self.model.pass_time(self.rig.now());
                self.apply(light, Request { brightness: Some(20), ..Request::default() });
            }
            33..50 => self.touch_a_claim(light, dice),
            50..58 => {
                let scene = dice.below(2);
                let is_active = dice.chance(60);
                trace(format_args!("scene {scene}: {is_active}"));
                self.rig.switch_scene(scene, is_active);
                self.model.set_scene(scene, is_active);
            }
            58..70 => self.edit(dice),
            _ => {
                let millis = dice.pick(&[1, 7, 20, 45, 130, 700]);
                trace(format_args!("sleep {millis}, until {}", self.rig.now() + millis));
                return self.rig.sleep(millis, |_| ());
            }
        }
        self.rig.step();
    }

    /// Gives one or several inputs a reading at once, either from their files or from a client.
    fn change_inputs(&mut self, dice: &mut Dice) {
        let board = &self.model.board;
        let mut readings = Reading::for_all(board, dice);
        let are_from_files = readings[0].is_from_a_file(board);
        readings.retain(|reading| reading.is_from_a_file(board) == are_from_files);
        readings.truncate(dice.pick(&[1, 1, 2, 4]));
        trace(format_args!("inputs: {readings:?}"));
        let mut texts: Vec<_> = readings.iter().map(|reading| reading.text()).collect();
        let is_refused = !are_from_files && dice.chance(15);
        if is_refused {
            trace("but one of them is too long");
            texts[dice.below(readings.len())] = "1".repeat(VALUE_BYTES + 1);
        }

        let now = self.rig.now();
        let engine = &mut self.rig.pipeline.engine;
        let id_of = |reading: &Reading| engine.input_named(reading.name()).unwrap().id;
        let ids: Vec<_> = readings.iter().map(id_of).collect();
        if are_from_files {
            engine.report_inputs(ids.into_iter().zip(texts.into_iter().map(Ok)), now);
        } else {
            let texts: Vec<_> = ids.into_iter().zip(texts.iter().map(String::as_str)).collect();
            assert_eq!(engine.set_inputs(&texts, now).is_err(), is_refused);
        }
        if !is_refused {
            self.model.set_inputs(&readings);
        }
    }

    fn patches(&self, light: usize, request: &Request) -> lumend_core::engine::Patches {
        trace(format_args!("{}: {request:?}", LIGHTS[light]));
        let spec = &self.model.board.lights[light];
        let in_order = |subpixels: &Subpixels<u8>| {
            spec.subpixels()
                .filter_map(|subpixel| subpixels.get(&subpixel).copied())
                .collect::<Vec<_>>()
        };
        let patch = Patch {
            brightness: request.brightness,
            scale: request.scale,
            effect: request.wave.map(|wave| wave.text(spec.max())),
            intensity: request
                .color
                .as_ref()
                .map(|color| in_order(color).into_iter().map(u32::from).collect()),
            pixels: request.pixels.as_ref().map(in_order),
            text: request.has_text.map(|has_text| if has_text { "8" } else { "" }.into()),
            fade_ms: request.fade.map(|millis| millis as u32),
            transparent: request.transparent,
            ..Patch::default()
        };
        self.rig.patches([(LIGHTS[light], patch)])
    }

    fn apply(&mut self, light: usize, request: Request) {
        self.rig.pipeline.engine.apply(self.patches(light, &request), self.rig.now()).unwrap();
        self.model.apply(light, &request);
        self.last = Some((light, request));
    }

    fn touch_a_claim(&mut self, light: usize, dice: &mut Dice) {
        let request = request(&self.model.board.lights[light], false, dice);
        let now = self.rig.now();
        let patches = self.patches(light, &request);
        let claims: Vec<_> = self.rig.engine.claims().keys().copied().collect();
        let id = if claims.is_empty() || dice.chance(35) {
            let priority = dice.pick(&[0, 0, 1]);
            let lifetime = lifetime(dice);
            let lifetime = Lifetime { once: lifetime.once && request.is_finite(), ..lifetime };
            trace(format_args!("in a new claim of priority {priority}, with {lifetime:?}"));
            let id =
                self.rig.pipeline.engine.claim(root(), patches, priority, lifetime, now).unwrap();
            self.model.add_layer(LayerId::Claim(id), priority, lifetime);
            id
        } else {
            let id = dice.pick(&claims);
            trace(format_args!("in claim {id}"));
            self.rig.pipeline.engine.update_claim(id, 0, patches, now).unwrap();
            id
        };
        self.model.lay(&LayerId::Claim(id), light, &request);
        if dice.chance(25) && self.rig.engine.claims().contains_key(&id) {
            trace("which is released");
            self.rig.release_claim(id, 0).unwrap();
            self.model.end_layer(&LayerId::Claim(id));
        }
    }

    fn edit(&mut self, dice: &mut Dice) {
        let mut board = self.model.board.clone();
        (0..dice.below(4)).for_each(|_| board.edit(dice));
        let text = board.to_toml();
        let restarts = dice.chance(30);
        trace(format_args!("{}\n{text}", if restarts { "restart" } else { "reload" }));
        if restarts {
            self.rig.restart_with(config(&text).setup);
            self.model.restart(board);
            self.read_sources(dice);
            self.follower = Follower::default();
        } else {
            self.rig.load(&text);
            let has_edited_a_source = board.level_map != self.model.board.level_map
                || board.a_follows_relay != self.model.board.a_follows_relay;
            self.model.reload(board);
            if has_edited_a_source {
                self.read_sources(dice);
            }
            self.follower.forget_removed_lights(&self.rig);
        }
        self.last = None;
    }

    /// Gives the daemon the first readings of its sources, in either order.
    fn read_sources(&mut self, dice: &mut Dice) {
        let mut readings = self.model.inputs.files(&self.model.board);
        if dice.chance(50) {
            readings.reverse();
        }
        for reading in readings {
            self.rig.report(&[(reading.name(), &reading.text())]);
        }
    }

    fn compare(&self) {
        for (name, value) in self.model.inputs.named_values(&self.model.board) {
            assert_eq!(self.rig.engine.input_value(name), value.to_string(), "input {name}");
        }
        let complaint = self.rig.engine.input_named("level").unwrap().last_error();
        assert_eq!(!complaint.is_empty(), self.model.has_complaint(), "{complaint}");
        for (index, name) in LIGHTS.into_iter().enumerate() {
            let light = self.rig.light(name);
            let spec = &self.model.board.lights[index];
            let base = &self.model.bases[index];
            let dim = self.model.dim(index);
            let top = light.layer().map(|owner| match owner {
                LayerOwner::Scene(id) => {
                    LayerId::Scene(self.rig.engine.scene(id).unwrap().spec.name.clone())
                }
                LayerOwner::Claim(id) => LayerId::Claim(id),
            });
            assert_eq!(top.as_ref(), self.model.top_layer(index), "{name}");
            assert!((light.dim() - dim).abs() < 1e-9, "{name}");
            assert_eq!(light.base().brightness, base.brightness(spec), "{name}");
            assert!((light.base().scale - self.model.scale_goal(index)).abs() < 1e-9, "{name}");
            assert!(
                light
                    .base()
                    .effect
                    .to_string()
                    .starts_with(base.wave().text(spec.max()).split(' ').next().unwrap()),
                "{name}"
            );

            let shown = self.levels(index);
            let undimmed = self.model.levels(index);
            let step = 1.001 / if spec.is_on_off() { 128.0 } else { 255.0 };
            let (least, most) = if self.model.are_dims_moving() { (0.0, 1.0) } else { (dim, dim) };
            let agrees = |(shown, level): (&f64, &f64)| {
                (level * least - step..=level * most + step).contains(shown)
            };
            assert!(
                shown.iter().zip(undimmed.iter().cycle()).all(agrees),
                "{name} shows {shown:.3?}, not {undimmed:.3?} dimmed by {dim}"
            );
        }
        assert!(
            !self.model.is_at_rest() || self.rig.engine.next_due().is_none(),
            "it wakes for nothing"
        );
    }

    /// Returns what the simulator shows on each output of a light, or on the brightest LED of a
    /// 3730.
    fn levels(&self, index: usize) -> Vec<f64> {
        let light = self.rig.light(LIGHTS[index]);
        let level = |output: usize, led| {
            self.rig.sim(self.rig.position_of(light.device_of(output))).led_output(led).level
        };
        if light.spec.on_off_layout().is_some() {
            let dots = (0..64).map(|n| Led::Dot { matrix: 1, column: n / 8 + 1, row: n % 8 + 1 });
            return vec![dots.map(|dot| level(0, dot)).fold(0.0, f64::max)];
        }
        self.rig.levels(LIGHTS[index])
    }
}

fn request(light: &Light, is_for_base: bool, dice: &mut Dice) -> Request {
    let bytes = |pixels: usize, dice: &mut Dice| {
        let subpixels = light.subpixels().filter(|subpixel| subpixel.0 < pixels);
        subpixels.map(|subpixel| (subpixel, dice.pick(&[0, 0, 90, 255]))).collect()
    };
    let max = light.max();
    Request {
        brightness: dice.maybe(50, |dice| dice.pick(&[0, 1, max / 3, max, max])),
        scale: dice
            .maybe(30, |dice| light.cap() * dice.pick(&[0.0, 0.2, 0.7, 1.0]))
            .filter(|_| is_for_base),
        wave: dice.maybe(30, |dice| dice.pick(&WAVES)),
        color: dice.maybe(30, |dice| bytes(1, dice)).filter(|_| light.colors.len() > 1),
        pixels: dice
            .maybe(40, |dice| bytes(dice.pick(&[0, 9, 9]), dice))
            .filter(|_| light.pixels > 1),
        has_text: dice.maybe(50, |dice| dice.chance(90)).filter(|_| light.is_matrix),
        transparent: dice.maybe(45, |dice| dice.chance(75)).filter(|_| !is_for_base),
        fade: dice.maybe(45, |dice| dice.pick(&[30, 400, 400, 20_000])),
    }
}
