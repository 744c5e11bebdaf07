//! What a study is to measure: the study file, and the flags that override it.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use foretest_evaluate::FaultFilter;
use foretest_model::{Granularity, Level};
use foretest_prioritize::Strategy;
use serde::{Deserialize, Deserializer};

use crate::failure::{Failure, Result};

const DEFAULT_STRATEGIES: [&str; 7] = [
    "ccc",
    "ccc:2",
    "additional",
    "total",
    "art",
    "search",
    "random",
];
const DEFAULT_REPEAT: usize = 1000;
const MAX_REPEAT: usize = 100_000;

/// The choices that both the command line and the study file can make.
#[derive(Clone, Default, clap::Args)]
pub(crate) struct DesignArgs {
    /// A project, an exported file, a folder of exported files or of lists, or a folder of such folders
    #[arg(value_name = "SUBJECT", required_unless_present = "config")]
    subjects: Vec<PathBuf>,
    /// A study file, which can pair one version's coverage with another's kills
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// ccc:2 is strength 2 [default: ccc,ccc:2,additional,total,art,search,random]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    strategies: Vec<Strategy>,
    /// [default: statement,branch,method]
    #[arg(
        long,
        value_name = "SIZES",
        value_delimiter = ',',
        alias = "granularity"
    )]
    granularities: Vec<Granularity>,
    /// [default: method, and class where tests have classes]
    #[arg(long, value_name = "LEVELS", value_delimiter = ',', alias = "level")]
    levels: Vec<Level>,
    /// Orderings in each cell [default: 1000]
    #[arg(long, value_name = "N")]
    repeat: Option<NonZeroUsize>,
    /// Fewer repetitions for slow strategies, such as search=30,art=100
    #[arg(long, value_name = "STRATEGY=N", value_delimiter = ',', value_parser = parse_fewer)]
    fewer: Vec<Fewer>,
    /// [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The mutants that count: subsuming, distinct or detected [default: subsuming]
    #[arg(long, value_name = "KIND")]
    faults: Option<FaultFilter>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct StudyFile {
    strategies: Vec<Named>,
    granularities: Vec<Granularity>,
    levels: Vec<Level>,
    repeat: Option<NonZeroUsize>,
    seed: Option<u64>,
    faults: Option<FaultFilter>,
    fewer: Vec<Fewer>,
    subject: Vec<Source>,
}

/// A strategy as a study file writes it.
#[derive(Clone, Copy)]
struct Named(Strategy);

impl<'de> Deserialize<'de> for Named {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map(Self)
            .map_err(serde::de::Error::custom)
    }
}

/// A cap on the repetitions of the cells that match all that is given.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Fewer {
    strategy: Option<Named>,
    /// A program, or one of its versions.
    subject: Option<String>,
    level: Option<Level>,
    granularity: Option<Granularity>,
    repeat: NonZeroUsize,
}

fn parse_fewer(text: &str) -> std::result::Result<Fewer, String> {
    let parts = text
        .split_once('=')
        .and_then(|(strategy, repeat)| Some((strategy, repeat.parse().ok()?)));
    let (strategy, repeat) =
        parts.ok_or("write a strategy and a number from 1, such as search=30")?;
    let strategy = strategy
        .parse::<Strategy>()
        .map_err(|error| error.to_string())?;
    Ok(Fewer {
        strategy: Some(Named(strategy)),
        subject: None,
        level: None,
        granularity: None,
        repeat,
    })
}

/// Where a subject's data are: all under `path`, or in the files `coverage` and `kills`.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Source {
    pub(super) name: Option<String>,
    pub(super) version: Option<String>,
    pub(super) group: Option<String>,
    pub(super) path: Option<PathBuf>,
    /// The version under `path` whose coverage orders the tests.
    pub(super) snapshot: Option<String>,
    /// The version under `path` whose kills judge the order.
    pub(super) kills_snapshot: Option<String>,
    pub(super) coverage: Option<PathBuf>,
    pub(super) kills: Option<PathBuf>,
    pub(super) tests: Option<PathBuf>,
    pub(super) costs: Option<PathBuf>,
}

pub(crate) struct Design {
    pub(super) sources: Vec<Source>,
    pub(super) strategies: Vec<Strategy>,
    pub(super) granularities: Vec<Granularity>,
    pub(super) levels: Vec<Level>,
    pub(super) repeat: usize,
    pub(super) seed: u64,
    pub(super) faults: FaultFilter,
    fewer: Vec<Fewer>,
}

impl Design {
    pub(crate) fn new(args: &DesignArgs) -> Result<Self> {
        let file = args
            .config
            .as_deref()
            .map(StudyFile::read)
            .transpose()?
            .unwrap_or_default();
        let repeat = args
            .repeat
            .or(file.repeat)
            .map_or(DEFAULT_REPEAT, NonZeroUsize::get);
        if repeat > MAX_REPEAT {
            return Err(Failure::Usage(format!(
                "{repeat} repetitions are more than the limit of {MAX_REPEAT}"
            )));
        }
        let named: Vec<Strategy> = file.strategies.iter().map(|named| named.0).collect();
        let defaults = DEFAULT_STRATEGIES
            .iter()
            .map(|name| name.parse())
            .collect::<std::result::Result<Vec<_>, _>>()?;
        let given = args.subjects.iter().map(|path| Source {
            path: Some(path.clone()),
            ..Source::default()
        });
        Ok(Self {
            sources: file.subject.into_iter().chain(given).collect(),
            strategies: first_given([&args.strategies, &named, &defaults]),
            granularities: first_given([
                &args.granularities,
                &file.granularities,
                &Granularity::ALL,
            ]),
            levels: first_given([&args.levels, &file.levels, &Level::ALL]),
            repeat,
            seed: args.seed.or(file.seed).unwrap_or(0),
            faults: args.faults.or(file.faults).unwrap_or_default(),
            fewer: [&args.fewer[..], &file.fewer].concat(),
        })
    }

    pub(super) fn repetitions(
        &self,
        subject: &str,
        level: Level,
        granularity: Granularity,
        strategy: Strategy,
    ) -> usize {
        let program = subject
            .rsplit_once('@')
            .map_or(subject, |(program, _)| program);
        let applies = |fewer: &&Fewer| {
            fewer.strategy.is_none_or(|named| named.0 == strategy)
                && fewer
                    .subject
                    .as_ref()
                    .is_none_or(|name| name == subject || name == program)
                && fewer.level.is_none_or(|own| own == level)
                && fewer.granularity.is_none_or(|own| own == granularity)
        };
        self.fewer
            .iter()
            .filter(applies)
            .map(|fewer| fewer.repeat.get())
            .fold(self.repeat, usize::min)
    }
}

/// The first list that is not empty, without repeats.
fn first_given<T: Copy + PartialEq>(lists: [&[T]; 3]) -> Vec<T> {
    let list = lists
        .into_iter()
        .find(|list| !list.is_empty())
        .unwrap_or_default();
    list.iter()
        .enumerate()
        .filter(|(place, item)| !list[..*place].contains(item))
        .map(|(_, item)| *item)
        .collect()
}

impl StudyFile {
    /// Paths in the file are relative to it.
    fn read(path: &Path) -> Result<Self> {
        let mut file: Self = foretest_engine::read_toml(path, "docs/study.md")?;
        for (source, number) in file.subject.iter_mut().zip(1..) {
            let Source {
                path: whole,
                coverage,
                kills,
                tests,
                costs,
                snapshot,
                kills_snapshot,
                ..
            } = source;
            let is_whole = whole.is_some()
                && [&*coverage, kills, tests, costs]
                    .iter()
                    .all(|part| part.is_none());
            let is_files = coverage.is_some()
                && whole.is_none()
                && snapshot.is_none()
                && kills_snapshot.is_none();
            if !is_whole && !is_files {
                return Err(Failure::Input(format!(
                    "{}: subject {number} needs either `path` (with any `snapshot` and `kills-snapshot`) or `coverage` \
                     (with any `kills`, `tests` and `costs`)",
                    path.display()
                )));
            }
            for part in [whole, coverage, kills, tests, costs].into_iter().flatten() {
                *part = path.with_file_name(&*part);
            }
        }
        Ok(file)
    }
}
