//! The source `gpio`, which is true while a line is active.

use std::convert::Infallible;
use std::sync::Arc;

use lumend_hardware::bus::gpio::{InputLine, read_edge, read_level};

use crate::sources::context::Reporter;
use crate::sources::debounce;
use crate::sources::readable::Readable;
use crate::sources::retry_timer::RetryTimer;

const NO_ANSWER: &str = "its GPIO chip does not answer";

pub async fn follow(line: InputLine, reporter: &Reporter) {
    // A request sets the line's direction and bias, so a simulation must not make one.
    if reporter.context.is_simulation {
        return reporter.report(Ok("false".into()));
    }
    let mut retry = RetryTimer::default();
    // After a reload, the task that followed the line before may hold it for a moment more.
    let mut is_first_attempt = true;
    loop {
        let Err(reason) = relay_levels(&line, reporter).await;
        if !is_first_attempt || reporter.has_value() {
            reporter.report(Err(reason));
        }
        is_first_attempt = false;
        retry.wait_after_failure().await;
    }
}

async fn relay_levels(line: &InputLine, reporter: &Reporter) -> Result<Infallible, String> {
    let failure = |error| format!("{} cannot be followed: {error}", line.line);
    // A call to an expander's driver waits for its bus, so it runs on another thread.
    let reader = &reporter.context.reader;
    let requested = line.clone();
    let requesting = reader.run(move || requested.watch());
    let request = Arc::new(reporter.await_answer(requesting, NO_ANSWER).await?);
    let readable = Readable::new(&*request).map_err(failure)?;
    let next_edge = async || readable.read(|| read_edge(&request)).await;
    let level = async || {
        let request = request.clone();
        reporter.await_answer(reader.run(move || read_level(&request)), NO_ANSWER).await
    };
    let report = |is_active: bool| reporter.report(Ok(is_active.to_string()));
    debounce::follow(next_edge, level, report).await.map_err(failure)
}
