//! Finds the method that a call asks for.

use lumend_core::engine::Engine;
use lumend_dbus::ErrorKind;
use lumend_dbus::text::quoted;
use lumend_hardware::refusal::Refusal;
use zbus::message::Header;

use super::Object;
use super::members::Method;

/// Looks up the call's method on `object`, and checks that the call has the right types of
/// arguments.
pub fn find_method(
    object: Object,
    header: &Header<'_>,
    engine: &Engine,
) -> Result<&'static Method, Refusal> {
    let name = header.member().map_or("", |member| member.as_str());
    let interfaces =
        object.interfaces_named(header.interface().map_or("", |name| name.as_str()), engine)?;
    let method =
        interfaces.flat_map(|interface| interface.methods).find(|method| method.name == name);
    let method = method.ok_or_else(|| {
        Refusal::new(ErrorKind::UnknownMethod, format!("there is no method {} here", quoted(name)))
    })?;

    let wanted: String = method.in_args.iter().map(|&(_, signature)| signature).collect();
    let given = header.signature().to_string_no_parens();
    if given != wanted {
        let message =
            format!("{name} takes arguments of type \"{wanted}\", not {}", quoted(&given));
        return Err(Refusal::invalid(message));
    }
    Ok(method)
}
