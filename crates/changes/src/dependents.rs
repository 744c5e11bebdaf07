//! The Java sources that name a changed one, at once or through others.

use std::collections::HashMap;
use std::sync::LazyLock;

use foretest_work_copy::FileKind;
use regex::bytes::{Captures, Regex};

use crate::changes::Changes;
use crate::mentions::{Names, pattern, stem};
use crate::own_files::OwnFiles;

/// No framework finds a class by these.
const INERT_ANNOTATIONS: [&str; 8] = [
    "Deprecated",
    "FunctionalInterface",
    "NonNull",
    "Nonnull",
    "Nullable",
    "Override",
    "SafeVarargs",
    "SuppressWarnings",
];

static LITERAL_OR_COMMENT: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"(?s)("""(?:\\.|[^\\])*?"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|//[^\n]*|/\*.*?\*/"#,
    )
});
static TOP_LEVEL_TYPE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?m)^(?:\w+ +)*@?(?:class|interface|enum|record)\s+(\w+)"));
static ANNOTATION: LazyLock<Regex> = LazyLock::new(|| pattern(r"[\s(,<]@(?:\w+\.)*(\w+)"));

fn without_comments(text: &[u8]) -> Vec<u8> {
    let literal = |found: &Captures| {
        found
            .get(1)
            .map_or(&b" "[..], |literal| literal.as_bytes())
            .to_vec()
    };
    LITERAL_OR_COMMENT.replace_all(text, literal).into_owned()
}

fn first_groups(pattern: &Regex, code: &[u8]) -> Vec<String> {
    let groups = pattern.captures_iter(code);
    groups
        .map(|found| String::from_utf8_lossy(&found[1]).into_owned())
        .collect()
}

/// The `seeds` and the sources that depend on them, each with the place of a seed that it leads back to. `None` if
/// names do not tell: a framework may find a seed that is no test's own by its annotations, or another JVM language takes part.
pub(crate) fn dependents<'a>(
    seeds: &[&'a str],
    changes: &Changes<'a>,
    own_files: &OwnFiles,
) -> Option<HashMap<&'a str, usize>> {
    let mut reached = HashMap::new();
    // The names that the last round added, each with its seed.
    let mut fresh: Vec<(String, usize)> = Vec::new();
    for (place, &seed) in seeds.iter().enumerate() {
        let versions = [changes.old, changes.new].into_iter();
        for version in versions.filter(|version| version.files.contains_key(seed)) {
            let code = without_comments(&[&b" "[..], &(version.read)(seed)?].concat());
            let is_inert = |name: &String| INERT_ANNOTATIONS.contains(&&**name);
            let describes_others = stem(seed).ends_with("-info");
            let is_annotated = !first_groups(&ANNOTATION, &code).iter().all(is_inert);
            if describes_others || is_annotated && !own_files.has(seed) {
                return None;
            }
            fresh.extend(type_names(seed, &code[1..]).map(|name| (name, place)));
        }
        reached.entry(seed).or_insert(place);
    }
    let mut others = Vec::new();
    let sources = changes
        .new
        .files
        .keys()
        .filter(|file| FileKind::of(file).is_jvm_source());
    for file in sources.filter(|file| !fresh.is_empty() && !reached.contains_key(file.as_str())) {
        let text = (changes.new.read)(file)?;
        let is_java = FileKind::of(file) == FileKind::JavaSource;
        others.push((
            file.as_str(),
            is_java,
            if is_java {
                without_comments(&text)
            } else {
                text
            },
        ));
    }
    while !fresh.is_empty() {
        let names = Names::new(fresh.iter().map(|(name, _)| &**name));
        let (mut next, mut unreached) = (Vec::new(), Vec::new());
        for (file, is_java, code) in others {
            match names.words_in(&code).first().map(|&name| fresh[name].1) {
                Some(_) if !is_java => return None,
                Some(seed) => {
                    reached.insert(file, seed);
                    next.extend(type_names(file, &code).map(|name| (name, seed)));
                }
                None => unreached.push((file, is_java, code)),
            }
        }
        (fresh, others) = (next, unreached);
    }
    Some(reached)
}

fn type_names(file: &str, code: &[u8]) -> impl Iterator<Item = String> {
    first_groups(&TOP_LEVEL_TYPE, code)
        .into_iter()
        .chain([stem(file).to_owned()])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::changes::tests::Files;

    fn reached(seed: &str, more: &[(&str, &str)]) -> Option<String> {
        let others = [
            ("A.java", seed),
            (
                "B.java",
                "class B { String url = \"http://\"; A a; }\nclass Second {}",
            ),
            ("C.java", "class C extends Second {}"),
            (
                "D.java",
                "/** Like {@link A}. */ class D { char c = '\"'; } // A",
            ),
        ];
        let files = Files::new(&[&others, more].concat());
        let read = files.reader();
        let changes = Changes::between(files.version(&read), files.version(&read));
        let mut reached: Vec<&str> = dependents(&["A.java"], &changes, &OwnFiles::new(&[]))?
            .into_keys()
            .map(stem)
            .collect();
        reached.sort_unstable();
        Some(reached.concat())
    }

    #[test]
    fn names_in_code_lead_on_and_those_in_comments_do_not() {
        let seed = "/** @author x */ class A { @Override int f(); }";
        assert_eq!(reached(seed, &[]).as_deref(), Some("ABC"));
    }

    #[test]
    fn annotation_or_another_language_may_reach_anything() {
        assert_eq!(reached("@Component class A {}", &[]), None);
        assert_eq!(reached("class A {}", &[("e.kt", "val b = B()")]), None);
        assert!(reached("class A {}", &[("e.kt", "val d = D()")]).is_some());
    }
}
