//! Builds the reply that has no values, which most calls get.
//!
//! zbus's builder would take a fifth of the time of a whole `Set` for these 40 bytes.

use std::num::NonZeroU32;

use zbus::Message;
use zbus::message::{PrimaryHeader, Type};

const LITTLE_ENDIAN: u8 = b'l';
const PROTOCOL_VERSION: u8 = 1;
// A header field begins with its code and the signature of its value.
const REPLY_SERIAL_FIELD: [u8; 4] = [5, 1, b'u', 0];
const DESTINATION_FIELD: [u8; 4] = [6, 1, b's', 0];
/// The bytes of the two fields, without the text of the destination.
const FIELD_BYTES: usize = 17;

pub fn build(call_serial: NonZeroU32, caller: &str) -> zbus::Result<Message> {
    let number = |number: usize| (number as u32).to_le_bytes();
    let words = [
        [LITTLE_ENDIAN, Type::MethodReturn as u8, 0, PROTOCOL_VERSION],
        number(0),
        PrimaryHeader::new(Type::MethodReturn, 0).serial_num().get().to_le_bytes(),
        number(FIELD_BYTES + caller.len()),
        REPLY_SERIAL_FIELD,
        call_serial.get().to_le_bytes(),
        DESTINATION_FIELD,
        number(caller.len()),
    ];
    // The zeros after the destination end that text, and pad the header.
    let (fixed, name_end) = (size_of_val(&words), size_of_val(&words) + caller.len());
    let mut bytes = vec![0; (name_end + 1).next_multiple_of(8)];
    bytes[..fixed].copy_from_slice(words.as_flattened());
    bytes[fixed..name_end].copy_from_slice(caller.as_bytes());
    Message::from_parts(bytes, &mut Vec::new())
}

#[test]
fn the_reply_has_the_same_bytes_as_one_that_zbus_builds() -> zbus::Result<()> {
    for caller in (1..10).map(|digits| format!(":1.{}", "7".repeat(digits))) {
        let call = Message::method_call("/", "Ping").sender(&*caller).build(&())?;
        let ours = build(call.primary_header().serial_num(), &caller)?;
        let theirs = Message::method_return(&call.header())
            .serial(ours.primary_header().serial_num())
            .build(&())?;
        assert_eq!(ours.data().bytes(), theirs.data().bytes());
    }
    Ok(())
}
