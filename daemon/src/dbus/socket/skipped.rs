//! Handles incoming messages that are too long or cannot be parsed.
//!
//! Such a message is skipped. If it is a method call, a *stand-in* takes its place: a small call
//! with the same sender and serial, whose body is the error that the server is to reply with.

use lumend_dbus::ErrorKind;
use lumend_hardware::refusal::Refusal;
use zbus::Message;
use zbus::message::{Header, PrimaryHeader, Type};

const STAND_IN_INTERFACE: &str = "org.lumend1.Skipped";
// These are from the D-Bus wire format. A header has a fixed part, and then a list of fields.
pub const PRIMARY_HEADER_BYTES: usize = 16;
const BODY_LENGTH_OFFSET: usize = 4;
const FIELDS_LENGTH_OFFSET: usize = 12;
const SENDER_FIELD: u8 = 7;

/// Returns the length of a message's header and that of the whole message. zbus's own parser is not
/// used for this, since it fails on a message type that it does not know.
pub fn lengths(primary: &[u8]) -> (usize, usize) {
    let length = |at| read_u32(primary, at).unwrap_or(0);
    // The header is padded to a multiple of 8 bytes.
    let header = length(FIELDS_LENGTH_OFFSET).saturating_add(PRIMARY_HEADER_BYTES + 7) & !7;
    (header, header.saturating_add(length(BODY_LENGTH_OFFSET)))
}

/// Reads the `u32` at an offset, in the byte order that the header's first byte names.
fn read_u32(header: &[u8], at: usize) -> Option<usize> {
    let read = if header.first() == Some(&b'B') { u32::from_be_bytes } else { u32::from_le_bytes };
    Some(read(*header.get(at..)?.first_chunk()?) as usize)
}

/// Finds the sender among the fields of a raw header. A broker passes on only fields of the four
/// simple types that this handles.
fn sender(header: &[u8]) -> Option<&str> {
    let mut field = PRIMARY_HEADER_BYTES;
    loop {
        // A field begins with its code and a signature: a length, one letter and a NUL.
        let &[code, _, letter, _] = header.get(field..)?.first_chunk()?;
        let value = field + 4;
        let length = match letter {
            b's' if code == SENDER_FIELD => {
                let text = header.get(value + 4..)?;
                return str::from_utf8(text.get(..read_u32(header, value)?)?).ok();
            }
            // A text is its length, its bytes and a NUL. The length has 4 bytes, or 1 for `g`.
            b's' | b'o' => read_u32(header, value).filter(|&length| length < header.len())? + 5,
            b'g' => usize::from(*header.get(value)?) + 2,
            b'u' => 4,
            _ => return None,
        };
        field = (value + length).next_multiple_of(8);
    }
}

/// Builds the stand-in for a skipped message, if that is a method call with a sender to reply to.
pub fn stand_in(header: &[u8], refusal: &Refusal) -> Option<Message> {
    let (primary, _) = PrimaryHeader::parse_with_len(header).ok()?;
    let call = Message::method_call("/", "Refuse").interface(STAND_IN_INTERFACE);
    let call = call.sender(sender(header)?).serial(primary.serial_num());
    let call =
        call.with_flags(primary.flags()).build(&(refusal.kind.name(), &refusal.message)).ok()?;
    (primary.msg_type() == Type::MethodCall).then_some(call)
}

/// If `call` is a stand-in, returns the reason why the original call was skipped.
pub fn refusal_of(call: &Message, header: &Header<'_>) -> Option<Refusal> {
    if header.interface()? != STAND_IN_INTERFACE {
        return None;
    }
    let (kind, message): (String, String) = call.body().deserialize().ok()?;
    Some(Refusal::new(ErrorKind::from_name(&kind)?, message))
}
