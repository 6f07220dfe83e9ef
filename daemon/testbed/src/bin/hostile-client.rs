//! Runs one attack from [`hostile`] on the broker at a socket, prints "done", and keeps its
//! connections open until it is killed. `make vm-test` runs it inside the VM.

use std::os::unix::net::UnixStream;

use lumend_testbed::{RawClient, hostile};

fn main() {
    let args: Vec<_> = std::env::args().collect();
    let [_, socket, name] = &args[..] else { panic!("usage: hostile-client SOCKET NAME") };
    let (_, run) = hostile::ALL.into_iter().find(|known| known.0 == name).expect("a known name");
    let _open = run(&|| RawClient::new(UnixStream::connect(socket).expect("a bus")));
    println!("done");
    loop {
        std::thread::park();
    }
}
