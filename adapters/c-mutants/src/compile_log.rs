//! The compiler calls of a build, recorded so that one file can be compiled again by itself.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use foretest_process::{At, shell_quote};
use foretest_suite::Result;
use foretest_work_copy::{normalize, remove_folder};
use serde::{Deserialize, Serialize};

/// Options whose value is the next word.
const WITH_VALUE: [&str; 14] = [
    "-o",
    "-MF",
    "-MT",
    "-MQ",
    "-I",
    "-D",
    "-U",
    "-x",
    "-include",
    "-imacros",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-Xlinker",
];

/// A call less its inputs and outputs.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Call {
    pub(crate) folder: PathBuf,
    pub(crate) compiler: String,
    pub(crate) options: Vec<String>,
}

/// By source file and then by output, the latest call.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct CompileLog(BTreeMap<PathBuf, BTreeMap<String, Call>>);

impl CompileLog {
    /// Shell lines that record a call for as long as the folder for them exists.
    pub(crate) fn prelude(scratch: &Path) -> String {
        let folder = shell_quote(&scratch.join("calls").to_string_lossy());
        format!(r#"[ ! -d {folder} ] || printf '%s\0' "$(pwd -P)" "$0" "$@" >{folder}/$$"#)
    }

    /// Runs `build` and adds its calls to those of earlier builds in this work copy.
    pub(crate) fn record<T>(
        scratch: &Path,
        build: impl FnOnce() -> Result<T>,
    ) -> Result<(T, Self)> {
        let (folder, file) = (scratch.join("calls"), scratch.join("calls.json"));
        fs::create_dir_all(&folder).at(&folder)?;
        let built = build()?;
        let mut log: Self = fs::read(&file)
            .ok()
            .and_then(|json| serde_json::from_slice(&json).ok())
            .unwrap_or_default();
        for entry in fs::read_dir(&folder).at(&folder)?.flatten() {
            log.add(&String::from_utf8_lossy(
                &fs::read(entry.path()).at(entry.path())?,
            ));
        }
        remove_folder(&folder)?;
        fs::write(&file, serde_json::to_vec(&log).at(&file)?).at(&file)?;
        Ok((built, log))
    }

    fn add(&mut self, record: &str) {
        let mut words = record.split_terminator('\0');
        let Some((folder, compiler)) = words.next().zip(words.next()) else {
            return;
        };
        let mut call = Call {
            folder: folder.into(),
            compiler: compiler.into(),
            options: Vec::new(),
        };
        let (mut sources, mut output) = (Vec::new(), "");
        while let Some(word) = words.next() {
            let value = WITH_VALUE.contains(&word).then(|| words.next()).flatten();
            match word {
                "-E" | "-M" | "-MM" => return,
                "-o" => output = value.unwrap_or_default(),
                _ if !word.starts_with('-') => sources.extend(
                    word.ends_with(".c")
                        .then(|| normalize(&call.folder.join(word))),
                ),
                // Position-independent code is the same program, so both builds of a library are one call.
                "-c" | "-fPIC" | "-DPIC" => {}
                _ if ["-M", "-Wp,-M", "-o"]
                    .iter()
                    .any(|start| word.starts_with(start)) => {}
                _ => call
                    .options
                    .extend([word].into_iter().chain(value).map(str::to_owned)),
            }
        }
        for source in sources {
            self.0
                .entry(source)
                .or_default()
                .insert(format!("{folder} {output}"), call.clone());
        }
    }

    /// The different ways in which `source` is compiled.
    pub(crate) fn calls(&self, source: &Path) -> Vec<&Call> {
        let mut calls = Vec::new();
        for call in self.0.get(source).into_iter().flat_map(BTreeMap::values) {
            if !calls.contains(&call) {
                calls.push(call);
            }
        }
        calls
    }
}
