//! Matches PIT's names of tests to a suite's.

use std::collections::HashMap;

use foretest_model::{TestId, class_of};

/// The names in a list that PIT joined with `|`, which a parameter may hold too.
pub(crate) fn split(list: &str) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for piece in list.split('|') {
        match names
            .last_mut()
            .filter(|last| last.contains('[') && !last.ends_with([')', ']']))
        {
            Some(unfinished) => *unfinished += &format!("|{piece}"),
            None => names.extend((!piece.is_empty()).then(|| piece.to_owned())),
        }
    }
    names
}

/// `package.Class#method`, or a bare class, for a name from any of PIT's test plugins.
pub(crate) fn ours(name: &str) -> String {
    if let Some((_, id)) = name.split_once("[engine:") {
        return from_unique_id(id).unwrap_or_else(|| name.to_owned());
    }
    // PIT puts the class before each name, also where the name is the class.
    let class = name.get(..name.len() / 2).unwrap_or_default();
    if !class.is_empty() && name == format!("{class}.{class}") {
        return class.to_owned();
    }
    let before_arguments = name.split(['[', '(']).next().unwrap_or(name).trim_end();
    let (owner, method) = before_arguments
        .rsplit_once('.')
        .unwrap_or(("", before_arguments));
    match name
        .strip_suffix(')')
        .and_then(|rest| rest.rsplit_once('('))
    {
        Some((_, class)) if !class.is_empty() => format!("{class}#{method}"),
        _ if owner.is_empty()
            || method.starts_with(char::is_uppercase) && before_arguments == name =>
        {
            name.to_owned()
        }
        _ => format!("{owner}#{method}"),
    }
}

fn from_unique_id(id: &str) -> Option<String> {
    let mut class = None;
    for (kind, value) in id
        .trim_end_matches(']')
        .split("]/[")
        .filter_map(|segment| segment.split_once(':'))
    {
        let method = value.split(['(', '%']).next()?;
        match kind {
            "class" | "runner" | "class-template" => class = Some(value.to_owned()),
            "nested-class" | "nested-class-template" => class = Some(format!("{}${value}", class?)),
            "method" | "test-template" | "test-factory" => {
                return Some(format!("{}#{method}", class?));
            }
            "test" if value.ends_with(')') => {
                return Some(ours(&format!("{method}({}", value.rsplit_once('(')?.1)));
            }
            _ => {}
        }
    }
    class
}

pub(crate) struct Matcher<'a> {
    by_name: HashMap<&'a str, TestId>,
    by_class: HashMap<&'a str, Vec<TestId>>,
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(suite: &'a [String]) -> Self {
        let by_name: HashMap<&str, TestId> = suite
            .iter()
            .map(String::as_str)
            .zip((0..).map(TestId::new))
            .collect();
        let mut by_class: HashMap<&str, Vec<TestId>> = HashMap::new();
        by_name
            .iter()
            .for_each(|(name, &id)| by_class.entry(class_of(name)).or_default().push(id));
        Self { by_name, by_class }
    }

    /// The tests that a name means. A bare class, whose set-up failed, means all its tests.
    pub(crate) fn tests(&self, name: &str) -> Vec<TestId> {
        let ours = ours(name);
        let last_dot_as_joint = name
            .rsplit_once('.')
            .map(|(class, method)| format!("{class}#{method}"))
            .unwrap_or_default();
        let spellings = [
            name,
            &ours,
            &ours.replacen('#', ".", 1),
            &last_dot_as_joint,
            class_of(&ours),
        ];
        match spellings
            .into_iter()
            .find_map(|spelling| self.by_name.get(spelling))
        {
            Some(&test) => vec![test],
            None => self
                .by_class
                .get(ours.as_str())
                .cloned()
                .unwrap_or_default(),
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_plugins_names_become_class_and_method() {
        let jupiter = "p.C.[engine:junit-jupiter]/[class:p.C]";
        for (name, expected) in [
            ("p.C.m(p.C)", "p.C#m"),
            ("p.Suite.m[0: f(1.5)](p.C)", "p.C#m"),
            ("p.C.m", "p.C#m"),
            ("p.C", "p.C"),
            ("p.C.p.C", "p.C"),
            (jupiter, "p.C"),
            (&format!("{jupiter}/[method:m(int%5B%5D)]"), "p.C#m"),
            (
                &format!(
                    "{jupiter}/[nested-class:In]/[test-template:m(String)]/[test-template-invocation:#2]"
                ),
                "p.C$In#m",
            ),
            (
                &format!("{jupiter}/[test-factory:m()]/[dynamic-test:#1]"),
                "p.C#m",
            ),
            (
                "p.C.[engine:junit-vintage]/[runner:p.C]/[test:%5B0%5D]/[test:m%5B0%5D(p.C)]",
                "p.C#m",
            ),
        ] {
            assert_eq!(super::ours(name), expected, "{name}");
        }
    }

    #[test]
    fn a_bar_in_a_parameter_does_not_split_a_name() {
        assert_eq!(
            super::split("p.C.m[a||b](p.C)|p.C.n"),
            ["p.C.m[a||b](p.C)", "p.C.n"]
        );
    }
}
