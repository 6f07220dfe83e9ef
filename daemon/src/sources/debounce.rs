//! Debounces a GPIO line. A switch flips its line several times when it is pressed, and each flip is
//! an *edge*. Only a level that lasts is reported. The kernel could do this, but some GPIO drivers
//! refuse a time as long as a switch needs, and its own debouncer cannot follow an I2C expander.

use std::convert::Infallible;
use std::io;
use std::time::Duration;

use lumend_hardware::bus::gpio::Edge;
use tokio::task::yield_now;
use tokio::time::sleep;

/// How long a level must last. A switch bounces for less.
const SETTLING_TIME: Duration = Duration::from_millis(20);

/// Passes each level that has lasted to `report`. No timer runs while the line is still.
/// `next_edge` must be cancel safe.
pub async fn follow(
    next_edge: impl AsyncFn() -> io::Result<Edge>,
    read_level: impl AsyncFn() -> io::Result<bool>,
    report: impl Fn(bool),
) -> io::Result<Infallible> {
    report(read_level().await?);
    loop {
        let mut last = next_edge().await?;
        loop {
            // A line that never stops bouncing must not starve the other tasks.
            yield_now().await;
            // The line is read, since the kernel can miss or mistake an edge that comes soon after another.
            let settled = async {
                sleep(SETTLING_TIME).await;
                read_level().await
            };
            tokio::select! {
                biased;
                edge = next_edge() => {
                    let edge = edge?;
                    if has_lasted(last, edge) {
                        report(last.is_active);
                    }
                    last = edge;
                }
                level = settled => break report(level?),
            }
        }
    }
}

/// Whether the line was still between two edges for long enough. This finds a press that was over
/// before the daemon read its edges. A gap in their numbers means that the kernel dropped some.
fn has_lasted(start: Edge, end: Edge) -> bool {
    let is_next = end.number == start.number.wrapping_add(1);
    is_next && end.time.saturating_sub(start.time) >= SETTLING_TIME
}

#[cfg(test)]
mod tests {
    use std::cell::{Cell, RefCell};
    use std::collections::VecDeque;
    use std::future::pending;

    use tokio::sync::Notify;

    use super::*;

    /// What is reported of a line that starts inactive, has these `edges`, and rests at `level`. An edge is
    /// its number, its time in milliseconds and its direction.
    async fn reports_of(edges: &[(u32, u64, bool)], level: bool) -> Vec<bool> {
        let waiting = RefCell::new(VecDeque::from(edges.to_vec()));
        let reads = Cell::new(0);
        let reports = RefCell::new(Vec::new());
        let has_settled = Notify::new();
        let next_edge = async || {
            let Some((number, millis, is_active)) = waiting.borrow_mut().pop_front() else {
                return pending().await;
            };
            Ok(Edge { is_active, time: Duration::from_millis(millis), number })
        };
        let read_level = async || {
            let is_first = reads.replace(reads.get() + 1) == 0;
            if !is_first {
                has_settled.notify_one();
            }
            Ok(level && !is_first)
        };
        let rest = async {
            has_settled.notified().await;
            sleep(3 * SETTLING_TIME).await;
        };
        tokio::select! {
            Err(error) = follow(next_edge, read_level, |level| reports.borrow_mut().push(level)) => panic!("{error}"),
            () = rest => {}
        }
        assert_eq!(reads.get(), 2, "a line at rest is not read again");
        reports.into_inner()
    }

    #[tokio::test]
    async fn bouncing_ends_on_the_lines_level_whatever_the_last_edge_says() {
        for edges in 1..=4 {
            let bounces: Vec<_> = (1..=edges).map(|n| (n, 19 * u64::from(n), n % 2 == 1)).collect();
            for level in [false, true] {
                assert_eq!(reports_of(&bounces, level).await, [false, level]);
            }
        }
    }

    #[tokio::test]
    async fn a_press_counts_even_if_it_is_over_before_its_edges_are_read() {
        let press = [(1, 0, true), (2, 1, false), (3, 2, true), (4, 22, false)];
        assert_eq!(reports_of(&press, false).await, [false, true, false]);
    }

    #[tokio::test]
    async fn edges_that_the_kernel_has_dropped_make_no_press() {
        assert_eq!(reports_of(&[(1, 0, true), (40, 50, false)], false).await, [false, false]);
    }
}
