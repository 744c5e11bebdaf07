//! The Test Anything Protocol, as `meson test` reads it.

use crate::context::pattern;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tap {
    /// No check ran.
    Skipped,
    Passed,
    Failed,
    /// It bailed out or broke the protocol, which fails even a test that should fail.
    Broken,
}

/// Where Meson's releases differ.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Dialect {
    /// Checks may be numbered out of order.
    any_order: bool,
    /// After a failed check, an exit code other than 0 is no further error.
    pub(crate) failure_excuses_exit: bool,
}

#[derive(Default)]
struct Reader<'a> {
    version: usize,
    checks: usize,
    last_number: usize,
    highest_number: usize,
    plan: Option<usize>,
    /// The plan followed the checks, so no more may come.
    is_closed: bool,
    follows_check: bool,
    /// The indentation of the YAML block that is open.
    yaml: Option<&'a str>,
}

impl Tap {
    pub(crate) fn read(output: &str, dialect: Dialect) -> Self {
        let mut reader = Reader::default();
        let lines = output.lines().map(str::trim_end).enumerate();
        let gravest = lines
            .map(|(index, line)| reader.line(line, index == 0, dialect))
            .max();
        let is_complete = reader.yaml.is_none()
            && reader.plan.is_none_or(|count| count == reader.checks)
            && reader.highest_number == reader.checks;
        match gravest {
            _ if !is_complete => Self::Broken,
            gravest => gravest.unwrap_or(Self::Skipped),
        }
    }
}

impl<'a> Reader<'a> {
    /// A line that says nothing about the outcome counts as skipped.
    fn line(&mut self, line: &'a str, is_first: bool, dialect: Dialect) -> Tap {
        let valid = |is_valid: bool| if is_valid { Tap::Skipped } else { Tap::Broken };
        let indentation = &line[..line.len() - line.trim_start().len()];
        if let Some(block) = self.yaml {
            if !indentation.is_empty() && line.trim_start().starts_with("...") {
                self.yaml = None;
                return Tap::Skipped;
            }
            return valid(line.starts_with(block));
        }
        let may_open_block = std::mem::take(&mut self.follows_check) && self.version >= 13;
        if may_open_block && !indentation.is_empty() && line.trim_start().starts_with("---") {
            self.yaml = Some(indentation);
        } else if let Some(found) = pattern!(r"^(not )?ok\s*([0-9]+)?[^#]*(.*)").captures(line) {
            let number = found.get(2).and_then(|number| number.as_str().parse().ok());
            self.follows_check = true;
            self.checks += 1;
            self.last_number = number.unwrap_or(self.last_number.saturating_add(1));
            self.highest_number = self.highest_number.max(self.last_number);
            let is_in_place = dialect.any_order || self.last_number == self.checks;
            let outcome = check(found.get(1).is_none(), &found[3]);
            return outcome.max(valid(is_in_place && !self.is_closed));
        } else if let Some(found) = pattern!(r"^1\.\.([0-9]+)(.*)").captures(line) {
            let count = found[1].parse().unwrap_or(usize::MAX);
            self.is_closed = self.checks > 0;
            let fits_directive = match directive(&found[2]) {
                Some(Directive::Skip) => count == 0,
                Some(Directive::Todo) => false,
                None => true,
            };
            return valid(self.plan.replace(count).is_none() && fits_directive);
        } else if let Some(found) = pattern!(r"^TAP version ([0-9]+)").captures(line) {
            self.version = found[1].parse().unwrap_or_default();
            return valid(is_first && self.version >= 13);
        }
        valid(!line.starts_with("Bail out!"))
    }
}

enum Directive {
    Skip,
    Todo,
}

fn directive(comment: &str) -> Option<Directive> {
    let found = pattern!(r"(?i)^\s*#\s*(?:(skip)|todo\b)").captures(comment)?;
    Some(found.get(1).map_or(Directive::Todo, |_| Directive::Skip))
}

fn check(is_ok: bool, comment: &str) -> Tap {
    match (is_ok, directive(comment)) {
        (true, Some(Directive::Skip)) => Tap::Skipped,
        (true, None) | (false, Some(Directive::Todo)) => Tap::Passed,
        _ => Tap::Failed,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn breaches_of_the_protocol_fail() {
        let read = |text| Tap::read(text, Dialect::default());
        for text in [
            "ok 1\n1..2\nok 2",
            "ok 2\nok 1",
            "# hello\nTAP version 13\nok",
            "TAP version 13\nok\n  ---\n  a: b",
            "1..1 # skip\nok",
            "ok\nBail out!",
        ] {
            assert_eq!(read(text), Tap::Broken, "{text}");
        }
        assert_eq!(
            read("TAP version 13\nok\n  ---\n  not ok\n  ...\n1..1"),
            Tap::Passed
        );
        assert_eq!(read("not ok # TODOS"), Tap::Failed);
        assert_eq!(
            Tap::read(
                "ok 2\nok 1",
                Dialect {
                    any_order: true,
                    ..Dialect::default()
                }
            ),
            Tap::Passed
        );
    }
}
