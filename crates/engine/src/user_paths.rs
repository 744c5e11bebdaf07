//! Making the output of builds and tests name the user's own files, so that an editor opens them.

use std::collections::HashMap;
use std::path::Path;
use std::sync::LazyLock;

use foretest_work_copy::{FileKind, WorkCopy, file_name, normalize};
use regex::{Captures, Regex};

/// What may follow in a path, as tools print it.
const PATH: &str = r#"[^\s:'"`()\[\]<>,;‘’]*"#;

/// A place as a compiler that runs in a build folder gives it.
static RELATIVE: LazyLock<Regex> =
    LazyLock::new(|| pattern(&format!(r"(^|[\s(])(?:\.\./)+({PATH})(:\d)")));
static STACK_FRAME: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(\bat (?:\S*/)?((?:[\w$]+\.)*)[\w$]+\.[^.(\n]+\()([\w$]+\.\w+)(:\d+\))")
});
static PLACE: LazyLock<Regex> =
    LazyLock::new(|| pattern(&format!(r"({PATH})(?::\[?|\(| line )(\d+)")));

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("a constant pattern, or an escaped path")
}

/// A line of one of the project's files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// From the project's root.
    pub file: String,
    pub line: u32,
}

pub(crate) struct UserPaths<'a> {
    copy: &'a WorkCopy,
    in_copy: Regex,
    /// By file name.
    jvm_sources: HashMap<&'a str, Vec<&'a str>>,
}

impl<'a> UserPaths<'a> {
    pub(crate) fn new(copy: &'a WorkCopy) -> Self {
        let mut jvm_sources: HashMap<&str, Vec<&str>> = HashMap::new();
        for file in copy
            .files
            .iter()
            .filter(|file| FileKind::of(file).is_jvm_source())
        {
            jvm_sources.entry(file_name(file)).or_default().push(file);
        }
        let in_copy = pattern(&format!(
            "{}/({PATH})",
            regex::escape(&copy.root.to_string_lossy())
        ));
        Self {
            copy,
            in_copy,
            jvm_sources,
        }
    }

    /// Files that the build made exist only in the copy, and keep their paths.
    pub(crate) fn rewrite(&self, text: &str) -> String {
        let original = |file: &str| self.copy.original.join(file).display().to_string();
        let text = self.in_copy.replace_all(text, |found: &Captures| {
            let file = normalize(Path::new(&found[1])).display().to_string();
            // A name with a space in it is matched only up to there.
            let next = self.copy.files.range(file.clone()..).next();
            let is_users = !file.is_empty()
                && next.is_some_and(|next| {
                    next.strip_prefix(&file).is_some_and(|rest| {
                        rest.is_empty() || rest.starts_with([' ', '/', '(', ','])
                    })
                });
            if is_users {
                original(&file)
            } else {
                found[0].to_owned()
            }
        });
        let text = RELATIVE.replace_all(&text, |found: &Captures| {
            match self.copy.files.contains(&found[2]) {
                true => format!("{}{}{}", &found[1], original(&found[2]), &found[3]),
                false => found[0].to_owned(),
            }
        });
        if self.jvm_sources.is_empty() {
            return text.into_owned();
        }
        let text = STACK_FRAME.replace_all(&text, |found: &Captures| {
            match self.source_of(&found[2], &found[3]) {
                Some(file) => format!("{}{}{}", &found[1], original(file), &found[4]),
                None => found[0].to_owned(),
            }
        });
        text.into_owned()
    }

    /// `package` ends in a dot, or is empty.
    fn source_of(&self, package: &str, file_name: &str) -> Option<&'a str> {
        let ending = format!("{}{file_name}", package.replace('.', "/"));
        let mut fitting = self
            .jvm_sources
            .get(file_name)?
            .iter()
            .filter(|file| Path::new(file).ends_with(&ending));
        fitting.next().filter(|_| fitting.next().is_none()).copied()
    }

    /// The first place in rewritten output that is in one of `own_files`, or else in any file of the project.
    pub(crate) fn locate(&self, text: &str, own_files: &[String]) -> Option<Location> {
        let text = text.replace(&format!("{}/", self.copy.original.display()), "");
        let place = |found: Captures| {
            let file = found[1].trim_start_matches("./");
            let file = self.copy.files.get(file).or_else(|| {
                own_files
                    .iter()
                    .find(|own| !file.is_empty() && Path::new(own).ends_with(file))
            })?;
            Some(Location {
                file: file.clone(),
                line: found[2].parse().ok()?,
            })
        };
        let places: Vec<Location> = PLACE
            .captures_iter(&text)
            .filter_map(place)
            .take(100)
            .collect();
        let own = places.iter().find(|place| own_files.contains(&place.file));
        let first_line = || {
            own_files.first().map(|file| Location {
                file: file.clone(),
                line: 1,
            })
        };
        own.or(places.first()).cloned().or_else(first_line)
    }
}

#[cfg(test)]
mod tests {
    use foretest_work_copy::Tree;

    use super::*;

    #[test]
    fn sources_are_named_in_the_users_tree_and_products_in_the_copy() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().join("p");
        std::fs::create_dir_all(root.join("src/a")).unwrap();
        for file in ["src/x y.c", "src/z.c", "src/a/T.java"] {
            std::fs::write(root.join(file), "").unwrap();
        }
        let tree = Tree::scan(&root, &Default::default(), &folder.path().join("cache")).unwrap();
        let copy = WorkCopy::sync(&tree, &folder.path().join("home"), "").unwrap();
        let paths = UserPaths::new(&copy);
        let rewrite = |text: &str| {
            let rewritten = paths.rewrite(&text.replace("COPY", &copy.root.to_string_lossy()));
            rewritten
                .replace(&*copy.root.to_string_lossy(), "COPY")
                .replace(&*root.to_string_lossy(), "USER")
        };
        assert_eq!(
            rewrite("COPY/src/x y.c:1 COPY/b/../src/z.c:2 COPY/b/z.o"),
            "USER/src/x y.c:1 USER/src/z.c:2 COPY/b/z.o"
        );
        assert_eq!(
            rewrite("../src/z.c:3: see ../src/z.c"),
            "USER/src/z.c:3: see ../src/z.c"
        );
        assert_eq!(
            rewrite("at a.T$In.<init>(T.java:4) at b.T.f(T.java:5)"),
            "at a.T$In.<init>(USER/src/a/T.java:4) at b.T.f(T.java:5)"
        );
        let place = paths
            .locate(&paths.rewrite("other.c:1 ../src/z.c:3: no"), &[])
            .unwrap();
        assert_eq!((&*place.file, place.line), ("src/z.c", 3));
    }
}
