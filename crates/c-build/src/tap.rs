//! The Test Anything Protocol, as `meson test` reads it.

use std::io::BufRead;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tap {
    /// No check ran.
    Skipped,
    Passed,
    Failed,
    /// It bailed out or broke its plan, which fails even a test that should fail.
    Broken,
}

impl Tap {
    pub(crate) fn read(output: impl BufRead) -> Self {
        let (mut verdict, mut checks, mut plan) = (Self::Skipped, 0_usize, None);
        for line in output.split(b'\n').map_while(Result::ok) {
            let line = String::from_utf8_lossy(&line);
            if let Some(rest) = line.strip_prefix("ok").or(line.strip_prefix("not ok")) {
                checks += 1;
                let is_in_place =
                    leading_number(rest.trim_start()).is_none_or(|number| number == checks);
                verdict = verdict.max(if is_in_place {
                    check(line.starts_with("ok"), rest)
                } else {
                    Self::Broken
                });
            } else if let Some(count) = line.strip_prefix("1..").and_then(leading_number) {
                if plan.replace(count).is_some() {
                    return Self::Broken;
                }
            } else if line.starts_with("Bail out!") {
                return Self::Broken;
            }
        }
        if plan.is_some_and(|count| count != checks) {
            Self::Broken
        } else {
            verdict
        }
    }
}

fn check(is_ok: bool, rest: &str) -> Tap {
    let directive = rest
        .split_once('#')
        .map_or("", |(_, comment)| comment.trim_start())
        .to_ascii_uppercase();
    match is_ok {
        true if directive.starts_with("SKIP") => Tap::Skipped,
        _ if is_ok == directive.starts_with("TODO") => Tap::Failed,
        _ => Tap::Passed,
    }
}

fn leading_number(text: &str) -> Option<usize> {
    text.split(|c: char| !c.is_ascii_digit())
        .next()?
        .parse()
        .ok()
}
