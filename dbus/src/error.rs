//! The daemon's kinds of error, and their D-Bus error names.

/// The errors with which the daemon answers a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value is out of range or malformed.
    InvalidArgs,
    /// The chip lacks this feature.
    NotSupported,
    /// The caller may not do this.
    AccessDenied,
    /// The request is beyond one of the daemon's limits.
    LimitsExceeded,
    /// No light has this name.
    NoSuchLed,
    /// A chip does not answer. What was accepted is kept, and shows when it does.
    ChipOffline,
    /// No object has this path.
    UnknownObject,
    /// The object lacks this interface.
    UnknownInterface,
    /// The interface lacks this method.
    UnknownMethod,
    /// The interface lacks this property.
    UnknownProperty,
    /// The property cannot be written.
    PropertyReadOnly,
    /// Something failed inside the daemon.
    Failed,
}

#[rustfmt::skip]
const NAMES: [(ErrorKind, &str); 12] = [
    (ErrorKind::InvalidArgs, "org.freedesktop.DBus.Error.InvalidArgs"),
    (ErrorKind::NotSupported, "org.freedesktop.DBus.Error.NotSupported"),
    (ErrorKind::AccessDenied, "org.freedesktop.DBus.Error.AccessDenied"),
    (ErrorKind::LimitsExceeded, "org.freedesktop.DBus.Error.LimitsExceeded"),
    (ErrorKind::NoSuchLed, "org.lumend1.Error.NoSuchLed"),
    (ErrorKind::ChipOffline, "org.lumend1.Error.ChipOffline"),
    (ErrorKind::UnknownObject, "org.freedesktop.DBus.Error.UnknownObject"),
    (ErrorKind::UnknownInterface, "org.freedesktop.DBus.Error.UnknownInterface"),
    (ErrorKind::UnknownMethod, "org.freedesktop.DBus.Error.UnknownMethod"),
    (ErrorKind::UnknownProperty, "org.freedesktop.DBus.Error.UnknownProperty"),
    (ErrorKind::PropertyReadOnly, "org.freedesktop.DBus.Error.PropertyReadOnly"),
    (ErrorKind::Failed, "org.freedesktop.DBus.Error.Failed"),
];

impl ErrorKind {
    /// The D-Bus error name.
    pub fn name(self) -> &'static str {
        let (_, name) = NAMES[self as usize];
        name
    }

    /// The kind with this D-Bus error name.
    pub fn from_name(name: &str) -> Option<Self> {
        NAMES.iter().find(|(_, own)| *own == name).map(|&(kind, _)| kind)
    }
}

#[test]
fn the_table_is_in_the_order_of_the_enum() {
    for (kind, name) in NAMES {
        assert_eq!(kind.name(), name);
    }
}
