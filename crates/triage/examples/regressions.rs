//! How soon each order shows a regression: `regressions [--unseen] VERSION.kills.jsonl.gz...`, each with its
//! `VERSION.jsonl.gz` beside it. With `--unseen` the orders are not told what changed, as when a data file is
//! edited. docs/performance.md has the method.

use std::error::Error;
use std::path::Path;

use foretest_evaluate::{FaultFilter, Faults};
use foretest_formats::{Text, read_jsonl};
use foretest_model::{
    CoverageMatrix, Granularity, KillMatrix, Mutant, Snapshot, TestId, Unit, UnitId,
};
use foretest_prioritize::{Options, Prepared, Strategy, default_strength};
use foretest_triage::{Evidence, keep_classes_together, triage};
use rand::SeedableRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// Commits made of each fault, and the harmless edits in each.
const COMMITS: usize = 10;
const HARMLESS_EDITS: usize = 5;

const ORDERS: [&str; 6] = [
    "Suite's own",
    "Random",
    "ccc",
    "Quickest covering",
    "run, classes together",
    "run",
];

struct Subject {
    snapshot: Snapshot,
    kills: KillMatrix,
    matrix: CoverageMatrix,
    with_branches: CoverageMatrix,
    edits_are_seen: bool,
    seconds: Vec<f64>,
    /// The covered statements of each covered function.
    functions: Vec<Vec<UnitId>>,
}

fn main() -> Result<()> {
    println!(
        "| Subject | Faults | {} |\n|---|--:|{}",
        ORDERS.join(" | "),
        "--:|".repeat(ORDERS.len())
    );
    let mut logarithms = Vec::new();
    let mut paths = std::env::args().skip(1).peekable();
    let edits_are_seen = paths.next_if_eq("--unseen").is_none();
    for path in paths {
        let (faults, means) = Subject::read(&path, edits_are_seen)?.compare()?;
        let name = Path::new(&path)
            .iter()
            .nth_back(2)
            .unwrap_or_default()
            .to_string_lossy();
        println!(
            "| {name} | {faults} | {} |",
            means
                .map(|seconds| format!("{:.0}", seconds * 1e3))
                .join(" | ")
        );
        logarithms.push(means.map(|seconds| (seconds / means[5]).ln()));
    }
    let ratio = |order: usize| {
        (logarithms.iter().map(|row| row[order]).sum::<f64>() / logarithms.len() as f64).exp()
    };
    let ratios: Vec<String> = (0..ORDERS.len())
        .map(|order| format!("{:.2}×", ratio(order)))
        .collect();
    println!("| Against `run` | | {} |", ratios.join(" | "));
    Ok(())
}

impl Subject {
    fn read(kills: &str, edits_are_seen: bool) -> Result<Self> {
        let read = |path: &str| read_jsonl(Text::open(path.as_ref())?);
        let snapshot = read(&kills.replace(".kills", ""))?
            .snapshot
            .ok_or("no coverage beside the kills")?;
        let kills = read(kills)?.kills.ok_or("no kills in the file")?;
        let snapshot = snapshot.for_tests(&kills.tests).0;
        let matrix = snapshot
            .matrix(Granularity::Statement)
            .ok_or("no statements")?;
        let seconds = snapshot.costs().ok_or("no durations")?;
        let mut subject = Self {
            with_branches: snapshot.statements_and_branches().ok_or("no statements")?,
            edits_are_seen,
            snapshot,
            kills,
            matrix,
            seconds,
            functions: Vec::new(),
        };
        subject.functions = subject.covered_functions();
        Ok(subject)
    }

    fn units(&self, granularity: Granularity) -> &[Unit] {
        self.snapshot.units[granularity]
            .as_deref()
            .unwrap_or_default()
    }

    fn covers(&self, test: TestId, unit: UnitId) -> bool {
        self.matrix.rows()[test.index()]
            .known()
            .is_some_and(|covered| covered.has(unit))
    }

    /// How many functions start at or before a line; the same for all lines of one function.
    fn function_of(&self, file: &str, line: u32) -> usize {
        self.units(Granularity::Method)
            .partition_point(|unit| (&*unit.file, unit.line) <= (file, line))
    }

    fn covered_functions(&self) -> Vec<Vec<UnitId>> {
        let mut functions = vec![Vec::new(); self.units(Granularity::Method).len() + 1];
        for (id, unit) in self.units(Granularity::Statement).iter().enumerate() {
            if (0..self.seconds.len()).any(|test| self.covers(TestId::new(test), UnitId::new(id))) {
                functions[self.function_of(&unit.file, unit.line)].push(UnitId::new(id));
            }
        }
        functions
    }

    /// The statement on a mutant's line, or else those around it, as an edit there would count.
    fn statements_of(&self, mutant: &Mutant) -> Vec<UnitId> {
        let (units, place) = (
            self.units(Granularity::Statement),
            (&*mutant.file, mutant.line),
        );
        let next = units.partition_point(|unit| (&*unit.file, unit.line) < place);
        let is_exact = units
            .get(next)
            .is_some_and(|unit| (&*unit.file, unit.line) == place);
        (next.saturating_sub(usize::from(!is_exact))..units.len().min(next + 1))
            .map(UnitId::new)
            .collect()
    }

    /// The number of faults, and each order's mean time to the first failure.
    fn compare(&self) -> Result<(usize, [f64; ORDERS.len()])> {
        let subsuming = Faults::new(&self.kills, FaultFilter::Subsuming)?;
        let first_with = |killers: &[TestId]| {
            self.kills
                .mutants
                .iter()
                .find(|mutant| mutant.killers == killers)
        };
        let faults: Vec<&Mutant> = subsuming.killers().filter_map(first_with).collect();
        let ccc = "ccc"
            .parse::<Strategy>()?
            .with_strength(default_strength(&self.matrix))?;
        let by_ccc = Prepared::new(&self.matrix, ccc, &Options::default())?.orders(0, 0..COMMITS);
        let commit = |number: usize| {
            self.commit(
                faults[number / COMMITS],
                number as u64,
                &by_ccc[number % COMMITS],
            )
        };
        let times = (0..faults.len() * COMMITS)
            .into_par_iter()
            .map(commit)
            .collect::<Result<Vec<_>>>()?;
        Ok((
            faults.len(),
            std::array::from_fn(|order| {
                times.iter().map(|row| row[order]).sum::<f64>() / times.len() as f64
            }),
        ))
    }

    fn commit(&self, fault: &Mutant, seed: u64, by_ccc: &[TestId]) -> Result<[f64; ORDERS.len()]> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let faulty = self.function_of(&fault.file, fault.line);
        let others = self
            .functions
            .iter()
            .enumerate()
            .filter(|(function, units)| *function != faulty && !units.is_empty());
        let others: Vec<&Vec<UnitId>> = others.map(|(_, units)| units).collect();
        let edited = others.choose_multiple(&mut random, HARMLESS_EDITS);
        let mut changed: Vec<Vec<UnitId>> = edited
            .map(|units| units.choose(&mut random).into_iter().copied().collect())
            .collect();
        changed.push(self.statements_of(fault));
        changed.sort();
        if !self.edits_are_seen {
            changed.clear();
        }

        // Mutants with the fault's own killers would give its kills away too.
        let known = self
            .kills
            .mutants
            .iter()
            .filter(|mutant| !mutant.killers.is_empty() && mutant.killers != fault.killers);
        let known_kills: Vec<Vec<TestId>> = known.map(|mutant| mutant.killers.clone()).collect();
        let flags: Vec<_> = self
            .matrix
            .rows()
            .iter()
            .map(|row| {
                row.known()
                    .is_none()
                    .then_some(foretest_triage::Flag::InDoubt)
            })
            .collect();
        let evidence = Evidence {
            matrix: &self.with_branches,
            seconds: &self.seconds,
            flags: &flags,
            changed: &changed,
            widened: &[],
            known_kills: &known_kills,
        };
        let mut order = triage(&evidence, seed)?;
        let interleaved: Vec<TestId> = order.iter().map(|&(test, _)| test).collect();
        keep_classes_together(&mut order, &self.kills.tests, &evidence, seed)?;
        let together: Vec<TestId> = order.iter().map(|&(test, _)| test).collect();

        let own: Vec<TestId> = (0..self.seconds.len()).map(TestId::new).collect();
        let (mut shuffled, mut quickest) = (own.clone(), own.clone());
        shuffled.shuffle(&mut random);
        let misses = |test: TestId| {
            !changed
                .iter()
                .flatten()
                .any(|&unit| self.covers(test, unit))
        };
        quickest.sort_by_cached_key(|&test| (misses(test), self.seconds[test.index()].to_bits()));
        Ok(
            [&own, &shuffled, by_ccc, &quickest, &together, &interleaved].map(|order| {
                let first = order
                    .iter()
                    .position(|test| fault.killers.contains(test))
                    .unwrap_or(order.len() - 1);
                order[..=first]
                    .iter()
                    .map(|test| self.seconds[test.index()])
                    .sum()
            }),
        )
    }
}
