//! Tests the chips that have long runs of registers, behind adapters that limit a message's length.

use lumend_hardware::bus::i2c::Adapter;
use lumend_hardware::device::Fault;
use lumend_hardware::sim::SimAdapter;
use nix::errno::Errno;

use crate::rig::{Rig, brightness, chip, pixels};

/// The messages that write `values` from register 00h on, as [`Rig::wire`] prints them. Each has a
/// register number and up to 59 values.
pub fn in_pieces(values: &str) -> String {
    let values: Vec<_> = values.split(' ').collect();
    let message =
        |(index, piece): (usize, &[&str])| format!("{:02x} {}", 59 * index, piece.join(" "));
    values.chunks(59).enumerate().map(message).collect::<Vec<_>>().join(" | ")
}

/// Starts a 3731 and a 3741, each behind an adapter with the `limit`, and shows a picture in which
/// neighbours differ, so that a piece that is sent to the wrong register shows.
fn assert_the_large_chips_light(limit: fn(&SimAdapter)) {
    for (model, outputs) in [("3731", 144), ("3741", 351)] {
        let light =
            format!("[led.all]\noutputs = \"c:1-{outputs}\"\nbrightness = 255\ngamma = \"linear\"");
        let mut rig = Rig::cold(&chip(model, &light));
        limit(rig.adapter());
        rig.step();
        let picture: Vec<u8> = (1..=7).cycle().take(outputs).collect();
        rig.set("all", pixels(&picture));
        assert_eq!((rig.status(0).errors, rig.shown("all")), (0, picture), "{model}");
    }
}

#[test]
fn the_large_chips_light_behind_a_cp2112() {
    assert_the_large_chips_light(SimAdapter::act_as_cp2112);
}

#[test]
fn the_large_chips_light_behind_an_mcp2221() {
    assert_the_large_chips_light(SimAdapter::act_as_mcp2221);
}

#[test]
fn the_large_chips_light_behind_an_smbus_adapter() {
    assert_the_large_chips_light(|adapter| adapter.limit_messages(33));
}

#[test]
fn a_full_frame_of_a_3236a_is_one_burst_and_one_update_behind_a_usb_bridge() {
    for limit in [SimAdapter::act_as_cp2112, SimAdapter::act_as_mcp2221] {
        let mut rig = Rig::new(&chip("3236a", "[led.all]\noutputs = \"c:1-36\"\nbrightness = 10"));
        limit(rig.adapter());
        rig.set("all", brightness(20));
        assert_eq!(rig.sent(), [[&[0x01][..], &[20; 36]].concat(), vec![0x25, 0]]);
    }
}

#[test]
fn each_simulated_bridge_fails_on_a_long_message_as_its_driver_does() {
    let rig = Rig::new(&chip("3731", ""));
    let mut port = rig.adapter().open(0x74).unwrap();
    port.send(&[0xfd, 0]).unwrap();
    rig.sent();
    let mut send = |bytes: usize| {
        let outcome = port.send(&vec![0x24; bytes]);
        (outcome, rig.sent().concat().len())
    };
    rig.adapter().act_as_cp2112();
    assert_eq!([send(61), send(62)], [(Ok(()), 61), (Err(Fault::Other(Errno::EINVAL)), 0)]);
    rig.adapter().act_as_mcp2221();
    assert_eq!([send(60), send(61)], [(Ok(()), 60), (Err(Fault::NoAnswer(Errno::EIO)), 60)]);
}
