//! The standard interfaces of the D-Bus specification: Properties, ObjectManager, Introspectable
//! and Peer.

use lumend_core::engine::Engine;
use lumend_dbus::ErrorKind;
use lumend_dbus::text::{quoted, suggestion};
use lumend_hardware::refusal::Refusal;
use zbus::Variant;

use crate::dbus::objects::members::{Access, Call, Interface, Method, Property, Reply, arguments};
use crate::dbus::objects::{Dictionary, Folder, Object};

fn interfaces_of(object: Object) -> &'static [&'static Interface] {
    match object {
        Object::Manager => &[&PROPERTIES, &INTROSPECTABLE, &PEER, &OBJECT_MANAGER],
        _ => &[&PROPERTIES, &INTROSPECTABLE, &PEER],
    }
}

impl Object {
    fn all_interfaces(
        self,
        engine: &Engine,
    ) -> impl Iterator<Item = &'static Interface> + Clone + use<> {
        self.interfaces(engine).iter().chain(interfaces_of(self)).copied()
    }

    /// Returns the object's interface with this name, or all of its interfaces if the name is
    /// empty.
    pub fn interfaces_named(
        self,
        name: &str,
        engine: &Engine,
    ) -> Result<impl Iterator<Item = &'static Interface> + Clone, Refusal> {
        let mut found = self
            .all_interfaces(engine)
            .filter(move |interface| name.is_empty() || interface.name == name)
            .peekable();
        if found.peek().is_none() {
            let own: Vec<_> =
                self.interfaces(engine).iter().map(|interface| interface.name).collect();
            let own = own.join(", ");
            let message =
                format!("this object has no interface {}; its own are [{own}]", quoted(name));
            return Err(Refusal::new(ErrorKind::UnknownInterface, message));
        }
        Ok(found)
    }
}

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
        Method::new("Ping", Access::Anyone, |_| Ok(Reply::Empty)),
        Method::new("GetMachineId", Access::Anyone, machine_id).returns(&[("id", "s")]),
    ],
    signals: &[],
};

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

fn get(call: &mut Call<'_>) -> Result<Reply, Refusal> {
    let (interface, name) = arguments(&call.body)?;
    let value = find_property(call, interface, name)?.read(call.object, call.pipeline);
    value.map(Reply::Value).ok_or_else(|| Object::not_a("readable object"))
}

fn get_all(call: &mut Call<'_>) -> Result<Reply, Refusal> {
    let interfaces = call.object.interfaces_named(arguments(&call.body)?, &call.pipeline.engine)?;
    let mut all = Vec::new();
    for interface in interfaces {
        let Dictionary(values) = interface.values(call.pipeline, call.object, &|_| true);
        // A call that names no interface gets them all, and two can have a property of one name.
        all.retain(|(name, _)| values.iter().all(|(later, _)| later != name));
        all.extend(values);
    }
    Ok(Reply::Properties(Dictionary(all)))
}

fn set(call: &mut Call<'_>) -> Result<Reply, Refusal> {
    let body = call.body.clone();
    let (interface, name, value): (_, _, Variant<'_>) = arguments(&body)?;
    let read_only =
        || Refusal::new(ErrorKind::PropertyReadOnly, format!("{name} can only be read"));
    let set = find_property(call, interface, name)?.set.ok_or_else(read_only)?;
    set(call, name, &value).map(|()| Reply::Empty)
}

fn managed_objects(call: &mut Call<'_>) -> Result<Reply, Refusal> {
    let pipeline = &*call.pipeline;
    let objects =
        Folder::ALL.into_iter().flat_map(|folder| Object::all_in(folder, &pipeline.engine));
    let entry =
        |object: Object| object.path(&pipeline.engine).map(|path| (path, object.values(pipeline)));
    Ok(Reply::Objects(objects.filter_map(entry).collect()))
}

fn introspect(call: &mut Call<'_>) -> Result<Reply, Refusal> {
    let engine = &call.pipeline.engine;
    let interfaces = call.object.all_interfaces(engine).map(Interface::to_string);
    let children = call.object.children(engine).into_iter();
    let children = children.map(|child| format!(" <node name=\"{child}\"/>\n"));
    Ok(Reply::Text(format!("<node>\n{}</node>\n", interfaces.chain(children).collect::<String>())))
}

fn machine_id(_: &mut Call<'_>) -> Result<Reply, Refusal> {
    zbus::fdo::machine_id()
        .map(Reply::Text)
        .map_err(|error| Refusal::new(ErrorKind::Failed, error.to_string()))
}
