//! A plain model of the rules for state. It caches nothing, and every level is a function of the
//! time.

use std::collections::BTreeMap;

use lumend::engine::LayerId;

use super::board::Board;
use super::playback::{Fade, Playback, Request, Wave};

#[derive(Clone, Debug)]
pub struct Layer {
    pub id: LayerId,
    priority: i32,
    ends: Option<u64>,
    playbacks: BTreeMap<usize, Playback>,
}

pub struct Model {
    pub board: Board,
    pub bases: [Playback; 4],
    scale_fades: [Option<Fade>; 4],
    /// The layers in their order of arrival.
    pub layers: Vec<Layer>,
    now: u64,
}

const SCALE: (usize, &str) = (0, "scale");

impl Model {
    pub fn new(board: Board) -> Self {
        Self {
            board,
            bases: Default::default(),
            scale_fades: Default::default(),
            layers: Vec::new(),
            now: 0,
        }
    }

    pub fn pass_time(&mut self, now: u64) {
        self.now = now;
        self.layers.retain(|layer| layer.ends.is_none_or(|end| now < end));
        let layers = self.layers.iter_mut().flat_map(|layer| layer.playbacks.values_mut());
        layers.chain(&mut self.bases).for_each(|playback| playback.pass_time(now));
        for fade in &mut self.scale_fades {
            fade.take_if(|fade| now >= fade.start + fade.length);
        }
    }

    pub fn scale_goal(&self, light: usize) -> f64 {
        self.bases[light].set.scale.unwrap_or(self.board.lights[light].cap())
    }

    fn scale(&self, light: usize) -> f64 {
        let goal = self.scale_goal(light);
        self.scale_fades[light].as_ref().map_or(goal, |fade| fade.between(SCALE, goal, self.now))
    }

    /// Returns the layers on a light from the lowest up, each with its place in the order of
    /// arrival.
    fn stack(&self, light: usize) -> Vec<(usize, &Layer)> {
        let mut stack: Vec<_> = self
            .layers
            .iter()
            .enumerate()
            .filter(|(_, layer)| layer.playbacks.contains_key(&light))
            .collect();
        stack.sort_by_key(|(_, layer)| layer.priority);
        stack
    }

    pub fn top(&self, light: usize) -> (Option<&LayerId>, &Playback) {
        let top = self.stack(light).pop();
        top.map_or((None, &self.bases[light]), |(_, layer)| {
            (Some(&layer.id), &layer.playbacks[&light])
        })
    }

    /// Returns the levels of a light, in the order of its outputs.
    pub fn levels(&self, light: usize) -> Vec<f64> {
        let spec = &self.board.lights[light];
        let levels = self.top(light).1.levels(spec, self.now, false);
        let balance = |color| if color == spec.colors[0] { spec.balance } else { 1.0 };
        spec.subpixels()
            .map(|subpixel| levels[&subpixel] * balance(subpixel.1) * self.scale(light))
            .collect()
    }

    /// Whether no output can change and nothing can end until a client calls.
    pub fn is_at_rest(&self) -> bool {
        let is_still = |light| {
            let playback = self.top(light).1;
            self.scale_fades[light].is_none()
                && (self.scale(light) == 0.0
                    || (playback.wave() == Wave::None && playback.fade.is_none()))
        };
        let mut playbacks =
            self.layers.iter().flat_map(|layer| layer.playbacks.values()).chain(&self.bases);
        (0..4).all(is_still)
            && self.layers.iter().all(|layer| layer.ends.is_none())
            && !playbacks.any(|playback| playback.wave().length().is_some())
    }

    pub fn apply(&mut self, light: usize, request: &Request) {
        let length = self.scale_fades[light].as_ref().map(|fade| fade.length);
        if request.scale.is_some_and(|goal| {
            goal != self.scale_goal(light) || (length.is_some() && length != request.fade)
        }) {
            let (from, start) = ([(SCALE, self.scale(light))].into(), self.now);
            self.scale_fades[light] = request.fade.map(|length| Fade {
                from,
                start,
                length,
                moves: [false; 4],
                is_of_peak: false,
            });
        }
        self.bases[light].take(request, &self.board.lights[light], self.now);
    }

    pub fn add_layer(&mut self, id: LayerId, priority: i32, timeout: Option<u64>) {
        let ends = timeout.map(|timeout| self.now + timeout);
        self.layers.push(Layer { id, priority, ends, playbacks: BTreeMap::new() });
    }

    pub fn lay(&mut self, id: &LayerId, light: usize, request: &Request) {
        let (spec, now) = (self.board.lights[light].clone(), self.now);
        let at = self.layers.iter().position(|layer| layer.id == *id).unwrap();
        if let Some(playback) = self.layers[at].playbacks.get_mut(&light) {
            return playback.take(request, &spec, now);
        }
        let rank = (self.layers[at].priority, at);
        let beneath = self
            .stack(light)
            .into_iter()
            .rfind(|(arrival, layer)| (layer.priority, *arrival) < rank);
        let from = beneath
            .map_or(&self.bases[light], |(_, layer)| &layer.playbacks[&light])
            .levels(&spec, now, false);
        let mut playback = Playback { is_layer: true, since: now, ..Playback::default() };
        playback.take(request, &spec, now);
        playback.fade = request.fade.map(|length| Fade {
            from,
            start: now,
            length,
            moves: [true; 4],
            is_of_peak: false,
        });
        self.layers[at].playbacks.insert(light, playback);
    }

    pub fn set_scene(&mut self, scene: usize, is_active: bool) {
        let id = scene_id(scene);
        if !is_active {
            self.layers.retain(|layer| layer.id != id);
        } else if self.layers.iter().all(|layer| layer.id != id) {
            let scene = self.board.scenes[scene].clone();
            self.add_layer(id.clone(), scene.priority, None);
            scene.lights.iter().for_each(|(&light, request)| self.lay(&id, light, request));
        }
    }

    pub fn reload(&mut self, board: Board) {
        let old = std::mem::replace(&mut self.board, board.clone());
        for (index, (old, new)) in old.lights.iter().zip(&board.lights).enumerate() {
            let layers = self.layers.iter_mut().filter_map(|layer| layer.playbacks.get_mut(&index));
            layers.chain([&mut self.bases[index]]).for_each(|playback| playback.carry(old, new));
            let from = self.scale_fades[index].iter_mut().flat_map(|fade| fade.from.values_mut());
            from.for_each(|from| *from = from.min(new.cap()));
        }
        let mut additions = Vec::new();
        for (index, scene) in board.scenes.iter().enumerate() {
            let Some(layer) = self.layers.iter_mut().find(|layer| layer.id == scene_id(index))
            else {
                continue;
            };
            layer.priority = scene.priority;
            layer.playbacks.retain(|light, _| scene.lights.contains_key(light));
            for (&light, request) in &scene.lights {
                let Some(playback) = layer.playbacks.get_mut(&light) else {
                    additions.push((index, light, request));
                    continue;
                };
                let is_over = matches!(request.wave, Some(Wave::Transient(_)))
                    && request.wave == old.scenes[index].lights[&light].wave
                    && playback.wave() == Wave::None;
                if !is_over {
                    let change = Request { fade: request.fade, ..Request::default() };
                    playback.move_to(request.clone(), &change, &board.lights[light], self.now);
                }
            }
        }
        additions
            .into_iter()
            .for_each(|(scene, light, request)| self.lay(&scene_id(scene), light, request));
    }

    /// Models a restart. It is like a reload, except that unsaved state is lost, effects begin
    /// again, and fades are over.
    pub fn restart(&mut self, board: Board) {
        self.reload(board);
        for (base, light) in self.bases.iter_mut().zip(&self.board.lights) {
            let set = if light.restore { base.set.clone() } else { Request::default() };
            *base = Playback { set, since: self.now, ..Playback::default() };
        }
        self.scale_fades = Default::default();
        for layer in std::mem::take(&mut self.layers) {
            (0..2)
                .filter(|&scene| layer.id == scene_id(scene))
                .for_each(|scene| self.set_scene(scene, true));
        }
        self.layers
            .iter_mut()
            .flat_map(|layer| layer.playbacks.values_mut())
            .for_each(|playback| playback.fade = None);
    }
}

fn scene_id(scene: usize) -> LayerId {
    LayerId::Scene(format!("s{scene}"))
}
