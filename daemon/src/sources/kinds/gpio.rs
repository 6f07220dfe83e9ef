//! The source `gpio`, which is true while a GPIO line is active, as when a button is pressed.

use std::convert::Infallible;
use std::sync::Arc;

use lumend_hardware::bus::gpio::{InputLine, read_edge, read_level};

use crate::sources::readable::Readable;
use crate::sources::{Reporter, RetryTimer, debounce};

const NO_ANSWER: &str = "its GPIO chip does not answer";

pub async fn follow(line: InputLine, reporter: &Reporter) {
    // Requesting a line changes its direction and bias, which a simulation must not do.
    if reporter.context.is_simulation {
        return reporter.report(Ok("false".into()));
    }
    let mut retry = RetryTimer::default();
    // After a reload the input's old task may still hold the line, so the first failure is not
    // reported, unless it comes after this task has reported a level.
    let mut is_first_attempt = true;
    loop {
        let Err(reason) = report_levels(&line, reporter).await;
        if !is_first_attempt || reporter.has_value() {
            reporter.report(Err(reason));
        }
        is_first_attempt = false;
        retry.wait_after_failure().await;
    }
}

async fn report_levels(line: &InputLine, reporter: &Reporter) -> Result<Infallible, String> {
    let failure = |error| format!("{} cannot be followed: {error}", line.line);
    // A line on an I2C expander blocks its caller, so requests and reads run on another thread.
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
