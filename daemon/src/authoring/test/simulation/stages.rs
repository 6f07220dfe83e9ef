//! Takes a test's computer from boot to halt. Where a real computer has no D-Bus, a *stage* drives
//! the lights in place of the daemon. It gets what a real one gets, which is the saved state and a
//! handover, and so loses what clients have set and what is read from the bus.

use std::io;

use lumend_core::input::SystemState::{self, Halted, Maintenance, Rebooting, Starting, Stopping};
use lumend_core::pipeline::Handover;

use super::{Process, Simulation};

impl Simulation {
    pub fn restart(&mut self) -> io::Result<()> {
        self.require_daemon()?;
        // A daemon that stops during a shutdown hands over, whichever process comes next.
        if self.system_state.is_some_and(|state| SystemState::leads_to_stage(state.name())) {
            return self.hand_over_to(None);
        }
        self.start_process(None, Handover::default())
    }

    pub(super) fn is_halted(&self) -> bool {
        self.process.stage == Some(Halted)
    }

    pub(super) fn require_daemon(&self) -> io::Result<()> {
        let Some(stage) = self.process.stage else { return Ok(()) };
        Err(io::Error::other(format!(
            "the system's state is {}, so there is no daemon to do this; set that to starting or running first",
            stage.name()
        )))
    }

    /// Tells the `system` inputs of the new `state`, and leaves the lights to the process that
    /// drives them in that state. With `None`, those inputs lose their value.
    pub(super) fn set_system_state(&mut self, state: Option<SystemState>) -> io::Result<()> {
        let before = std::mem::replace(&mut self.system_state, state);
        if state == before && self.process.stage.is_some() {
            return Ok(());
        }
        let is_back_up = matches!(before, Some(Stopping | Rebooting)) && state == Some(Starting);
        let boots = self.is_halted() || is_back_up;
        let needs_daemon = !matches!(state, Some(Maintenance | Stopping | Rebooting | Halted));
        if self.process.stage.is_some() && needs_daemon && !boots {
            // The daemon starts with the stage's state, so it sees the new one as a change.
            self.hand_over_to(None)?;
        }
        // The daemon never sees a halt. It sees the shutdown begin, and hands over to its stage.
        self.report_system_state(if state == Some(Halted) { Some(Stopping) } else { state });
        // After a halt or a shutdown, the computer boots again, with a fresh daemon.
        if boots {
            self.sources.boot(self.now());
            self.start_process(None, Handover::default())?;
        }
        // A `stage` of `None` is the daemon, which leaves only for a halt or for maintenance.
        match (state, self.process.stage) {
            (Some(Halted), _) => {
                self.hand_over_to(Some(Stopping))?;
                self.hand_over_to(Some(Halted))
            }
            (Some(Maintenance), _) | (Some(Stopping | Rebooting), Some(_)) => {
                self.hand_over_to(state)
            }
            _ => Ok(()),
        }
    }

    fn report_system_state(&mut self, state: Option<SystemState>) {
        let inputs = self.config.setup.inputs.iter();
        let of_system = inputs.filter(|input| input.follows_system());
        let reading = state.map_or("", SystemState::name);
        self.report_readings(of_system.map(|input| (input.name.clone(), reading)).collect());
    }

    /// Leaves the lights to a `stage`, or with `None` to the daemon.
    fn hand_over_to(&mut self, stage: Option<SystemState>) -> io::Result<()> {
        self.start_process(stage, self.process.pipeline.handover())
    }

    fn start_process(&mut self, stage: Option<SystemState>, handover: Handover) -> io::Result<()> {
        let old = &mut self.process.pipeline;
        old.store.finish(&old.engine);
        self.process =
            Process::start(&self.config, stage, handover, &self.clock, &self.state_file)?;
        if self.is_halted() {
            // The stage `halted` shows only one frame, the one after all fades and timeouts.
            self.deliver_readings();
            self.process.pipeline.show_settled(|time| self.clock.set(time));
            self.process.workers.run_until_idle();
        }
        self.settle();
        Ok(())
    }
}
