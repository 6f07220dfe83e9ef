//! The standard interfaces of the D-Bus specification: Properties, ObjectManager, Introspectable
//! and Peer.

use lumend_dbus::ErrorKind;
use lumend_dbus::text::{quoted, suggestion};
use lumend_hardware::refusal::Refusal;
use zbus::Variant;

use crate::dbus::access::permission::Access;
use crate::dbus::objects::call::{Call, no_such};
use crate::dbus::objects::members::{Interface, Method, Property};
use crate::dbus::objects::{Dictionary, Folder, Object};

pub const PROPERTIES: Interface = Interface {
    name: "org.freedesktop.DBus.Properties",
    properties: &[],
    methods: &[
        Method::new("Set", Access::ConfigureIfChip, set).takes(&[
            ("interface", "s"),
            ("name", "s"),
            ("value", "v"),
        ]),
        Method::new("Get", Access::Anyone, get)
            .takes(&[("interface", "s"), ("name", "s")])
            .returns(&[("value", "v")]),
        Method::new("GetAll", Access::Anyone, get_all)
            .takes(&[("interface", "s")])
            .returns(&[("values", "a{sv}")]),
    ],
    signals: &[(
        "PropertiesChanged",
        &[("interface", "s"), ("changed", "a{sv}"), ("invalidated", "as")],
    )],
};

pub const OBJECT_MANAGER: Interface = Interface {
    name: "org.freedesktop.DBus.ObjectManager",
    properties: &[],
    methods: &[Method::new("GetManagedObjects", Access::Anyone, managed_objects)
        .returns(&[("objects", "a{oa{sa{sv}}}")])],
    signals: &[
        ("InterfacesAdded", &[("path", "o"), ("interfaces", "a{sa{sv}}")]),
        ("InterfacesRemoved", &[("path", "o"), ("interfaces", "as")]),
    ],
};

pub const INTROSPECTABLE: Interface = Interface {
    name: "org.freedesktop.DBus.Introspectable",
    properties: &[],
    methods: &[Method::new("Introspect", Access::Anyone, introspect).returns(&[("xml", "s")])],
    signals: &[],
};

pub const PEER: Interface = Interface {
    name: "org.freedesktop.DBus.Peer",
    properties: &[],
    methods: &[
        Method::new("Ping", Access::Anyone, |call| call.reply(())),
        Method::new("GetMachineId", Access::Anyone, machine_id).returns(&[("id", "s")]),
    ],
    signals: &[],
};

/// Finds a property of the call's object. The error suggests what the caller may have meant.
fn find_property(
    call: &Call<'_>,
    interface: &str,
    name: &str,
) -> Result<&'static Property, Refusal> {
    let interfaces = call.object.interfaces_named(interface, &call.pipeline.engine)?;
    let properties = interfaces.flat_map(|found| found.properties);
    if let Some(property) = properties.clone().find(|property| property.name == name) {
        return Ok(property);
    }
    let mut own = call.object.interfaces(&call.pipeline.engine).iter();
    let elsewhere = own.find(|other| other.properties.iter().any(|property| property.name == name));
    let hint = match elsewhere {
        Some(other) => format!("; it is on the interface {}", other.name),
        None => suggestion(name, properties.map(|property| property.name)),
    };
    let message = format!("there is no property {} here{hint}", quoted(name));
    Err(Refusal::new(ErrorKind::UnknownProperty, message))
}

fn get(call: &mut Call<'_>) -> Result<(), Refusal> {
    let (interface, name) = call.arguments()?;
    let value = find_property(call, interface, name)?.read(call.object, call.pipeline);
    call.reply(value.ok_or_else(|| no_such("readable object"))?)
}

fn get_all(call: &mut Call<'_>) -> Result<(), Refusal> {
    let interfaces = call.object.interfaces_named(call.arguments()?, &call.pipeline.engine)?;
    let mut entries = Vec::new();
    for interface in interfaces {
        // The filter passes every property.
        let values = interface.values(call.pipeline, call.object, |_| true).entries;
        // A call that names no interface gets them all. Of two properties with one name, the later
        // one wins.
        entries.retain(|(name, _)| values.iter().all(|(later, _)| later != name));
        entries.extend(values);
    }
    call.reply(Dictionary { entries })
}

fn set(call: &mut Call<'_>) -> Result<(), Refusal> {
    let (interface, name, value): (_, _, Variant<'_>) = call.arguments()?;
    let read_only =
        || Refusal::new(ErrorKind::PropertyReadOnly, format!("{name} can only be read"));
    let set = find_property(call, interface, name)?.set.ok_or_else(read_only)?;
    set(call, name, &value)?;
    call.reply(())
}

fn managed_objects(call: &mut Call<'_>) -> Result<(), Refusal> {
    let engine = &call.pipeline.engine;
    let objects = Folder::ALL.into_iter().flat_map(|folder| Object::all_in(folder, engine));
    let entry = |object: Object| Some((object.path(engine)?, object.values(call.pipeline)));
    let objects: Dictionary<_, _> = objects.filter_map(entry).collect();
    call.reply(objects)
}

fn introspect(call: &mut Call<'_>) -> Result<(), Refusal> {
    let engine = &call.pipeline.engine;
    let mut xml: String = call.object.all_interfaces(engine).map(Interface::to_string).collect();
    for child in call.object.children(engine) {
        xml += &format!(" <node name=\"{child}\"/>\n");
    }
    call.reply(format!("<node>\n{xml}</node>\n"))
}

fn machine_id(call: &mut Call<'_>) -> Result<(), Refusal> {
    let id = zbus::fdo::machine_id();
    call.reply(id.map_err(|error| Refusal::new(ErrorKind::Failed, error.to_string()))?)
}
