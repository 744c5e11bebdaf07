//! The report of mutation-testing-elements, which Stryker, Mull, Infection and others write.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use foretest_model::{
    Coverage, Covered, Granularity, KillMatrix, Mutant, MutantStatus, Snapshot, Test, TestId, Unit,
    UnitId,
};
use serde::Deserialize;

use super::{made_distinct, read_json};
use crate::error::quoted;
use crate::{Contents, Error, Result, Text, limits};

const ALL_KILLERS: &str = "have the tool run every test on each mutant (Stryker: --disableBail)";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Report {
    files: BTreeMap<String, SourceFile>,
    test_files: Option<BTreeMap<String, TestFile>>,
    config: Option<Config>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Config {
    disable_bail: Option<bool>,
}

#[derive(Deserialize)]
struct SourceFile {
    mutants: Vec<Entry>,
}

#[derive(Deserialize)]
struct TestFile {
    tests: Vec<Definition>,
}

#[derive(Deserialize)]
struct Definition {
    id: Id,
    name: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Entry {
    id: Id,
    mutator_name: String,
    location: Location,
    status: Status,
    killed_by: Option<Vec<Id>>,
    covered_by: Option<Vec<Id>>,
    tests_completed: Option<usize>,
}

#[derive(Deserialize)]
struct Location {
    start: Position,
}

#[derive(Deserialize)]
struct Position {
    line: u32,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
enum Status {
    Killed,
    Timeout,
    Survived,
    NoCoverage,
    #[serde(alias = "BuildError")]
    CompileError,
    RuntimeError,
    Ignored,
    Pending,
}

/// Text by the schema, and a number in some tools' reports.
#[derive(Deserialize)]
#[serde(untagged)]
enum Id {
    Text(String),
    Number(u64),
}

impl Id {
    fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
        }
    }
}

/// Reads the kills, and as coverage the mutants that each test reaches. Also returns any doubt about the kills.
pub fn read_mutation_elements(text: Text) -> Result<(Contents, Option<String>)> {
    let path = text.path().to_owned();
    let report: Report = read_json(text, "a report of mutation-testing-elements")?;
    let doubt = report.check_all_killers_are_named(&path)?;
    let (ids, names): (Vec<String>, Vec<String>) = report.tests().into_iter().unzip();
    if ids.len() > limits::TESTS {
        return Err(Error::new(
            &path,
            "there are more tests than the limit",
            "split the input",
        ));
    }
    let places: HashMap<String, TestId> = ids.into_iter().zip((0..).map(TestId::new)).collect();
    let tests_of = |ids: &Option<Vec<Id>>| {
        let tests: BTreeSet<TestId> = ids.iter().flatten().map(|id| places[&id.text()]).collect();
        Vec::from_iter(tests)
    };
    let (mut mutants, mut reach) = (Vec::new(), Vec::new());
    let mutant_ids = made_distinct(report.entries().map(|(_, entry)| entry.id.text()).collect());
    for ((file, entry), id) in report.entries().zip(mutant_ids) {
        let mut killers = tests_of(&entry.killed_by);
        let status = match entry.status {
            Status::Killed | Status::Timeout if killers.is_empty() => MutantStatus::KilledByUnnamed,
            Status::Killed | Status::Timeout => MutantStatus::Killed,
            Status::Survived | Status::NoCoverage => MutantStatus::Survived,
            Status::CompileError | Status::RuntimeError | Status::Ignored => MutantStatus::NotBuilt,
            Status::Pending => {
                return Err(Error::new(
                    &path,
                    format!("mutant {} has no verdict yet", quoted(&id)),
                    "run the tool to its end",
                ));
            }
        };
        killers.retain(|_| status == MutantStatus::Killed);
        reach.push(tests_of(&entry.covered_by));
        mutants.push(Mutant {
            id,
            file: file.clone(),
            line: entry.location.start.line,
            operator: entry.mutator_name.clone(),
            status,
            killers,
        });
    }
    let tests = made_distinct(names);
    let has_reach = reach.iter().any(|tests| !tests.is_empty());
    let snapshot = has_reach.then(|| {
        reach_as_coverage(
            tests.iter().map(Test::unknown).collect(),
            mutants.iter().zip(reach),
        )
    });
    let kills = Some(KillMatrix { tests, mutants });
    Ok((Contents { snapshot, kills }, doubt))
}

/// Coverage whose statements are the mutants, each covered by the tests that reach it.
pub(super) fn reach_as_coverage<'a>(
    mut tests: Vec<Test>,
    reach: impl Iterator<Item = (&'a Mutant, Vec<TestId>)>,
) -> Snapshot {
    let (mut units, mut rows) = (Vec::new(), vec![Vec::new(); tests.len()]);
    for (mutant, reaching) in reach {
        reaching
            .iter()
            .for_each(|test| rows[test.index()].push(UnitId::new(units.len())));
        units.push(Unit {
            file: mutant.file.clone(),
            line: mutant.line,
            name: mutant.id.clone(),
        });
    }
    for (test, row) in tests.iter_mut().zip(rows) {
        let mut covered = Covered::default();
        covered[Granularity::Statement] = row.into();
        test.coverage = Coverage::Known(covered);
    }
    let mut snapshot = Snapshot {
        tests,
        ..Snapshot::default()
    };
    snapshot.units[Granularity::Statement] = Some(units);
    snapshot
}

impl Report {
    fn entries(&self) -> impl Iterator<Item = (&String, &Entry)> {
        self.files
            .iter()
            .flat_map(|(file, source)| source.mutants.iter().map(move |entry| (file, entry)))
    }

    /// Each test's id and name. A name that two files share has its file before it. A test that `testFiles` lacks
    /// is named by its id.
    fn tests(&self) -> Vec<(String, String)> {
        let no_files = BTreeMap::new();
        let files = self.test_files.as_ref().unwrap_or(&no_files);
        let all = || {
            files
                .iter()
                .flat_map(|(file, tests)| tests.tests.iter().map(move |test| (file, test)))
        };
        let mut files_of_name = HashMap::<&str, BTreeSet<&str>>::new();
        for (file, test) in all() {
            files_of_name.entry(&test.name).or_default().insert(file);
        }
        let named = |(file, test): (&String, &Definition)| match files_of_name[&*test.name].len() {
            1 => (test.id.text(), test.name.clone()),
            _ => (test.id.text(), format!("{file}: {}", test.name)),
        };
        let mentioned = self
            .entries()
            .flat_map(|(_, entry)| [&entry.killed_by, &entry.covered_by]);
        let mut others: BTreeSet<String> = mentioned.flatten().flatten().map(Id::text).collect();
        for (_, test) in all() {
            others.remove(&test.id.text());
        }
        all()
            .map(named)
            .chain(others.into_iter().map(|id| (id.clone(), id)))
            .collect()
    }

    /// Most tools stop at a mutant's first killer, and no ordering can be judged on that.
    fn check_all_killers_are_named(&self, path: &Path) -> Result<Option<String>> {
        let count = |ids: &Option<Vec<Id>>| ids.as_ref().map_or(0, Vec::len);
        let killed = || {
            self.entries()
                .map(|(_, entry)| entry)
                .filter(|entry| count(&entry.killed_by) > 0)
        };
        let stopped_early = |entry: &Entry| {
            entry
                .tests_completed
                .is_some_and(|run| run < count(&entry.covered_by))
        };
        let has_several = killed().any(|entry| count(&entry.killed_by) > 1);
        let problem = match self.config.as_ref().and_then(|config| config.disable_bail) {
            Some(true) => return Ok(None),
            _ if killed().next().is_none() => {
                "no mutant has a killedBy, so it does not say which tests kill"
            }
            None if !killed()
                .any(|entry| entry.status == Status::Killed && stopped_early(entry)) =>
            {
                let could_have_more =
                    !has_several && killed().any(|entry| count(&entry.covered_by) != 1);
                return Ok(could_have_more.then(|| format!("no mutant has two killers, so only the first may be named; if so, {ALL_KILLERS}")));
            }
            _ => {
                "it names only the first tests that kill each mutant, which would give a wrong APFD"
            }
        };
        Err(Error::new(path, problem, ALL_KILLERS))
    }
}
