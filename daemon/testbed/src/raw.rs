//! Builds D-Bus calls without a proxy, so that a test can send many before it waits for a reply.

use std::collections::HashMap;

use futures_util::StreamExt;
use lumend_client::names::{BUS_NAME, Folder, interface};
use lumend_client::zbus::message::{Builder, Type};
use lumend_client::zbus::{Connection, Message, MessageStream, Variant};

pub const PROPERTIES: &str = "org.freedesktop.DBus.Properties";

pub fn call<'a>(path: &'a str, interface: &'a str, member: &'a str) -> Builder<'a> {
    Message::method_call(path, member).destination(BUS_NAME).interface(interface)
}

pub fn to_broker(member: &str) -> Builder<'_> {
    let broker = "org.freedesktop.DBus";
    Message::method_call("/org/freedesktop/DBus", member).destination(broker).interface(broker)
}

pub fn get(light: &str, interface: &str, property: &str) -> Message {
    call(&Folder::Leds.path(light), PROPERTIES, "Get").build(&(interface, property)).unwrap()
}

pub fn set_brightness(light: &str, brightness: u32) -> Message {
    set_brightness_at(BUS_NAME, light, brightness)
}

pub fn set_brightness_at(service: &str, light: &str, brightness: u32) -> Message {
    call(&Folder::Leds.path(light), PROPERTIES, "Set")
        .destination(service)
        .build(&(interface::LED, "Brightness", Variant::from(brightness)))
        .unwrap()
}

/// Sends all the calls at once and waits for their replies. Returns, for each call, the name of its
/// error if it failed.
pub async fn pipeline(connection: &Connection, calls: &[Message]) -> Vec<Option<String>> {
    let replies = MessageStream::from(connection).filter_map(async |message| {
        let message = message.unwrap();
        let header = message.header();
        let is_reply = matches!(message.message_type(), Type::MethodReturn | Type::Error);
        header
            .reply_serial()
            .filter(|_| is_reply)
            .map(|serial| (serial, header.error_name().map(ToString::to_string)))
    });
    let (sent, mut replies) = tokio::join!(
        connection.send_all(calls),
        replies.take(calls.len()).collect::<HashMap<_, _>>()
    );
    sent.unwrap();
    calls.iter().map(|call| replies.remove(&call.primary_header().serial_num()).unwrap()).collect()
}
