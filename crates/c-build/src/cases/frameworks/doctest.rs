//! doctest.

use foretest_model::Outcome;
use foretest_process::Command;

use super::{Case, Framework, Results, contains, escape, is_compiled, run_listing};
use crate::context::{BuildContext, pattern};
use crate::test_command::Program;

pub(crate) struct Doctest;

impl Framework for Doctest {
    fn name(&self) -> &'static str {
        "doctest"
    }

    fn recognizes(&self, bytes: &[u8]) -> bool {
        is_compiled(bytes) && contains(bytes, "N7doctest") && contains(bytes, "list-test-cases")
    }

    fn list(&self, context: &BuildContext, program: &Program) -> Option<Vec<Case>> {
        let printed =
            run_listing(context, program.direct.clone().arg("--dt-list-test-cases"))?.stdout_text();
        let between_rules = pattern!(r"(?m)^={79}\n").split(&printed).nth(1)?;
        Some(between_rules.lines().map(Case::named).collect())
    }

    fn select(&self, _context: &BuildContext, command: Command, case: &Case) -> Command {
        command
            .arg(format!("--dt-test-case={}", escape(&case.selector, r"\,")))
            .arg("--dt-case-sensitive=true")
    }

    fn with_report(&self, command: Command) -> Command {
        command.arg("--dt-duration=true")
    }

    fn results(&self, output: &str) -> Results {
        let mut results = Results::default();
        let name = pattern!(r"(?m)^(?:TEST CASE:  (.*)|(  Scenario: .*))$");
        for section in pattern!(r"(?m)^={79}\n").split(output) {
            let found = name
                .captures(section)
                .and_then(|found| found.get(1).or(found.get(2)));
            if let Some(found) = found.filter(|_| {
                section.contains("ERROR: ") && !section.contains("marking it as not failed")
            }) {
                let text = pattern!(r"(?m)^\d+\.\d+ s: ").split(section).next();
                results.add(found.as_str(), Outcome::Failed, None, text);
            }
        }
        for found in pattern!(r"(?m)^(\d+\.\d+) s: (.*)$").captures_iter(output) {
            results.add(&found[2], Outcome::Passed, found[1].parse().ok(), None);
        }
        results
    }
}
