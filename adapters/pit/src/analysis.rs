//! What the ways of running Java mutants share: the build, the tests that take part, and their verdicts.

use std::collections::{BTreeSet, HashMap, HashSet};

use foretest_java_build::{JavaBuild, wire};
use foretest_model::{Mutant, MutantStatus, TestId};
use foretest_suite::{
    Context, MutantSink, MutationOptions, MutationRequest, ProjectResult, Suite, name_some,
};

use crate::driver::Driver;

pub(crate) struct Analysis<'a> {
    pub(crate) context: Context<'a>,
    pub(crate) build: &'a JavaBuild,
    pub(crate) request: &'a MutationRequest<'a>,
    pub(crate) options: &'a MutationOptions,
    pub(crate) sink: &'a dyn MutantSink,
    pub(crate) driver: Driver<'a>,
    pub(crate) tests: MatrixTests,
}

/// The tests that take part, by their positions in the build.
pub(crate) struct MatrixTests {
    /// In the order in which they are tried.
    order: Vec<usize>,
    in_snapshot: HashMap<usize, TestId>,
}

/// What the tests of one module make of a mutant.
#[derive(Clone)]
pub(crate) struct Verdict {
    pub(crate) status: MutantStatus,
    /// By their positions in the build.
    pub(crate) killers: Vec<usize>,
}

impl Verdict {
    pub(crate) fn of_killers(killers: Vec<usize>) -> Self {
        let status = if killers.is_empty() {
            MutantStatus::Survived
        } else {
            MutantStatus::Killed
        };
        Self { status, killers }
    }

    pub(crate) fn without_killers(status: MutantStatus) -> Self {
        Self {
            status,
            killers: Vec::new(),
        }
    }
}

impl MatrixTests {
    pub(crate) fn new(
        context: Context,
        build: &JavaBuild,
        request: &MutationRequest,
        options: &MutationOptions,
    ) -> Self {
        let in_build: HashMap<&str, usize> = build
            .tests()
            .iter()
            .map(|test| test.name.as_str())
            .zip(0..)
            .collect();
        let (mut order, mut in_snapshot, mut missing) = (Vec::new(), HashMap::new(), Vec::new());
        for test in options.tests_taking_part(request.snapshot) {
            let name = request.snapshot.tests[test.index()].name.as_str();
            match in_build.get(name) {
                Some(&id) => {
                    order.push(id);
                    in_snapshot.insert(id, test);
                }
                None => missing.push(name),
            }
        }
        if !missing.is_empty() {
            let names = name_some(&missing);
            context.progress.warn(&format!(
                "these tests take no part, as the build for mutants does not list them: {names}"
            ));
        }
        if options.first_kill.is_none() {
            order.sort_unstable();
        }
        Self { order, in_snapshot }
    }

    pub(crate) fn modules(&self, build: &JavaBuild) -> BTreeSet<usize> {
        self.order
            .iter()
            .map(|&id| build.listed[id].module)
            .collect()
    }

    pub(crate) fn in_snapshot(&self, id: usize) -> Option<TestId> {
        self.in_snapshot.get(&id).copied()
    }
}

impl Analysis<'_> {
    /// In the order in which they are tried.
    pub(crate) fn tests_of(&self, module: usize) -> Vec<usize> {
        let all = self.tests.order.iter().copied();
        all.filter(|&id| self.build.listed[id].module == module)
            .collect()
    }

    pub(crate) fn stops_at_first_kill(&self) -> bool {
        self.options.first_kill.is_some()
    }

    pub(crate) fn names(&self, tests: impl IntoIterator<Item = usize>) -> String {
        let names: Vec<&str> = tests
            .into_iter()
            .map(|id| self.build.tests()[id].name.as_str())
            .collect();
        name_some(&names)
    }

    /// The records of a job that describe the module's tests, as `JobTest` reads them.
    pub(crate) fn test_records(&self, module: usize) -> String {
        self.tests_of(module)
            .into_iter()
            .map(|id| self.test_record(id))
            .collect()
    }

    fn test_record(&self, id: usize) -> String {
        let test = &self.build.listed[id];
        let (mut needed, mut open) = (HashSet::new(), vec![id]);
        // TestNG brings in what a test depends on by itself.
        while let Some(next) = open.pop().filter(|_| !test.has_suite()) {
            let needs = self.build.tests()[next]
                .needs
                .iter()
                .map(|need| need.index());
            open.extend(needs.filter(|&need| needed.insert(need)));
        }
        let needed: BTreeSet<usize> = needed
            .into_iter()
            .filter(|&need| self.tests.in_snapshot(need).is_some())
            .collect();
        let needed: Vec<String> = needed.iter().map(usize::to_string).collect();
        let seconds = self.request.snapshot.tests[self.tests.in_snapshot[&id].index()].seconds;
        let (id, needed, seconds) = (
            id.to_string(),
            needed.join(" "),
            seconds.unwrap_or(0.0).to_string(),
        );
        let fields = [
            "test",
            test.home(),
            &id,
            &test.framework,
            &test.name,
            &test.root,
            &needed,
            &seconds,
        ];
        wire::line(
            fields
                .into_iter()
                .chain(test.selectors.iter().map(String::as_str)),
        )
    }

    /// Joins the modules' verdicts. One module's unnamed killers make the whole list incomplete.
    pub(crate) fn settle<'v>(
        &self,
        mut mutant: Mutant,
        verdicts: impl Iterator<Item = &'v Verdict> + Clone,
    ) -> ProjectResult<()> {
        use MutantStatus::{Killed, KilledByUnnamed, NotBuilt, Survived};
        let occurs =
            |&status: &MutantStatus| verdicts.clone().any(|verdict| verdict.status == status);
        mutant.status = [NotBuilt, KilledByUnnamed, Killed]
            .into_iter()
            .find(occurs)
            .unwrap_or(Survived);
        if mutant.status == Killed {
            let killers = verdicts.flat_map(|verdict| &verdict.killers);
            let killers: BTreeSet<TestId> = killers
                .filter_map(|&id| self.tests.in_snapshot(id))
                .collect();
            mutant.killers = killers.into_iter().collect();
        }
        Ok(self.sink.settled(mutant)?)
    }

    pub(crate) fn step(&self, mutant: &Mutant) {
        self.context
            .progress
            .step(&format!("{}:{}", mutant.file, mutant.line));
    }
}
