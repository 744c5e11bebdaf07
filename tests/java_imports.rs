//! The files of JaCoCo, FaultTracer and PIT, and JUnit XML, through `order`, `evaluate` and `import`.

use foretest_model::{Granularity, Outcome};

use crate::java::{self, covered};
use crate::project::Project;

fn jacoco_report(lines: [(u32, u32); 3]) -> String {
    let line = |(index, (ci, cb)): (usize, (u32, u32))| {
        format!(
            r#"<line nr="{}" mi="0" ci="{ci}" mb="{}" cb="{cb}"/>"#,
            index + 1,
            if index == 0 { 2 - cb } else { 0 }
        )
    };
    let lines: String = lines.into_iter().enumerate().map(line).collect();
    format!(
        r#"<!DOCTYPE report PUBLIC "-//JACOCO//DTD Report 1.1//EN" "report.dtd"><report name="r"><group name="outer">
        <group name="inner"><package name="p"><sourcefile name="A.java">{lines}</sourcefile></package></group></group></report>"#
    )
}

fn pit_report(mutants: &[(&str, &str)]) -> String {
    let mutant = |(index, (status, tests)): (usize, &(&str, &str))| {
        format!(
            "<mutation detected='true' status='{status}'><sourceFile>A.java</sourceFile><mutatedClass>p.A</mutatedClass>\
             <mutatedMethod>f</mutatedMethod><methodDescription>()I</methodDescription><lineNumber>3</lineNumber>\
             <mutator>x.MathMutator</mutator><indexes><index>{index}</index></indexes>{tests}</mutation>\n"
        )
    };
    format!(
        "<mutations>\n{}</mutations>",
        mutants.iter().enumerate().map(mutant).collect::<String>()
    )
}

fn with_jacoco_reports() -> Project {
    let project = Project::empty();
    project.write(
        "reports/p.T#small.xml",
        jacoco_report([(1, 1), (0, 0), (0, 0)]),
    );
    project.write(
        "reports/p.T#wide.xml",
        jacoco_report([(1, 2), (1, 0), (1, 0)]),
    );
    project
}

#[test]
fn a_folder_of_jacoco_reports_has_a_test_for_each_file() {
    let project = with_jacoco_reports();
    assert_eq!(
        project
            .foretest(&["order", "--coverage", "reports"])
            .ok()
            .stdout,
        "p.T#wide\np.T#small\n"
    );
    project.foretest(&["import", "reports"]).ok();
    let snapshot = java::snapshot(&project, "default");
    let branches = |test| {
        covered(&snapshot, test, Granularity::Branch)
            .iter()
            .map(|unit| format!("{} {}", unit.file, unit.name))
            .collect::<Vec<_>>()
    };
    assert_eq!(branches("p.T#small"), ["outer/inner/p/A.java 1"]);
    assert_eq!(branches("p.T#wide").len(), 2);
}

#[test]
fn a_lone_or_damaged_jacoco_report_is_pointed_out() {
    let project = with_jacoco_reports();
    project
        .foretest(&["order", "--coverage", "reports/p.T#wide.xml"])
        .ok()
        .says("read as one test");
    project.edit("reports/p.T#wide.xml", "</report>", "");
    project
        .foretest(&["order", "--coverage", "reports"])
        .exits(3)
        .says("p.T#wide.xml:2");
}

const JUNIT_REPORT: &str = r#"<testsuite><testcase classname="p.T" name="small(int)[1]" time="0.25"/>
    <testcase classname="p.T" name="small{int}[2]" time="0,5"><failure/></testcase>
    <testcase classname="p.T" name="wide" time="1,000.5"/><testcase classname="p.U" name="other" time="1"/></testsuite>"#;

#[test]
fn junit_reports_give_costs_and_stored_durations() {
    let project = with_jacoco_reports();
    project.write("junit/TEST-p.T.xml", JUNIT_REPORT);
    let by_cost = project.foretest(&[
        "order",
        "--coverage",
        "reports",
        "--costs",
        "junit",
        "--per-cost",
    ]);
    assert_eq!(
        by_cost.ok().says("p.U#other").stdout,
        "p.T#small\np.T#wide\n"
    );
    project
        .foretest(&["import", "junit"])
        .exits(3)
        .says("only outcomes and durations");
    project.foretest(&["import", "reports"]).ok();
    project.foretest(&["import", "junit"]).ok();
    let snapshot = java::snapshot(&project, "default");
    assert_eq!(snapshot.costs(), Some(vec![0.75, 1000.5]));
    assert_eq!(snapshot.tests[0].outcome, Some(Outcome::Failed));
    assert_eq!(
        covered(&snapshot, "p.T#wide", Granularity::Statement).len(),
        3
    );
}

#[test]
fn pits_names_are_matched_to_the_order_and_strangers_are_reported() {
    let project = Project::empty();
    project.write("order", "p.T#a\np.T#b\np.T#c\np.U#d\n");
    let mutants = [
        (
            "KILLED",
            "<killingTests>p.T.b[0](p.T)|p.Gone.x(p.Gone)</killingTests>",
        ),
        (
            "KILLED",
            "<killingTests>p.U.[engine:junit-jupiter]/[class:p.U]</killingTests>",
        ),
        ("TIMED_OUT", "<killingTests/>"),
        ("NON_VIABLE", "<killingTests/>"),
    ];
    project.write("mutations.xml", pit_report(&mutants));
    let ran = project.foretest(&[
        "evaluate",
        "--order",
        "order",
        "--kills",
        "mutations.xml",
        "--format",
        "json",
    ]);
    let result = ran
        .ok()
        .says("p.Gone.x(p.Gone)")
        .says("1 mutant detected by tests that are not named")
        .json();
    // The faults are found by the second and the fourth of four tests.
    assert_eq!(
        (result["faults"].as_u64(), result["apfd"].as_f64()),
        (Some(2), Some(1.0 - 6.0 / 8.0 + 1.0 / 8.0))
    );
}

#[test]
fn a_pit_report_that_would_give_a_wrong_apfd_is_refused() {
    let project = Project::empty();
    project.write("order", "q.Other#a\n");
    for (status, tests, why) in [
        (
            "KILLED",
            "<killingTest>p.T.a(p.T)</killingTest>",
            "fullMutationMatrix",
        ),
        ("STARTED", "", "no verdict"),
        (
            "KILLED",
            "<killingTests>p.T.a(p.T)</killingTests>",
            "none of its killers",
        ),
    ] {
        project.write("mutations.xml", pit_report(&[(status, tests)]));
        project
            .foretest(&["evaluate", "--order", "order", "--kills", "mutations.xml"])
            .exits(3)
            .says(why);
    }
}

fn with_faulttracer_files() -> Project {
    let project = Project::empty();
    project.write(
        "faulttracer-files/statement-coverage.dat",
        "p.T.small-false p.A.f:()V:3-1 p.T.small:()V:9-1 p.T$1.run:()V:10-1 p.Driver.suite:()V:4-1 \n\
         p.T.wide[a 1.5]-true p.A.f:()V:3-2 p.A$In.g:(I)V:4-1 \n",
    );
    project.write(
        "faulttracer-config.xml",
        r#"<project><property name="testsuite" value="p.Driver"/></project>"#,
    );
    project.write(
        "faulttracer-files/time.log",
        "[Failed Test: 85ms] p.T.small\n",
    );
    let report = "<testsuite><system-out><![CDATA[[Passed Test: 2ms] p.T.wide[a 1.5]]]></system-out></testsuite>";
    project.write("faulttracer-files/junit-reports/TEST-suite.xml", report);
    project
}

#[test]
fn faulttracers_files_give_coverage_without_the_tests_own_code() {
    let project = with_faulttracer_files();
    assert_eq!(
        project.foretest(&["order", "--coverage", "."]).ok().stdout,
        "p.T#wide[a 1.5]\np.T#small\n"
    );
    project
        .foretest(&["import", "faulttracer-files/statement-coverage.dat"])
        .ok();
    let snapshot = java::snapshot(&project, "default");
    let units = snapshot.units[Granularity::Statement].iter().flatten();
    assert_eq!(
        units
            .map(|unit| (unit.file.as_str(), unit.line))
            .collect::<Vec<_>>(),
        [("p/A.java", 3), ("p/A.java", 4)]
    );
    assert_eq!(snapshot.costs(), Some(vec![0.085, 0.002]));
    assert_eq!(snapshot.tests[0].outcome, Some(Outcome::Failed));
}

#[test]
fn a_damaged_faulttracer_file_is_refused_at_its_line() {
    let project = with_faulttracer_files();
    project.edit(
        "faulttracer-files/statement-coverage.dat",
        ":4-1 \np.T.wide",
        ":4-1 \np.T.x-true p.A.f:()V\np.T.wide",
    );
    project
        .foretest(&["order", "--coverage", "faulttracer-files"])
        .exits(3)
        .says("statement-coverage.dat:2");
}
