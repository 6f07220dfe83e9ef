//! A stand-in for systemd, or for any other service whose property an input follows.

use futures_util::StreamExt;
use lumend_client::zbus::message::{Header, Type};
use lumend_client::zbus::{self, Connection, Message, MessageStream, ObjectPath, Variant};

use crate::MessageBus;

/// The object that the mock names as that of every unit.
pub const UNIT_PATH: &str = "/org/freedesktop/systemd1/unit/app_2eservice";

/// Takes `name`, and answers every `Get` with `value`, `LoadUnit` with [`UNIT_PATH`], and all else
/// with nothing.
pub async fn serve(bus: &MessageBus, name: &str, value: Variant<'static>) -> Connection {
    serve_with(bus, name, move |_| Ok(value.try_clone().unwrap())).await
}

/// As [`serve`], but `answer` is given the name of each method that is called. It returns the value
/// for a `Get`, or the name of an error.
pub async fn serve_with(
    bus: &MessageBus,
    name: &str,
    mut answer: impl FnMut(&str) -> Result<Variant<'static>, &'static str> + Send + 'static,
) -> Connection {
    let reply = move |call: &Header<'_>, method: &str| match (method, answer(method)) {
        (_, Err(error)) => Message::error(call, error).build(&"refused"),
        ("Get", Ok(value)) => Message::method_return(call).build(&value),
        ("LoadUnit", _) => Message::method_return(call).build(&ObjectPath::try_from(UNIT_PATH)?),
        _ => Message::method_return(call).build(&()),
    };
    serve_replies(bus, name, reply).await
}

/// Stands in for systemd's manager. `state` gives its SystemState, and the unit of its one start job.
pub async fn serve_manager(
    bus: &MessageBus,
    state: impl Fn() -> (&'static str, &'static str) + Send + 'static,
) -> Connection {
    let reply = move |call: &Header<'_>, method: &str| {
        let (state, unit) = state();
        let path = ObjectPath::try_from(UNIT_PATH)?;
        let reply = Message::method_return(call);
        match method {
            "Get" => reply.build(&Variant::from(state)),
            "ListJobs" => reply.build(&vec![(1u32, unit, "start", "waiting", &path, &path)]),
            _ => reply.build(&()),
        }
    };
    serve_replies(bus, "org.freedesktop.systemd1", reply).await
}

/// Stands in for systemd with one unit. `states` gives its SystemState, in which `rebooting` counts
/// too, and the unit's ActiveState.
pub async fn serve_manager_and_unit(
    bus: &MessageBus,
    states: impl Fn() -> (&'static str, &'static str) + Send + 'static,
) -> Connection {
    let reply = move |call: &Header<'_>, method: &str| {
        let (system, unit) = states();
        let (system, job) = match system {
            "rebooting" => ("stopping", "reboot.target"),
            other => (other, "a.service"),
        };
        let path = ObjectPath::try_from(UNIT_PATH)?;
        let reply = Message::method_return(call);
        match method {
            "Get" if call.path() == Some(&path) => reply.build(&Variant::from(unit)),
            "Get" => reply.build(&Variant::from(system)),
            "LoadUnit" => reply.build(&path),
            "ListJobs" => reply.build(&vec![(1u32, job, "start", "waiting", &path, &path)]),
            _ => reply.build(&()),
        }
    };
    serve_replies(bus, "org.freedesktop.systemd1", reply).await
}

async fn serve_replies(
    bus: &MessageBus,
    name: &str,
    mut reply: impl FnMut(&Header<'_>, &str) -> zbus::Result<Message> + Send + 'static,
) -> Connection {
    let connection = bus.connection().await;
    let mut calls = MessageStream::from(&connection);
    let replies = connection.clone();
    tokio::spawn(async move {
        while let Some(Ok(call)) = calls.next().await {
            let header = call.header();
            if let Some(method) =
                header.member().filter(|_| call.message_type() == Type::MethodCall)
            {
                replies.send(&reply(&header, method).unwrap()).await.unwrap();
            }
        }
    });
    connection.request_name(name).await.unwrap();
    connection
}
