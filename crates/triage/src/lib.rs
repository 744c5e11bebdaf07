//! The order of a day-to-day run: what failed, what changed, and then coverage. Pure.

mod classes;
mod edits;

use foretest_model::{Coverage, CoverageMatrix, TestId, UnitId, UnitSet};
use foretest_prioritize::{Error, Options, Prepared, Strategy, default_strength};

pub use classes::keep_classes_together;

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
pub enum Ground {
    Flagged(Flag),
    /// It covers this statement of this entry of [`Evidence::changed`].
    Changed(usize, UnitId),
    Widened(usize, UnitId),
    Coverage,
}

pub struct Evidence<'a> {
    /// Statements, with a row for each test.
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
pub fn triage(evidence: &Evidence, seed: u64) -> Result<Vec<(TestId, Ground)>, Error> {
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
    tests: Vec<(TestId, Ground)>,
}

impl Order<'_> {
    fn left(&self) -> impl Iterator<Item = TestId> {
        (0..self.placed.len())
            .filter(|&test| !self.placed[test])
            .map(TestId::new)
    }

    fn place(&mut self, test: TestId, ground: Ground) {
        if !std::mem::replace(&mut self.placed[test.index()], true) {
            self.tests.push((test, ground));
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
            .for_each(|test| self.place(test, Ground::Flagged(flag)));
    }

    /// The tests left that cover any of `sets`, each with the first statement that it covers.
    fn covering(
        &self,
        sets: &[Vec<UnitId>],
        ground: fn(usize, UnitId) -> Ground,
    ) -> (Vec<TestId>, Vec<Ground>) {
        let first = |test: TestId| {
            let covered = self.evidence.matrix.rows()[test.index()].known()?;
            let mut sets = sets.iter().enumerate();
            sets.find_map(|(set, units)| {
                Some((
                    test,
                    ground(set, *units.iter().find(|&&unit| covered.has(unit))?),
                ))
            })
        };
        self.left().filter_map(first).unzip()
    }

    fn place_changed(&mut self) {
        let (tests, grounds) = self.covering(self.evidence.changed, Ground::Changed);
        edits::rank(self.evidence, &tests)
            .into_iter()
            .for_each(|place| self.place(tests[place], grounds[place]));
    }

    /// By their combinations of the widened statements per second.
    fn place_widened(&mut self) -> Result<(), Error> {
        let Evidence {
            matrix,
            seconds,
            widened,
            ..
        } = self.evidence;
        let (tests, grounds) = self.covering(widened, Ground::Widened);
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
        let ordering = Prepared::new(&CoverageMatrix::new(units.len(), rows), ccc(1)?, &options)?
            .order(self.seed, 0);
        ordering
            .iter()
            .for_each(|place| self.place(tests[place.index()], grounds[place.index()]));
        Ok(())
    }

    fn place_rest(&mut self) -> Result<(), Error> {
        let Evidence {
            matrix,
            known_kills,
            ..
        } = self.evidence;
        if self.left().next().is_some() {
            let options = Options {
                known_kills: known_kills.to_vec(),
                ..Options::default()
            };
            let ordering = Prepared::new(matrix, ccc(default_strength(matrix))?, &options)?
                .order(self.seed, 0);
            ordering
                .iter()
                .for_each(|&test| self.place(test, Ground::Coverage));
        }
        Ok(())
    }
}

fn ccc(strength: usize) -> Result<Strategy, Error> {
    "ccc".parse::<Strategy>()?.with_strength(strength)
}
