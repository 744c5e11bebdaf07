//! GoogleTest.

use foretest_process::Command;

use super::{Case, Framework, Results, bracketed_results, contains, is_compiled, run_listing};
use crate::context::BuildContext;
use crate::test_command::Program;

pub(crate) struct GoogleTest;

impl Framework for GoogleTest {
    fn name(&self) -> &'static str {
        "GoogleTest"
    }

    fn recognizes(&self, bytes: &[u8]) -> bool {
        let reads_flags = [
            "InitGoogleTest",
            "InitGoogleMock",
            "libgtest_main.so",
            "libgmock_main.so",
        ];
        is_compiled(bytes)
            && contains(bytes, "N7testing")
            && reads_flags.iter().any(|text| contains(bytes, text))
    }

    fn allows(&self, arguments: &[String]) -> bool {
        let is_harmless = |word: &String| {
            ["--gtest_output", "--gtest_color"]
                .iter()
                .any(|flag| word.starts_with(flag))
        };
        arguments
            .iter()
            .all(|word| !word.starts_with("--gtest") || is_harmless(word))
    }

    fn list(&self, context: &BuildContext, program: &Program) -> Option<Vec<Case>> {
        let choosing = [
            "GTEST_TOTAL_SHARDS",
            "GTEST_REPEAT",
            "GTEST_SHUFFLE",
            "GTEST_ALSO_RUN_DISABLED_TESTS",
            "GTEST_FLAGFILE",
        ];
        if choosing
            .iter()
            .any(|name| program.direct.var(name).is_some())
        {
            return None;
        }
        let listing = run_listing(context, program.direct.clone().arg("--gtest_list_tests"))?;
        let printed = listing.stdout_text();
        let mut suite = None;
        let mut cases = Vec::new();
        for line in printed.lines() {
            let word = line.split("  #").next().unwrap_or(line).trim();
            match suite.filter(|_| line.starts_with("  ")) {
                Some(suite) => cases.push(format!("{suite}{word}")),
                None => {
                    suite = Some(word).filter(|word| word.ends_with('.') && !word.contains(' '))
                }
            }
        }
        cases.retain(|name| {
            !name
                .split(['.', '/'])
                .any(|part| part.starts_with("DISABLED_"))
        });
        listing
            .succeeded()
            .then(|| cases.iter().map(|name| Case::named(name)).collect())
    }

    fn select(&self, _context: &BuildContext, command: Command, case: &Case) -> Command {
        command.arg(format!("--gtest_filter={}", case.selector))
    }

    fn results(&self, output: &str) -> Results {
        bracketed_results(output)
    }
}
