//! Works out the level from 0 to 1 of each output of a light. The visible layers are drawn from the
//! bottom up, and then Scale, the dims and `balance` are applied. Those limits come last so that no
//! layer, effect or fade can get past them.
//!
//! A *ramp* is a continuous change, as in a fade or a breath. A *height* counts through the light's
//! stack, with the base at 0 and `layers[n]` at `n + 1`.
//! The base and each layer have a *playback*, which is a state with its running effect. A
//! *fade-out* is what still shows of a layer that has ended.

use lumend_hardware::clock::{Millis, earliest};

use super::Light;
use super::fade_out::FadeOut;
use super::owners::Rank;
use crate::effect::EffectContext;
use crate::light::{Canvas, Playback, Sampling};
use crate::limits::VISIBLE_LAYERS;

impl Rank {
    /// A rank above that of every layer.
    pub(crate) const TOP: Self = Self { priority: i32::MAX, arrival: u64::MAX };
}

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
        // The earliest time at which a ramp ends or an effect jumps.
        let mut until = None;
        let mut ramps = 0;
        let fade_out_ends = self.visible_fade_outs().iter().map(FadeOut::end);
        for end in self.dimmer.fade_ends().chain(fade_out_ends) {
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
        // `dots` has the LEDs of an on/off matrix. If layers show through or an animation plays, a
        // ramp can switch those at any moment, besides moving their common level.
        let shows_through = self.shows_through();
        let switches_dots =
            !canvas.dots.is_empty() && (shows_through || self.top_state().effect.plays_animation());
        // Between two ramps, an LED that is only on or off may switch and then switch back.
        let may_turn_back = shows_through || self.spec.each_on_off_output().next().is_some();
        match (until, ramps) {
            (None, _) | (_, 0) => NextChange::Steady { until },
            _ if switches_dots || (may_turn_back && ramps > 1) => NextChange::Unpredictable,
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

    /// The highest level that an output can come to, unless the light is changed.
    pub(crate) fn peak(&self) -> f64 {
        let gamma = &self.spec.gamma;
        let mut peak = self.visible_fade_outs().iter().map(FadeOut::peak).fold(0.0, f64::max);
        for playback in self.stack().skip(self.lowest_visible()) {
            let own = playback.peak(&self.spec);
            // While a layer's cover fades, its own light may add to what shows through it.
            peak = match playback.is_opaque() || playback.fade_end().is_none() {
                true => peak.max(own),
                false => gamma.apply((gamma.undo(peak) + gamma.undo(own)).min(1.0)),
            };
        }
        peak * self.dimmer.peak()
    }

    /// The levels and dots that the light would have at `now` without the layers above `rank`, and
    /// before its limits. No effect is moved on.
    pub(crate) fn picture_up_to(&self, rank: Rank, now: Millis, context: &EffectContext) -> Canvas {
        let mut canvas = Canvas::default();
        self.compose(rank, now, &mut canvas, |playback, canvas| {
            // We cannot know a kernel trigger's level, so it counts as dark.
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
            && self
                .stack()
                .skip(self.lowest_visible())
                .all(|playback| playback.is_blank(&self.spec))
    }

    /// The height of the lowest playback that can be seen.
    pub(super) fn lowest_visible(&self) -> usize {
        self.lowest_visible_under(self.layers.len())
    }

    /// Whether the light shows anything besides its top layer.
    fn shows_through(&self) -> bool {
        !self.top().is_opaque() || !self.visible_fade_outs().is_empty()
    }

    fn draw(&self, now: Millis, canvas: &mut Canvas) {
        // A chip that breathes by itself is given the peak, and makes the breath from that.
        let sampling =
            if self.offload.breathes_on_chip { Sampling::Peak } else { Sampling::Momentary };
        self.compose(Rank::TOP, now, canvas, |playback, canvas| {
            // A kernel trigger runs only while it is on top. Beneath a transparent layer it is dark.
            let is_top = std::ptr::eq(playback, self.top());
            if is_top || playback.state().effect.kernel_trigger().is_none() {
                playback.draw(&self.spec, sampling, now, canvas);
            }
        });
        self.dimmer.limit(&mut canvas.levels, &self.spec, now);
    }

    /// Clears the `canvas`, and calls `draw` for each visible playback up to `rank`, from the
    /// bottom up. Each fade-out is drawn in the place of the layer that it is left from.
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
            // `layers[height]` is the next layer up. The fade-outs beneath it are drawn first.
            let rank_above = self.layers.get(height).map_or(rank, |layer| layer.rank.min(rank));
            while let Some(fade_out) = fade_outs.next_if(|fade_out| fade_out.rank < rank_above) {
                fade_out.draw(&self.spec, now, canvas);
            }
        }
    }

    /// The height of the lowest playback that can be seen through the one at height `top`. At most
    /// `VISIBLE_LAYERS` count as visible, including that one.
    fn lowest_visible_under(&self, top: usize) -> usize {
        let see_through =
            self.layers[..top].iter().rev().take_while(|layer| !layer.playback.is_opaque());
        top - see_through.take(VISIBLE_LAYERS - 1).count()
    }

    fn visible_fade_outs(&self) -> &[FadeOut] {
        if self.fade_outs.is_empty() {
            return &[];
        }
        self.fade_outs_above(self.lowest_visible())
    }

    fn fade_outs_above(&self, height: usize) -> &[FadeOut] {
        let Some(layer) = self.layers[..height].last() else { return &self.fade_outs };
        &self.fade_outs[self.fade_outs.partition_point(|fade_out| fade_out.rank < layer.rank)..]
    }

    /// The playbacks that contribute to what the light shows, from the bottom up.
    pub(super) fn visible_playbacks_mut(
        &mut self,
    ) -> impl DoubleEndedIterator<Item = &mut Playback> {
        let lowest = self.lowest_visible();
        let base = (lowest == 0).then_some(&mut self.base);
        let layers = &mut self.layers[lowest.saturating_sub(1)..];
        base.into_iter().chain(layers.iter_mut().map(|layer| &mut layer.playback))
    }
}
