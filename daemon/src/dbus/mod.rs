//! The D-Bus service.
//!
//! Calls are taken straight off the connection and run one after another, to the end. zbus's own
//! object server runs each `Set` in a task, where one could overtake another.

mod announce;
mod authority;
mod backlog;
mod gate;
mod interface;
mod interfaces;
mod introspection;
mod objects;
mod outbox;
mod standard;
mod states;
mod syncs;

use std::time::Duration;

use futures_util::{FutureExt, StreamExt};
use lumend_dbus::names;
use zbus::fdo::RequestNameFlags;
use zbus::message::Type;
use zbus::{Connection, Message, MessageStream};

use self::authority::Action;
use self::gate::{Gate, Passage};
use self::interface::{Call, Reply};
use self::objects::Objects;
use self::outbox::Outbox;
use self::syncs::Syncs;
use crate::engine::{Caller, Setup};
use crate::limits::CALL_BYTES;
use crate::pipeline::Pipeline;
use crate::refusal::Refusal;

const BROKER: &str = "org.freedesktop.DBus";
const BROKER_PATH: &str = "/org/freedesktop/DBus";
/// How long calls may run before the scheduler gets a look in.
const TURN: Duration = Duration::from_millis(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BusKind {
    System,
    Session,
}

impl BusKind {
    fn builder(self) -> zbus::connection::Builder<'static> {
        match self {
            Self::System => zbus::connection::Builder::system(),
            Self::Session => zbus::connection::Builder::session(),
        }
    }
}

pub struct Server {
    connection: Connection,
    incoming: MessageStream,
    gate: Gate,
    objects: Objects,
    syncs: Syncs,
    outbox: Outbox,
}

/// A call to `Reload`, which only the daemon's main loop can carry out.
pub struct ReloadCall(Message);

impl Server {
    /// Connects and takes the daemon's name. Calls wait until [`Self::run_calls`].
    pub async fn connect(kind: BusKind) -> zbus::Result<Self> {
        let incoming = kind.builder().build_message_stream().await?;
        let connection = Connection::from(&incoming);
        let mut server = Self {
            gate: Gate::new(connection.clone(), kind),
            outbox: Outbox::new(connection.clone(), kind),
            objects: Objects::default(),
            syncs: Syncs::default(),
            connection: connection.clone(),
            incoming,
        };
        // Calls that were waiting for the name can come before the reply, so keep reading.
        let mut naming = std::pin::pin!(take_name(&connection));
        loop {
            tokio::select! {
                named = &mut naming => return named.map(|()| server),
                message = server.incoming.next() => server.receive_burst(message)?,
            }
        }
    }

    pub fn connection(&self) -> &Connection {
        &self.connection
    }

    /// Moves messages in and out, and returns when there may be calls to run. It can be cancelled.
    pub async fn exchange(&mut self) -> zbus::Result<()> {
        // While the broker takes nothing from us, take nothing from it.
        let has_room = !self.outbox.is_full();
        let has_backlog = self.gate.has_passages();
        tokio::select! {
            biased;
            () = self.gate.next_verdict() => {}
            sent = self.outbox.send(), if !self.outbox.is_empty() => sent?,
            () = tokio::task::yield_now(), if has_room && has_backlog => {}
            message = self.incoming.next(), if has_room && !has_backlog => self.receive_burst(message)?,
        }
        Ok(())
    }

    /// Takes `first` and all that has come with it, so that their replies go out in one write.
    fn receive_burst(&mut self, first: Option<zbus::Result<Message>>) -> zbus::Result<()> {
        self.receive(first.ok_or_else(|| zbus::Error::Failure("the bus has closed".into()))??);
        while let Some(Some(message)) = self.incoming.next().now_or_never() {
            self.receive(message?);
        }
        Ok(())
    }

    fn receive(&mut self, message: Message) {
        match message.message_type() {
            Type::MethodCall if message.data().len() > CALL_BYTES => {
                let size = message.data().len();
                let refusal = Refusal::over_limit(format!(
                    "the call is {size} bytes long; the most is {CALL_BYTES}"
                ));
                self.outbox.refuse(&message, &refusal);
            }
            // A read that gets no reply need not be done.
            Type::MethodCall
                if Action::of(&message.header()).is_none() && !self.outbox.will_reply(&message) => {
            }
            Type::MethodCall => self.gate.arrive(message),
            Type::Signal => {
                let header = message.header();
                let is_owner_change = header.sender().is_some_and(|sender| sender == BROKER)
                    && header.member().is_some_and(|member| member == "NameOwnerChanged");
                if is_owner_change
                    && let Ok((name, _, "")) = message.body().deserialize::<(&str, &str, &str)>()
                {
                    self.gate.leave(name);
                    self.outbox.forget(name);
                }
            }
            Type::MethodReturn | Type::Error => {}
        }
    }

    /// Runs the calls that have been let in, in order, for a short while or up to a `Reload`.
    pub fn run_calls(&mut self, pipeline: &mut Pipeline) -> Option<ReloadCall> {
        let end = pipeline.clock.now() + TURN;
        while pipeline.clock.now() < end
            && !self.outbox.is_full()
            && let Some(passage) = self.gate.next_passage()
        {
            match passage {
                Passage::Left(name) => {
                    pipeline.engine.caller_left(&name);
                    self.outbox.forget(&name);
                }
                Passage::Refused(message, refusal) => self.outbox.refuse(&message, &refusal),
                Passage::Admitted(message, uid) => match self.run(&message, uid, pipeline) {
                    Ok(None) => {}
                    Ok(reload) => return reload,
                    Err(refusal) => self.outbox.refuse(&message, &refusal),
                },
            }
            self.announce_ended_claims(&mut pipeline.engine);
        }
        None
    }

    fn run(
        &mut self,
        message: &Message,
        uid: u32,
        pipeline: &mut Pipeline,
    ) -> Result<Option<ReloadCall>, Refusal> {
        let header = message.header();
        let object =
            self.objects.find(header.path().map_or("", |path| path.as_str()), &pipeline.engine)?;
        let method = interface::find_method(object, &header, &pipeline.engine)?;
        let caller =
            || Caller { name: header.sender().map(ToString::to_string).unwrap_or_default(), uid };
        match (method.run)(&mut Call { pipeline, object, body: message.body(), caller: &caller })? {
            Reply::Empty => self.outbox.reply(message, &()),
            Reply::Boolean(boolean) => self.outbox.reply(message, &boolean),
            Reply::Text(text) => self.outbox.reply(message, &text),
            Reply::Value(value) => self.outbox.reply(message, &value),
            Reply::Properties(properties) => self.outbox.reply(message, &properties),
            Reply::Objects(objects) => self.outbox.reply(message, &objects),
            Reply::NewObject(object) => {
                self.announce_added(object, pipeline);
                self.outbox.reply(message, &object.path(&pipeline.engine));
            }
            Reply::AfterLatch(chips) => self.syncs.add(message.clone(), chips, pipeline)?,
            Reply::AfterReload => return Ok(Some(ReloadCall(message.clone()))),
        }
        Ok(None)
    }

    pub fn answer_reload(&mut self, ReloadCall(message): ReloadCall, outcome: Result<(), Refusal>) {
        self.outbox.answer(&message, outcome);
    }

    /// Offers the engine's objects, and announces how they differ from those of the setup `before`.
    pub fn publish(&mut self, before: Option<&Setup>, pipeline: &Pipeline) {
        self.objects = Objects::of(&pipeline.engine);
        self.syncs.widen(pipeline);
        if let Some(before) = before {
            self.announce_reload(before, pipeline);
        }
    }

    /// Answers each `Sync` whose frame has latched, or never will.
    pub fn answer_syncs(&mut self, pipeline: &Pipeline) {
        self.syncs.settle(pipeline, |message, outcome| self.outbox.answer(message, outcome));
    }

    /// When [`Self::answer_syncs`] is due, should no worker report.
    pub fn next_deadline(&self) -> Option<Duration> {
        self.syncs.next_deadline()
    }

    /// Sends what is still waiting to go out.
    pub async fn drain(&mut self) -> zbus::Result<()> {
        self.outbox.send().await
    }
}

async fn take_name(connection: &Connection) -> zbus::Result<()> {
    // Only departures matter, and they must be heard from before the first call.
    let departures = format!("type='signal',sender='{BROKER}',member='NameOwnerChanged',arg2=''");
    connection
        .call_method(Some(BROKER), BROKER_PATH, Some(BROKER), "AddMatch", &departures)
        .await?;
    // Neither kind of replacement, or a second daemon would take the name from the first.
    connection.request_name_with_flags(names::BUS, RequestNameFlags::DO_NOT_QUEUE).await.map(drop)
}
