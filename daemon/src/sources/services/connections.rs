//! The connections to the message bus through which inputs follow services.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use lumend_core::input::BusChoice;
use tokio::sync::OnceCell;
use zbus::Connection;

use crate::dbus::socket::BusKind;

type SharedConnection = OnceCell<Connection>;

/// dbus-daemon allows each connection to the system bus 512 match rules and 128 open calls. An input
/// takes four rules and two calls at most.
const INPUTS_PER_CONNECTION: usize = 50;

/// The inputs of one service share connections. Other services have their own, so that a flood
/// from one holds up no other.
pub struct Connections {
    own_bus: BusKind,
    open: RefCell<Vec<Entry>>,
}

struct Entry {
    bus: BusKind,
    service: String,
    connection: Weak<SharedConnection>,
}

impl Connections {
    pub fn new(own_bus: BusKind) -> Self {
        Self { own_bus, open: RefCell::default() }
    }

    pub fn bus(&self, choice: BusChoice) -> BusKind {
        match choice {
            BusChoice::Own => self.own_bus,
            BusChoice::System => BusKind::System,
            BusChoice::Session => BusKind::Session,
        }
    }

    pub fn to(&self, bus: BusKind, service: &str) -> Rc<SharedConnection> {
        let mut open = self.open.borrow_mut();
        open.retain(|entry| {
            let shared = entry.connection.upgrade();
            shared.is_some_and(|shared| !shared.get().is_some_and(Connection::is_closed))
        });
        let with_room = open.iter().find(|entry| {
            entry.bus == bus
                && entry.service == service
                && entry.connection.strong_count() < INPUTS_PER_CONNECTION
        });
        with_room.and_then(|entry| entry.connection.upgrade()).unwrap_or_else(|| {
            let shared = Rc::default();
            open.push(Entry { bus, service: service.into(), connection: Rc::downgrade(&shared) });
            shared
        })
    }
}
