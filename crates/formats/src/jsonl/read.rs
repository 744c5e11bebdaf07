//! Reads the unified format, and holds each record to what its header promised.

use std::collections::BTreeMap;

use foretest_model::{
    Cases, Covered, Granularity, KillMatrix, Mutant, MutantStatus, Snapshot, Test, TestId, Unit,
    UnitId,
};
use serde::de::DeserializeOwned;

use super::{Contents, FORMAT, Header, Record, Section, VERSION};
use crate::error::quoted;
use crate::limits::{self, Budget};
use crate::names::check_distinct;
use crate::{Error, Result, Text};

const EXPORT_AGAIN: &str = "export it again, or see docs/formats.md";

/// A row that is a case is read as a test of its own.
pub fn read_jsonl(text: Text) -> Result<Contents> {
    Ok(read_jsonl_with_cases(text)?.0)
}

/// Also says which rows are cases.
pub fn read_jsonl_with_cases(text: Text) -> Result<(Contents, Cases)> {
    let mut reader = Reader {
        text,
        budget: Budget::default(),
        cases: Cases::default(),
    };
    let mut contents = Contents::default();
    while let Some(section) = reader.header()? {
        match section {
            Section::Snapshot {
                tests,
                units,
                provenance,
            } if contents.snapshot.is_none() => {
                contents.snapshot = Some(Snapshot {
                    provenance,
                    ..reader.snapshot(tests, &units)?
                });
            }
            Section::Kills { tests, mutants } if contents.kills.is_none() => {
                contents.kills = Some(reader.kills(tests, mutants)?);
            }
            _ => return Err(reader.error("a file holds at most one snapshot and one kill matrix")),
        }
    }
    if contents.snapshot.is_none() && contents.kills.is_none() {
        return Err(Error::new(reader.text.path(), "it is empty", EXPORT_AGAIN));
    }
    Ok((contents, reader.cases))
}

struct Reader {
    text: Text,
    budget: Budget,
    cases: Cases,
}

impl Reader {
    fn error(&self, problem: impl Into<String>) -> Error {
        self.text.error(problem, EXPORT_AGAIN)
    }

    fn next<T: DeserializeOwned>(&mut self) -> Result<Option<T>> {
        while let Some(line) = self.text.next_line()? {
            if !line.trim().is_empty() {
                return serde_json::from_str(line.trim())
                    .map(Some)
                    .map_err(|error| self.malformed(&error));
            }
        }
        Ok(None)
    }

    fn malformed(&self, error: &serde_json::Error) -> Error {
        let reason = error.to_string().replace(" line 1 column", " column");
        let reason: String = reason
            .chars()
            .filter(|c| !c.is_control())
            .take(200)
            .collect();
        self.error(format!(
            "this line is {} ({reason})",
            if error.is_eof() {
                "cut short"
            } else {
                "malformed"
            }
        ))
    }

    /// Looks at the version first, since a later one may have other fields.
    fn header(&mut self) -> Result<Option<Section>> {
        #[derive(serde::Deserialize)]
        struct AnyHeader {
            format: Option<String>,
            version: Option<u64>,
        }
        let Some(line) = self.next::<Box<serde_json::value::RawValue>>()? else {
            return Ok(None);
        };
        limits::check(
            &self.text,
            line.get().len(),
            limits::HEADER_BYTES,
            "bytes in a header",
        )?;
        let any: AnyHeader =
            serde_json::from_str(line.get()).map_err(|error| self.malformed(&error))?;
        match (any.format.as_deref(), any.version) {
            (Some(FORMAT), Some(VERSION)) => {}
            (Some(FORMAT), Some(version)) if version > VERSION => {
                let problem = format!(
                    "it has format version {version}, and this foretest reads up to {VERSION}"
                );
                return Err(self.text.error(problem, "use a newer foretest"));
            }
            _ => return Err(self.error("a header with a format and a version belongs here")),
        }
        let header: Header =
            serde_json::from_str(line.get()).map_err(|error| self.malformed(&error))?;
        Ok(Some(header.section))
    }

    /// The next record of a section that has `found` of its `promised` number of `what`.
    fn record(&mut self, found: usize, promised: usize, what: &str) -> Result<Record> {
        self.next()?.ok_or_else(|| {
            self.error(format!(
                "the file is cut short, after {found} of {promised} {what}"
            ))
        })
    }

    fn snapshot(
        &mut self,
        tests: usize,
        counts: &BTreeMap<Granularity, usize>,
    ) -> Result<Snapshot> {
        limits::check(&self.text, tests, limits::TESTS, "tests")?;
        let mut snapshot = Snapshot::default();
        for (&granularity, &count) in counts {
            limits::check(&self.text, count, limits::UNITS, "units")?;
            snapshot.units[granularity] = Some(self.units(granularity, count)?);
        }
        while snapshot.tests.len() < tests {
            let Record::Test {
                name,
                case_of,
                outcome,
                seconds,
                covered,
            } = self.record(snapshot.tests.len(), tests, "tests")?
            else {
                return Err(self.error("a test belongs here"));
            };
            if seconds.is_some_and(|seconds| seconds < 0.0) {
                return Err(self.error(format!("test {} has a negative duration", quoted(&name))));
            }
            self.cases.extend(case_of.map(|test| (name.clone(), test)));
            let mut coverage = covered.is_some().then(Covered::default);
            for (granularity, runs) in covered.into_iter().flatten() {
                let units = self.expand(
                    &runs,
                    counts.get(&granularity).copied().unwrap_or(0),
                    UnitId::new,
                )?;
                coverage.get_or_insert_default()[granularity] = units.into();
            }
            snapshot.tests.push(Test {
                name,
                outcome,
                seconds,
                coverage: coverage.into(),
            });
        }
        check_distinct(
            self.text.path(),
            snapshot.tests.iter().map(|test| &test.name),
            "test",
        )?;
        Ok(snapshot)
    }

    fn units(&mut self, wanted: Granularity, count: usize) -> Result<Vec<Unit>> {
        let mut units = Vec::new();
        while units.len() < count {
            let (file, lines, names) = match self.record(units.len(), count, "units")? {
                Record::Units {
                    granularity,
                    file,
                    lines,
                    names,
                } if granularity == wanted => (file, lines, names),
                _ => return Err(self.error(format!("more {wanted} units belong here"))),
            };
            if units.len() + lines.len() > count
                || !(names.is_empty() || names.len() == lines.len())
            {
                return Err(self
                    .error("the number of lines fits neither the header nor the number of names"));
            }
            limits::check(
                &self.text,
                file.len(),
                limits::PATH_BYTES,
                "bytes in a path",
            )?;
            // Each unit has its own copy of the path.
            self.budget.entries::<u32>(
                &self.text,
                lines.len() * (size_of::<Unit>() + file.len()) / size_of::<u32>(),
            )?;
            let mut names = names.into_iter();
            units.extend(lines.into_iter().map(|line| Unit {
                file: file.clone(),
                line,
                name: names.next().unwrap_or_default(),
            }));
        }
        Ok(units)
    }

    fn kills(&mut self, tests: usize, mutants: usize) -> Result<KillMatrix> {
        limits::check(&self.text, tests, limits::TESTS, "tests")?;
        limits::check(&self.text, mutants, limits::UNITS, "mutants")?;
        let mut kills = KillMatrix::default();
        while kills.tests.len() < tests {
            let Record::Test { name, case_of, .. } =
                self.record(kills.tests.len(), tests, "tests")?
            else {
                return Err(self.error("a test belongs here"));
            };
            self.cases.extend(case_of.map(|test| (name.clone(), test)));
            kills.tests.push(name);
        }
        while kills.mutants.len() < mutants {
            let Record::Mutant {
                id,
                file,
                line,
                operator,
                status,
                killers,
            } = self.record(kills.mutants.len(), mutants, "mutants")?
            else {
                return Err(self.error("a mutant belongs here"));
            };
            let killers = self.expand(&killers, tests, TestId::new)?;
            if killers.is_empty() == (status == MutantStatus::Killed) {
                return Err(self.error(format!(
                    "mutant {} is {status} but has {} killers",
                    quoted(&id),
                    killers.len()
                )));
            }
            kills.mutants.push(Mutant {
                id,
                file,
                line,
                operator,
                status,
                killers,
            });
        }
        check_distinct(self.text.path(), kills.tests.iter(), "test")?;
        check_distinct(
            self.text.path(),
            kills.mutants.iter().map(|mutant| &mutant.id),
            "mutant",
        )?;
        Ok(kills)
    }

    /// The positions that `runs` describe, all of them below `bound`.
    fn expand<T>(&mut self, runs: &[u32], bound: usize, id: fn(usize) -> T) -> Result<Vec<T>> {
        let (pairs, odd) = runs.as_chunks::<2>();
        if !odd.is_empty() || runs.iter().map(|&run| u64::from(run)).sum::<u64>() > bound as u64 {
            return Err(self.error(format!(
                "runs must come in pairs and add up to at most {bound}"
            )));
        }
        let mut positions = self.budget.entries(
            &self.text,
            pairs.iter().map(|[_, taken]| *taken as usize).sum(),
        )?;
        let mut end = 0;
        for &[skipped, taken] in pairs {
            let start = end + skipped as usize;
            end = start + taken as usize;
            positions.extend((start..end).map(id));
        }
        Ok(positions)
    }
}
