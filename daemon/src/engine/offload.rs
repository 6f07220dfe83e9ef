//! Which breathing lights a 3196 can run by itself.
//!
//! Its channels come in two groups of three. A group breathes as one, with the same ramps, so
//! every lit channel in it has to agree.

use super::stack::Slot;
use super::{Engine, Field, Light, Staged, Subject};
use crate::chip::breath::{Breath, CHANNELS_PER_GROUP};
use crate::clock::Millis;
use crate::light::State;
use crate::refusal::Refusal;

/// What a light wants of one channel of the chip.
#[derive(Clone, Copy)]
struct Wish {
    light: usize,
    is_lit: bool,
    breath: Option<Breath>,
}

type Wishes = [Option<Wish>; 6];

impl Engine {
    /// Hands the chip the breaths that it can take, and takes back those that it no longer can.
    pub(super) fn plan_offload(&mut self, chip: usize, now: Millis) {
        let mut wishes =
            self.wishes(chip, |_, light| (light.showing().state(), light.fade.is_some()));
        while let Some((loser, _)) = find_quarrel(&wishes) {
            withdraw(&mut wishes, loser);
        }
        let breaths = wishes.map(|wish| wish?.breath);
        let frame = &mut self.chips[chip].frame;
        let must_restart = wishes.iter().zip(frame.breaths).any(|(wish, before)| {
            wish.is_some_and(|wish| {
                wish.breath.is_some()
                    && (wish.breath != before || self.lights[wish.light].has_restarted)
            })
        });
        frame.breaths = breaths;
        frame.breath_run = frame.breath_run.wrapping_add(must_restart.into());

        for wish in wishes.into_iter().flatten() {
            let light = &mut self.lights[wish.light];
            let is_offloaded = wish.breath.is_some();
            // One register starts both groups, so all that the chip runs starts again.
            if is_offloaded && must_restart {
                light.restart_effect(now);
            }
            self.journal.note(
                Subject::Light(wish.light),
                Field::Offloaded.when(light.is_offloaded != is_offloaded),
            );
            light.is_offloaded = is_offloaded;
            light.has_restarted = false;
            self.agenda.needs_paint(wish.light);
        }
    }

    /// Refuses a change that says `engine=chip` where the chip could not oblige.
    pub(super) fn check_demands(&self, slot: &Slot, staged: &[Staged]) -> Result<(), Refusal> {
        let demands = |change: &&Staged| {
            change.patch.effect.is_some()
                && change.state.effect.on_chip().is_some_and(|on_chip| on_chip.is_demanded)
        };
        for demand in
            staged.iter().filter(demands).filter(|demand| self.lights[demand.light].shows(slot))
        {
            let light = &self.lights[demand.light];
            let mut wishes = self.wishes(light.chips[0], |index, light| {
                match staged.iter().find(|change| change.light == index && light.shows(slot)) {
                    Some(change) => (&change.state, false),
                    None => (light.showing().state(), false),
                }
            });
            while let Some((loser, rival)) = find_quarrel(&wishes) {
                if loser == demand.light {
                    return Err(Refusal::unsupported(format!(
                        "{}: engine=chip is not possible while {} is lit in the same RGB group with other \
                         timing; give both the same rise, hold and fall, or use engine=auto",
                        light.spec.name, self.lights[rival].spec.name
                    )));
                }
                withdraw(&mut wishes, loser);
            }
        }
        Ok(())
    }

    /// `showing` gives a light's state, and whether it is fading.
    fn wishes<'a>(
        &'a self,
        chip: usize,
        showing: impl Fn(usize, &'a Light) -> (&'a State, bool),
    ) -> Wishes {
        let mut wishes = [None; 6];
        for &index in &self.chips[chip].lights {
            let light = &self.lights[index];
            let (state, is_fading) = showing(index, light);
            let on_chip = state.effect.on_chip().filter(|_| !is_fading);
            let colors = light.spec.outputs_per_pixel();
            for (n, output) in
                light.spec.outputs.iter().enumerate().filter(|(n, _)| light.chips[*n] == chip)
            {
                let intensity = *state.pixels.get(n).unwrap_or(&state.intensity[n % colors]);
                let may_glow = intensity > 0 || (on_chip.is_none() && !state.effect.is_none());
                wishes[usize::from(output.index)] = Some(Wish {
                    light: index,
                    is_lit: is_fading || (state.brightness > 0 && may_glow),
                    breath: on_chip.map(|on_chip| on_chip.breaths[n % colors]),
                });
            }
        }
        wishes
    }
}

/// A light that cannot have its breath, and the light that is in its way.
fn find_quarrel(wishes: &Wishes) -> Option<(usize, usize)> {
    let ramps = |wish: &Wish| wish.breath.map(|breath| breath.ramps);
    wishes.chunks(CHANNELS_PER_GROUP).find_map(|group| {
        let group = group.iter().flatten();
        group.clone().filter(|wish| wish.breath.is_some()).find_map(|wish| {
            let rival = group.clone().find(|other| {
                (other.is_lit || other.breath.is_some()) && ramps(other) != ramps(wish)
            })?;
            Some((wish.light, rival.light))
        })
    })
}

fn withdraw(wishes: &mut Wishes, light: usize) {
    for wish in wishes.iter_mut().flatten().filter(|wish| wish.light == light) {
        wish.breath = None;
    }
}
