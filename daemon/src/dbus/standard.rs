//! The interfaces from the D-Bus specification.

use lumend_dbus::ErrorKind;
use lumend_dbus::names::Folder;
use lumend_dbus::text::{quoted, suggestion};
use zbus::Variant;

use super::interface::{Call, Interface, Method, Property, Reply, arguments};
use super::objects::Object;
use crate::engine::Engine;
use crate::refusal::Refusal;

fn interfaces_of(object: Object) -> &'static [&'static Interface] {
    match object {
        Object::Manager => &[&PROPERTIES, &INTROSPECTABLE, &PEER, &OBJECT_MANAGER],
        _ => &[&PROPERTIES, &INTROSPECTABLE, &PEER],
    }
}

impl Object {
    fn all_interfaces(self, engine: &Engine) -> impl Iterator<Item = &'static Interface> + use<> {
        self.interfaces(engine).iter().chain(interfaces_of(self)).copied()
    }

    /// The interface with this name, or all of them for an empty name.
    pub fn interfaces_named(
        self,
        name: &str,
        engine: &Engine,
    ) -> Result<impl Iterator<Item = &'static Interface>, Refusal> {
        let mut found = self
            .all_interfaces(engine)
            .filter(move |interface| name.is_empty() || interface.name == name)
            .peekable();
        if found.peek().is_none() {
            let own: Vec<_> =
                self.interfaces(engine).iter().map(|interface| interface.name).collect();
            let message = format!(
                "this object has no interface {}; its own are [{}]",
                quoted(name),
                own.join(", ")
            );
            return Err(Refusal::new(ErrorKind::UnknownInterface, message));
        }
        Ok(found)
    }
}

pub const PROPERTIES: Interface = Interface {
    name: "org.freedesktop.DBus.Properties",
    properties: &[],
    methods: &[
        Method {
            name: "Set",
            inputs: &[("interface", "s"), ("name", "s"), ("value", "v")],
            outputs: &[],
            run: set,
        },
        Method {
            name: "Get",
            inputs: &[("interface", "s"), ("name", "s")],
            outputs: &[("value", "v")],
            run: get,
        },
        Method {
            name: "GetAll",
            inputs: &[("interface", "s")],
            outputs: &[("values", "a{sv}")],
            run: get_all,
        },
    ],
    signals: &[(
        "PropertiesChanged",
        &[("interface", "s"), ("changed", "a{sv}"), ("invalidated", "as")],
    )],
};

pub const OBJECT_MANAGER: Interface = Interface {
    name: "org.freedesktop.DBus.ObjectManager",
    properties: &[],
    methods: &[Method {
        name: "GetManagedObjects",
        inputs: &[],
        outputs: &[("objects", "a{oa{sa{sv}}}")],
        run: managed_objects,
    }],
    signals: &[
        ("InterfacesAdded", &[("path", "o"), ("interfaces", "a{sa{sv}}")]),
        ("InterfacesRemoved", &[("path", "o"), ("interfaces", "as")]),
    ],
};

const INTROSPECTABLE: Interface = Interface {
    name: "org.freedesktop.DBus.Introspectable",
    properties: &[],
    methods: &[Method {
        name: "Introspect",
        inputs: &[],
        outputs: &[("xml", "s")],
        run: introspect,
    }],
    signals: &[],
};

pub const PEER: Interface = Interface {
    name: "org.freedesktop.DBus.Peer",
    properties: &[],
    methods: &[
        Method { name: "Ping", inputs: &[], outputs: &[], run: |_| Ok(Reply::Empty) },
        Method { name: "GetMachineId", inputs: &[], outputs: &[("id", "s")], run: machine_id },
    ],
    signals: &[],
};

fn find_property(
    call: &Call<'_>,
    interface: &str,
    name: &str,
) -> Result<&'static Property, Refusal> {
    let properties = || {
        Ok(call
            .object
            .interfaces_named(interface, &call.pipeline.engine)?
            .flat_map(|found| found.properties))
    };
    if let Some(property) = properties()?.find(|property| property.name == name) {
        return Ok(property);
    }
    let mut own = call.object.interfaces(&call.pipeline.engine).iter();
    let hint = match own.find(|other| other.properties.iter().any(|property| property.name == name))
    {
        Some(other) => format!("; it is on the interface {}", other.name),
        None => suggestion(name, properties()?.map(|property| property.name)),
    };
    Err(Refusal::new(
        ErrorKind::UnknownProperty,
        format!("there is no property {} here{hint}", quoted(name)),
    ))
}

fn get(call: &mut Call<'_>) -> Result<Reply, Refusal> {
    let (interface, name) = arguments(&call.body)?;
    Ok(Reply::Value((find_property(call, interface, name)?.get)(
        call.pipeline,
        call.object.index(),
    )))
}

fn get_all(call: &mut Call<'_>) -> Result<Reply, Refusal> {
    let interfaces = call.object.interfaces_named(arguments(&call.body)?, &call.pipeline.engine)?;
    let values = interfaces
        .flat_map(|interface| interface.values(call.pipeline, call.object.index(), |_| true));
    Ok(Reply::Properties(values.collect()))
}

fn set(call: &mut Call<'_>) -> Result<Reply, Refusal> {
    let (interface, name, value): (_, _, Variant<'_>) = arguments(&call.body)?;
    let read_only =
        || Refusal::new(ErrorKind::PropertyReadOnly, format!("{name} can only be read"));
    let set = find_property(call, interface, name)?.set.ok_or_else(read_only)?;
    set(call.pipeline, call.object.index(), name, &value).map(|()| Reply::Empty)
}

fn managed_objects(call: &mut Call<'_>) -> Result<Reply, Refusal> {
    let pipeline = &*call.pipeline;
    let objects =
        Folder::ALL.into_iter().flat_map(|folder| Object::all_in(folder, &pipeline.engine));
    Ok(Reply::Objects(
        objects.map(|object| (object.path(&pipeline.engine), object.values(pipeline))).collect(),
    ))
}

fn introspect(call: &mut Call<'_>) -> Result<Reply, Refusal> {
    let engine = &call.pipeline.engine;
    let interfaces = call.object.all_interfaces(engine).map(Interface::to_string);
    let children = call
        .object
        .children(engine)
        .into_iter()
        .map(|child| format!(" <node name=\"{child}\"/>\n"));
    Ok(Reply::Text(format!("<node>\n{}</node>\n", interfaces.chain(children).collect::<String>())))
}

fn machine_id(_: &mut Call<'_>) -> Result<Reply, Refusal> {
    zbus::fdo::machine_id()
        .map(Reply::Text)
        .map_err(|error| Refusal::new(ErrorKind::Failed, error.to_string()))
}
