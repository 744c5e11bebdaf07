//! One page that needs no network: each source, with each line's tests and surviving mutants.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use foretest_model::{MutantStatus, TestId};
use minijinja::{Environment, context};
use serde::Serialize;

use crate::{MutantReport, ReportedMutant, SourceFile};

#[derive(Default, Serialize)]
struct Counts {
    killed: usize,
    unnoticed: usize,
    unreached: usize,
    not_built: usize,
    /// The killed among those that were built, in whole per cent, rounded down.
    score: Option<usize>,
}

#[derive(Serialize)]
struct File<'a> {
    path: &'a str,
    counts: Counts,
    lines: Vec<Line<'a>>,
}

#[derive(Serialize)]
struct Line<'a> {
    code: &'a str,
    /// `None` for a line without a statement.
    tests: Option<LineTests>,
    killed: usize,
    survivors: Vec<Survivor<'a>>,
}

#[derive(Serialize)]
struct LineTests {
    count: usize,
    /// A position among the page's sets of tests, which many lines share.
    set: usize,
}

#[derive(Serialize)]
struct Survivor<'a> {
    id: &'a str,
    original: &'a str,
    mutated: &'a str,
    is_reached: bool,
    why: &'static str,
}

impl Counts {
    fn of<'a>(mutants: impl IntoIterator<Item = &'a ReportedMutant>) -> Self {
        let mut counts = Self::default();
        for one in mutants {
            *match one.mutant.status {
                MutantStatus::Killed | MutantStatus::KilledByUnnamed => &mut counts.killed,
                MutantStatus::Survived if one.is_reached => &mut counts.unnoticed,
                MutantStatus::Survived => &mut counts.unreached,
                MutantStatus::NotBuilt => &mut counts.not_built,
            } += 1;
        }
        counts.score =
            (100 * counts.killed).checked_div(counts.killed + counts.unnoticed + counts.unreached);
        counts
    }
}

impl MutantReport {
    /// `title` names the project.
    pub fn write_html(&self, title: &str, out: &mut dyn Write) -> io::Result<()> {
        let no_source = SourceFile::default();
        let mut set_numbers = HashMap::new();
        let mut files = Vec::new();
        for (path, mutants) in self.mutants_by_file() {
            let source = self.files.get(path).unwrap_or(&no_source);
            let lines = lines(source, &mutants, &mut set_numbers);
            files.push(File {
                path,
                counts: Counts::of(mutants),
                lines,
            });
        }
        let mut sets = vec![String::new(); set_numbers.len()];
        for (tests, number) in set_numbers {
            sets[number] = ranges(tests);
        }
        let values = context! { title, files, sets, tests => self.tests, total => Counts::of(&self.mutants) };
        let mut environment = Environment::new();
        environment.set_trim_blocks(true);
        environment.set_lstrip_blocks(true);
        // The name's ending turns escaping on.
        let page = environment.render_named_str("page.html", include_str!("page.html"), values);
        out.write_all(page.map_err(io::Error::other)?.as_bytes())
    }
}

fn lines<'a>(
    source: &'a SourceFile,
    mutants: &[&'a ReportedMutant],
    set_numbers: &mut HashMap<&'a [TestId], usize>,
) -> Vec<Line<'a>> {
    let mut codes: Vec<&str> = source.text.lines().collect();
    codes.extend(codes.is_empty().then_some(""));
    let mut by_line: BTreeMap<u32, Vec<&ReportedMutant>> = BTreeMap::new();
    for &one in mutants {
        by_line
            .entry(one.mutant.line.clamp(1, codes.len() as u32))
            .or_default()
            .push(one);
    }
    let line = |(code, number): (&'a str, u32)| {
        let own = by_line.remove(&number).unwrap_or_default();
        let tests = source.tests_by_line.get(&number).map(|tests| {
            let next = set_numbers.len();
            LineTests {
                count: tests.len(),
                set: *set_numbers.entry(tests).or_insert(next),
            }
        });
        let survivors = own.iter().filter(|one| one.survived()).map(|one| Survivor {
            id: &one.mutant.id,
            original: &one.edit.original,
            mutated: &one.edit.mutated,
            is_reached: one.is_reached,
            why: one.why(),
        });
        Line {
            code,
            tests,
            survivors: survivors.collect(),
            killed: Counts::of(own).killed,
        }
    };
    codes.into_iter().zip(1..).map(line).collect()
}

/// Ascending numbers as `0-3 7-7`.
fn ranges(tests: &[TestId]) -> String {
    let runs = tests.chunk_by(|a, b| a.index() + 1 == b.index());
    let runs: Vec<String> = runs
        .map(|run| format!("{}-{}", run[0].index(), run[run.len() - 1].index()))
        .collect();
    runs.join(" ")
}
