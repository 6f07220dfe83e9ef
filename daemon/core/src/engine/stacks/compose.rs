//! Working out a light's levels in two steps: its visible layers are composed into pixels, and then
//! the limits are applied. The limits come last so that no layer, effect or fade can get past them.

use lumend_hardware::clock::{Millis, earliest};

use super::Light;
use super::fade_out::FadeOut;
use super::layer::Rank;
use crate::effect::EffectContext;
use crate::light::{Canvas, Playback, Sampling};
use crate::limits::VISIBLE_LAYERS;

/// A rank above that of every layer.
const TOP: Rank = Rank { priority: i32::MAX, arrival: u64::MAX };

/// How a light's levels go on from the moment that was rendered.
pub enum NextChange {
    /// The levels stay as they are until this time, or for good.
    Steady { until: Option<Millis> },
    /// The levels change continuously, and in one direction, until this time.
    Ramping { until: Millis },
    /// The picture may change at any moment, since several ramps are mixed in it.
    Unpredictable,
}

impl Light {
    /// Moves the visible effects on to `now`, and draws the light on the `canvas`.
    pub(crate) fn advance(
        &mut self,
        now: Millis,
        context: &EffectContext,
        canvas: &mut Canvas,
    ) -> NextChange {
        let mut until = None;
        let mut ramps = 0;
        for end in self.dimmer.fade_ends().chain(self.visible_fade_outs().iter().map(FadeOut::end))
        {
            until = earliest(until, Some(end));
            ramps += 1;
        }
        let runs_in_software = !self.offload.breathes_on_chip;
        for playback in self.visible_playbacks_mut() {
            if runs_in_software {
                until = earliest(until, playback.advance(now, context));
                ramps += usize::from(playback.is_ramping());
            }
            until = earliest(until, playback.fade_end());
            ramps += usize::from(playback.fade_end().is_some());
        }
        self.draw(now, canvas);
        // A ramp can switch the LEDs of an on/off matrix as well as move their level.
        let is_mixed = self.shows_through();
        let switches_dots =
            !canvas.dots.is_empty() && (is_mixed || self.top().state().effect.plays_animation());
        match (until, ramps) {
            (None, _) | (_, 0) => NextChange::Steady { until },
            _ if switches_dots || (is_mixed && ramps > 1) => NextChange::Unpredictable,
            (Some(until), _) => NextChange::Ramping { until },
        }
    }

    /// Draws the light at a future `moment`, which must lie within the ramp that
    /// [`Self::advance`] reported.
    pub(crate) fn preview(&mut self, moment: Millis, context: &EffectContext, canvas: &mut Canvas) {
        if !self.offload.breathes_on_chip {
            for playback in self.visible_playbacks_mut().filter(|playback| playback.is_ramping()) {
                playback.advance(moment, context);
            }
        }
        self.draw(moment, canvas);
    }

    /// Multiplies `levels` by the light's Scale, dims and `balance`.
    pub(crate) fn limit(&self, levels: &mut [f64], now: Millis) {
        self.dimmer.limit(levels, &self.spec, now);
    }

    /// The highest value that Scale and the dims will come to, unless one of them is set again.
    pub(crate) fn peak_limit(&self) -> f64 {
        self.dimmer.peak()
    }

    /// The highest level that an output can come to, unless the light is changed.
    pub(crate) fn peak(&self) -> f64 {
        let visible = self.stack().skip(self.hidden_count());
        let of_layers = visible.map(|playback| playback.peak(&self.spec));
        let of_fade_outs = self.visible_fade_outs().iter().map(FadeOut::peak);
        of_layers.chain(of_fade_outs).fold(0.0, f64::max) * self.peak_limit()
    }

    /// The levels and dots that the light would have at `now` without the layers above `rank`, and
    /// before its limits. No effect is moved on.
    pub(crate) fn picture_up_to(&self, rank: Rank, now: Millis, context: &EffectContext) -> Canvas {
        let mut canvas = Canvas::default();
        self.compose(rank, now, &mut canvas, |playback, canvas| {
            // What a kernel trigger shows is not known, so no fade starts from it.
            if playback.state().effect.kernel_trigger().is_none() {
                playback.draw_at(&self.spec, now, context, canvas);
            }
        });
        canvas
    }

    /// Whether the light shows more than its top layer, or that layer is in a fade which mixes
    /// other levels into its effect. No chip can do either by itself.
    pub(crate) fn is_mixing(&self) -> bool {
        self.top().is_blending() || self.shows_through()
    }

    /// Whether every pixel is dark whatever the effects do, so that they need not be rendered.
    pub(crate) fn is_blank(&self) -> bool {
        self.visible_fade_outs().is_empty()
            && self.stack().skip(self.hidden_count()).all(|playback| playback.is_blank(&self.spec))
    }

    /// How many playbacks at the bottom of the stack are covered, counting the base.
    pub(crate) fn hidden_count(&self) -> usize {
        self.lowest_visible_under(self.layers.len())
    }

    fn shows_through(&self) -> bool {
        !self.top().is_opaque() || !self.visible_fade_outs().is_empty()
    }

    fn draw(&self, now: Millis, canvas: &mut Canvas) {
        // A chip that breathes by itself is given the peak, and makes the breath from that.
        let sampling =
            if self.offload.breathes_on_chip { Sampling::Peak } else { Sampling::Momentary };

        self.compose(TOP, now, canvas, |playback, canvas| {
            // Any layer takes an LED from its kernel trigger, so beneath a transparent one the LED
            // is dark.
            if std::ptr::eq(playback, self.top())
                || playback.state().effect.kernel_trigger().is_none()
            {
                playback.draw(&self.spec, sampling, now, canvas);
            }
        });
        self.limit(&mut canvas.levels, now);
    }

    /// Draws what can be seen of the stack up to `rank`, from the bottom up, with each fade-out in
    /// its place.
    fn compose(
        &self,
        rank: Rank,
        now: Millis,
        canvas: &mut Canvas,
        draw: impl Fn(&Playback, &mut Canvas),
    ) {
        canvas.clear(&self.spec);
        let top = self.layers.partition_point(|layer| layer.rank <= rank);
        let lowest = self.lowest_visible_under(top);
        let mut fade_outs = self.fade_outs_above(lowest).iter().peekable();
        for (height, playback) in self.stack().enumerate().take(top + 1).skip(lowest) {
            draw(playback, canvas);
            let next_rank = self.layers.get(height).map_or(rank, |layer| layer.rank.min(rank));
            while let Some(fade_out) = fade_outs.next_if(|fade_out| fade_out.rank < next_rank) {
                fade_out.draw(&self.spec, now, canvas);
            }
        }
    }

    /// The height of the lowest playback that can be seen through the one at height `top`. The base
    /// is at height 0.
    fn lowest_visible_under(&self, top: usize) -> usize {
        let see_through =
            self.layers[..top].iter().rev().take_while(|layer| !layer.playback.is_opaque());
        top - see_through.take(VISIBLE_LAYERS - 1).count()
    }

    fn visible_fade_outs(&self) -> &[FadeOut] {
        if self.fade_outs.is_empty() {
            return &[];
        }
        self.fade_outs_above(self.hidden_count())
    }

    fn fade_outs_above(&self, height: usize) -> &[FadeOut] {
        let Some(layer) = self.layers[..height].last() else { return &self.fade_outs };
        &self.fade_outs[self.fade_outs.partition_point(|fade_out| fade_out.rank < layer.rank)..]
    }

    /// The playbacks that contribute to what the light shows, from the bottom up.
    fn visible_playbacks_mut(&mut self) -> impl Iterator<Item = &mut Playback> {
        let hidden = self.hidden_count();
        let layers = self.layers.iter_mut().map(|layer| &mut layer.playback);
        [&mut self.base].into_iter().chain(layers).skip(hidden)
    }
}
