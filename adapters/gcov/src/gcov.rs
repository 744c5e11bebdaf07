//! The gcov that matches the compiler, and running it.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use foretest_formats::gcov::{Report, parse_reports};
use foretest_process::{At, Command};
use foretest_suite::{Error, Result};

/// The first gcc whose gcov writes JSON.
const OLDEST: u32 = 9;

/// Files given to one call, to stay within the system's limit on arguments.
const BATCH: usize = 400;

pub(crate) struct Gcov {
    program: String,
    pub(crate) version: String,
}

impl Gcov {
    /// gcov misreads the files of any other gcc release, so the compiler's stamp in `notes` decides.
    pub(crate) fn matching(notes: &[PathBuf], configured: Option<&str>) -> Result<Self> {
        let releases: BTreeSet<(u32, u32)> = notes
            .iter()
            .map(|file| compiler_release(file))
            .collect::<Result<_>>()?;
        let (major, minor) = releases.first().copied().unwrap_or_default();
        if let Some((other_major, other_minor)) = releases.iter().nth(1) {
            return Err(Error::Build(format!(
                "the project was compiled partly by gcc {major}.{minor} and partly by gcc {other_major}.{other_minor}, \
                 whose coverage cannot be mixed. Set CC and CXX to one release"
            )));
        }
        if major < OLDEST {
            return Err(Error::Build(format!(
                "the project was compiled by gcc {major}.{minor} or by another compiler. foretest needs gcc {OLDEST} or later: set CC"
            )));
        }
        let candidates = configured.map_or_else(
            || vec![format!("gcov-{major}"), "gcov".into()],
            |program| vec![program.into()],
        );
        let found: Vec<Self> = candidates.into_iter().filter_map(Self::identify).collect();
        let seen: String = found
            .iter()
            .map(|gcov| format!(", but {} is {}", gcov.program, gcov.version))
            .collect();
        found.into_iter().find(|gcov| gcov.version.starts_with(&format!("{major}.{minor}."))).ok_or_else(|| {
            Error::Build(format!(
                "the project was compiled by gcc {major}.{minor} and needs the gcov of that release{seen}. \
                 Install it (apt-get install gcc-{major}), or name it with `gcov` under [c] in foretest.toml"
            ))
        })
    }

    fn identify(program: String) -> Option<Self> {
        let printed = Command::new(&program)
            .arg("--version")
            .read()
            .ok()?
            .stdout_text();
        let after_vendor = printed.lines().next()?.rsplit_once(") ")?.1;
        Some(Self {
            program,
            version: after_vendor.split_whitespace().next()?.to_owned(),
        })
    }

    /// Hands `each` the report on every one of `files`, which are .gcno or .gcda files.
    pub(crate) fn read(&self, files: &[PathBuf], mut each: impl FnMut(Report)) -> Result<()> {
        for batch in files.chunks(BATCH) {
            let command = Command::new(&self.program)
                .args(["--branch-probabilities", "--json-format", "--stdout"])
                .args(batch);
            let mut finished = command.env("LC_ALL", "C").read()?;
            let json = std::mem::take(&mut finished.stdout);
            if !finished.succeeded() {
                return Err(Error::failed_step(
                    "coverage could not be read",
                    &Command::new(&self.program),
                    &finished,
                ));
            }
            for report in parse_reports(&String::from_utf8_lossy(&json)) {
                each(report.map_err(|error| {
                    Error::Build(format!(
                        "the JSON of {} is not as expected: {error}",
                        self.program
                    ))
                })?);
            }
        }
        Ok(())
    }
}

/// After the magic comes the release, backwards: `*22B` is 12.2, its tens counted from `A`.
fn compiler_release(notes: &Path) -> Result<(u32, u32)> {
    let mut head = [0; 8];
    std::fs::File::open(notes)
        .and_then(|mut file| file.read_exact(&mut head))
        .at(notes)?;
    let digit = |place: usize, zero: u8| u32::from(head[place].saturating_sub(zero));
    Ok(match head[7] {
        b'A'..=b'Z' => (digit(7, b'A') * 10 + digit(6, b'0'), digit(5, b'0')),
        _ => (digit(7, b'0'), digit(6, b'0') * 10 + digit(5, b'0')),
    })
}
