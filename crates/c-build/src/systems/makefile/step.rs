//! What a command of a recipe does, as far as its text tells.

use std::path::{Path, PathBuf};

use foretest_work_copy::file_name;

use crate::context::pattern;

/// Replaces `$(MAKE)` in a dry run, where make would otherwise really run a line that has it.
pub(super) const IDLE_MAKE: &str = "exit 0; make";

pub(super) enum Step {
    /// Compiles, links or archives, and makes this file.
    Compile(PathBuf),
    /// Prints, or makes a folder.
    Harmless,
    /// Calls make in this folder, with these further arguments.
    Make {
        folder: PathBuf,
        arguments: Vec<String>,
    },
    /// Runs this program or script of the project's.
    Program {
        path: PathBuf,
        is_simple: bool,
    },
    /// A loop that stops at the first failure. Its words are the shell's to expand.
    Loop {
        head: String,
        words: String,
        body: String,
    },
    Other,
}

/// Whether a target is named for running tests, and not for building or preparing them.
pub(super) fn is_named_like_test(target: &str) -> bool {
    let name = file_name(target);
    let testing =
        pattern!(r"(?i)check|test|spec|verify|unit|integration|regress|smoke|e2e|(?:^|[^a-z])run");
    testing.is_match(name) && !is_named_like_preparation(name)
}

pub(super) fn is_named_like_preparation(target: &str) -> bool {
    pattern!(r"(?i)build|compile|prep|set-?up|clean|gen(?:erate)?(?:$|[^a-z])|deps|data|install")
        .is_match(target)
}

/// Whether a file is named as the record of a test's run.
pub(super) fn is_stamp(target: &str) -> bool {
    pattern!(r"\.(?:ok|run|pass|passed|tested|checked|result|res|log|diff)$").is_match(target)
}

pub(super) fn classify(line: &str, folder: &Path) -> Step {
    let line = line.replace("\\\n", " ");
    if let Some(step) = as_loop(&line) {
        return step;
    }
    let (folder, rest) =
        match pattern!(r"^\(?\s*cd\s+([\w./-]+)\s*(?:&&|;)\s*(.*?)\s*\)?$").captures(&line) {
            Some(found) => (folder.join(&found[1]), found[2].to_owned()),
            None => (folder.to_owned(), line.clone()),
        };
    let unquoted = pattern!(r#"'[^']*'|"(?:[^"\\`$]|\\.)*""#).replace_all(&rest, "");
    // A compiler's flags may come from `pkg-config`.
    let is_one_command = !pattern!(r"[;&|<>]").is_match(&unquoted);
    let is_simple = is_one_command && !unquoted.contains(['`', '$', '(']);
    let words = shlex::split(&rest).unwrap_or_default();
    let is_assignment = |word: &&String| pattern!(r"^\w+=").is_match(word);
    let assignments = words.iter().take_while(is_assignment).count();
    let Some((program, arguments)) = words[assignments..].split_first() else {
        return Step::Other;
    };
    let name = file_name(program);
    let is_compiler = pattern!(
        r"^(?:[\w.-]+-)?(?:cc|c\+\+|gcc|g\+\+|clang|clang\+\+|c[89]9|ccache)(?:-?\d[\d.]*)?$"
    );
    if is_compiler.is_match(name) && is_one_command && !program.starts_with('.') {
        let output = arguments
            .iter()
            .position(|word| word == "-o")
            .and_then(|place| arguments.get(place + 1));
        let object = || {
            arguments
                .iter()
                .find(|word| word.ends_with(".c") || word.ends_with(".cpp"))
        };
        let output =
            output.or_else(|| object().filter(|_| arguments.iter().any(|word| word == "-c")));
        let output = folder.join(output.map_or("a.out", String::as_str));
        return Step::Compile(foretest_work_copy::normalize(&output));
    }
    match name {
        "echo" | "printf" | "mkdir" | ":" | "true" if is_simple => Step::Harmless,
        "make" | "gmake" if is_simple && assignments == 0 => as_make(folder, arguments),
        _ => {
            let is_launcher =
                pattern!(r"^(?:(?:ba|da)?sh|perl|python[\d.]*|ruby|valgrind|env|time)$")
                    .is_match(name);
            let launched = arguments
                .iter()
                .find(|word| !word.starts_with('-') && !is_assignment(word));
            let path = match launched {
                Some(script)
                    if is_launcher
                        && !arguments
                            .iter()
                            .any(|word| word == "-c" || word == "-m" || word == "-e") =>
                {
                    script
                }
                _ if program.contains('/') && !is_launcher => program,
                _ => return Step::Other,
            };
            Step::Program {
                path: foretest_work_copy::normalize(&folder.join(path)),
                is_simple: is_simple
                    && !is_launcher
                    && arguments.is_empty()
                    && !line.starts_with('('),
            }
        }
    }
}

fn as_make(mut folder: PathBuf, words: &[String]) -> Step {
    let mut arguments = Vec::new();
    let mut words = words.iter();
    while let Some(word) = words.next() {
        match word
            .strip_prefix("-C")
            .or(word.strip_prefix("--directory="))
        {
            Some("") => folder.extend(words.next()),
            Some(named) => folder.push(named),
            None if ["-s", "--silent", "--no-print-directory", "-w"].contains(&&**word) => {}
            None if word.starts_with('-') => return Step::Other,
            None => arguments.push(word.clone()),
        }
    }
    Step::Make {
        folder: foretest_work_copy::normalize(&folder),
        arguments,
    }
}

/// A loop passes just when each round would pass alone if it stops at a failure, and keeps nothing in the
/// shell from one round to the next.
fn as_loop(line: &str) -> Option<Step> {
    let shape = pattern!(
        r"^(\s*(set -e\s*;\s*)?for\s+\w+\s+in\s)([^;`$()]*)(;\s*do\s(.*);\s*done\s*;?\s*)$"
    );
    let found = shape.captures(line)?;
    let body = &found[5];
    let stops = found.get(2).is_some()
        || pattern!(r"\|\|[^;]*\bexit(?:\s+[1-9$]|\s*(?:;|$))|\|\|\s*\{[^}]*\bexit\s+[1-9]")
            .is_match(body);
    let keeps_state = pattern!(r"(?:^|[;&|{]|\bthen|\belse)\s*\w+=\S*\s*(?:;|$|&&|\|\|)|\$\(\(|\b(?:cd|export|break|continue|done|read|make|exit\s+0)\b").is_match(body);
    (stops && !keeps_state).then(|| Step::Loop {
        head: found[1].to_owned(),
        words: found[3].to_owned(),
        body: found[4].to_owned(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loop_is_split_only_if_its_verdict_is_that_of_its_rounds() {
        let splits = |line| matches!(classify(line, "/p".as_ref()), Step::Loop { .. });
        assert!(splits("for t in a b; do echo $t; ./$t || exit 1; done"));
        assert!(splits(
            "set -e; for t in tests/*.sh; do \\\n A=1 sh $t; done"
        ));
        assert!(!splits("for t in a b; do ./$t; done"));
        assert!(!splits("for t in a b; do ./$t || bad=1; done; exit $bad"));
        assert!(!splits("for t in a b; do cd $t; ./run || exit 1; done"));
    }
}
