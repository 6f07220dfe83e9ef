//! The pool of D-Bus connections through which inputs follow services. The inputs of one service
//! share connections. Each service has its own, so that a flood from one holds up no other.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::{Rc, Weak};

use tokio::sync::OnceCell;
use zbus::Connection;

use crate::dbus::socket::BusKind;

/// A connection that the first of its inputs opens, and that closes when the last one drops it.
type SharedConnection = OnceCell<Connection>;
type Pool = Vec<Weak<SharedConnection>>;

/// dbus-daemon allows each connection to the system bus 512 match rules and 128 open calls. An input
/// takes four rules and two calls at most.
const INPUTS_PER_CONNECTION: usize = 50;

#[derive(Default)]
pub struct Connections {
    by_service: RefCell<HashMap<(BusKind, String), Pool>>,
}

impl Connections {
    /// Returns a connection for `service` that has room for one more input.
    pub fn get(&self, bus: BusKind, service: &str) -> Rc<SharedConnection> {
        let mut by_service = self.by_service.borrow_mut();
        let pool = by_service.entry((bus, service.into())).or_default();
        let is_open =
            |shared: Rc<SharedConnection>| !shared.get().is_some_and(Connection::is_closed);
        pool.retain(|shared| shared.upgrade().is_some_and(is_open));
        let with_room = pool.iter().find(|shared| shared.strong_count() < INPUTS_PER_CONNECTION);
        with_room.and_then(Weak::upgrade).unwrap_or_else(|| {
            let shared = Rc::default();
            pool.push(Rc::downgrade(&shared));
            shared
        })
    }
}
