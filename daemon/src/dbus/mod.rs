//! The D-Bus service. Calls come in from the *broker* (dbus-daemon or dbus-broker), wait in the
//! admission queue for their access check and their turn, and leave their replies in the outbox.
//!
//! Each call runs to its end before the next. zbus's object server is not used, since it runs each
//! `Set` in a task of its own, so that one could overtake another.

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
use lumend_core::engine::Setup;
use lumend_core::pipeline::Pipeline;
use lumend_hardware::clock::earliest;
use lumend_hardware::refusal::Refusal;
use zbus::message::Header;
use zbus::{Message, MessageStream};

use self::access::admission::{Admission, AdmissionQueue};
use self::access::permission::Access;
use self::connection::outbox::Outbox;
use self::deferred::await_shown::PendingAwaits;
use self::deferred::sync::PendingSyncs;
use self::interfaces::standard;
use self::objects::call::Call;
use self::objects::{Object, ObjectIndex};
use self::socket::BusKind;

/// The longest time spent on one batch of calls or replies, so that frames are not delayed.
const TIME_SLICE: Duration = Duration::from_millis(1);

pub struct Server {
    bus: BusKind,
    incoming: MessageStream,
    /// Opens a new connection. It is `Some` while the broker seems not to read the present one.
    replacement: Option<BoxFuture<'static, MessageStream>>,
    admissions: AdmissionQueue,
    objects: ObjectIndex,
    syncs: PendingSyncs,
    awaits: PendingAwaits,
    /// Set by the method `Reload`, for [`Self::run_calls`] to return.
    reload_call: Option<ReloadCall>,
    after_reload: VecDeque<AfterReload>,
    outbox: Outbox,
}

/// A message to send after a reload. There can be many large ones, so they are sent in batches.
enum AfterReload {
    Announce(Object),
    Answer(ReloadCall, Result<(), Refusal>),
}

/// A call to `Reload`, which only the daemon's main loop can carry out.
pub struct ReloadCall(Message);

impl Server {
    /// Runs waiting calls for one time slice. Stops early at a call to `Reload`, and returns it.
    pub fn run_calls(&mut self, pipeline: &mut Pipeline) -> Option<ReloadCall> {
        let end = pipeline.clock.now() + TIME_SLICE;
        while pipeline.clock.now() < end
            && self.outbox.takes_replies()
            && let Some(admission) = self.admissions.next_admission()
        {
            match admission {
                Admission::Call { message, uid, allowed } => {
                    let header = message.header();
                    // The outbox limits how many replies each user may leave unread.
                    self.outbox.unread_replies.add_caller(sender_of(&header), uid);
                    if !self.is_wasted_read(&header)
                        && let Err(refusal) =
                            allowed.and_then(|()| self.run(&message, &header, uid, pipeline))
                    {
                        self.outbox.refuse(&header, &refusal);
                    }
                }
                Admission::CallerLeft(name) => {
                    pipeline.engine.caller_left(&name, pipeline.clock.millis());
                    self.syncs.remove_caller(&name);
                    self.awaits.remove_caller(&name);
                    self.outbox.unread_replies.remove_caller(&name);
                }
            }
            if self.reload_call.is_some() {
                break;
            }
            self.announce_ended_claims(&mut pipeline.engine);
        }
        self.reload_call.take()
    }

    /// Whether the call only reads and will get no reply, so that running it would be wasted.
    fn is_wasted_read(&self, call: &Header<'_>) -> bool {
        !self.outbox.will_reply(call) && Access::of(call) == Access::Anyone
    }

    /// Finds the object and the method that a call names, and runs the method.
    fn run(
        &mut self,
        message: &Message,
        header: &Header<'_>,
        uid: u32,
        pipeline: &mut Pipeline,
    ) -> Result<(), Refusal> {
        let path = header.path().map_or("", |path| path.as_str());
        let object = match header.interface() {
            // The D-Bus specification puts the Peer interface on every path.
            Some(name) if name == standard::PEER.name => Object::Manager,
            _ => self.objects.find(path, &pipeline.engine)?,
        };
        let method = object.find_method(header, &pipeline.engine)?;
        let body = &message.body();
        (method.run)(&mut Call { server: self, pipeline, object, header, body, message, uid })
    }

    /// Queues the answer behind the signals for the objects that the reload has added.
    pub fn answer_reload(&mut self, call: ReloadCall, outcome: Result<(), Refusal>) {
        self.after_reload.push_back(AfterReload::Answer(call, outcome));
    }

    fn send_after_reload(&mut self, pipeline: &Pipeline) {
        let end = pipeline.clock.now() + TIME_SLICE;
        while pipeline.clock.now() < end
            && !self.outbox.is_full()
            && let Some(next) = self.after_reload.pop_front()
        {
            match next {
                AfterReload::Announce(object) => self.announce_added(object, pipeline),
                AfterReload::Answer(ReloadCall(message), outcome) => {
                    let header = message.header();
                    self.outbox.answer(&header, outcome);
                    // The caller's later calls were paused, as they may use what the reload adds.
                    self.admissions.resume(sender_of(&header));
                }
            }
        }
    }

    /// Offers the engine's objects on D-Bus, and signals what has changed since `before`.
    pub fn publish(&mut self, before: Option<&Setup>, pipeline: &Pipeline) {
        self.objects = ObjectIndex::of(&pipeline.engine);
        if let Some(before) = before {
            self.announce_reload(before, pipeline);
        }
    }

    /// Answers the deferred calls that are ready, and checks that the broker is still reading.
    pub fn poll(&mut self, pipeline: &Pipeline, now: Duration) {
        self.syncs.answer_ready(pipeline, &mut self.outbox);
        self.awaits.answer_ready(pipeline, &mut self.outbox);
        self.send_after_reload(pipeline);
        self.watch_broker(now);
    }

    /// The time at which [`Self::poll`] must be called, if nothing else wakes the main loop before.
    pub fn next_deadline(&self) -> Option<Duration> {
        if !self.after_reload.is_empty() && !self.outbox.is_full() {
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

/// The unique name of a message's sender, such as `:1.42`. The broker always fills it in.
fn sender_of<'h>(header: &'h Header<'_>) -> &'h str {
    header.sender().map_or("", |name| name.as_str())
}
