//! The order of a day-to-day run: what failed, what changed, and then coverage. Pure.

mod classes;
mod edits;
mod released;

use foretest_model::{Coverage, CoverageMatrix, TestId, UnitId, UnitSet};
use foretest_prioritize::{Error, Options, Prepared, Strategy};

pub use classes::{keep_classes_together, keep_costly_classes_together};
#[allow(deprecated)]
pub use released::Ground;

/// What speaks for a test besides its coverage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flag {
    FailedLastTime,
    /// It is new or edited, and has not run since.
    Untried,
    /// It failed lately, or its coverage is unknown or out of date.
    InDoubt,
}

/// Why a test stands where it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Flagged(Flag),
    /// It covers this statement of this entry of [`Evidence::changed`].
    Changed(usize, UnitId),
    Widened(usize, UnitId),
    Coverage,
}

pub struct Evidence<'a> {
    /// Statements, with a row for each test. Branches may follow them, and then count in the last group.
    pub matrix: &'a CoverageMatrix,
    pub seconds: &'a [f64],
    pub flags: &'a [Option<Flag>],
    /// The statements of each edit.
    pub changed: &'a [Vec<UnitId>],
    /// Sets of statements that an edit may bear on.
    pub widened: &'a [Vec<UnitId>],
    /// The killers of each known mutant.
    pub known_kills: &'a [Vec<TestId>],
}

/// Every test once, the likeliest to fail soon first.
pub fn triage(evidence: &Evidence, seed: u64) -> Result<Vec<(TestId, Reason)>, Error> {
    let mut order = Order {
        evidence,
        seed,
        placed: vec![false; evidence.flags.len()],
        tests: Vec::new(),
    };
    order.place_flagged(Flag::FailedLastTime);
    order.place_flagged(Flag::Untried);
    order.place_changed();
    order.place_flagged(Flag::InDoubt);
    order.place_widened()?;
    order.place_rest()?;
    Ok(order.tests)
}

struct Order<'a> {
    evidence: &'a Evidence<'a>,
    seed: u64,
    placed: Vec<bool>,
    tests: Vec<(TestId, Reason)>,
}

impl Order<'_> {
    fn left(&self) -> impl Iterator<Item = TestId> {
        (0..self.placed.len())
            .filter(|&test| !self.placed[test])
            .map(TestId::new)
    }

    fn place(&mut self, test: TestId, reason: Reason) {
        if !std::mem::replace(&mut self.placed[test.index()], true) {
            self.tests.push((test, reason));
        }
    }

    /// The quickest first.
    fn place_flagged(&mut self, flag: Flag) {
        let Evidence { flags, seconds, .. } = self.evidence;
        let mut tests: Vec<TestId> = self
            .left()
            .filter(|test| flags[test.index()] == Some(flag))
            .collect();
        tests.sort_by(|a, b| seconds[a.index()].total_cmp(&seconds[b.index()]));
        tests
            .into_iter()
            .for_each(|test| self.place(test, Reason::Flagged(flag)));
    }

    /// The tests left that cover any of `sets`, each with the first statement that it covers.
    fn covering(
        &self,
        sets: &[Vec<UnitId>],
        reason: fn(usize, UnitId) -> Reason,
    ) -> (Vec<TestId>, Vec<Reason>) {
        let first = |test: TestId| {
            let covered = self.evidence.matrix.rows()[test.index()].known()?;
            let mut sets = sets.iter().enumerate();
            sets.find_map(|(set, units)| {
                Some((
                    test,
                    reason(set, *units.iter().find(|&&unit| covered.has(unit))?),
                ))
            })
        };
        self.left().filter_map(first).unzip()
    }

    fn place_changed(&mut self) {
        let (tests, reasons) = self.covering(self.evidence.changed, Reason::Changed);
        edits::rank(self.evidence, &tests)
            .into_iter()
            .for_each(|place| self.place(tests[place], reasons[place]));
    }

    /// By their combinations of the widened statements per second.
    fn place_widened(&mut self) -> Result<(), Error> {
        let Evidence {
            matrix,
            seconds,
            widened,
            ..
        } = self.evidence;
        let (tests, reasons) = self.covering(widened, Reason::Widened);
        let units: UnitSet = widened.iter().flatten().copied().collect();
        let row = |covered: &UnitSet| {
            Coverage::Known(
                (0..units.len())
                    .filter(|&place| covered.has(units[place]))
                    .map(UnitId::new)
                    .collect(),
            )
        };
        let rows = tests
            .iter()
            .filter_map(|test| matrix.rows()[test.index()].known())
            .map(row)
            .collect();
        let costs = tests.iter().map(|test| seconds[test.index()]).collect();
        let options = Options {
            costs: Some(costs),
            ..Options::default()
        };
        let matrix = CoverageMatrix::new(units.len(), rows);
        let ordering = Prepared::new(&matrix, Strategy::default(), &options)?.order(self.seed, 0);
        ordering
            .iter()
            .for_each(|place| self.place(tests[place.index()], reasons[place.index()]));
        Ok(())
    }

    /// By the rarity of what they cover, per second.
    fn place_rest(&mut self) -> Result<(), Error> {
        if self.left().next().is_none() {
            return Ok(());
        }
        let options = Options {
            costs: Some(self.evidence.seconds.to_vec()),
            known_kills: self.evidence.known_kills.to_vec(),
            ..Options::default()
        };
        let rarity = Prepared::new(self.evidence.matrix, "rarity".parse()?, &options)?;
        for &test in rarity.order(self.seed, 0).iter() {
            self.place(test, Reason::Coverage);
        }
        Ok(())
    }
}
