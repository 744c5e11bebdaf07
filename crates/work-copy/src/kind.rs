//! What kind of file a path names. Paths are from the project's root, and only their text is read.

const TEST_WORDS: [&str; 7] = [
    "test",
    "tests",
    "testsuite",
    "testing",
    "unittest",
    "unittests",
    "t",
];

const DOCUMENT_STEMS: [&str; 8] = [
    "README",
    "LICENSE",
    "COPYING",
    "NEWS",
    "ChangeLog",
    "CHANGELOG",
    "AUTHORS",
    "NOTICE",
];

const BUILD_FILES: [&str; 18] = [
    "CMakeLists.txt",
    "CMakePresets.json",
    "CMakeUserPresets.json",
    "GNUmakefile",
    "Makefile",
    "build.xml",
    "configure",
    "configure.ac",
    "gradle.properties",
    "libs.versions.toml",
    "makefile",
    "maven.config",
    "jvm.config",
    "meson.build",
    "meson.options",
    "meson_options.txt",
    "pom.xml",
    "testng.xml",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// C or C++ that is compiled by itself.
    CSource,
    /// C or C++ that others include.
    CHeader,
    JavaSource,
    /// Kotlin, Groovy or Scala.
    OtherJvmSource,
    /// A grammar or a template, from which a build makes a source.
    Template,
    /// Read by a build system.
    BuildFile,
    /// For people: a README, a licence, a page of the manual.
    Documentation,
    /// An editor's swap, backup or lock file, or a file manager's notes.
    EditorFile,
    Other,
}

impl FileKind {
    pub fn of(path: &str) -> Self {
        let name = file_name(path);
        let ending = name.rsplit_once('.').map_or("", |(_, ending)| ending);
        match ending {
            _ if is_editor_file(name) => Self::EditorFile,
            _ if BUILD_FILES.contains(&name) || name.ends_with(".gradle.kts") => Self::BuildFile,
            "am" | "cmake" | "gradle" | "m4" | "mk" => Self::BuildFile,
            "c" | "cc" | "cpp" | "cxx" => Self::CSource,
            "h" | "hh" | "hpp" | "hxx" => Self::CHeader,
            "java" => Self::JavaSource,
            "kt" | "groovy" | "scala" => Self::OtherJvmSource,
            "y" | "l" | "in" => Self::Template,
            _ if is_documentation(path) => Self::Documentation,
            _ => Self::Other,
        }
    }

    /// A C or C++ source or header.
    pub fn is_c(self) -> bool {
        matches!(self, Self::CSource | Self::CHeader)
    }

    pub fn is_jvm_source(self) -> bool {
        matches!(self, Self::JavaSource | Self::OtherJvmSource)
    }
}

/// What follows the last slash.
pub fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn is_editor_file(name: &str) -> bool {
    let is_swap = name.starts_with('.')
        && [".swp", ".swo", ".swn", ".swx", ".kate-swp"]
            .iter()
            .any(|end| name.ends_with(end));
    let is_auto_save = name.len() > 2 && name.starts_with('#') && name.ends_with('#');
    is_swap || is_auto_save || name.starts_with(".#") || name.ends_with('~') || name == ".DS_Store"
}

fn is_documentation(path: &str) -> bool {
    let stem = file_name(path).split('.').next().unwrap_or(path);
    let by_ending = [".md", ".rst", ".adoc", ".gitignore", ".gitlab-ci.yml"]
        .iter()
        .any(|ending| path.ends_with(ending));
    let mut folders = path.rsplit('/').skip(1);
    let may_be_data = folders.any(|folder| {
        ["test", "resources", "data", "fixture"]
            .iter()
            .any(|word| folder.contains(word))
    });
    (DOCUMENT_STEMS.contains(&stem) || by_ending || path.starts_with(".github/")) && !may_be_data
}

/// In a folder such as `testdata` or `resources`, where even a compiled file is an input.
pub fn lies_among_data(path: &str) -> bool {
    path.split('/')
        .any(|part| ["data", "testdata", "fixtures", "resources"].contains(&part))
}

/// In a folder such as `tests` or `gnulib-tests`, or named like `test_x.c` or `x-test.c`.
pub fn looks_like_test(path: &str) -> bool {
    let path = path.to_ascii_lowercase();
    let (folders, name) = path.rsplit_once('/').unwrap_or(("", &path));
    let stem = name
        .split('.')
        .next()
        .unwrap_or(name)
        .trim_end_matches(|c: char| c.is_ascii_digit());
    let has_word = |part: &str| {
        let ends = [
            part.split(['-', '_']).next(),
            part.rsplit(['-', '_']).next(),
        ];
        ends.into_iter()
            .flatten()
            .any(|word| word != "t" && TEST_WORDS.contains(&word))
    };
    has_word(stem)
        || folders
            .split('/')
            .any(|folder| TEST_WORDS.contains(&folder) || has_word(folder))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kind_follows_the_name_and_the_folder() {
        for (path, kind) in [
            ("src/a.cpp", FileKind::CSource),
            ("README.h", FileKind::CHeader),
            ("app/build.gradle.kts", FileKind::BuildFile),
            ("src/.a.c.swp", FileKind::EditorFile),
            ("src/.#a.c", FileKind::EditorFile),
            ("docs/guide.md", FileKind::Documentation),
            ("tests/expected.md", FileKind::Other),
        ] {
            assert_eq!(FileKind::of(path), kind, "{path}");
        }
    }

    #[test]
    fn test_is_told_by_a_whole_word() {
        assert!(looks_like_test("gnulib-tests/x.c") && looks_like_test("src/x-test2.c"));
        assert!(!looks_like_test("src/attest.c") && !looks_like_test("src/size_t.h"));
    }
}
