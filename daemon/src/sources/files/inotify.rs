//! Shares inotify among all inputs. A task registers an [`Interest`] in a path and gets a [`Watch`].
//! Until that is dropped, each matching event notifies the task.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex};

use lumend_hardware::threads::lock;
use nix::sys::inotify::{
    AddWatchFlags as Flags, InitFlags, Inotify, InotifyEvent, WatchDescriptor,
};
use tokio::sync::Notify;
use wildmatch::WildMatch;

use crate::sources::Throttle;
use crate::sources::readable::Readable;

/// Adds to the events of a watch that exists, where inotify would otherwise replace them.
const ADD: Flags = Flags::from_bits_retain(nix::libc::IN_MASK_ADD);

/// The kind of event on a folder or a file that a task waits for.
pub enum Interest {
    /// An entry whose name matches this glob comes into the folder.
    Arrival(WildMatch),
    /// An entry whose name matches this glob leaves the folder.
    Removal(WildMatch),
    /// The folder is renamed.
    Move,
    /// The folder's mode, owner or ACL changes.
    Rights,
    /// The file or the link is renamed, removed or replaced, or its permissions change.
    Replacement,
    /// The file is written to, or is one of those in `/sys` that announce a new value by POLLPRI.
    Contents,
}

/// Creates the inotify instances when the first input needs them.
#[derive(Default)]
pub struct SharedInotify(OnceCell<Instances>);

/// One inotify instance for each group of events. An instance has one watch for each path, whose
/// mask only grows, and which cannot filter by name. Separate instances keep a busy folder such as
/// `/run` from waking the daemon with a kind of event that no input needs any more.
#[derive(Clone)]
pub struct Instances {
    arrivals: Arc<Instance>,
    removals: Arc<Instance>,
    others: Arc<Instance>,
}

struct Instance {
    inotify: Inotify,
    listeners: Mutex<HashMap<WatchDescriptor, Vec<Arc<Listener>>>>,
}

struct Listener {
    interest: Interest,
    wakeup: Arc<Notify>,
}

/// One listener's registration. Dropping the last one for a path removes the kernel's watch.
pub struct Watch {
    instance: Arc<Instance>,
    descriptor: WatchDescriptor,
    listener: Arc<Listener>,
}

impl Interest {
    /// Whether an event on a watch, which listeners with other interests may share, is of this kind.
    fn matches(&self, event: &InotifyEvent) -> bool {
        match (self, &event.name) {
            (Self::Arrival(glob) | Self::Removal(glob), Some(name)) => {
                glob.matches(&name.to_string_lossy())
            }
            // An event with a name is about an entry of the folder, and not the folder itself.
            (Self::Rights, Some(_)) => false,
            // A `Rights` listener on the same folder adds IN_ATTRIB to the shared watch.
            (Self::Move, _) => !event.mask.contains(Flags::IN_ATTRIB),
            _ => true,
        }
    }
}

impl SharedInotify {
    pub fn instances(&self) -> io::Result<Instances> {
        if let Some(instances) = self.0.get() {
            return Ok(instances.clone());
        }
        let opened = [Instance::open()?, Instance::open()?, Instance::open()?];
        let [arrivals, removals, others] = opened.map(|(instance, readable)| {
            tokio::spawn(instance.clone().relay(readable));
            instance
        });
        Ok(self.0.get_or_init(|| Instances { arrivals, removals, others }).clone())
    }
}

impl Instances {
    /// Starts notifying `wakeup` of these events on `path`. It may block while the path is looked up.
    pub fn watch(
        &self,
        path: &Path,
        interest: Interest,
        wakeup: &Arc<Notify>,
    ) -> nix::Result<Watch> {
        let (instance, flags) = match interest {
            Interest::Arrival(_) => {
                (&self.arrivals, Flags::IN_CREATE | Flags::IN_MOVED_TO | Flags::IN_ONLYDIR)
            }
            Interest::Removal(_) => {
                (&self.removals, Flags::IN_DELETE | Flags::IN_MOVED_FROM | Flags::IN_ONLYDIR)
            }
            Interest::Move => (&self.others, Flags::IN_MOVE_SELF | Flags::IN_ONLYDIR),
            Interest::Rights => (&self.others, Flags::IN_ATTRIB | Flags::IN_ONLYDIR),
            // IN_ATTRIB also covers removal: an open file that is removed reports only its link
            // count.
            Interest::Replacement => {
                (&self.others, Flags::IN_MOVE_SELF | Flags::IN_ATTRIB | Flags::IN_DONT_FOLLOW)
            }
            Interest::Contents => (&self.others, Flags::IN_MODIFY | Flags::IN_ATTRIB),
        };
        let flags = flags | ADD;
        let descriptor = instance.inotify.add_watch(path, flags)?;
        let listener = Arc::new(Listener { interest, wakeup: wakeup.clone() });
        lock(&instance.listeners).entry(descriptor).or_default().push(listener.clone());
        let watch = Watch { instance: instance.clone(), descriptor, listener };
        // Another input may have removed the kernel's watch just before this listener was added.
        // Adding it again then gives a new descriptor, and the task has to start over.
        if instance.inotify.add_watch(path, flags) != Ok(descriptor) {
            wakeup.notify_one();
        }
        Ok(watch)
    }
}

impl Instance {
    fn open() -> io::Result<(Arc<Self>, Readable)> {
        let inotify = Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC)?;
        let readable = Readable::new(&inotify)?;
        Ok((Arc::new(Self { inotify, listeners: Mutex::default() }), readable))
    }

    async fn relay(self: Arc<Self>, readable: Readable) {
        let mut throttle = Throttle::default();
        loop {
            match readable.read(|| Ok(self.inotify.read_events()?)).await {
                Ok(events) => events.iter().for_each(|event| self.dispatch(event)),
                Err(error) => return tracing::error!("files are no longer followed: {error}"),
            }
            throttle.next_turn().await;
        }
    }

    fn dispatch(&self, event: &InotifyEvent) {
        let listeners = lock(&self.listeners);
        // After an overflow events have been lost, so every task must look again.
        if event.mask.contains(Flags::IN_Q_OVERFLOW) {
            return listeners.values().flatten().for_each(|listener| listener.wakeup.notify_one());
        }
        for listener in listeners.get(&event.wd).into_iter().flatten() {
            if listener.interest.matches(event) {
                listener.wakeup.notify_one();
            }
        }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let mut all = lock(&self.instance.listeners);
        let listeners = all.entry(self.descriptor).or_default();
        listeners.retain(|listener| !Arc::ptr_eq(listener, &self.listener));
        if listeners.is_empty() {
            all.remove(&self.descriptor);
            // This fails only if the path has gone, and has taken its watch with it.
            let _ = self.instance.inotify.rm_watch(self.descriptor);
        }
    }
}
