//! Shows a job's progress on a ring, and gives the ring back however the job ends.
//!
//!     cargo run --example progress -- [--session] RING

use std::time::Duration;

use lumend_client::{Lumend, State};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (lumend, ring) = match &args[..] {
        [flag, ring] if flag == "--session" => (Lumend::session().await?, ring),
        [ring] => (Lumend::system().await?, ring),
        _ => return Err("usage: progress [--session] RING".into()),
    };

    let bar = |done: f64| State::new().color("lime").effect(format!("meter value={done}"));
    let claim = lumend.claim([(ring, bar(0.0))], 10).await?;
    for step in 1..=4 {
        tokio::time::sleep(Duration::from_millis(100)).await;
        claim.update([(ring, bar(f64::from(step) / 4.0))]).await?;
        lumend.sync().await?;
        println!("{:?}", lumend.led(ring).await?.shown().await?);
    }
    Ok(())
}
