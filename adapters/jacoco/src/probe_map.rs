//! The units of a project, and which of them each probe proves to have run.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use foretest_java_build::{Sources, wire};
use foretest_model::{Granularity, PerGranularity, Unit, UnitId, Units};
use foretest_suite::{Progress, ProjectError, Result};

pub(crate) struct ProbeMap {
    pub(crate) units: Units,
    /// By probe; shorter than the numbering if the last probes prove nothing.
    pub(crate) proves: PerGranularity<Vec<Vec<UnitId>>>,
    pub(crate) jacoco_version: String,
}

#[derive(Default)]
struct Reader {
    probes: PerGranularity<BTreeMap<Unit, Vec<usize>>>,
    class: String,
    file: String,
    /// How many decisions each line has had so far.
    decisions: HashMap<(String, u32), usize>,
    /// A class that was compiled without line numbers.
    lineless: Option<String>,
}

impl ProbeMap {
    pub(crate) fn read(path: &Path, sources: &Sources, progress: &dyn Progress) -> Result<Self> {
        let (mut reader, mut jacoco_version) = (Reader::default(), String::new());
        for record in wire::read(path)? {
            match &record.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                ["jacoco", version] => {
                    jacoco_version = version.split('.').take(3).collect::<Vec<_>>().join(".")
                }
                ["unmeasured", class, why] => {
                    progress.warn(&format!("{class} is not measured: {why}"))
                }
                ["class", folder, class, file] => {
                    reader.file = sources.of(
                        Path::new(folder),
                        class,
                        Some(*file).filter(|file| !file.is_empty()),
                    );
                    reader.class = (*class).to_owned();
                }
                fields => reader.add(fields).ok_or_else(|| ProjectError::Answer {
                    command: "the instrumenter".into(),
                    cause: format!("{} is damaged. `foretest clean` removes it", path.display()),
                })?,
            }
        }
        if let Some(class) = &reader.lineless {
            progress.warn(&format!(
                "classes such as {class} have no line numbers, and so no statements or branches. Compile with -g (Ant: debug=\"true\")"
            ));
        }
        let mut proves: PerGranularity<Vec<Vec<UnitId>>> = PerGranularity::default();
        let units = Units::from_fn(|granularity| {
            let (units, proves) = (
                std::mem::take(&mut reader.probes[granularity]),
                &mut proves[granularity],
            );
            for (unit, probes) in units.values().enumerate() {
                for &probe in probes {
                    proves.resize(proves.len().max(probe + 1), Vec::new());
                    proves[probe].push(UnitId::new(unit));
                }
            }
            Some(units.into_keys().collect())
        });
        Ok(Self {
            units,
            proves,
            jacoco_version,
        })
    }
}

impl Reader {
    fn add(&mut self, fields: &[&str]) -> Option<()> {
        let ([kind, line, detail], probes) = fields.split_first_chunk()?;
        let mut unit = Unit {
            file: self.file.clone(),
            line: line.parse().ok()?,
            name: String::new(),
        };
        let granularity = match *kind {
            "line" => Granularity::Statement,
            "branch" => {
                let decisions = self
                    .decisions
                    .entry((unit.file.clone(), unit.line))
                    .or_default();
                *decisions += usize::from(*detail == "0");
                unit.name = format!("{decisions}.{detail}");
                Granularity::Branch
            }
            _ => {
                self.name_method(&mut unit, detail);
                Granularity::Method
            }
        };
        let probes: Option<Vec<usize>> = probes.iter().map(|probe| probe.parse().ok()).collect();
        self.probes[granularity]
            .entry(unit)
            .or_default()
            .extend(probes?);
        Some(())
    }

    /// Methods that share a line and a name are numbered from the second on.
    fn name_method(&mut self, unit: &mut Unit, method: &str) {
        let name = without_counters(&format!("{}.{method}", self.class));
        unit.name = name.clone();
        for number in 2.. {
            if !self.probes[Granularity::Method].contains_key(unit) {
                break;
            }
            unit.name = format!("{name} {number}");
        }
        if unit.line == 0 {
            self.lineless.get_or_insert_with(|| self.class.clone());
        }
    }
}

/// The compiler numbers lambdas and anonymous classes through a whole class, so an edit elsewhere in the file
/// would rename them.
fn without_counters(name: &str) -> String {
    let mut parts = name.split('$');
    let first = parts.next().unwrap_or_default();
    let rest = parts.map(|part| part.trim_start_matches(|letter: char| letter.is_ascii_digit()));
    [first]
        .into_iter()
        .chain(rest)
        .collect::<Vec<_>>()
        .join("$")
}
