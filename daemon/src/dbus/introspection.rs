//! An interface's table as introspection XML.

use std::fmt::{self, Display};

use super::interface::{Announced, Arg, Interface, Method, Property};

impl Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, r#" <interface name="{}">"#, self.name)?;
        for Property { name, signature, announced, set, .. } in self.properties {
            let access = if set.is_some() { "readwrite" } else { "read" };
            write!(f, r#"  <property name="{name}" type="{signature}" access="{access}">"#)?;
            if !matches!(announced, Announced::With(_)) {
                let emits = if *announced == Announced::Never { "false" } else { "const" };
                write!(
                    f,
                    r#"<annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="{emits}"/>"#
                )?;
            }
            writeln!(f, "</property>")?;
        }
        let args = |f: &mut fmt::Formatter<'_>, args: &[Arg], direction: &str| {
            args.iter().try_for_each(|(name, signature)| {
                write!(f, r#"<arg name="{name}" type="{signature}"{direction}/>"#)
            })
        };
        for Method { name, inputs, output, .. } in self.methods {
            write!(f, r#"  <method name="{name}">"#)?;
            args(f, inputs, r#" direction="in""#)?;
            args(f, output.as_slice(), r#" direction="out""#)?;
            writeln!(f, "</method>")?;
        }
        for (name, carried) in self.signals {
            write!(f, r#"  <signal name="{name}">"#)?;
            args(f, carried, "")?;
            writeln!(f, "</signal>")?;
        }
        writeln!(f, " </interface>")
    }
}
