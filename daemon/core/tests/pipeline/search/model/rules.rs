//! A plain model of the rules for state. It caches nothing, and every level is a function of the
//! time.

use std::collections::BTreeMap;

use lumend_core::engine::{ClaimId, Lifetime};
use lumend_core::limits::FADE_OUTS_PER_LIGHT;

use super::board::{Board, Scene};
use super::inputs::{Inputs, MISFIT, Reading, default_level};
use super::picture::{FadeOut, Picture, Rank};
use super::playback::{Fade, Playback, Request, Wave};
use super::when::When;

/// The owner of a layer. A scene goes by its name, since its id does not outlast a restart.
#[derive(Clone, Debug, PartialEq)]
pub enum LayerId {
    Scene(String),
    Claim(ClaimId),
}

#[derive(Clone, Debug)]
struct Layer {
    id: LayerId,
    rank: Rank,
    lifetime: Lifetime,
    /// When the layer's timeout began.
    since: u64,
    /// Whether the layer has been in a frame. One that has not does not fade out.
    has_shown: bool,
    playbacks: BTreeMap<usize, Playback>,
}

impl Layer {
    fn end(&self, now: u64) -> Option<u64> {
        let last_effect =
            self.playbacks.values().filter_map(Playback::ends_at).max().unwrap_or(now);
        let timeout = self.lifetime.timeout_ms.map(|timeout| self.since + u64::from(timeout));
        timeout.into_iter().chain(self.lifetime.once.then_some(last_effect)).min()
    }
}

pub struct Model {
    pub board: Board,
    pub inputs: Inputs,
    pub bases: [Playback; 4],
    scale_fades: [Option<Fade>; 4],
    /// The layers in their order of arrival.
    layers: Vec<Layer>,
    arrivals: usize,
    fade_outs: [Vec<FadeOut>; 4],
    /// The time until which a dim may be fading. The model does not say how a dim gets to its goal.
    dims_move_until: u64,
    /// The scenes that the state file has as on, in the order of their arrival.
    saved_scenes: Vec<usize>,
    /// The last level that fitted each scene while it was on.
    last_good: [Option<u32>; 2],
    now: u64,
}

const SCALE: (usize, &str) = (0, "scale");

impl Model {
    pub fn new(board: Board) -> Self {
        let mut model = Self {
            inputs: Inputs::new(&board),
            last_good: [default_level(&board); 2],
            board,
            bases: Default::default(),
            scale_fades: Default::default(),
            layers: Vec::new(),
            arrivals: 0,
            fade_outs: Default::default(),
            dims_move_until: 0,
            saved_scenes: Vec::new(),
            now: 0,
        };
        model.start_scenes(&[]);
        model
    }

    /// Takes all of the `readings` before any scene looks.
    pub fn set_inputs(&mut self, readings: &[Reading]) {
        for &reading in readings {
            self.inputs.set(reading, &self.board, self.now);
        }
        let b_has_changed = readings.iter().any(|reading| matches!(reading, Reading::B(_)));
        let switches = self.inputs.switches(&self.board, b_has_changed, self.now);
        // The scenes take the news in the order of the files, but those that go off come last.
        for index in (0..2).filter(|&index| !switches.contains(&(index, false))) {
            self.follow_level(index);
            self.switch(switches.iter().copied().filter(|&own| own == (index, true)).collect());
        }
        self.switch(switches.into_iter().filter(|&(_, is_on)| !is_on).collect());
    }

    fn is_on(&self, scene: usize) -> bool {
        self.layers.iter().any(|layer| layer.id == scene_id(scene))
    }

    /// The requests of a scene that is on, or is coming on.
    fn fill_in(&mut self, index: usize) -> BTreeMap<usize, Request> {
        let scene = &self.board.scenes[index];
        if scene.has_placeholder() && self.inputs.level(&self.board) != Some(MISFIT) {
            self.last_good[index] = self.inputs.level(&self.board);
        }
        scene.filled_in(self.last_good[index])
    }

    fn follow_level(&mut self, index: usize) {
        let Some(at) = self.layers.iter().position(|layer| layer.id == scene_id(index)) else {
            return;
        };
        let before = self.board.scenes[index].filled_in(self.last_good[index]);
        for (light, request) in self.fill_in(index) {
            if !before.contains_key(&light) {
                self.lay(&scene_id(index), light, &request);
            } else if request != before[&light] {
                let playback = self.layers[at].playbacks.get_mut(&light).unwrap();
                playback.revise(&request, true, &self.board.lights[light], self.now);
            }
        }
        self.end_if_nothing_plays(index);
    }

    fn end_if_nothing_plays(&mut self, scene: usize) {
        let is_done = |layer: &Layer| {
            let mut ends = layer.playbacks.values().filter_map(Playback::ends_at);
            layer.id == scene_id(scene) && layer.lifetime.once && ends.all(|end| end <= self.now)
        };
        if self.layers.iter().any(is_done) {
            self.end_layer(&scene_id(scene));
        }
    }

    /// Whether the input `level` has a LastError.
    pub fn has_complaint(&self) -> bool {
        self.inputs.level(&self.board) == Some(MISFIT)
            && (0..2).any(|scene| self.is_on(scene) && self.board.scenes[scene].has_placeholder())
    }

    fn follow_inputs(&mut self, b_has_changed: bool) {
        let switches = self.inputs.switches(&self.board, b_has_changed, self.now);
        self.switch(switches);
    }

    fn switch(&mut self, switches: Vec<(usize, bool)>) {
        for (index, is_active) in switches {
            let scene = self.board.scenes[index].clone();
            let id = scene_id(index);
            let replays =
                is_active && scene.when().is_some_and(When::has_event) && scene.lifetime().once;
            if replays && self.layers.iter().any(|layer| layer.id == id) {
                for (&light, request) in
                    self.fill_in(index).iter().filter(|(_, request)| request.is_finite())
                {
                    let brightness = request.brightness.or(Some(self.board.lights[light].max()));
                    self.lay(&id, light, &Request { brightness, ..request.clone() });
                }
            }
            self.set_scene(index, is_active);
        }
    }

    pub fn next_input_due(&self) -> Option<u64> {
        self.inputs.next_due(self.now)
    }

    pub fn pass_time(&mut self, now: u64) {
        while let Some(due) = self.next_input_due().filter(|&due| due <= now) {
            self.end_layers_until(due - 1);
            self.now = due;
            let b_has_changed = self.inputs.expire(due);
            self.follow_inputs(b_has_changed);
        }
        self.end_layers_until(now);
    }

    fn end_layers_until(&mut self, now: u64) {
        while let Some((end, id)) = self.next_ending().filter(|(end, _)| *end <= now) {
            // A layer ends before the effects that end at the same moment, so that it fades out
            // from their last frame.
            if end > self.now {
                self.play_until(end - 1);
                self.now = end;
            }
            self.end_layer(&id);
        }
        self.play_until(now);
    }

    /// The first layer to end by itself. At the same moment, timeouts come first, and scenes before
    /// claims.
    pub fn next_ending(&self) -> Option<(u64, LayerId)> {
        let endings = self.layers.iter().filter_map(|layer| {
            let end = layer.end(self.now)?;
            let is_timeout = layer
                .lifetime
                .timeout_ms
                .is_some_and(|timeout| layer.since + u64::from(timeout) == end);
            let order = match &layer.id {
                LayerId::Scene(name) => (0, name.clone()),
                LayerId::Claim(id) => (*id, String::new()),
            };
            Some(((end, !is_timeout, order), &layer.id))
        });
        endings.min_by(|a, b| a.0.cmp(&b.0)).map(|((end, ..), id)| (end, id.clone()))
    }

    fn play_until(&mut self, now: u64) {
        self.now = now;
        self.layers.iter_mut().for_each(|layer| layer.has_shown = true);
        let layers = self.layers.iter_mut().flat_map(|layer| layer.playbacks.values_mut());
        layers.chain(&mut self.bases).for_each(|playback| playback.pass_time(now));
        for (fade, fade_outs) in self.scale_fades.iter_mut().zip(&mut self.fade_outs) {
            fade.take_if(|fade| now >= fade.end());
            fade_outs.retain(|fade_out| now < fade_out.fade.end());
        }
    }

    pub fn end_layer(&mut self, id: &LayerId) {
        let Some(at) = self.layers.iter().position(|layer| layer.id == *id) else { return };
        let Layer { rank, lifetime, has_shown, playbacks, .. } = self.layers[at].clone();
        let now = self.now;
        let length = lifetime.fade_out_ms.map(u64::from);
        self.note_dim_fade(length);
        for (&light, length) in
            playbacks.keys().zip(length.filter(|_| has_shown).into_iter().cycle())
        {
            let fade_out =
                self.picture(light, rank).fade_out(rank, &self.board.lights[light], now, length);
            let fade_outs = &mut self.fade_outs[light];
            fade_outs.retain(|fade_out| now < fade_out.fade.end());
            fade_outs.drain(..fade_outs.len().saturating_sub(FADE_OUTS_PER_LIGHT - 1));
            fade_outs.push(fade_out);
            fade_outs.sort_by_key(|fade_out| fade_out.rank);
        }
        self.layers.remove(at);
    }

    /// The priority and the factor of each dim that is on.
    fn dims(&self) -> impl Iterator<Item = (i32, f64)> {
        let is_on =
            |&(index, _): &(usize, _)| self.layers.iter().any(|layer| layer.id == scene_id(index));
        let scenes = self.board.scenes.iter().enumerate().filter(is_on);
        scenes.filter_map(|(_, scene)| Some((scene.priority, scene.dim?.0)))
    }

    fn note_dim_fade(&mut self, length: Option<u64>) {
        if self.dims().next().is_some() || self.are_dims_moving() {
            self.dims_move_until = self.dims_move_until.max(self.now + length.unwrap_or(0));
        }
    }

    pub fn are_dims_moving(&self) -> bool {
        self.now < self.dims_move_until
    }

    /// The product of the dims that the light's top layer does not outrank.
    pub fn dim(&self, light: usize) -> f64 {
        let top = self.stack(light).pop().map(|layer| layer.rank.0);
        self.dims()
            .filter(|&(priority, _)| top.is_none_or(|top| top < priority))
            .map(|(_, factor)| factor)
            .product()
    }

    pub fn scale_goal(&self, light: usize) -> f64 {
        self.bases[light].set.scale.unwrap_or(self.board.lights[light].cap())
    }

    fn scale(&self, light: usize) -> f64 {
        let goal = self.scale_goal(light);
        self.scale_fades[light].as_ref().map_or(goal, |fade| fade.between(SCALE, goal, self.now))
    }

    /// Returns the layers on a light from the lowest up.
    fn stack(&self, light: usize) -> Vec<&Layer> {
        let mut stack: Vec<_> =
            self.layers.iter().filter(|layer| layer.playbacks.contains_key(&light)).collect();
        stack.sort_by_key(|layer| layer.rank);
        stack
    }

    pub fn top_layer(&self, light: usize) -> Option<&LayerId> {
        self.stack(light).pop().map(|layer| &layer.id)
    }

    /// What the light would show without the layers above `rank`.
    fn picture(&self, light: usize, rank: Rank) -> Picture {
        let spec = &self.board.lights[light];
        let mut picture = Picture::default();
        let layers =
            self.stack(light).into_iter().map(|layer| (layer.rank, Ok(&layer.playbacks[&light])));
        let fade_outs =
            self.fade_outs[light].iter().filter(|fade_out| self.now < fade_out.fade.end());
        let mut parts: Vec<_> =
            layers.chain(fade_outs.map(|fade_out| (fade_out.rank, Err(fade_out)))).collect();
        parts.sort_by_key(|part| part.0);
        picture.draw(&self.bases[light], spec, self.now);
        for (_, part) in parts.into_iter().filter(|part| part.0 <= rank) {
            match part {
                Ok(playback) => picture.draw(playback, spec, self.now),
                Err(fade_out) => picture.draw_fade_out(fade_out, spec, self.now),
            }
        }
        picture
    }

    /// Returns the levels of a light before any dim, in the order of its outputs.
    pub fn levels(&self, light: usize) -> Vec<f64> {
        let spec = &self.board.lights[light];
        let levels = self.picture(light, (i32::MAX, 0)).visible_levels(spec);
        let balance = |color| if color == spec.colors[0] { spec.balance } else { 1.0 };
        spec.subpixels()
            .map(|subpixel| levels[&subpixel] * balance(subpixel.1) * self.scale(light))
            .collect()
    }

    /// Whether no output can change and nothing can end until a client calls.
    pub fn is_at_rest(&self) -> bool {
        let is_still = |light| {
            let stack: Vec<_> = [&self.bases[light]]
                .into_iter()
                .chain(self.stack(light).into_iter().map(|layer| &layer.playbacks[&light]))
                .collect();
            let visible =
                &stack[stack.iter().rposition(|playback| playback.is_opaque()).unwrap()..];
            let moves = visible
                .iter()
                .any(|playback| playback.wave() != Wave::None || playback.fade.is_some());
            self.scale_fades[light].is_none()
                && (self.scale(light) * self.dim(light) == 0.0
                    || (!moves && self.fade_outs[light].is_empty()))
        };
        let mut playbacks =
            self.layers.iter().flat_map(|layer| layer.playbacks.values()).chain(&self.bases);
        (0..4).all(is_still)
            && !self.are_dims_moving()
            && self.next_ending().is_none()
            && self.next_input_due().is_none()
            && !playbacks.any(|playback| playback.ends_at().is_some())
    }

    pub fn apply(&mut self, light: usize, request: &Request) {
        let length = self.scale_fades[light].as_ref().map(|fade| fade.length);
        if request.scale.is_some_and(|goal| {
            goal != self.scale_goal(light) || (length.is_some() && length != request.fade)
        }) {
            let from = [(SCALE, self.scale(light))].into();
            let start = self.now;
            self.scale_fades[light] =
                request.fade.map(|length| Fade { from, start, length, ..Fade::default() });
        }
        self.bases[light].take(request, &self.board.lights[light], self.now);
    }

    pub fn add_layer(&mut self, id: LayerId, priority: i32, lifetime: Lifetime) {
        self.arrivals += 1;
        let rank = (priority, self.arrivals);
        let since = self.now;
        self.layers.push(Layer {
            id,
            rank,
            lifetime,
            since,
            has_shown: false,
            playbacks: BTreeMap::new(),
        });
    }

    pub fn lay(&mut self, id: &LayerId, light: usize, request: &Request) {
        let spec = self.board.lights[light].clone();
        let now = self.now;
        let at = self.layers.iter().position(|layer| layer.id == *id).unwrap();
        if let Some(playback) = self.layers[at].playbacks.get_mut(&light) {
            return playback.take(request, &spec, now);
        }
        self.note_dim_fade(request.fade);
        let (from, cover_from) = match request.transparent {
            Some(true) => (Default::default(), Some(Default::default())),
            _ => (self.picture(light, self.layers[at].rank).levels, None),
        };
        let mut playback = Playback { is_layer: true, since: now, ..Playback::default() };
        playback.take(request, &spec, now);
        playback.fade = request.fade.map(|length| Fade {
            from,
            cover_from,
            start: now,
            length,
            moves: [true, true, true, true, false],
            is_of_peak: false,
        });
        self.layers[at].playbacks.insert(light, playback);
    }

    pub fn set_scene(&mut self, scene: usize, is_active: bool) {
        let id = scene_id(scene);
        if !is_active {
            self.end_layer(&id);
        } else if let Some(layer) = self.layers.iter_mut().find(|layer| layer.id == id) {
            layer.since = self.now;
        } else {
            let Scene { priority, dim, .. } = self.board.scenes[scene];
            self.add_layer(id.clone(), priority, self.board.scenes[scene].lifetime());
            self.note_dim_fade(dim.map(|(_, length)| length));
            self.fill_in(scene).iter().for_each(|(&light, request)| self.lay(&id, light, request));
            self.end_if_nothing_plays(scene);
        }
    }

    /// Saves the scenes that have no `when`. One that has gained a `when` keeps its old entry.
    fn save_scenes(&mut self) {
        let is_saved = |&scene: &usize| self.board.scenes[scene].when().is_none();
        let active = self
            .layers
            .iter()
            .filter_map(|layer| (0..2).find(|&scene| layer.id == scene_id(scene)));
        self.saved_scenes.retain(|scene| !is_saved(scene));
        self.saved_scenes.extend(active.filter(is_saved));
    }

    pub fn reload(&mut self, board: Board) {
        self.save_scenes();
        self.inputs.reload(&self.board, &board, self.now);
        self.carry_over(board);
        self.follow_inputs(false);
        // A scene that has gained `once` ends before one that has gained a timeout, so that it fades
        // out from the picture that was last shown.
        (0..2).for_each(|scene| self.end_if_nothing_plays(scene));
    }

    fn carry_over(&mut self, board: Board) {
        let old = std::mem::replace(&mut self.board, board.clone());
        for (index, (old, new)) in old.lights.iter().zip(&board.lights).enumerate() {
            let layers = self.layers.iter_mut().filter_map(|layer| layer.playbacks.get_mut(&index));
            layers.chain([&mut self.bases[index]]).for_each(|playback| playback.carry(old, new));
            self.fade_outs[index].iter_mut().for_each(|fade_out| fade_out.fade.carry(old, new));
            let from = self.scale_fades[index].iter_mut().flat_map(|fade| fade.from.values_mut());
            from.for_each(|from| *from = from.min(new.cap()));
        }
        let mut additions = Vec::new();
        for (index, scene) in board.scenes.iter().enumerate() {
            let Some(at) = self.layers.iter().position(|layer| layer.id == scene_id(index)) else {
                continue;
            };
            let requests = self.fill_in(index);
            let layer = &mut self.layers[at];
            layer.rank.0 = scene.priority;
            layer.lifetime = scene.lifetime();
            layer.playbacks.retain(|light, _| requests.contains_key(light));
            for (light, request) in requests {
                let Some(playback) = layer.playbacks.get_mut(&light) else {
                    additions.push((index, light, request));
                    continue;
                };
                let is_same_effect =
                    scene.lights[&light].wave == old.scenes[index].lights[&light].wave;
                playback.revise(&request, is_same_effect, &board.lights[light], self.now);
            }
        }
        additions
            .into_iter()
            .for_each(|(scene, light, request)| self.lay(&scene_id(scene), light, &request));
        board
            .scenes
            .iter()
            .for_each(|scene| self.note_dim_fade(scene.dim.map(|(_, length)| length)));
    }

    /// Models a restart. It is like a reload, except that unsaved state is lost, effects begin
    /// again, and fades are over.
    pub fn restart(&mut self, board: Board) {
        self.save_scenes();
        let mut saved = self.saved_scenes.clone();
        saved.retain(|&scene| board.scenes[scene].when().is_none());
        self.inputs.restart(&board, self.now);
        for (last_good, scene) in self.last_good.iter_mut().zip(&self.board.scenes) {
            let is_saved = !board.has_sources
                && scene.has_placeholder()
                && self.inputs.level(&self.board) == Some(MISFIT);
            if !is_saved {
                *last_good = default_level(&board);
            }
        }
        self.layers.clear();
        self.carry_over(board);
        for (base, light) in self.bases.iter_mut().zip(&self.board.lights) {
            let set = if light.restore { base.set.clone() } else { Request::default() };
            *base = Playback { set, since: self.now, ..Playback::default() };
        }
        (self.scale_fades, self.fade_outs) = Default::default();
        self.start_scenes(&saved);
    }

    /// Switches on the scenes that were `saved`, and then those whose clauses hold. They do not fade
    /// in.
    fn start_scenes(&mut self, saved: &[usize]) {
        saved.iter().for_each(|&scene| self.set_scene(scene, true));
        self.follow_inputs(false);
        self.layers
            .iter_mut()
            .flat_map(|layer| layer.playbacks.values_mut())
            .for_each(|playback| playback.fade = None);
        self.dims_move_until = 0;
    }
}

fn scene_id(scene: usize) -> LayerId {
    LayerId::Scene(format!("s{scene}"))
}
