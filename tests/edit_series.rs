//! After any series of edits, the verdict is that of a fresh build by the project's own tools, and
//! `--affected` leaves out no test that fails.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::project::Project;

/// Each test of a folder `tests/` is found by a pattern, and so is each source.
const CMAKE: &str = "cmake_minimum_required(VERSION 3.13)\nproject(p C)\nenable_testing()\n\
    file(GLOB sources src/*.c)\nadd_executable(tool main.c ${sources})\nfile(GLOB scripts tests/*.sh)\n\
    foreach(script ${scripts})\nget_filename_component(name ${script} NAME_WE)\n\
    add_test(NAME ${name} COMMAND sh ${script} $<TARGET_FILE:tool> WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})\nendforeach()\n";

/// A function that is not there counts as 0, so that any file may go and the program still links.
const MAIN: &str = "#include <stdio.h>\nint f0(void) __attribute__((weak)), f1(void) __attribute__((weak)), f2(void) __attribute__((weak));\n\
    int main(int argc, char **argv) {\n    int (*f[])(void) = {f0, f1, f2}, (*chosen)(void) = f[argv[1][0] - '0'];\n\
    return printf(\"%d\\n\", chosen ? chosen() : 0) < 0;\n}\n";

struct Series {
    project: Project,
    random: ChaCha8Rng,
    done: Vec<String>,
}

impl Series {
    fn new(seed: u64) -> Self {
        let project = Project::empty();
        project
            .write("CMakeLists.txt", CMAKE)
            .write("main.c", MAIN)
            .write("src/limit.h", "#define EXTRA 0\n");
        project.write("tests/always.sh", "$1 0");
        for number in 0..3 {
            project.sh(&[source(number, 1), test(number), data(number, 1)].join("\n"));
        }
        project.commit_all().sh("git branch other");
        Self {
            project,
            random: ChaCha8Rng::seed_from_u64(seed),
            done: Vec::new(),
        }
    }

    fn edit(&mut self) {
        let (number, value) = (
            self.random.random_range(0..3),
            self.random.random_range(1..3),
        );
        let edits = [
            source(number, value),
            source(number, value),
            data(number, value),
            data(number, value),
            test(number),
            format!("echo '#define EXTRA {}' >src/limit.h", value - 1),
            format!("rm -f src/f{number}.c src/g{number}.c"),
            format!("rm -f tests/t{number}.sh"),
            format!("rm -rf data/{number}"),
            format!("! test -f src/f{number}.c || mv src/f{number}.c src/g{number}.c"),
            format!("! test -f tests/t{number}.sh || mv tests/t{number}.sh tests/u{number}.sh"),
            "git checkout -q . && git clean -qfd".to_owned(),
            "git add -A && git commit -q --allow-empty -m edit && { git checkout -q - 2>/dev/null || git checkout -q other; }".to_owned(),
        ];
        let edit = edits.choose(&mut self.random).unwrap();
        self.project.sh(edit);
        self.done.push(edit.clone());
    }

    /// All tests and the failing ones, by CTest in a new build.
    fn truth(&self) -> [BTreeSet<String>; 2] {
        let ran = self.project.sh("rm -rf ../fresh; cmake -B ../fresh -DCMAKE_C_COMPILER_FORCED=1 >&2; cmake --build ../fresh >&2; ctest --test-dir ../fresh || true");
        let results = ran
            .stdout
            .lines()
            .filter(|line| line.contains(": ") && line.ends_with(" sec"));
        let name = |line: &str| {
            line.split(": ")
                .nth(1)
                .unwrap()
                .split(' ')
                .next()
                .unwrap()
                .to_owned()
        };
        [
            results.clone().map(name).collect(),
            results
                .filter(|line| !line.contains("Passed"))
                .map(name)
                .collect(),
        ]
    }

    /// The same two lists from foretest, which keeps its state from edit to edit.
    fn ours(&self, state: &str, flag: &str) -> [BTreeSet<String>; 2] {
        let ran = self
            .project
            .foretest(&["--state", state, "run", flag, "--format", "json"]);
        let (tests, outcomes) = (ran.results("test"), ran.results("outcome"));
        let failing: BTreeSet<String> = tests
            .iter()
            .zip(outcomes)
            .filter(|(_, outcome)| outcome != "passed")
            .map(|(test, _)| test.clone())
            .collect();
        ran.exits(i32::from(!failing.is_empty()));
        [tests.into_iter().collect(), failing]
    }
}

fn source(number: usize, value: usize) -> String {
    format!(
        "rm -f src/g{number}.c; printf '#include \"limit.h\"\\nint f{number}(void) {{\\n return {value} + EXTRA;\\n}}\\n' >src/f{number}.c"
    )
}

fn data(number: usize, value: usize) -> String {
    format!("mkdir -p data/{number}; echo {value} >data/{number}/expected")
}

fn test(number: usize) -> String {
    format!("echo '$1 {number} | cmp - data/{number}/expected' >tests/t{number}.sh")
}

/// FORETEST_SERIES sets the number of series, for a longer check.
#[test]
fn verdict_after_random_edits_is_that_of_a_fresh_build() {
    let count = std::env::var("FORETEST_SERIES").map_or(2, |count| count.parse().unwrap());
    let (mut red, mut left_out) = (0, 0);
    for seed in 0..count {
        let mut series = Series::new(seed);
        for _ in 0..10 {
            let truth = series.truth();
            assert_eq!(
                series.ours("../plain", "--no-collect"),
                truth,
                "seed {seed}: {:#?}",
                series.done
            );
            let [ran, failing] = series.ours("../affected", "--affected");
            assert_eq!(
                failing, truth[1],
                "--affected, seed {seed}: {:#?}",
                series.done
            );
            red += usize::from(!failing.is_empty());
            left_out += truth[0].len() - ran.len();
            (0..series.random.random_range(1..3)).for_each(|_| series.edit());
        }
    }
    assert!(red > 0 && left_out > 0, "the edits tried nothing");
}
