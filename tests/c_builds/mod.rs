//! C build systems, their runners and test frameworks. One file a behaviour.

mod cases;
mod early;
mod finding;
mod makefiles;
mod options;
mod runners;

use std::collections::BTreeMap;

use crate::project::{Project, Ran};

const PASSES: &str = "int main(void) { return 0; }\n";
const FAILS: &str = "int main(void) { return 1; }\n";

impl Project {
    /// The top of a CMakeLists.txt with tests, followed by `rest`.
    fn cmake(languages: &str, rest: &str) -> Self {
        let project = Self::empty();
        let top = format!("cmake_minimum_required(VERSION 3.20)\nproject(p {languages})\n");
        project.write("CMakeLists.txt", top + rest);
        project
    }

    /// An Automake project with these further lines in configure.ac, which makes these Makefiles.
    fn automake(lines: &str, makefiles: &str) -> Self {
        let project = Self::empty();
        project.write(
            "configure.ac",
            format!("AC_INIT([p], [1])\nAM_INIT_AUTOMAKE([foreign])\n{lines}\nAC_CONFIG_FILES([{makefiles}])\nAC_OUTPUT\n"),
        );
        project
    }

    /// `run` with no measuring, and JSON.
    fn verdict(&self, flags: &[&str]) -> Ran {
        self.foretest(&[&["run", "--no-collect", "--format", "json"], flags].concat())
    }

    /// The project's own command has the same tests and outcomes as foretest.
    #[track_caller]
    pub(crate) fn agrees_with_own_command(&self) {
        self.foretest(&["doctor", "--compare"]).ok();
    }
}

impl Ran {
    fn outcomes(&self) -> BTreeMap<String, String> {
        self.results("test")
            .into_iter()
            .zip(self.results("outcome"))
            .collect()
    }

    /// The tests with this outcome, by name.
    fn tests_that(&self, outcome: &str) -> Vec<String> {
        let outcomes = self.outcomes().into_iter();
        outcomes
            .filter(|(_, own)| own == outcome)
            .map(|(name, _)| name)
            .collect()
    }
}
