//! Timing that holds up on a busy machine: processor time, and the least of several runs.

use std::hint::black_box;

use foretest_model::CoverageMatrix;
use foretest_prioritize::{Kernel, Options, Prepared};
use rustix::time::{ClockId, clock_gettime};

fn thread_ms() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 * 1e3 + time.tv_nsec as f64 / 1e6
}

pub(crate) fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap()
        .install(work)
}

/// Milliseconds on one thread: the least of the runs that start within a second.
pub(crate) fn least_ms<T>(mut work: impl FnMut() -> T + Send) -> f64 {
    on_threads(1, || {
        let (first, mut least) = (thread_ms(), f64::MAX);
        while thread_ms() - first < 1000.0 {
            let start = thread_ms();
            black_box(work());
            least = least.min(thread_ms() - start);
        }
        least
    })
}

/// One ordering with its preparation.
pub(crate) fn ordering_ms(matrix: &CoverageMatrix, strategy: &str, kernel: Kernel) -> f64 {
    let (strategy, options) = (
        strategy.parse().unwrap(),
        Options {
            kernel,
            ..Options::default()
        },
    );
    least_ms(|| {
        Prepared::new(matrix, strategy, &options)
            .unwrap()
            .order(0, 0)
    })
}

/// Three significant digits, or all before the point.
pub(crate) fn figure(number: f64) -> String {
    format!(
        "{number:.*}",
        (2 - number.max(0.001).log10().floor() as i32).max(0) as usize
    )
}
