//! Catch2, versions 2 and 3.

use foretest_model::Outcome;
use foretest_process::{Command, Ending};

use super::{Case, Framework, Results, contains, escape, is_compiled, run_listing};
use crate::context::{BuildContext, pattern};
use crate::test_command::Program;

const VERSION_2_LISTING: &str = "--list-test-names-only";

pub(crate) struct Catch2;

impl Framework for Catch2 {
    fn name(&self) -> &'static str {
        "Catch2"
    }

    fn recognizes(&self, bytes: &[u8]) -> bool {
        is_compiled(bytes)
            && contains(bytes, "N5Catch")
            && (contains(bytes, "--list-tests") || contains(bytes, "libCatch2Main"))
    }

    fn list(&self, context: &BuildContext, program: &Program) -> Option<Vec<Case>> {
        let is_version_2 = contains(&std::fs::read(&program.path).ok()?, VERSION_2_LISTING);
        let flags: &[&str] = if is_version_2 {
            &[VERSION_2_LISTING]
        } else {
            &["--list-tests", "--verbosity", "quiet"]
        };
        // Without this, the hidden cases are listed too.
        let listing = run_listing(context, program.direct.clone().args(flags).arg("~[.]"))?;
        let printed = listing.stdout_text();
        // Version 2 exits with the number of cases.
        let is_sound = listing.succeeded()
            || (is_version_2
                && listing.ending == Ending::Exited(printed.lines().count().min(255) as i32));
        let case = |line: &str| {
            Case::named(
                line.strip_prefix("\"#")
                    .map_or(line, |_| line.trim_matches('"')),
            )
        };
        is_sound.then(|| {
            printed
                .lines()
                .filter(|line| !line.is_empty())
                .map(case)
                .collect()
        })
    }

    fn select(&self, _context: &BuildContext, command: Command, case: &Case) -> Command {
        let name = escape(&case.selector, r#"\,[]*~""#);
        command.arg(if name.starts_with('-') {
            format!("\\{name}")
        } else {
            name
        })
    }

    fn with_report(&self, command: Command) -> Command {
        command.args(["--durations", "yes"])
    }

    fn results(&self, output: &str) -> Results {
        let mut results = Results::default();
        // A failure is headed by its case's name between two rules, which Catch2 wraps if it is long.
        let heading = pattern!(r"(?m)^-{79}\n(.+)\n(?: .*\n)*-{79}\n");
        let headings: Vec<regex::Captures> = heading.captures_iter(output).collect();
        let starts = headings
            .iter()
            .filter_map(|found| Some(found.get(0)?.start()));
        let ends = starts.clone().skip(1).chain([output.len()]);
        for (found, (start, end)) in headings.iter().zip(starts.zip(ends)) {
            let text = &output[start..end];
            let text = pattern!(r"(?m)^(?:\d+\.\d+ s: |={79})")
                .find(text)
                .map_or(text, |after| &text[..after.start()]);
            if text.contains(": FAILED:") {
                results.add(&found[1], Outcome::Failed, None, Some(text));
            } else if text.contains(": SKIPPED:") {
                results.add(&found[1], Outcome::Skipped, None, None);
            }
        }
        let has_unread_failure = output.matches(": FAILED:").count() > 0 && results.0.is_empty();
        for found in pattern!(r"(?m)^(\d+\.\d+) s: (.*)$")
            .captures_iter(output)
            .filter(|_| !has_unread_failure)
        {
            let is_maybe_wrapped = found[2].len() > 78;
            if !is_maybe_wrapped && !results.0.contains_key(&found[2]) {
                results.add(&found[2], Outcome::Passed, found[1].parse().ok(), None);
            }
        }
        results
    }
}
