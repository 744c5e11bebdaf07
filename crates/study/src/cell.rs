//! Measures one cell: its repetitions, on all cores.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use foretest_evaluate::{Detection, Summary};
use foretest_inputs::StrategyChoice;
use foretest_prioritize::{Options, Prepared};
use foretest_report::{CURVE_STEPS, Measures};
use rayon::{ThreadPool, ThreadPoolBuilder};
use rustix::time::{ClockId, clock_gettime};

use crate::Result;
use crate::plan::{Evidence, PlannedCell};

#[derive(serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Outcome {
    Measured(Measures),
    /// Why the strategy cannot order this subject.
    Refused(String),
}

impl Outcome {
    /// `None` if the file is missing or damaged, which both mean that the cell is still to be measured.
    pub(crate) fn load(path: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(path).ok()?).ok()
    }
}

struct Repetition {
    number: usize,
    apfd: f64,
    apfdc: Option<f64>,
    curve: Vec<f64>,
    seconds: f64,
}

/// Pools of one thread each. An ordering then stays on its thread, whose processor time is the ordering's cost
/// however busy the machine is.
pub(crate) struct Workers {
    pools: Vec<ThreadPool>,
    options: Options,
}

impl Workers {
    pub(crate) fn new(jobs: usize) -> Result<Self> {
        let pools: std::result::Result<_, _> = (0..jobs)
            .map(|_| ThreadPoolBuilder::new().num_threads(1).build())
            .collect();
        let pools = pools.map_err(|error| {
            foretest_engine::Error::tool("foretest", format!("could not start a thread: {error}"))
        })?;
        Ok(Self {
            pools,
            options: Options {
                kernel: foretest_inputs::kernel()?,
                ..Options::default()
            },
        })
    }

    pub(crate) fn measure(
        &self,
        evidence: &Evidence,
        cell: &PlannedCell,
        choice: StrategyChoice,
        seed: u64,
    ) -> Outcome {
        let matrix = &evidence.matrices[&cell.granularity];
        let options = Options {
            costs: evidence
                .expected_seconds
                .clone()
                .filter(|_| choice.takes_costs()),
            ..self.options.clone()
        };
        let (prepared, prepare_seconds) = match self.pools[0]
            .install(|| timed(|| Prepared::new(matrix, choice.strategy, &options)))
        {
            (Ok(prepared), seconds) => (prepared, seconds),
            (Err(error), _) => return Outcome::Refused(error.to_string()),
        };
        let repetitions = self.each(cell.repetitions, |number| {
            let (ordering, seconds) = timed(|| prepared.order(seed, number));
            let detection = Detection::new(&evidence.faults, &ordering);
            let apfdc = evidence.costs.as_ref().map(|costs| detection.apfdc(costs));
            Repetition {
                number,
                apfd: detection.apfd(),
                apfdc,
                curve: detection.curve(CURVE_STEPS),
                seconds,
            }
        });
        let seconds = Summary::of(
            &repetitions
                .iter()
                .map(|repetition| repetition.seconds)
                .collect::<Vec<_>>(),
        );
        let mean_share = |step| {
            repetitions
                .iter()
                .map(|repetition| repetition.curve[step])
                .sum::<f64>()
                / repetitions.len() as f64
        };
        Outcome::Measured(Measures {
            apfd: repetitions
                .iter()
                .map(|repetition| repetition.apfd)
                .collect(),
            apfdc: repetitions
                .iter()
                .filter_map(|repetition| repetition.apfdc)
                .collect(),
            curve: (0..=CURVE_STEPS).map(mean_share).collect(),
            prepare_seconds,
            mean_seconds: seconds.map_or(0.0, |seconds| seconds.mean),
            deviation_seconds: seconds.map_or(0.0, |seconds| seconds.deviation),
        })
    }

    /// In order of number, whichever worker made which.
    fn each(&self, count: usize, repeat: impl Fn(usize) -> Repetition + Sync) -> Vec<Repetition> {
        let next = AtomicUsize::new(0);
        let take = || Some(next.fetch_add(1, Relaxed)).filter(|&number| number < count);
        let work = || std::iter::from_fn(take).map(&repeat).collect::<Vec<_>>();
        let shares =
            foretest_process::on_threads(self.pools.iter().take(count), |pool| pool.install(work));
        let mut repetitions: Vec<Repetition> = shares.into_iter().flatten().collect();
        repetitions.sort_unstable_by_key(|repetition| repetition.number);
        repetitions
    }
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let now = || {
        let time = clock_gettime(ClockId::ThreadCPUTime);
        time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
    };
    let start = now();
    (work(), now() - start)
}
