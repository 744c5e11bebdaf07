//! The `[java]` table of foretest.toml.

use std::collections::BTreeMap;

use foretest_suite::{Key, KeyText};

/// Without `build`, Maven or Gradle builds the project and only the keys from `jvm-args` on apply.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct JavaSettings {
    /// A shell line that compiles the code and the tests.
    pub(crate) build: Option<String>,
    /// The folders of the classes that are measured and mutated.
    pub(crate) classes: Vec<String>,
    pub(crate) test_classes: Vec<String>,
    /// Further jars and folders; the last part of each may be a glob.
    pub(crate) class_path: Vec<String>,
    /// A file in which the build leaves more of the class path.
    pub(crate) class_path_file: Option<String>,
    /// More of the class path, as Maven coordinates. The build finds them in `CLASSPATH`.
    pub(crate) libraries: Vec<String>,
    /// Globs of the test classes' names.
    pub(crate) tests: Vec<String>,
    /// Where the tests run.
    pub(crate) dir: Option<String>,
    pub(crate) jvm_args: Vec<String>,
    pub(crate) env: BTreeMap<String, String>,
    pub(crate) jvm_per_class: Option<bool>,
    /// Globs of the names of the classes to mutate.
    pub mutate: Vec<String>,
    /// The jars of JaCoCo's core and of PIT, for machines that cannot fetch them.
    pub jacoco: Vec<String>,
    pub pit: Vec<String>,
    /// Further arguments for Gradle: options, properties and more test tasks.
    pub(crate) gradle_args: Vec<String>,
    #[serde(skip)]
    pub maven_args: Vec<String>,
    /// The user has asked for a number of jobs, which then holds in place of the project's number of JVMs.
    #[serde(skip)]
    pub has_explicit_jobs: bool,
    /// List each invocation of a parameterised test as a case.
    #[serde(skip)]
    pub split_cases: bool,
}

impl KeyText for JavaSettings {
    fn key_text(&self) -> String {
        Key::new("JavaSettings")
            .field("build", &self.build)
            .field("classes", &self.classes)
            .field("test_classes", &self.test_classes)
            .field("class_path", &self.class_path)
            .field("class_path_file", &self.class_path_file)
            .field("libraries", &self.libraries)
            .field("tests", &self.tests)
            .field("dir", &self.dir)
            .field("jvm_args", &self.jvm_args)
            .field("env", &self.env)
            .field("jvm_per_class", &self.jvm_per_class)
            .field("mutate", &self.mutate)
            .field("jacoco", &self.jacoco)
            .field("pit", &self.pit)
            .field("maven_args", &self.maven_args)
            .later_field("gradle_args", &self.gradle_args)
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn key_has_the_released_text() {
        let settings = JavaSettings {
            build: Some("ant \"a\"".into()),
            env: [("A".into(), "b".into())].into(),
            jvm_per_class: Some(true),
            split_cases: true,
            ..JavaSettings::default()
        };
        let released = concat!(
            r#"JavaSettings { build: Some("ant \"a\""), classes: [], test_classes: [], class_path: [], "#,
            r#"class_path_file: None, libraries: [], tests: [], dir: None, jvm_args: [], env: {"A": "b"}, "#,
            "jvm_per_class: Some(true), mutate: [], jacoco: [], pit: [], maven_args: [] }"
        );
        assert_eq!(settings.key_text(), released);
    }
}
