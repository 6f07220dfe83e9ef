//! A D-Bus client on a bare socket. It reads only when told to, and can send messages that no
//! library would.

use std::io::{IoSlice, Read, Write};
use std::mem::MaybeUninit;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;

use lumend_client::zbus::Message;
use lumend_client::zbus::message::{PrimaryHeader, Type};
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags, sendmsg};

use crate::raw::to_broker;

pub struct RawClient(UnixStream);

impl RawClient {
    pub fn new(mut stream: UnixStream) -> Self {
        stream.set_read_timeout(Some(crate::WAIT_TIMEOUT)).unwrap();
        stream.write_all(b"\0AUTH EXTERNAL\r\nDATA\r\nNEGOTIATE_UNIX_FD\r\nBEGIN\r\n").unwrap();
        let mut greeting = Vec::new();
        while !greeting.ends_with(b"AGREE_UNIX_FD\r\n") {
            let mut byte = [0];
            stream.read_exact(&mut byte).unwrap();
            greeting.extend(byte);
        }
        let mut client = Self(stream);
        client.call(&to_broker("Hello").build(&()).unwrap());
        client
    }

    pub fn send(&mut self, message: &Message) {
        self.0.write_all(message.data()).unwrap();
    }

    pub fn call(&mut self, message: &Message) -> Message {
        self.send(message);
        self.next_reply()
    }

    /// Reads up to the next method return or error, and skips other messages.
    pub fn next_reply(&mut self) -> Message {
        loop {
            let mut bytes = vec![0; 16];
            self.0.read_exact(&mut bytes).unwrap();
            bytes.resize(PrimaryHeader::parse_with_len(&bytes).unwrap().1, 0);
            self.0.read_exact(&mut bytes[16..]).unwrap();
            let message = Message::from_parts(bytes, &mut Vec::new()).unwrap();
            if matches!(message.message_type(), Type::MethodReturn | Type::Error) {
                return message;
            }
        }
    }

    /// Sends `Manager.Reload` as a message of any type, with any signature and body, and with `fds`
    /// file descriptors attached.
    pub fn send_handcrafted(
        &mut self,
        kind: Type,
        to: &str,
        (signature, body): (&str, &[u8]),
        fds: u32,
    ) {
        let text =
            |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes(), &[0]].concat();
        let mut fields = Vec::new();
        for (code, type_code, value) in [
            (1, b'o', text("/org/lumend1")),
            (2, b's', text("org.lumend1.Manager")),
            (3, b's', text("Reload")),
            (6, b's', text(to)),
            (8, b'g', [&[signature.len() as u8], signature.as_bytes(), &[0]].concat()),
            (9, b'u', fds.to_le_bytes().into()),
        ] {
            fields.resize(fields.len().next_multiple_of(8), 0);
            fields.extend([code, 1, type_code, 0].into_iter().chain(value));
        }
        let serial = to_broker("Unsent").build(&()).unwrap().primary_header().serial_num().get();
        let mut header = vec![b'l', kind as u8, 0, 1];
        header.extend(
            [body.len() as u32, serial, fields.len() as u32].map(u32::to_le_bytes).concat(),
        );
        header.extend(fields);
        header.resize(header.len().next_multiple_of(8), 0);

        let file = std::fs::File::open("/dev/null").unwrap();
        let descriptors = vec![file.as_fd(); fds as usize];
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(16))];
        let mut control = SendAncillaryBuffer::new(&mut space);
        assert!(fds == 0 || control.push(SendAncillaryMessage::ScmRights(&descriptors)));
        let sent = sendmsg(&self.0, &[IoSlice::new(&header)], &mut control, SendFlags::empty());
        self.0.write_all(&[&header[sent.unwrap()..], body].concat()).unwrap();
    }
}
