//! A slider for one light. Each line of standard input is a position. It prints the light's
//! Brightness and what it shows, and keeps a second light lit while it runs.
//!
//!     cargo run --example slider -- [--session] LIGHT BADGE

use futures_util::StreamExt;
use lumend_client::{ClaimStatus, Lumend, State};
use tokio::sync::watch;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (lumend, light, badge) = match &args[..] {
        [flag, light, badge] if flag == "--session" => (Lumend::session().await?, light, badge),
        [light, badge] => (Lumend::system().await?, light, badge),
        _ => return Err("usage: slider [--session] LIGHT BADGE".into()),
    };

    // A watch channel keeps only the newest position, so positions that arrive during a call are
    // skipped.
    let (slider, mut position) = watch::channel(0);
    std::thread::spawn(move || {
        for line in std::io::stdin().lines().map_while(Result::ok) {
            slider.send_replace(line.trim().parse().unwrap_or(0));
        }
    });

    let mut claim = lumend.returning_claim([(badge, State::new())], 10).await?;
    let mut brightness = lumend.following().led(light).await?.receive_brightness_changed().await;
    let mut frames = lumend.shown([light]);
    let tell = |status| {
        if let ClaimStatus::Held(path) = status {
            println!("claimed {path}");
        }
    };
    tell(claim.status());
    loop {
        tokio::select! {
            moved = position.changed() => {
                let Ok(level) = moved.map(|()| *position.borrow()) else { return Ok(()) };
                if let Err(error) = lumend.apply([(light, State::new().brightness(level))]).await {
                    eprintln!("slider: {error}");
                }
            }
            Some(change) = brightness.next() => println!("brightness {}", change.get().await?),
            Some(frame) = frames.next() => match frame {
                Ok(shown) => println!("shown{}", shown[light].iter().map(|level| format!(" {level}")).collect::<String>()),
                Err(error) => eprintln!("slider: {error}"),
            },
            status = claim.changed() => tell(status),
        }
    }
}
