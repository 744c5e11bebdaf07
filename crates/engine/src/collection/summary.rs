//! A snapshot in figures.

use std::fmt;

use foretest_model::{Granularity, Outcome};
use foretest_store::StoredSnapshot;

use crate::wording::counted;

#[derive(serde::Serialize)]
pub struct Summary<'a> {
    pub snapshot: &'a str,
    pub tests: usize,
    /// By this command; the others were carried over, or are pending.
    pub measured: usize,
    pub pending: usize,
    pub passed: usize,
    pub failed: usize,
    pub skipped: usize,
    pub timeout: usize,
    pub unknown: usize,
    pub statements: usize,
    pub branches: usize,
    pub methods: usize,
}

impl<'a> Summary<'a> {
    pub fn new(
        name: &'a str,
        StoredSnapshot {
            snapshot, pending, ..
        }: &StoredSnapshot,
        measured: usize,
    ) -> Self {
        let ended = |outcome| {
            snapshot
                .tests
                .iter()
                .filter(|test| test.outcome == Some(outcome))
                .count()
        };
        let units = |granularity| snapshot.units[granularity].as_ref().map_or(0, Vec::len);
        Self {
            snapshot: name,
            tests: snapshot.tests.len(),
            measured,
            pending: pending.len(),
            passed: ended(Outcome::Passed),
            failed: ended(Outcome::Failed),
            skipped: ended(Outcome::Skipped),
            timeout: ended(Outcome::Timeout),
            unknown: snapshot
                .tests
                .iter()
                .filter(|test| test.coverage.known().is_none())
                .count()
                - pending.len(),
            statements: units(Granularity::Statement),
            branches: units(Granularity::Branch),
            methods: units(Granularity::Method),
        }
    }
}

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rare = [
            (self.timeout, "timed out"),
            (self.unknown, "of unknown coverage"),
            (self.pending, "not measured"),
        ];
        let rare: String = rare
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!(", {count} {what}"))
            .collect();
        let Self {
            passed,
            failed,
            skipped,
            ..
        } = self;
        let units = [
            (self.statements, "statement"),
            (self.branches, "branch"),
            (self.methods, "method"),
        ]
        .map(|(count, noun)| counted(count, noun));
        write!(
            f,
            "{}: {passed} passed, {failed} failed, {skipped} skipped{rare}\n{}",
            counted(self.tests, "test"),
            units.join(", ")
        )
    }
}
