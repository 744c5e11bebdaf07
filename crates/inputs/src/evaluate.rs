//! Measures how soon one ordering detects faults.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use foretest_engine::{Events, Options, Project, counted};
use foretest_evaluate::{Costs, Detection, FaultCounts, FaultFilter, Faults};
use foretest_formats::{Names, Severities, Text};
use foretest_model::{
    Coverage, CoverageMatrix, KillMatrix, Matching, MutantStatus, Ordering, Snapshot, TestLevel,
};
use foretest_prioritize::Prepared;
use foretest_report::{Contender, ordering_page};
use foretest_store::Store;

use crate::ordering::for_version;
use crate::reader::read_names;
use crate::stored::{self, Stored, join_cases};
use crate::{Error, FileOptions, Grouping, Reader, Result, StrategyOptions, durations};

const RANDOM_ORDERS: usize = 200;
const CURVE_POINTS: usize = 1000;

#[derive(Clone, Debug)]
pub struct Request {
    /// Without it, the coverage is ordered by `strategy`.
    pub order: Option<PathBuf>,
    /// A file to read instead of the store.
    pub kills: Option<PathBuf>,
    pub files: FileOptions,
    pub severities: Option<PathBuf>,
    /// The stored coverage; the latest if not given.
    pub snapshot: Option<String>,
    /// The stored kills; those of `snapshot`, or the latest, if not given.
    pub kills_snapshot: Option<String>,
    pub level: TestLevel,
    pub faults: FaultFilter,
    pub strategy: StrategyOptions,
}

#[derive(Debug, serde::Serialize)]
pub struct Summary {
    pub tests: usize,
    pub faults: usize,
    pub apfd: f64,
    pub apfdc: Option<f64>,
    #[serde(flatten)]
    pub counts: FaultCounts,
    /// Set if the coverage is of another version than the kills.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matching: Option<Matching>,
}

/// An ordering, with what it is judged by.
pub struct Evaluation {
    ordering: Ordering,
    faults: Faults,
    costs: Option<Costs>,
    matching: Option<Matching>,
}

/// The kills and costs at the level asked for.
struct Evidence {
    kills: KillMatrix,
    costs: Option<Vec<f64>>,
    /// A snapshot that shared the file of kills.
    snapshot: Option<Snapshot>,
    grouping: Grouping,
}

pub fn evaluate(options: &Options, request: &Request) -> Result<Evaluation> {
    let others = [&request.order, &request.kills, &request.severities].map(Option::as_deref);
    request.files.check_one_stdin(&others)?;
    let order = request.order.as_deref().map(read_names).transpose()?;
    let mut evidence = evidence(options, request, order.as_ref())?;
    let (ordering, matching) = match &order {
        Some(order) => given_ordering(options, request, order, &evidence.kills.tests)?,
        None => own_ordering(options, request, &mut evidence)?,
    };
    Ok(Evaluation {
        ordering,
        faults: faults(request, &evidence, &options.events)?,
        costs: evidence.costs.as_deref().map(Costs::new).transpose()?,
        matching: matching.filter(|matching| matching.new + matching.removed > 0),
    })
}

fn open_store(options: &Options) -> Result<Store> {
    Ok(Project::open(options)?.existing_store()?)
}

fn stored_snapshot(options: &Options, request: &Request) -> Result<Stored<Snapshot>> {
    stored::snapshot(
        &open_store(options)?,
        request.snapshot.as_deref(),
        request.level,
        &options.events,
    )
}

fn evidence(options: &Options, request: &Request, order: Option<&Names>) -> Result<Evidence> {
    let mut reader = Reader::new(&request.files, &options.events)?;
    let (kills, cases, shared, stored) = match &request.kills {
        Some(path) => {
            // Files are enough by themselves, so a project is only a source of names and durations.
            let stored = match stored_snapshot(options, request) {
                Err(error) if request.snapshot.is_some() => return Err(error),
                stored => stored.ok().map(|stored| stored.rows),
            };
            reader.count = reader.count.or(order.map(|order| order.len()));
            let names = order
                .map(|order| order.to_vec())
                .or(stored.as_ref().map(Snapshot::test_names));
            reader.likely_names = names.unwrap_or_default();
            let input = reader.read(path)?;
            let cases = input.cases.clone();
            let (kills, shared) = input.into_kills()?;
            (kills, cases, shared, stored)
        }
        None => {
            request.files.check_unused("--kills")?;
            let store = open_store(options)?;
            let with_kills = store.kills_names()?;
            let own = request
                .snapshot
                .as_ref()
                .filter(|name| with_kills.contains(name));
            let name = request.kills_snapshot.as_ref().or(own).map(String::as_str);
            let kills = stored::kills(&store, name, request.level, &options.events)?;
            let timed = match kills.cases.is_empty() {
                true => store.snapshot(&kills.name)?,
                false => store
                    .snapshot_by_case(&kills.name)?
                    .map(|(stored, _)| stored),
            };
            (
                kills.rows,
                kills.cases,
                None,
                timed.map(|stored| stored.snapshot),
            )
        }
    };
    let grouping = Grouping::new(request.level, cases);
    grouping.warn_if_idle(&kills.tests, &options.events);
    let source = request.kills.as_deref().unwrap_or(Path::new("the store"));
    let recorded = || {
        let seconds = shared
            .iter()
            .chain(&stored)
            .find_map(|snapshot| durations(snapshot, &kills.tests))?;
        Some(grouping.costs(&kills.tests, &seconds))
    };
    let costs = reader
        .costs(&Names::new(source, kills.tests.clone()), &grouping)?
        .or_else(recorded);
    Ok(Evidence {
        kills: grouping.kills(kills),
        costs,
        snapshot: shared,
        grouping,
    })
}

/// An order of the tests of `snapshot` is carried over to those of `kills_snapshot`.
fn given_ordering(
    options: &Options,
    request: &Request,
    order: &Names,
    tests: &[String],
) -> Result<(Ordering, Option<Matching>)> {
    let exact = order.ordering(tests);
    if exact.is_ok() || request.snapshot.is_none() || request.kills_snapshot.is_none() {
        return Ok((exact?, None));
    }
    let old = stored_snapshot(options, request)?;
    let grouping = Grouping::new(request.level, old.cases);
    let old = grouping.snapshot(old.rows);
    order.ordering(&old.test_names())?;
    grouping.check_same_depth(order, tests)?;
    let carried = Names::new(Path::new("the order"), carried_over(order, tests));
    Ok((
        carried.ordering(tests)?,
        Some(for_version(old, tests, &options.events)?.1),
    ))
}

/// The new ones of `tests`, and then the others in their old `order`.
fn carried_over(order: &[String], tests: &[String]) -> Vec<String> {
    let (old_tests, new_tests): (HashSet<_>, HashSet<_>) =
        (order.iter().collect(), tests.iter().collect());
    let new = tests.iter().filter(|test| !old_tests.contains(test));
    new.chain(order.iter().filter(|test| new_tests.contains(test)))
        .cloned()
        .collect()
}

fn own_ordering(
    options: &Options,
    request: &Request,
    evidence: &mut Evidence,
) -> Result<(Ordering, Option<Matching>)> {
    let snapshot = match evidence
        .snapshot
        .take()
        .filter(|_| request.snapshot.is_none())
    {
        Some(snapshot) => snapshot,
        None => {
            open_store(options).map_err(|_| Error::NothingToOrder)?;
            let stored = stored_snapshot(options, request)?;
            join_cases(&mut evidence.grouping.cases, &stored.cases);
            stored.rows
        }
    };
    let Evidence {
        kills, grouping, ..
    } = &*evidence;
    grouping.check_same_depth(&snapshot.test_names(), &kills.tests)?;
    let (snapshot, matching) =
        for_version(grouping.snapshot(snapshot), &kills.tests, &options.events)?;
    let given_costs = evidence
        .costs
        .clone()
        .filter(|_| request.files.costs.is_some());
    let plan = request
        .strategy
        .plan(snapshot, given_costs, Vec::new(), &options.events)?;
    Ok((
        plan.prepared.order(request.strategy.seed, 0),
        Some(matching),
    ))
}

fn faults(
    request: &Request,
    Evidence { kills, costs, .. }: &Evidence,
    events: &Events,
) -> Result<Faults> {
    let unnamed = kills.count(MutantStatus::KilledByUnnamed);
    if unnamed > 0 {
        events.warn(&format!(
            "left out: {} detected by tests that are not named",
            counted(unnamed, "mutant")
        ));
    }
    let Some(path) = &request.severities else {
        return Ok(Faults::new(kills, request.faults)?);
    };
    let severities = Severities::read(Text::open(path)?)?;
    let known = kills
        .mutants
        .iter()
        .filter(|mutant| severities.of(&mutant.id).is_some())
        .count();
    let (listed, strangers) = (severities.faults(), severities.faults() - known);
    if known == 0 {
        let example = kills
            .mutants
            .first()
            .map(|mutant| mutant.id.clone())
            .unwrap_or_default();
        return Err(Error::UnknownFaults {
            path: path.clone(),
            example,
        });
    } else if strangers > 0 {
        events.warn(&format!(
            "{}: {strangers} of its {listed} faults are not among the kills",
            path.display()
        ));
    }
    if costs.is_none() {
        events.warn("severities count only in APFDc, which needs --costs");
    }
    Ok(Faults::with_severities(kills, request.faults, |mutant| {
        severities.of(&mutant.id).unwrap_or(1.0)
    })?)
}

impl Evaluation {
    pub fn summary(&self) -> Summary {
        let detection = Detection::new(&self.faults, &self.ordering);
        Summary {
            tests: self.ordering.len(),
            faults: self.faults.count(),
            apfd: detection.apfd(),
            apfdc: self.costs.as_ref().map(|costs| detection.apfdc(costs)),
            counts: self.faults.counts(),
            matching: self.matching,
        }
    }

    /// HTML with the ordering's curve against the suite's default order and random ones.
    pub fn page(&self, request: &Request) -> Result<String> {
        let tests = self.ordering.len();
        let unknown = CoverageMatrix::new(0, vec![Coverage::Unknown; tests]);
        let random = Prepared::new(&unknown, "random".parse()?, &Default::default())?;
        let random = random.orders(request.strategy.seed, 0..RANDOM_ORDERS);
        let faults = counted(self.faults.count(), &format!("{} fault", request.faults));
        let suite = counted(tests, "test");
        Ok(ordering_page(
            &format!(
                "An ordering of {suite}, judged on {faults}. Random is the mean of {RANDOM_ORDERS} orders."
            ),
            &self.contender("this order", std::slice::from_ref(&self.ordering)),
            &self.contender("default order", &[Ordering::identity(tests)]),
            &self.contender("random", &random),
        ))
    }

    /// The mean of `orderings`.
    fn contender(&self, name: &str, orderings: &[Ordering]) -> Contender {
        let detect = |ordering| Detection::new(&self.faults, ordering);
        let detections: Vec<Detection> = orderings.iter().map(detect).collect();
        let mean =
            |values: &mut dyn Iterator<Item = f64>| values.sum::<f64>() / orderings.len() as f64;
        let steps = self.ordering.len().min(CURVE_POINTS);
        let curves: Vec<Vec<f64>> = detections
            .iter()
            .map(|detection| detection.curve(steps))
            .collect();
        let apfdc = |costs| mean(&mut detections.iter().map(|detection| detection.apfdc(costs)));
        let share = |step: usize| mean(&mut curves.iter().map(|curve| curve[step]));
        Contender {
            name: name.to_owned(),
            apfd: mean(&mut detections.iter().map(Detection::apfd)),
            apfdc: self.costs.as_ref().map(apfdc),
            curve: (0..curves[0].len()).map(share).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn order_of_an_earlier_version_loses_removed_tests_and_begins_with_new_ones() {
        let (order, tests) = (
            ["c", "gone", "a"].map(String::from),
            ["a", "new", "c"].map(String::from),
        );
        assert_eq!(super::carried_over(&order, &tests), ["new", "c", "a"]);
    }
}
