//! Per-test coverage from `.exec` files that have a session for each test, and from the classes that were run.

use std::collections::HashMap;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use foretest_formats::{self as formats, files_in, limits};
use foretest_java_build::{QUICK_JVM, Source, Sources, Toolbox, WIRE, join_paths, sources, wire};
use foretest_model::{Coverage, Covered, Snapshot, Test};
use foretest_process::{At, Command};
use foretest_suite::{Progress, ProjectError, ProjectResult, build_step};

use crate::exec_file::{ExecRecord, next_exec_record};
use crate::measured::JACOCO;
use crate::probe_map::ProbeMap;

const PROGRAMS: [Source; 3] = sources![
    "foretest/exec/Main.java",
    "org/jacoco/core/internal/analysis/MethodFlow.java",
    "org/jacoco/core/internal/analysis/ProbeMeanings.java",
];

/// The units of some classes, and what each of JaCoCo's probes in them proves.
pub struct AnalysedClasses {
    map: ProbeMap,
    by_name: HashMap<String, Class>,
}

struct Class {
    id: i64,
    first_probe: usize,
    probes: usize,
}

/// The probes that were hit under one name, in the numbering of the map.
struct Session {
    name: String,
    probes: Vec<usize>,
}

impl AnalysedClasses {
    /// Analyses the folders and jars `classes`. JaCoCo is fetched, and a program compiled, into `tools`.
    pub fn new(classes: &[PathBuf], tools: &Path, progress: &dyn Progress) -> ProjectResult<Self> {
        let toolbox = Toolbox::new(tools, tools, &[])?;
        let jacoco = toolbox.jars("jacoco", &[], JACOCO)?;
        let sources = [&PROGRAMS[..], &[WIRE]].concat();
        let program = toolbox.compile("exec-reader", &sources, &jacoco, &jacoco)?;
        let classes = classes.iter().map(|path| path.canonicalize().at(path));
        let (map, ids) = (tools.join("exec-map"), tools.join("exec-ids"));
        let command = Command::new(&toolbox.java)
            .args(QUICK_JVM)
            .arg("-cp")
            .arg(join_paths(jacoco.iter().chain([&program])))
            .arg("foretest.exec.Main")
            .args([&map, &ids])
            .args(classes.collect::<Result<Vec<_>, _>>()?);
        build_step("could not analyse the classes", &command)?;
        let class = |record: Vec<String>| {
            let [name, id, first_probe, probes] = record.try_into().ok()?;
            let class = Class {
                id: id.parse().ok()?,
                first_probe: first_probe.parse().ok()?,
                probes: probes.parse().ok()?,
            };
            Some((name, class))
        };
        let by_name: Option<_> = wire::read(&ids)?.into_iter().map(class).collect();
        Ok(Self {
            map: ProbeMap::read(&map, &Sources::by_package(), progress)?,
            by_name: by_name.ok_or_else(|| ProjectError::Answer {
                command: "foretest.exec.Main".to_owned(),
                cause: "a class has no id".to_owned(),
            })?,
        })
    }

    /// Reads one file whose sessions name the tests, or a folder of files. There, a file with one session is a test
    /// named after the file. Sessions of one name are one test, and those without a name are the time between tests.
    pub fn read_exec(&self, path: &Path) -> formats::Result<Snapshot> {
        let mut sessions = Vec::new();
        if path.is_dir() {
            for file in files_in(path)?
                .iter()
                .filter(|file| file.extension().is_some_and(|ending| ending == "exec"))
            {
                let mut own = self.sessions(file)?;
                let name = file.strip_prefix(path).unwrap_or(file).with_extension("");
                let name = name.to_string_lossy().into_owned();
                match &mut own[..] {
                    [] => {
                        return Err(formats::Error::new(
                            file,
                            "it has no session",
                            "remove it, or let the JVM end",
                        ));
                    }
                    [only] => only.name = name,
                    _ => {}
                }
                sessions.append(&mut own);
            }
        } else {
            sessions = self.sessions(path)?;
        }
        sessions.retain(|session| !session.name.is_empty());
        let refused = |problem: &str, cure: &str| Err(formats::Error::new(path, problem, cure));
        if sessions.iter().all(|session| session.probes.is_empty()) {
            return refused(
                "none of the classes that were given ran in any test",
                "give the classes under test with --classes",
            );
        } else if !path.is_dir() && sessions.len() == 1
            || sessions.iter().any(|session| is_default_id(&session.name))
        {
            let cure = "set the session's id and dump it for each test, or give a folder with a file for each test";
            return refused(
                "its sessions are whole JVMs, and do not tell tests apart",
                cure,
            );
        } else if sessions.len() > limits::TESTS {
            return refused("there are more tests than the limit", "split the input");
        }
        Ok(self.snapshot(sessions))
    }

    fn sessions(&self, file: &Path) -> formats::Result<Vec<Session>> {
        let mut bytes =
            BufReader::new(File::open(file).map_err(|error| formats::Error::io(file, &error))?);
        let mut sessions = Vec::<Session>::new();
        // A merged file has all its sessions first, and then each class once.
        let mut sessions_before_any_class = 0;
        let mut sessions_with_classes = std::collections::HashSet::new();
        while let Some(record) = next_exec_record(file, &mut bytes)? {
            match record {
                ExecRecord::Session(name) => {
                    sessions_before_any_class +=
                        usize::from(sessions_with_classes.is_empty() && !name.is_empty());
                    sessions.push(Session {
                        name,
                        probes: Vec::new(),
                    });
                }
                ExecRecord::Class {
                    id,
                    name,
                    probes,
                    hit,
                } => {
                    sessions_with_classes.insert(sessions.len());
                    let (Some(class), Some(session)) =
                        (self.by_name.get(&name), sessions.last_mut())
                    else {
                        continue;
                    };
                    if (class.id, class.probes) != (id, probes) {
                        let problem =
                            format!("the class {name} that ran is not the one that was given");
                        return Err(formats::Error::new(
                            file,
                            problem,
                            "give the class files of that run with --classes",
                        ));
                    }
                    session
                        .probes
                        .extend(hit.into_iter().map(|probe| class.first_probe + probe));
                }
            }
        }
        if sessions_before_any_class > 1 && sessions_with_classes.len() == 1 {
            let problem =
                "its sessions have been merged, so it does not say which of them ran what";
            return Err(formats::Error::new(
                file,
                problem,
                "give the files as the agent wrote them",
            ));
        }
        Ok(sessions)
    }

    fn snapshot(&self, sessions: Vec<Session>) -> Snapshot {
        let (mut tests, mut places) = (Vec::<Test>::new(), HashMap::new());
        for Session { name, probes } in sessions {
            let covered = Covered::from_fn(|granularity| {
                let proven = probes
                    .iter()
                    .filter_map(|&probe| self.map.proves[granularity].get(probe));
                proven.flatten().copied().collect()
            });
            let place = *places.entry(name.clone()).or_insert(tests.len());
            let test = Test {
                coverage: Coverage::Known(covered),
                ..Test::unknown(name)
            };
            match tests.get_mut(place) {
                Some(earlier) => earlier.absorb(&test),
                None => tests.push(test),
            }
        }
        Snapshot {
            units: self.map.units.clone(),
            tests,
            ..Snapshot::default()
        }
    }
}

/// Unless told otherwise, the agent calls a session `HOST-` and a random number of up to 8 hexadecimal digits.
fn is_default_id(id: &str) -> bool {
    let is_random = |digits: &str| {
        (7..=8).contains(&digits.len()) && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
    };
    !id.contains(['#', '/', ' '])
        && id
            .rsplit_once('-')
            .is_some_and(|(_, digits)| is_random(digits))
}
