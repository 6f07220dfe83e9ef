//! The D-Bus service.
//!
//! The server takes calls straight off the connection, and runs each one to its end before the
//! next. It does not use zbus's object server, which runs each `Set` in a task of its own, so that
//! one could overtake another.

mod access;
mod connection;
mod deferred;
mod interfaces;
mod limits;
mod objects;
pub mod socket;

use std::collections::VecDeque;
use std::time::Duration;

use futures_util::future::BoxFuture;
use lumend_core::engine::{Caller, Setup};
use lumend_core::pipeline::Pipeline;
use lumend_hardware::clock::earliest;
use lumend_hardware::refusal::Refusal;
use zbus::message::Header;
use zbus::{Message, MessageStream};

use self::access::admission::{Admission, AdmissionQueue};
use self::access::permission::Permission;
use self::connection::outbox::Outbox;
use self::deferred::await_shown::PendingAwaits;
use self::deferred::sync::PendingSyncs;
use self::interfaces::standard;
use self::objects::members::{Call, Reply};
use self::objects::{Object, ObjectIndex, claim_path, dispatch};
use crate::dbus::socket::BusKind;

/// The longest time spent on calls before the scheduler gets its turn.
const TIME_SLICE: Duration = Duration::from_millis(1);

/// The daemon's connection to D-Bus, with the calls that wait and the replies that are on their
/// way.
pub struct Server {
    bus: BusKind,
    incoming: MessageStream,
    /// The opening of a new connection, which is under way while the broker seems to have stopped
    /// reading from this one.
    replacement: Option<BoxFuture<'static, MessageStream>>,
    admissions: AdmissionQueue,
    objects: ObjectIndex,
    syncs: PendingSyncs,
    awaits: PendingAwaits,
    after_reload: VecDeque<AfterReload>,
    outbox: Outbox,
}

/// A message that a reload has left to send. Describing many large scenes takes long, so these take
/// turns with calls and frames.
enum AfterReload {
    Announce(Object),
    Answer(ReloadCall, Result<(), Refusal>),
}

/// A call to `Reload`, which only the daemon's main loop can carry out. Its caller's later calls wait
/// for the answer, since they may be about what the reload brings.
pub struct ReloadCall(Message);

impl Server {
    /// Runs admitted calls for one time slice. It stops early at a call to `Reload`, and returns
    /// that call.
    pub fn run_calls(&mut self, pipeline: &mut Pipeline) -> Option<ReloadCall> {
        let end = pipeline.clock.now() + TIME_SLICE;
        while pipeline.clock.now() < end
            && self.outbox.takes_replies()
            && let Some(admission) = self.admissions.next_admission()
        {
            let reload = match admission {
                Admission::Call(call, uid, decision) => self.answer(&call, uid, decision, pipeline),
                Admission::Left(name) => {
                    pipeline.engine.caller_left(&name, pipeline.clock.millis());
                    self.syncs.forget(&name);
                    self.awaits.forget(&name);
                    self.outbox.unread_replies.close(&name);
                    None
                }
            };
            if reload.is_some() {
                return reload;
            }
            self.announce_ended_claims(&mut pipeline.engine);
        }
        None
    }

    fn answer(
        &mut self,
        call: &Message,
        uid: u32,
        decision: Result<(), Refusal>,
        pipeline: &mut Pipeline,
    ) -> Option<ReloadCall> {
        let header = call.header();
        if let Some(caller) = header.sender() {
            self.outbox.unread_replies.open(caller, uid);
        }
        if self.is_wasted_read(&header) {
            return None;
        }
        let outcome = decision.and_then(|()| self.run(call, &header, uid, pipeline));
        outcome.unwrap_or_else(|refusal| {
            self.outbox.refuse(&header, &refusal);
            None
        })
    }

    /// Whether the call only reads and will get no reply, so that running it would be wasted.
    fn is_wasted_read(&self, call: &Header<'_>) -> bool {
        !self.outbox.will_reply(call) && Permission::of(call).is_none()
    }

    fn run(
        &mut self,
        message: &Message,
        header: &Header<'_>,
        uid: u32,
        pipeline: &mut Pipeline,
    ) -> Result<Option<ReloadCall>, Refusal> {
        let path = header.path().map_or("", |path| path.as_str());
        let object = match header.interface() {
            // The D-Bus specification puts the Peer interface on every path.
            Some(name) if name == standard::PEER.name => Object::Manager,
            _ => self.objects.find(path, &pipeline.engine)?,
        };
        let method = dispatch::find_method(object, header, &pipeline.engine)?;
        let name = header.sender().map_or("", |name| name.as_str());
        let program = self.admissions.program_of(name);
        let caller = || Caller {
            name: name.into(),
            uid,
            program: program.as_deref().unwrap_or_default().into(),
        };
        match (method.run)(&mut Call { pipeline, object, body: message.body(), caller: &caller })? {
            Reply::Empty => self.outbox.reply(header, &()),
            Reply::Boolean(boolean) => self.outbox.reply(header, &boolean),
            Reply::Fraction(fraction) => self.outbox.reply(header, &fraction),
            Reply::Number(number) => self.outbox.reply(header, &number),
            Reply::Text(text) => self.outbox.reply(header, &text),
            Reply::EffectDescription { draws, doubts } => {
                self.outbox.reply(header, &(draws, doubts))
            }
            Reply::Picture(picture) => self.outbox.reply(header, &picture),
            Reply::Value(value) => self.outbox.reply(header, &value),
            Reply::Properties(properties) => self.outbox.reply(header, &properties),
            Reply::Objects(objects) => self.outbox.reply(header, &objects),
            Reply::NewClaim(id) => {
                self.announce_added(Object::Claim(id), pipeline);
                self.outbox.reply(header, &claim_path(&pipeline.engine, id));
            }
            Reply::AfterLatch(lights) => self.syncs.add(message, caller(), lights, pipeline)?,
            Reply::AfterChange(lights, serial) => {
                self.awaits.add(message, caller(), lights, serial, pipeline)?
            }
            Reply::AfterReload => {
                self.admissions.hold(name);
                return Ok(Some(ReloadCall(message.clone())));
            }
        }
        Ok(None)
    }

    /// The answer follows the signals for the objects that the reload has added.
    pub fn answer_reload(&mut self, call: ReloadCall, outcome: Result<(), Refusal>) {
        self.after_reload.push_back(AfterReload::Answer(call, outcome));
    }

    fn has_turn_after_reload(&self) -> bool {
        !self.after_reload.is_empty() && !self.outbox.is_full()
    }

    fn send_after_reload(&mut self, pipeline: &Pipeline) {
        let end = pipeline.clock.now() + TIME_SLICE;
        while self.has_turn_after_reload() && pipeline.clock.now() < end {
            match self.after_reload.pop_front() {
                Some(AfterReload::Announce(object)) => self.announce_added(object, pipeline),
                Some(AfterReload::Answer(ReloadCall(message), outcome)) => {
                    let header = message.header();
                    self.outbox.answer(&header, outcome);
                    self.admissions.release(header.sender().map_or("", |name| name.as_str()));
                }
                None => {}
            }
        }
    }

    /// Offers the engine's objects on D-Bus, and announces how they differ from those of the setup
    /// `before`.
    pub fn publish(&mut self, before: Option<&Setup>, pipeline: &Pipeline) {
        self.objects = ObjectIndex::of(&pipeline.engine);
        if let Some(before) = before {
            self.announce_reload(before, pipeline);
        }
    }

    /// Answers the deferred calls that are ready, and checks that the broker still reads from the
    /// connection.
    pub fn poll(&mut self, pipeline: &Pipeline, now: Duration) {
        self.syncs
            .settle(pipeline, |message, outcome| self.outbox.answer(&message.header(), outcome));
        self.awaits.settle(pipeline, &mut self.outbox);
        self.send_after_reload(pipeline);
        self.watch_broker(now);
    }

    /// The time at which [`Self::poll`] must be called, if nothing else wakes the main loop before.
    pub fn next_deadline(&self) -> Option<Duration> {
        if self.has_turn_after_reload() {
            return Some(Duration::ZERO);
        }
        let deferred =
            earliest(self.syncs.next_deadline(), self.awaits.next_deadline(&self.outbox));
        let probe = self.outbox.broker_probe.due().filter(|_| self.replacement.is_none());
        earliest(deferred, probe)
    }

    /// Sends the messages that are still in the outbox.
    pub async fn drain(&mut self) -> zbus::Result<()> {
        self.outbox.send().await
    }
}
