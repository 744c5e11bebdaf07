//! GNU Autotest. A case is a test group.

use std::io::Read;
use std::path::Path;

use foretest_model::Outcome;
use foretest_process::Command;

use super::{Case, Framework, Results, contains, run_listing};
use crate::context::{BuildContext, pattern};
use crate::naming::UniqueNames;
use crate::test_command::Program;

/// A suite's table of groups lies within this many bytes of its start.
const HEAD: u64 = 64 << 10;

pub(crate) struct Autotest;

pub(crate) fn is_autotest_suite(path: &Path) -> bool {
    let mut head = Vec::new();
    let file = std::fs::File::open(path);
    file.is_ok_and(|file| file.take(HEAD).read_to_end(&mut head).is_ok())
        && Autotest.recognizes(&head)
}

impl Framework for Autotest {
    fn name(&self) -> &'static str {
        "Autotest"
    }

    fn recognizes(&self, bytes: &[u8]) -> bool {
        bytes.starts_with(b"#!")
            && contains(bytes, "by GNU Autoconf")
            && contains(bytes, "\nat_help_all=")
    }

    /// Numbers and keywords choose groups.
    fn allows(&self, arguments: &[String]) -> bool {
        !arguments
            .iter()
            .any(|word| pattern!(r"^(?:[\d-]+$|-k|--keywords|--recheck)").is_match(word))
    }

    fn list(&self, context: &BuildContext, program: &Program) -> Option<Vec<Case>> {
        let printed = run_listing(context, program.direct.clone().arg("--list"))?.stdout_text();
        let mut names = UniqueNames::default();
        let groups = pattern!(r"(?m)^ *(\d+): \S+:\d+ +(.*)$").captures_iter(&printed);
        // Numbers shift as groups are added, so the title is the name.
        let case = |found: regex::Captures| Case {
            name: names.next(found[2].trim()),
            selector: found[1].to_owned(),
        };
        Some(groups.map(case).collect())
    }

    fn select(&self, _context: &BuildContext, command: Command, case: &Case) -> Command {
        command.args(["--verbose", &case.selector])
    }

    fn results(&self, output: &str) -> Results {
        let line = pattern!(
            r"(?m)^ *(\d+)[:.] .*?(ok|skipped|expected failure|FAILED|UNEXPECTED PASS)(?: \([^()\n]*\))?$"
        );
        let mut results = Results::default();
        for found in line.captures_iter(output) {
            let outcome = match &found[2] {
                "ok" | "expected failure" => Outcome::Passed,
                "skipped" => Outcome::Skipped,
                _ => Outcome::Failed,
            };
            results.add(&found[1], outcome, None, None);
        }
        results
    }
}
