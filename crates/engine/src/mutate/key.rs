//! The key under which verdicts are stored: a hash of all that they depend on.

use foretest_model::{Outcome, Snapshot};
use foretest_suite::{KeyText, MutationOptions, Oracle};

/// The hashes that a key is made from.
pub(super) struct Inputs<'a> {
    pub(super) settings: &'a str,
    pub(super) sources: &'a str,
}

/// The text is a stored format. An option adds to it only when it is used, so that earlier keys stay valid.
pub(super) fn key(inputs: &Inputs, snapshot: &Snapshot, options: &MutationOptions) -> String {
    let takes_part = |outcome: Option<Outcome>| options.oracle.admits(outcome);
    let tests: Vec<(&String, bool)> = snapshot
        .tests
        .iter()
        .map(|test| (&test.name, takes_part(test.outcome)))
        .collect();
    let mut hasher = blake3::Hasher::new();
    let mut add = |text: &str| {
        hasher.update(text.as_bytes());
    };
    add(&format!(
        "{} {} {} {}",
        inputs.settings,
        inputs.sources,
        tests.key_text(),
        options.plain
    ));
    if options.oracle == Oracle::Output {
        add(" output");
    }
    if options.first_kill.is_some() {
        add(" first-kill");
    }
    for mutant in options.given.iter().flatten() {
        add(&format!(" given {}", mutant.id.key_text()));
        for (path, text) in &mutant.files {
            add(&format!(" {} {}", path.key_text(), blake3::hash(text)));
        }
    }
    hasher.finalize().to_hex()[..32].to_owned()
}

#[cfg(test)]
mod tests {
    use foretest_model::Test;

    use super::*;

    #[test]
    fn key_has_the_released_text_until_a_later_option_is_used() {
        let passed = Test {
            outcome: Some(Outcome::Passed),
            ..Test::unknown("a \"b\"")
        };
        let snapshot = Snapshot {
            tests: vec![passed, Test::unknown("c")],
            ..Snapshot::default()
        };
        let inputs = Inputs {
            settings: "1",
            sources: "2",
        };
        let released = blake3::hash(br#"1 2 [("a \"b\"", true), ("c", false)] false"#).to_hex();
        let mut options = MutationOptions::default();
        assert_eq!(key(&inputs, &snapshot, &options), released[..32]);
        options.first_kill = Some(Vec::new());
        assert_ne!(key(&inputs, &snapshot, &options), released[..32]);
    }
}
