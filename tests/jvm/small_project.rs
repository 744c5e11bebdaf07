//! Maven projects of a few lines, and what their runs gave.

use std::collections::BTreeSet;

use crate::java;
use crate::project::{Project, Ran};

pub(super) const JUNIT4: &str = "junit:junit:4.13.2";
pub(super) const JUPITER: &str = "org.junit.jupiter:junit-jupiter:5.14.2";

/// What a pom has beyond its name.
#[derive(Default)]
pub(super) struct Pom<'a> {
    /// As `group:artifact:version`, for the tests.
    pub(super) libraries: &'a [&'a str],
    /// Other modules, for the code.
    pub(super) uses: &'a [&'a str],
    pub(super) surefire: &'a str,
    pub(super) plugins: &'a str,
}

impl Pom<'_> {
    pub(super) fn text(&self, name: &str) -> String {
        let dependency = |coordinates: &str, scope: &str| {
            let parts: Vec<&str> = coordinates.split(':').collect();
            format!(
                "<dependency><groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version><scope>{scope}</scope></dependency>",
                parts[0], parts[1], parts[2]
            )
        };
        let libraries = self
            .libraries
            .iter()
            .map(|library| dependency(library, "test"));
        let modules = self
            .uses
            .iter()
            .map(|module| dependency(&format!("p:{module}:1"), "compile"));
        let dependencies: String = libraries.chain(modules).collect();
        format!(
            "<project><modelVersion>4.0.0</modelVersion><groupId>p</groupId><artifactId>{name}</artifactId><version>1</version>
            <properties><maven.compiler.release>11</maven.compiler.release><project.build.sourceEncoding>UTF-8</project.build.sourceEncoding></properties>
            <dependencies>{dependencies}</dependencies>
            <build><plugins><plugin><artifactId>maven-compiler-plugin</artifactId><version>3.11.0</version></plugin>
            <plugin><artifactId>maven-surefire-plugin</artifactId><version>3.5.3</version><configuration>{}</configuration></plugin>
            {}</plugins></build></project>",
            self.surefire, self.plugins
        )
    }

    pub(super) fn project(&self) -> Project {
        let project = empty();
        project.write("pom.xml", self.text("app"));
        project
    }
}

pub(super) fn empty() -> Project {
    let project = Project::empty();
    java::share_tools(&project);
    project
}

/// A project with each of these in a folder of its name.
pub(super) fn with_modules(modules: &[(&str, Pom)]) -> Project {
    let project = empty();
    let mut list = String::new();
    for (name, pom) in modules {
        project.write(&format!("{name}/pom.xml"), pom.text(name));
        list += &format!("<module>{name}</module>");
    }
    let top = "<project><modelVersion>4.0.0</modelVersion><groupId>p</groupId><artifactId>top</artifactId>";
    project.write(
        "pom.xml",
        format!(
            "{top}<version>1</version><packaging>pom</packaging><modules>{list}</modules></project>"
        ),
    );
    project
}

/// Writes a class of the package `p`. `place` is the module's folder, if any, and `main` or `test`.
pub(super) fn class(project: &Project, place: &str, name: &str, text: &str) {
    let (module, set) = place.rsplit_once('/').unwrap_or((".", place));
    project.write(
        &format!("{module}/src/{set}/java/p/{name}.java"),
        format!("package p; {text}\n"),
    );
}

/// Each test of a run with `--format json`, and how it ended.
pub(super) fn outcomes(ran: &Ran) -> BTreeSet<String> {
    let json = ran.json();
    let results = json["results"].as_array().unwrap().iter();
    results.map(|result| line(result, "test")).collect()
}

/// The same for the cases, of which a test that is not split has none.
pub(super) fn case_outcomes(ran: &Ran) -> BTreeSet<String> {
    let json = ran.json();
    let results = json["results"].as_array().unwrap().iter();
    let cases = results
        .filter_map(|result| result["cases"].as_array())
        .flatten();
    cases.map(|case| line(case, "case")).collect()
}

fn line(result: &serde_json::Value, key: &str) -> String {
    format!(
        "{} {}",
        result[key].as_str().unwrap(),
        result["outcome"].as_str().unwrap()
    )
}

/// The project's own command has the same tests, with the same outcomes.
#[track_caller]
pub(super) fn assert_agrees_with_own_command(project: &Project) {
    project.foretest(&["doctor", "--compare"]).ok();
}
