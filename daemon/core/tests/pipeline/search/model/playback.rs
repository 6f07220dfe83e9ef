//! The model's rules for one state, which give its effect, its fade and its levels.

use std::collections::BTreeMap;

use lumend_core::light::Gamma;

use super::board::Light;

/// A value for each output, by its pixel and the name of its color. An output that is missing is
/// dark.
pub type Subpixels<T> = BTreeMap<(usize, &'static str), T>;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Wave {
    #[default]
    None,
    Timer(u64),
    Transient(u64),
    /// Two blinks after a delay, with each part this many milliseconds long.
    Twice(u64),
    Triangle(u64),
    Breathe(u64),
    /// The shipped animation `notice`, which ends by itself.
    Notice,
    /// The shipped animation `beacon`, at this many times its speed.
    Beacon(u64),
}

/// The frames of the two animations, each as its length and its gray.
const NOTICE: [(u64, u8); 7] =
    [(80, 0xff), (100, 0), (120, 0xff), (40, 0x99), (40, 0x55), (40, 0x33), (40, 0x11)];
const BEACON: [(u64, u8); 5] = [(30, 0x44), (60, 0xff), (40, 0x55), (40, 0x11), (1830, 0)];

fn gray_at(frames: &[(u64, u8)], age: u64) -> u8 {
    let millis =
        frames.iter().flat_map(|&(length, gray)| std::iter::repeat_n(gray, length as usize));
    millis.cycle().nth(age as usize).unwrap()
}

impl Wave {
    pub fn text(self, max: u32) -> String {
        match self {
            Self::None => "none".into(),
            Self::Notice => "play notice".into(),
            Self::Beacon(speed) => format!("play beacon speed={speed}"),
            Self::Timer(half) => format!("timer delay_on={half} delay_off={half}"),
            Self::Transient(length) => format!("transient duration={length}ms"),
            Self::Twice(part) => {
                format!("timer delay={part} delay_on={part} delay_off={part} repeat=2")
            }
            Self::Triangle(half) => format!("pattern 0 {half} {max} {half}"),
            Self::Breathe(half) => format!("breathe rise={half} fall={half} engine=software"),
        }
    }

    pub fn length(self) -> Option<u64> {
        match self {
            Self::Transient(length) => Some(length),
            Self::Twice(part) => Some(5 * part),
            Self::Notice => Some(460),
            _ => None,
        }
    }

    fn is_animation(self) -> bool {
        matches!(self, Self::Notice | Self::Beacon(_))
    }

    fn gain(self, age: u64, gamma: &Gamma) -> f64 {
        // An effect that is over, and has not been ended yet, stays at its last moment.
        let age = self.length().map_or(age, |length| age.min(length - 1));
        let triangle = |half: u64| 1.0 - (age % (2 * half)).abs_diff(half) as f64 / half as f64;
        match self {
            Self::None | Self::Transient(_) => 1.0,
            Self::Notice => gamma.curve().share(gray_at(&NOTICE, age)),
            Self::Beacon(speed) => gamma.curve().share(gray_at(&BEACON, age * speed % 2000)),
            Self::Timer(half) => (age % (2 * half) < half).into(),
            Self::Twice(part) => (age / part % 2 == 1).into(),
            Self::Breathe(half) if matches!(gamma, Gamma::Auto | Gamma::Linear) => {
                EYE.apply(triangle(half))
            }
            Self::Triangle(half) | Self::Breathe(half) => triangle(half),
        }
    }
}

const EYE: Gamma = Gamma::Datasheet64;

/// The keys that a call or a scene sets on one light. A playback also uses this for all keys that
/// have been set so far.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    pub brightness: Option<u32>,
    pub scale: Option<f64>,
    pub wave: Option<Wave>,
    /// The light's color, stored as the values of pixel 0.
    pub color: Option<Subpixels<u8>>,
    /// The pixels of a strip. An empty map makes the strip show its color.
    pub pixels: Option<Subpixels<u8>>,
    /// Whether the matrix has a text.
    pub has_text: Option<bool>,
    pub transparent: Option<bool>,
    pub fade: Option<u64>,
}

impl Request {
    pub fn is_finite(&self) -> bool {
        self.brightness != Some(0) && self.wave.and_then(Wave::length).is_some()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Fade {
    pub from: Subpixels<f64>,
    /// How far the layer hid what lies beneath when the fade began, unless it is opaque all the
    /// way.
    pub cover_from: Option<Subpixels<f64>>,
    pub start: u64,
    pub length: u64,
    /// Whether the fade moves the brightness, the effect, the color, the pixels and the
    /// transparency, in that order.
    pub moves: [bool; 5],
    pub is_of_peak: bool,
}

impl Fade {
    pub fn between(&self, subpixel: (usize, &'static str), goal: f64, now: u64) -> f64 {
        self.step_between(self.from.get(&subpixel).copied().unwrap_or(0.0), goal, now)
    }

    fn progress(&self, now: u64) -> f64 {
        ((now - self.start) as f64 / self.length as f64).min(1.0)
    }

    fn step_between(&self, from: f64, goal: f64, now: u64) -> f64 {
        let progress = self.progress(now);
        EYE.apply(EYE.undo(from) * (1.0 - progress) + EYE.undo(goal) * progress)
    }

    /// By default the strongest color of a pixel takes the eye's steps, and the others keep pace.
    pub fn ramp(
        &self,
        from: &Subpixels<f64>,
        goals: &Subpixels<f64>,
        light: &Light,
        now: u64,
    ) -> Subpixels<f64> {
        let start_of = |subpixel| from.get(subpixel).copied().unwrap_or(0.0);
        let level = |(subpixel, &goal): (&(usize, &'static str), &f64)| {
            let start = from.get(subpixel).copied().unwrap_or(0.0);
            if light.gamma() != Gamma::Auto {
                return (*subpixel, self.step_between(start, goal, now));
            }
            let pixel = goals.keys().filter(|other| other.0 == subpixel.0);
            let first = pixel.clone().map(start_of).fold(0.0, f64::max);
            let last = pixel.map(|other| goals[other]).fold(0.0, f64::max);
            let share = match (last - first).abs() {
                ..1e-9 => self.progress(now),
                _ => (self.step_between(first, last, now) - first) / (last - first),
            };
            (*subpixel, start + (goal - start) * share)
        };
        goals.iter().map(level).collect()
    }

    pub fn end(&self) -> u64 {
        self.start + self.length
    }

    /// Adapts the fade to an edit of its light. The old pixels repeat, and colors go by their
    /// names.
    pub fn carry(&mut self, old: &Light, new: &Light) {
        for from in self.cover_from.iter_mut().chain([&mut self.from]) {
            let repeated =
                |(pixel, color)| Some(((pixel, color), *from.get(&(pixel % old.pixels, color))?));
            *from = new.subpixels().filter_map(repeated).collect();
        }
    }
}

/// The model of a light's base, or of one layer on it.
#[derive(Clone, Debug, Default)]
pub struct Playback {
    pub set: Request,
    pub is_layer: bool,
    pub since: u64,
    /// Whether a finite effect has left the layer dark, so that it covers nothing if it is
    /// transparent.
    pub has_ended: bool,
    pub fade: Option<Fade>,
}

impl Playback {
    pub fn brightness(&self, light: &Light) -> u32 {
        let unset =
            if self.is_layer { None } else { light.start.or((!light.is_matrix).then_some(0)) };
        self.set.brightness.or(unset).unwrap_or(light.max())
    }

    pub fn wave(&self) -> Wave {
        self.set.wave.unwrap_or_default()
    }

    fn color(&self, color: &'static str) -> u8 {
        self.set.color.as_ref().map_or(255, |own| own.get(&(0, color)).copied().unwrap_or(0))
    }

    fn pixels(&self, light: &Light) -> Option<Vec<u8>> {
        let pixels = self.set.pixels.as_ref().filter(|pixels| !pixels.is_empty())?;
        Some(
            light.subpixels().map(|subpixel| pixels.get(&subpixel).copied().unwrap_or(0)).collect(),
        )
    }

    pub fn ends_at(&self) -> Option<u64> {
        Some(self.since + self.wave().length()?)
    }

    pub fn is_transparent(&self) -> bool {
        self.set.transparent == Some(true)
    }

    pub fn is_opaque(&self) -> bool {
        !self.is_transparent() && self.fade.as_ref().is_none_or(|fade| fade.cover_from.is_none())
    }

    /// Whether the dots of the text "8" are lit on an on/off matrix, and whether its other dots
    /// are.
    pub fn dots(&self, now: u64) -> [bool; 2] {
        match self.wave().is_animation() {
            true => [self.wave().gain(now - self.since, &Gamma::Linear) > 0.0; 2],
            false => [self.set.has_text == Some(true), false],
        }
    }

    pub fn levels(&self, light: &Light, now: u64, at_peak: bool) -> Subpixels<f64> {
        let brightness = f64::from(self.brightness(light)) / f64::from(light.max());
        self.formula(
            light,
            now,
            at_peak,
            Some(brightness),
            self.fade.as_ref().map(|fade| &fade.from),
        )
    }

    /// How far each output hides what lies beneath it, after gamma.
    pub fn cover(&self, light: &Light, now: u64, at_peak: bool) -> Subpixels<f64> {
        let brightness = self.is_transparent().then_some(f64::from(!self.has_ended));
        self.formula(
            light,
            now,
            at_peak,
            brightness,
            self.fade.as_ref().and_then(|fade| fade.cover_from.as_ref()),
        )
    }

    /// With no `brightness`, every output counts as full. `from` is where the fade began.
    fn formula(
        &self,
        light: &Light,
        now: u64,
        at_peak: bool,
        brightness: Option<f64>,
        from: Option<&Subpixels<f64>>,
    ) -> Subpixels<f64> {
        let gamma = light.gamma();
        let pixels = self.pixels(light).filter(|_| !self.wave().is_animation());
        let picture = f64::from(
            !light.is_gray() || self.set.has_text == Some(true) || self.wave().is_animation(),
        );
        let gain = if at_peak || brightness.is_none() {
            1.0
        } else {
            self.wave().gain(now - self.since, &gamma) * picture
        };
        let peak = |(index, subpixel): (usize, (usize, &'static str))| {
            let intensity = pixels.as_ref().map_or(self.color(subpixel.1), |pixels| pixels[index]);
            (subpixel, brightness.map_or(1.0, |level| level * gamma.curve().share(intensity)))
        };
        let peaks: Subpixels<f64> = light.subpixels().enumerate().map(peak).collect();
        let shown = |peaks: &Subpixels<f64>, gain: f64| -> Subpixels<f64> {
            peaks.iter().map(|(&subpixel, peak)| (subpixel, gamma.apply(peak * gain))).collect()
        };
        match self.fade.as_ref().zip(from) {
            None => shown(&peaks, gain),
            Some((fade, from)) if fade.is_of_peak => {
                let mut peaks = fade.ramp(from, &shown(&peaks, 1.0), light, now);
                peaks.values_mut().for_each(|peak| *peak = gamma.undo(*peak));
                shown(&peaks, gain)
            }
            Some((fade, from)) => fade.ramp(from, &shown(&peaks, gain), light, now),
        }
    }

    pub fn take(&mut self, request: &Request, light: &Light, now: u64) {
        let mut next = self.clone();
        let set = &mut next.set;
        match request.wave {
            Some(Wave::None) if self.wave() != Wave::None => set.brightness = Some(0),
            Some(wave) if wave != Wave::None && self.brightness(light) == 0 => {
                set.brightness = Some(light.max())
            }
            _ => {}
        }
        set.brightness = request.brightness.or(set.brightness);
        set.wave = request
            .wave
            .or(set.wave)
            .map(|wave| if set.brightness == Some(0) { Wave::None } else { wave });
        set.scale = request.scale.or(set.scale);
        set.color = request.color.clone().or(set.color.take());
        set.pixels = request.pixels.clone().or(set.pixels.take());
        set.has_text = request.has_text.or(set.has_text);
        set.transparent = request.transparent.or(set.transparent);
        self.move_to(next.set, request, light, now);
    }

    /// Gives a scene's layer the state that the scene has now. A finite effect that is over stays
    /// so.
    pub fn revise(&mut self, request: &Request, is_same_effect: bool, light: &Light, now: u64) {
        let is_over = is_same_effect && self.has_ended;
        let ended = Request { brightness: Some(0), wave: Some(Wave::None), ..request.clone() };
        let change = Request { fade: request.fade, ..Request::default() };
        self.move_to(if is_over { ended } else { request.clone() }, &change, light, now);
        self.has_ended = is_over;
    }

    fn move_to(&mut self, set: Request, request: &Request, light: &Light, now: u64) {
        let mut next = Self { set, ..self.clone() };
        let restarts =
            next.wave() != self.wave() || (request.wave.is_some() && next.wave() != Wave::None);
        let is_blending = self.fade.as_ref().is_some_and(|fade| !fade.is_of_peak);
        let fades_picture = light.is_gray() && (request.fade.is_some() || is_blending);
        let moved = [
            next.brightness(light) != self.brightness(light),
            restarts,
            light.colors.iter().any(|color| next.color(color) != self.color(color)),
            next.pixels(light) != self.pixels(light)
                || (fades_picture
                    && (next.set.has_text == Some(true)) != (self.set.has_text == Some(true))),
            next.is_transparent() != self.is_transparent(),
        ];
        let named = [
            request.brightness.is_some(),
            request.wave.is_some(),
            request.color.is_some(),
            request.pixels.is_some() || (light.is_gray() && request.has_text.is_some()),
            request.transparent.is_some(),
        ];
        let moving = self.fade.as_ref().map_or([false; 5], |fade| fade.moves);
        let is_retimed = (0..5).any(|key| named[key] && moving[key])
            && request.fade != self.fade.as_ref().map(|fade| fade.length);
        if moved.contains(&true) || is_retimed {
            let continues = if light.is_matrix { !moved[3] } else { self.wave() != Wave::None };
            let is_of_peak = continues && !restarts && !moved[4] && !is_blending;
            let from = self.levels(light, now, is_of_peak);
            let moves = [0, 1, 2, 3, 4].map(|key| moved[key] || moving[key]);
            let cover_from = (next.is_transparent() || !self.is_opaque())
                .then(|| self.cover(light, now, is_of_peak));
            next.fade = request.fade.map(|length| Fade {
                from,
                cover_from,
                start: now,
                length,
                moves,
                is_of_peak,
            });
        }
        if restarts {
            next.since = now;
        }
        next.has_ended &= !(restarts || moved[0] || request.brightness.is_some());
        *self = next;
    }

    pub fn pass_time(&mut self, now: u64) {
        if self.ends_at().is_some_and(|end| now >= end) {
            self.finish();
        }
        self.fade.take_if(|fade| now >= fade.end());
    }

    fn finish(&mut self) {
        self.set.brightness = Some(0);
        self.set.wave = Some(Wave::None);
        self.has_ended = true;
        self.fade.take_if(|fade| fade.is_of_peak);
    }

    pub fn carry(&mut self, old: &Light, new: &Light) {
        let set = &mut self.set;
        if !self.is_layer && !new.restore && old.start != new.start {
            self.fade.take_if(|_| set.wave.unwrap_or_default() != Wave::None);
            set.brightness = None;
            set.wave = None;
        }
        let share = |level: u32| f64::from(level) / f64::from(old.max());
        set.brightness = set
            .brightness
            .map(|level| ((share(level) * f64::from(new.max())).round() as u32).max(level.min(1)));
        if set.brightness.is_none()
            && new.start.or((!new.is_matrix).then_some(0)) == Some(0)
            && !self.is_layer
        {
            set.brightness = set.wave.filter(|&wave| wave != Wave::None).map(|_| new.max());
        }
        set.scale = set.scale.map(|scale| scale.min(new.cap()));
        if old.pixels != new.pixels {
            set.pixels = None;
        }
        for subpixels in [&mut set.color, &mut set.pixels] {
            let is_lit = |subpixels: &Subpixels<u8>| subpixels.values().any(|&value| value > 0);
            *subpixels = subpixels.take().and_then(|before| {
                let pixels = before.keys().map(|subpixel| subpixel.0 + 1).max().unwrap_or(0);
                let subpixels = new.subpixels().filter(|subpixel| subpixel.0 < pixels);
                let after = subpixels
                    .map(|subpixel| (subpixel, before.get(&subpixel).copied().unwrap_or(0)))
                    .collect();
                (is_lit(&after) == is_lit(&before)).then_some(after)
            });
        }
        self.fade.iter_mut().for_each(|fade| fade.carry(old, new));
    }
}
