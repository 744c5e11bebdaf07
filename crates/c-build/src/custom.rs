//! The `list-tests` and `run-test` commands of foretest.toml.

use std::collections::HashSet;

use foretest_process::shell_quote;
use foretest_suite::{ProjectError, ProjectResult};
use regex::bytes::Regex;

use crate::context::BuildContext;
use crate::test_command::{Concurrency, Listed, Protocol, Rules, SKIP};

pub(crate) const TEST: &str = "{test}";

/// `None` if foretest.toml leaves the tests to the build system.
pub(crate) fn list(context: &BuildContext) -> ProjectResult<Option<Vec<Listed>>> {
    let settings = &context.settings;
    let (Some(list), Some(run)) = (&settings.list_tests, &settings.run_test) else {
        return Ok(None);
    };
    let skip_pattern = settings.skip_pattern.as_deref().map(Regex::new).transpose();
    let skip_pattern = skip_pattern.map_err(|error| ProjectError::Setting {
        key: "skip-pattern".into(),
        problem: format!("is not a regular expression: {error}"),
    })?;
    let words = shlex::split(run).unwrap_or_default();
    let listed = |name: &str| {
        let rules = Rules {
            skip_code: Some(SKIP),
            skip_patterns: skip_pattern.iter().cloned().collect(),
            ..Rules::default()
        };
        let command = context.shell(fill(run, &[(TEST, name)]));
        let mut listed = Listed::new(name.to_owned(), command, Protocol::Rules(rules));
        let naming = words.iter().filter(|word| word.contains(TEST));
        listed.mentions = naming
            .map(|word| context.root.join(word.replace(TEST, name)))
            .collect();
        if let ([_], [program]) = (&words[..], &listed.mentions[..]) {
            let program = program.clone();
            listed.command.command = context
                .shell(format!("{} \"$@\"", fill(run.trim(), &[(TEST, name)])))
                .arg("sh");
            listed.set_program(&program, &[], context.command(&program));
        }
        listed.command.concurrency = Concurrency::Unknown;
        listed
    };
    let printed = context.ask(&context.shell(list))?.stdout_text();
    Ok(Some(distinct_lines(&printed).map(listed).collect()))
}

pub(crate) fn distinct_lines(text: &str) -> impl Iterator<Item = &str> {
    let mut seen = HashSet::new();
    let lines = text.lines().map(str::trim);
    lines.filter(move |line| !line.is_empty() && seen.insert(*line))
}

/// Puts a value for each placeholder so that the shell takes it as text, even inside the line's own quotes.
pub(crate) fn fill(line: &str, values: &[(&str, &str)]) -> String {
    let mut filled = String::new();
    let mut open_quote = None;
    let mut is_escaped = false;
    let mut rest = line;
    while let Some(c) = rest.chars().next() {
        if let Some((placeholder, value)) = values.iter().find(|(name, _)| rest.starts_with(name)) {
            filled.extend(open_quote);
            filled += &shell_quote(value);
            filled.extend(open_quote);
            (rest, is_escaped) = (&rest[placeholder.len()..], false);
            continue;
        }
        match (c, open_quote) {
            _ if is_escaped => is_escaped = false,
            ('\\', None | Some('"')) => is_escaped = true,
            ('\'' | '"', None) => open_quote = Some(c),
            (c, Some(quote)) if c == quote => open_quote = None,
            _ => {}
        }
        filled.push(c);
        rest = &rest[c.len_utf8()..];
    }
    filled
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn name_stays_text_inside_any_quotes() {
        let name = "a b'c\"$(echo d){case}";
        let line = r#"printf '%s\n' {test} "<{test}>" '[{test}]'"#;
        let line = fill(line, &[(TEST, name), ("{case}", "no")]);
        let printed = foretest_process::Command::shell(line).run().unwrap();
        assert_eq!(printed.output, format!("{name}\n<{name}>\n[{name}]\n"));
    }
}
