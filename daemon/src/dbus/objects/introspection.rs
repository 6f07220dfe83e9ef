//! Writes an interface's table as D-Bus introspection XML, with the annotations that the code
//! generators of GLib and Qt need.

use std::fmt::{self, Display};

use super::members::{Announced, Arg, Interface, Method, Property};

const QT_TYPE: &str = "org.qtproject.QtDBus.QtTypeName";

impl Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, r#" <interface name="{}">"#, self.name)?;
        for Property { name, signature, announced, set, .. } in self.properties {
            let access = if set.is_some() { "readwrite" } else { "read" };
            write!(f, r#"  <property name="{name}" type="{signature}" access="{access}">"#)?;
            let emits = match announced {
                Announced::Constant => Some("const"),
                Announced::Never => Some("false"),
                Announced::OnChangeOf(_) => None, // D-Bus assumes "true".
            };
            annotate(f, "org.freedesktop.DBus.Property.EmitsChangedSignal", emits)?;
            keep_as_bytes(f, signature)?;
            annotate(f, QT_TYPE, qt_type(signature))?;
            writeln!(f, "</property>")?;
        }
        for Method { name, in_args, out_args, .. } in self.methods {
            write!(f, r#"  <method name="{name}">"#)?;
            args(f, in_args, r#" direction="in""#, "In")?;
            args(f, out_args, r#" direction="out""#, "Out")?;
            writeln!(f, "</method>")?;
        }
        for (name, signal_args) in self.signals {
            write!(f, r#"  <signal name="{name}">"#)?;
            args(f, signal_args, "", "Out")?;
            writeln!(f, "</signal>")?;
        }
        writeln!(f, " </interface>")
    }
}

/// `direction` is an XML attribute or empty. Qt calls the arguments `In0`, `In1`, `Out0` and so on.
fn args(f: &mut fmt::Formatter<'_>, args: &[Arg], direction: &str, qt_prefix: &str) -> fmt::Result {
    for (position, (name, signature)) in args.iter().enumerate() {
        write!(f, r#"<arg name="{name}" type="{signature}"{direction}>"#)?;
        keep_as_bytes(f, signature)?;
        write!(f, "</arg>")?;
        annotate(f, &format!("{QT_TYPE}.{qt_prefix}{position}"), qt_type(signature))?;
    }
    Ok(())
}

/// Tells GLib's code generator to keep a byte array as it is. It would otherwise make a C string,
/// which ends at the first dark pixel.
fn keep_as_bytes(f: &mut fmt::Formatter<'_>, signature: &str) -> fmt::Result {
    annotate(f, "org.gtk.GDBus.C.ForceGVariant", (signature == "ay").then_some("true"))
}

fn annotate(f: &mut fmt::Formatter<'_>, name: &str, value: Option<&str>) -> fmt::Result {
    let Some(value) = value else { return Ok(()) };
    let value = value.replace('<', "&lt;").replace('>', "&gt;");
    write!(f, r#"<annotation name="{name}" value="{value}"/>"#)
}

/// The C++ type for a signature that Qt's code generator does not know. Only Qt's own types are
/// used, so generated code needs no header from lumend.
fn qt_type(signature: &str) -> Option<&'static str> {
    Some(match signature {
        "au" => "QList<uint>",
        "a{sv}" => "QVariantMap",
        "a{ss}" => "QMap<QString,QString>",
        "a{say}" => "QMap<QString,QByteArray>",
        "a{sa{sv}}" => "QMap<QString,QVariantMap>",
        "a{oa{sa{sv}}}" => "QMap<QDBusObjectPath,QMap<QString,QVariantMap>>",
        _ if signature.starts_with("a(") => "QVariant",
        _ => return None,
    })
}
