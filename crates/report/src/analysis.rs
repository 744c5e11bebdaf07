//! Arranges a study's cells into samples, alone and pooled, and compares them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use foretest_evaluate::{Comparison, SIGNIFICANCE, holm};
use foretest_model::{Granularity, TestLevel};

use crate::{Measures, Study, Subject};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Metric {
    Apfd,
    Apfdc,
}

impl Metric {
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Apfd { "APFD" } else { "APFDc" }
    }

    pub(crate) fn key(self) -> String {
        self.name().to_lowercase()
    }

    pub(crate) fn of(self, measures: &Measures) -> &[f64] {
        if self == Self::Apfd {
            &measures.apfd
        } else {
            &measures.apfdc
        }
    }
}

/// Subjects whose results are taken together: one, the versions of a program, or a whole panel.
#[derive(Clone)]
pub(crate) struct Pool {
    pub(crate) name: String,
    pub(crate) subjects: Vec<usize>,
}

/// The subjects of one group at one level.
pub(crate) struct Panel {
    pub(crate) group: String,
    pub(crate) level: TestLevel,
    /// Named by the panel's title.
    pub(crate) all: Pool,
    /// Each subject, and after the versions of a program their pool.
    pub(crate) parts: Vec<Pool>,
}

/// A strategy against one baseline.
#[derive(Clone, Copy)]
pub(crate) struct Contest {
    pub(crate) comparison: Comparison,
    /// Adjusted over the baselines that the strategy met on the same data.
    pub(crate) holm_p: f64,
}

impl Contest {
    /// Whether the difference is significant only before the adjustment.
    pub(crate) fn fails_holm(self) -> bool {
        self.comparison.p < SIGNIFICANCE && self.holm_p >= SIGNIFICANCE
    }
}

pub(crate) struct Analysis<'a> {
    pub(crate) study: &'a Study,
    /// Of each subject.
    pub(crate) levels: Vec<TestLevel>,
    pub(crate) panels: Vec<Panel>,
    /// Those that occur.
    pub(crate) granularities: Vec<Granularity>,
    pub(crate) metrics: Vec<Metric>,
    cells: HashMap<(usize, Granularity, usize), &'a Measures>,
}

impl<'a> Analysis<'a> {
    pub(crate) fn new(study: &'a Study, by_case: &BTreeSet<usize>) -> Self {
        let level = |(place, subject): (usize, &Subject)| {
            if by_case.contains(&place) {
                TestLevel::Case
            } else {
                subject.level.into()
            }
        };
        let levels: Vec<TestLevel> = study.subjects.iter().enumerate().map(level).collect();
        let cells = study.cells.iter().map(|cell| {
            (
                (cell.subject, cell.granularity, cell.strategy),
                &cell.measures,
            )
        });
        let occurs = |granularity: &Granularity| {
            study
                .cells
                .iter()
                .any(|cell| cell.granularity == *granularity)
        };
        let is_known = |metric: &Metric| {
            study
                .cells
                .iter()
                .any(|cell| !metric.of(&cell.measures).is_empty())
        };
        Self {
            study,
            panels: panels(study, &levels),
            levels,
            granularities: Granularity::ALL.into_iter().filter(occurs).collect(),
            metrics: [Metric::Apfd, Metric::Apfdc]
                .into_iter()
                .filter(is_known)
                .collect(),
            cells: cells.collect(),
        }
    }

    pub(crate) fn name(&self, strategy: usize) -> &'a str {
        &self.study.settings.strategies[strategy]
    }

    /// The strategies that have any results.
    pub(crate) fn strategies(&self) -> Vec<usize> {
        let ran = |strategy: &usize| {
            self.study
                .cells
                .iter()
                .any(|cell| cell.strategy == *strategy)
        };
        (0..self.study.settings.strategies.len())
            .filter(ran)
            .collect()
    }

    /// The strategies that are compared with all others: the variants of ccc and of rarity, or else the first.
    pub(crate) fn challengers(&self) -> Vec<usize> {
        let all = self.strategies();
        let variants: Vec<usize> = all
            .iter()
            .copied()
            .filter(|&s| {
                ["ccc", "rarity"]
                    .iter()
                    .any(|name| self.name(s).starts_with(name))
            })
            .collect();
        if variants.is_empty() {
            all.into_iter().take(1).collect()
        } else {
            variants
        }
    }

    pub(crate) fn baselines(&self, challenger: usize) -> Vec<usize> {
        self.strategies()
            .into_iter()
            .filter(|&strategy| strategy != challenger)
            .collect()
    }

    pub(crate) fn cell(
        &self,
        subject: usize,
        granularity: Granularity,
        strategy: usize,
    ) -> Option<&'a Measures> {
        self.cells.get(&(subject, granularity, strategy)).copied()
    }

    /// Those of `subjects` that have `metric` for each of `wanted`, so that no sample is of easier subjects.
    pub(crate) fn having(
        &self,
        subjects: &[usize],
        wanted: &[(Granularity, usize)],
        metric: Metric,
    ) -> Vec<usize> {
        let has = |subject, &(g, strategy): &_| {
            self.cell(subject, g, strategy)
                .is_some_and(|m| !metric.of(m).is_empty())
        };
        subjects
            .iter()
            .copied()
            .filter(|&subject| wanted.iter().all(|cell| has(subject, cell)))
            .collect()
    }

    /// The pooled values of `subjects`. Each gives the same number, so that each weighs the same.
    pub(crate) fn sample(
        &self,
        subjects: &[usize],
        granularity: Granularity,
        strategy: usize,
        metric: Metric,
    ) -> Vec<f64> {
        let samples = || {
            subjects.iter().filter_map(|&subject| {
                Some(metric.of(self.cell(subject, granularity, strategy)?))
            })
        };
        let each = samples().map(<[f64]>::len).min().unwrap_or(0);
        samples()
            .flat_map(|sample| &sample[..each])
            .copied()
            .collect()
    }

    /// The strategies that ran on any subject of `pool`, and the subjects on which they all did.
    pub(crate) fn field(
        &self,
        pool: &Pool,
        granularity: Granularity,
        metric: Metric,
    ) -> (Vec<usize>, Vec<usize>) {
        let ran = |strategy: &usize| {
            !self
                .having(&pool.subjects, &[(granularity, *strategy)], metric)
                .is_empty()
        };
        let strategies: Vec<usize> = self.strategies().into_iter().filter(ran).collect();
        let wanted: Vec<_> = strategies
            .iter()
            .map(|&strategy| (granularity, strategy))
            .collect();
        (strategies, self.having(&pool.subjects, &wanted, metric))
    }

    /// One cell against another, pooled over the subjects that have both.
    pub(crate) fn compare(
        &self,
        subjects: &[usize],
        sides: [(Granularity, usize); 2],
        metric: Metric,
    ) -> Option<Comparison> {
        let subjects = self.having(subjects, &sides, metric);
        let [ours, theirs] = sides
            .map(|(granularity, strategy)| self.sample(&subjects, granularity, strategy, metric));
        (!subjects.is_empty()).then(|| Comparison::of(&ours, &theirs))
    }

    /// `challenger` against each of its [`Self::baselines`].
    pub(crate) fn contests(
        &self,
        subjects: &[usize],
        granularity: Granularity,
        challenger: usize,
        metric: Metric,
    ) -> Vec<Option<Contest>> {
        let against = |baseline| {
            self.compare(
                subjects,
                [(granularity, challenger), (granularity, baseline)],
                metric,
            )
        };
        let comparisons: Vec<Option<Comparison>> = self
            .baselines(challenger)
            .into_iter()
            .map(against)
            .collect();
        let mut adjusted = holm(
            &comparisons
                .iter()
                .flatten()
                .map(|comparison| comparison.p)
                .collect::<Vec<_>>(),
        )
        .into_iter();
        comparisons
            .into_iter()
            .map(|comparison| {
                Some(Contest {
                    comparison: comparison?,
                    holm_p: adjusted.next()?,
                })
            })
            .collect()
    }
}

impl Panel {
    /// The parts, and last all of them together unless that is a part already.
    pub(crate) fn pools(&self) -> Vec<Pool> {
        let is_new = self
            .parts
            .iter()
            .all(|part| part.subjects != self.all.subjects);
        let all = Pool {
            name: "All".to_owned(),
            subjects: self.all.subjects.clone(),
        };
        self.parts
            .iter()
            .cloned()
            .chain(is_new.then_some(all))
            .collect()
    }
}

fn panels(study: &Study, levels: &[TestLevel]) -> Vec<Panel> {
    let mut members: BTreeMap<(&str, TestLevel), Vec<usize>> = BTreeMap::new();
    for (place, subject) in study.subjects.iter().enumerate() {
        members
            .entry((&subject.group, levels[place]))
            .or_default()
            .push(place);
    }
    let panel = |(&(group, level), subjects): (&(&str, TestLevel), &Vec<usize>)| {
        let who = match (group, members.keys().any(|(other, _)| !other.is_empty())) {
            ("", true) => "Other subjects".to_owned(),
            ("", false) => "All subjects".to_owned(),
            _ => format!("{group} subjects"),
        };
        let name = match level {
            TestLevel::Case => format!("{who}, cases"),
            TestLevel::Class => format!("{who}, test classes"),
            TestLevel::Method if members.contains_key(&(group, TestLevel::Class)) => {
                format!("{who}, test methods")
            }
            TestLevel::Method if members.contains_key(&(group, TestLevel::Case)) => {
                format!("{who}, whole tests")
            }
            TestLevel::Method => who,
        };
        Panel {
            group: group.to_owned(),
            level,
            all: Pool {
                name,
                subjects: subjects.clone(),
            },
            parts: parts(study, subjects),
        }
    };
    members.iter().map(panel).collect()
}

fn parts(study: &Study, subjects: &[usize]) -> Vec<Pool> {
    let mut parts = Vec::new();
    for &subject in subjects {
        let program = study.subjects[subject].program();
        let versions: Vec<usize> = subjects
            .iter()
            .copied()
            .filter(|&s| study.subjects[s].program() == program)
            .collect();
        if versions[0] == subject {
            parts.extend(versions.iter().map(|&s| Pool {
                name: study.subjects[s].name.clone(),
                subjects: vec![s],
            }));
            if versions.len() > 1 {
                parts.push(Pool {
                    name: format!("{program}, all versions"),
                    subjects: versions,
                });
            }
        }
    }
    parts
}

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values
        .into_iter()
        .fold((0.0, 0_u32), |(sum, count), value| (sum + value, count + 1));
    (count > 0).then(|| sum / f64::from(count))
}
