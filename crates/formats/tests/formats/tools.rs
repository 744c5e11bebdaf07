//! What other tools write.

use std::path::Path;

use foretest_formats::tools::{
    read_gzoltar, read_major, read_mutation_elements, read_report_folder, read_teamscale,
};
use foretest_formats::{Contents, InputFormat, JunitReports, Result, Text, gcov, read_lcov};
use foretest_model::{Granularity, KillMatrix, Outcome, Snapshot};
use tempfile::TempDir;

use crate::{assert_refused, text};

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let file = folder.path().join(name);
        std::fs::create_dir_all(file.parent().unwrap()).unwrap();
        std::fs::write(file, content).unwrap();
    }
    folder
}

/// A line for each test: its name, then each unit as `file:line name`, with `!` before those that it misses.
fn shown(snapshot: &Snapshot, granularity: Granularity) -> Vec<String> {
    let units = snapshot.units[granularity].as_ref().unwrap();
    let row = |test: &foretest_model::Test| {
        let Some(covered) = test.coverage.known() else {
            return format!("{} unknown", test.name);
        };
        let unit = |(id, unit): (usize, &foretest_model::Unit)| {
            let mark = if covered[granularity].has(foretest_model::UnitId::new(id)) {
                ""
            } else {
                "!"
            };
            format!("{mark}{}:{} {}", unit.file, unit.line, unit.name)
                .trim_end()
                .to_owned()
        };
        format!(
            "{} {}",
            test.name,
            units
                .iter()
                .enumerate()
                .map(unit)
                .collect::<Vec<_>>()
                .join(", ")
        )
    };
    snapshot.tests.iter().map(row).collect()
}

fn shown_kills(kills: &KillMatrix) -> Vec<String> {
    let row = |mutant: &foretest_model::Mutant| {
        let killers: Vec<&str> = mutant
            .killers
            .iter()
            .map(|test| &*kills.tests[test.index()])
            .collect();
        format!(
            "{} {}:{} {} {killers:?}",
            mutant.id, mutant.file, mutant.line, mutant.status
        )
    };
    kills.mutants.iter().map(row).collect()
}

fn reports(format: InputFormat, files: &[(&str, &str)]) -> Result<Snapshot> {
    let folder = folder(files);
    assert_eq!(InputFormat::of_folder(folder.path()), Ok(format));
    read_report_folder(folder.path(), format)
}

const GZOLTAR: [(&str, &str); 3] = [
    ("txt/matrix.txt", "1 0 1 +\n0 1 1 -\n"),
    (
        "txt/spectra.csv",
        "name\np.q$A#f(int,int):3\np.q$A$In#g():9\np.q.B#12\n",
    ),
    (
        "txt/tests.csv",
        "name,outcome,runtime,stacktrace\np.T#a[1, 2],PASS,1500000000,\np.T#b,FAIL,2000000,Error: x,PASS,y\n",
    ),
];

#[test]
fn gzoltar_matrix_takes_its_names_from_the_files_beside_it() {
    let folder = folder(&GZOLTAR);
    assert_eq!(
        InputFormat::of_folder(folder.path()),
        Ok(InputFormat::Gzoltar)
    );
    let snapshot = read_gzoltar(folder.path(), None)
        .unwrap()
        .into_snapshot(Granularity::Statement);
    assert_eq!(
        shown(&snapshot, Granularity::Statement)[0],
        "p.T#a[1, 2] p/q/A.java:3 p.q$A#f(int,int):3, !p/q/A.java:9 p.q$A$In#g():9, p/q/B.java:12 p.q.B#12"
    );
    assert_eq!(snapshot.costs(), Some(vec![1.5, 0.002]));
    assert_eq!(snapshot.tests[1].outcome, Some(Outcome::Failed));
}

#[test]
fn gzoltar_files_of_different_runs_are_refused() {
    for (matrix, words) in [
        ("1 0 +\n0 1 -\n", "it names 3 units, but the matrix has 2"),
        ("1 0 1 +\n", "it names 2 tests, but the matrix has 1"),
        ("1 0 1 -\n0 1 1 +\n", "other tests fail"),
        (
            "1 0 1 +\n0 1 1",
            "matrix.txt:2: this row does not end with + or -",
        ),
    ] {
        let folder = folder(&[GZOLTAR[1], GZOLTAR[2], ("txt/matrix.txt", matrix)]);
        assert_refused(read_gzoltar(folder.path(), None), words);
    }
}

const MAJOR: [(&str, &str); 4] = [
    (
        "testMap.csv",
        "TestNo,TestName,Runtime\n1,p.T[a[x,y]],250\n2,p.T[idle],1\n3,p.T[c],4\n",
    ),
    (
        "killMap.csv",
        "TestNo,MutantNo,[FAIL | TIME | EXC]\n1,1,FAIL\n3,1,TIME\n3,10,EXC\n",
    ),
    ("covMap.csv", "TestNo,MutantNo\n1,1\n1,2\n3,1\n3,10\n"),
    (
        "mutants.log",
        "1:LVR:0:POS:p.A$In@f(int):7:0 |==> 1\n2:STD:<CALL>:<NO-OP>:p.A:9:180:g(a ? b : c) |==> <NO-OP>\n",
    ),
];

#[test]
fn major_maps_give_every_test_every_mutant_and_the_reach() {
    let folder = folder(&MAJOR);
    let kill_map = folder.path().join("killMap.csv");
    assert_eq!(
        InputFormat::of_text(&Text::open(&kill_map).unwrap()),
        Ok(InputFormat::Major)
    );
    let contents = read_major(&kill_map, &[]).unwrap();
    assert_eq!(read_major(folder.path(), &[]).unwrap(), contents);
    let (snapshot, kills) = (contents.snapshot.unwrap(), contents.kills.unwrap());
    assert_eq!(
        shown_kills(&kills),
        [
            r#"1 p/A.java:7 killed ["p.T[a[x,y]]", "p.T[c]"]"#,
            "2 p/A.java:9 survived []",
            r#"10 :0 killed ["p.T[c]"]"#
        ]
    );
    assert_eq!(
        shown(&snapshot, Granularity::Statement)[0],
        "p.T[a[x,y]] p/A.java:7 1, p/A.java:9 2, !:0 10"
    );
    assert_eq!(snapshot.costs(), Some(vec![0.25, 0.001, 0.004]));
    let numbered = read_major(&kill_map, &["3", "1", "2"].map(String::from)).unwrap();
    assert_eq!(numbered.kills.unwrap().tests, ["1", "2", "3"]);
}

#[test]
fn major_map_of_another_run_is_refused() {
    let folder = folder(&[
        MAJOR[0],
        (
            "killMap.csv",
            "TestNo,MutantNo,[FAIL | TIME | EXC]\n4,1,FAIL\n",
        ),
    ]);
    assert_refused(
        read_major(folder.path(), &[]),
        "killMap.csv:2: testMap.csv has no test 4",
    );
}

#[test]
fn lists_of_tests_that_a_spreadsheet_has_changed_are_refused() {
    let major = folder(&[
        MAJOR[1],
        (
            "testMap.csv",
            "TestNo,TestName,Runtime,Note\n1,p.T[a],250,ok\n",
        ),
    ]);
    assert_refused(read_major(major.path(), &[]), "is not Major's");
    let gzoltar = folder(&[
        GZOLTAR[0],
        ("txt/tests.csv", "a,PASS,\"1,500\",\nb,FAIL,2,\n"),
    ]);
    assert_refused(read_gzoltar(gzoltar.path(), None), "tests.csv:1:");
}

#[test]
fn teamscale_gives_lines_outcomes_and_durations() {
    let report = r#"{"partial": false, "tests": [
        {"uniformPath": "p/T/a", "duration": 0.5, "result": "FAILURE",
         "paths": [{"path": "p", "files": [{"fileName": "A.java", "coveredLines": "2,4-5"}]}]},
        {"uniformPath": "p/T/b", "duration": 1, "result": "PASSED",
         "paths": [{"path": "", "files": [{"fileName": "B.java", "coveredLines": "1"}]}]},
        {"uniformPath": "p/T/unmeasured"}]}"#;
    let read = |report: &str| read_teamscale(Path::new("input"), [text(report)]);
    assert_eq!(
        InputFormat::of_text(&text(report).unwrap()),
        Ok(InputFormat::Teamscale)
    );
    let snapshot = read(report).unwrap();
    assert_eq!(
        shown(&snapshot, Granularity::Statement),
        [
            "p/T/a !B.java:1, p/A.java:2, p/A.java:4, p/A.java:5",
            "p/T/b B.java:1, !p/A.java:2, !p/A.java:4, !p/A.java:5",
            "p/T/unmeasured unknown"
        ]
    );
    assert_eq!(
        (snapshot.tests[0].outcome, snapshot.tests[0].seconds),
        (Some(Outcome::Failed), Some(0.5))
    );
    for range in ["5-4", "1-4000000000", "x"] {
        assert_refused(read(&report.replace("4-5", range)), "no range of lines");
    }
}

fn elements(config: &str, first_mutant: &str) -> Result<(Contents, Option<String>)> {
    let at = r#""mutatorName": "Op", "location": {"start": {"line": 3, "column": 1}}"#;
    let report = format!(
        r#"{{"schemaVersion": "2", {config} "files": {{"a.js": {{"mutants": [
            {{"id": "0", {at}, "status": "Killed", "coveredBy": ["0", "1"], {first_mutant}}},
            {{"id": 1, {at}, "status": "Timeout"}}, {{"id": "2", {at}, "status": "CompileError"}}]}}}},
          "testFiles": {{"x.js": {{"tests": [{{"id": "0", "name": "adds"}}, {{"id": "2", "name": "idle"}}]}},
                         "y.js": {{"tests": [{{"id": "1", "name": "adds"}}]}}}}}}"#
    );
    assert_eq!(
        InputFormat::of_text(&text(&report)?),
        Ok(InputFormat::MutationElements)
    );
    read_mutation_elements(text(report)?)
}

#[test]
fn mutation_elements_give_all_killers_by_name() {
    let (contents, doubt) = elements("", r#""killedBy": ["1", "0"]"#).unwrap();
    let kills = contents.kills.unwrap();
    assert_eq!(
        (&kills.tests[..], doubt),
        (
            &["x.js: adds", "idle", "y.js: adds"].map(String::from)[..],
            None
        )
    );
    assert_eq!(
        shown_kills(&kills),
        [
            r#"0 a.js:3 killed ["x.js: adds", "y.js: adds"]"#,
            "1 a.js:3 killed-by-unnamed []",
            "2 a.js:3 not-built []"
        ]
    );
    assert_eq!(
        shown(&contents.snapshot.unwrap(), Granularity::Statement)[2],
        "y.js: adds a.js:3 0, !a.js:3 1, !a.js:3 2"
    );
}

#[test]
fn mutation_elements_with_first_killers_only_are_refused_or_doubted() {
    let one = r#""killedBy": ["0"]"#;
    assert_refused(
        elements(r#""config": {"disableBail": false},"#, one),
        "only the first",
    );
    assert_refused(
        elements("", &format!(r#"{one}, "testsCompleted": 1"#)),
        "only the first",
    );
    assert_refused(
        elements("", r#""killedBy": []"#),
        "no mutant has a killedBy",
    );
    let (unlisted, _) = elements("", r#""killedBy": ["0", "doc test"]"#).unwrap();
    assert_eq!(unlisted.kills.unwrap().tests[3], "doc test");
    assert!(
        elements("", one)
            .unwrap()
            .1
            .unwrap()
            .contains("--disableBail")
    );
    assert_eq!(
        elements(r#""config": {"disableBail": true},"#, one)
            .unwrap()
            .1,
        None
    );
}

#[test]
fn cobertura_reports_are_named_by_their_folders_if_they_share_a_name() {
    let report = |hits: u8| {
        format!(
            r#"<?xml version="1.0"?><coverage><packages><package><classes><class filename="./a.c">
            <methods><method name="f" signature="(I)V"><lines><line number="3" hits="{hits}"/></lines></method></methods>
            <lines><line number="3" hits="{hits}" branch="true" condition-coverage="50% ({hits}/2)"><conditions/></line>
            <line number="4" hits="0"/></lines></class></classes></package></packages></coverage>"#
        )
    };
    let files = [
        ("a/coverage.xml", &*report(1)),
        ("b/coverage.xml", &report(0)),
        ("c/coverage.xml", "<coverage/>"),
    ];
    let snapshot = reports(InputFormat::Cobertura, &files).unwrap();
    assert_eq!(
        shown(&snapshot, Granularity::Statement),
        ["a a.c:3, !a.c:4", "b !a.c:3, !a.c:4", "c unknown"]
    );
    assert_eq!(
        shown(&snapshot, Granularity::Branch)[0],
        "a a.c:3 1, !a.c:3 2"
    );
    assert_eq!(
        shown(&snapshot, Granularity::Method)[..2],
        ["a a.c:3 f(I)V", "b !a.c:3 f(I)V"]
    );
    assert_refused(
        reports(InputFormat::Cobertura, &[files[0], ("empty.xml", "")]),
        "empty.xml",
    );
}

#[test]
fn gcovr_lines_without_code_or_excluded_are_no_units() {
    let report = r#"{"files": [{"file": "a.c", "functions": [{"name": "_Z1fv", "demangled_name": "f()", "lineno": 1, "execution_count": 2}],
        "lines": [{"line_number": 1, "count": 2, "branches": [{"count": 0}, {"count": 2}]},
                  {"line_number": 2, "count": 0, "gcovr/noncode": true}, {"line_number": 3, "count": 0, "gcovr/excluded": true},
                  {"line_number": 4, "count": 0}]}], "gcovr/format_version": "0.3"}"#;
    let snapshot = reports(InputFormat::Gcovr, &[("t.json", report)]).unwrap();
    assert_eq!(
        shown(&snapshot, Granularity::Statement),
        ["t a.c:1, !a.c:4"]
    );
    assert_eq!(
        shown(&snapshot, Granularity::Branch),
        ["t !a.c:1 0, a.c:1 1"]
    );
    assert_eq!(shown(&snapshot, Granularity::Method), ["t a.c:1 f()"]);
}

#[test]
fn llvm_cov_lines_follow_from_its_segments() {
    // A function on lines 1 to 7, whose `if` on line 2 returns on line 3. Line 4 is blank.
    let report = r#"{"data":[{"files":[{"filename":"/a.c","branches":[[2,7,2,9,1,0,0,0,4]],
        "expansions":[{"source_region":[6,3,6,6,0,0,1,1],"branches":[[9,1,9,5,0,0,1,0,4]]}],
        "segments":[[1,20,1,true,true,false],[3,5,1,true,true,false],[3,14,0,true,false,true],[4,1,0,false,true,false],
                    [4,1,0,true,false,true],[5,3,0,true,true,false],[6,24,1,true,false,false],[7,2,0,false,false,false]]}],
        "functions":[{"name":"a.c:f","count":1,"filenames":["/a.c"],"regions":[[1,20,7,2,1,0,0,0]]},
                     {"name":"filtered","count":1,"filenames":["/b.c"],"regions":[[1,20,7,2,1,0,0,0]]}]}],
        "type":"llvm.coverage.json.export","version":"2.0.1"}"#;
    let snapshot = reports(InputFormat::LlvmCov, &[("t.json", report)]).unwrap();
    assert_eq!(
        shown(&snapshot, Granularity::Statement),
        ["t /a.c:1, /a.c:2, /a.c:3, !/a.c:5, !/a.c:6, /a.c:7"]
    );
    assert_eq!(
        shown(&snapshot, Granularity::Branch),
        ["t !/a.c:2 7-2.9 false, /a.c:2 7-2.9 true, !/a.c:6 3.0 false, !/a.c:6 3.0 true"]
    );
    assert_eq!(shown(&snapshot, Granularity::Method), ["t /a.c:1 f"]);
}

#[test]
fn one_file_under_several_spellings_is_one_file() {
    let record = |(test, path): (usize, &str)| {
        format!(
            "TN:{test}\nSF:{path}\nDA:1,{}\nDA:2,-3\nend_of_record\n",
            test % 2
        )
    };
    let files = |paths: &[&str]| {
        let snapshot = read_lcov(
            text(
                paths
                    .iter()
                    .copied()
                    .enumerate()
                    .map(record)
                    .collect::<String>(),
            )
            .unwrap(),
        )
        .unwrap();
        let units = snapshot.units[Granularity::Statement].iter().flatten();
        units
            .filter(|unit| unit.line == 1)
            .map(|unit| unit.file.clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        files(&[
            "src/a.c",
            "./src//a.c",
            "t/../src/a.c",
            "src\\a.c",
            "/home/p/src/a.c",
            "../src/a.c"
        ]),
        ["src/a.c"]
    );
    assert_eq!(files(&["a.c", "src/a.c", "/p/src/a.c"]), ["a.c", "src/a.c"]);
    assert_eq!(
        files(&["a.c", "/x/a.c", "/y/a.c"]),
        ["/x/a.c", "/y/a.c", "a.c"]
    );
}

#[test]
fn negative_count_in_lcov_is_a_hit() {
    let snapshot =
        read_lcov(text("TN:a\nSF:x.c\nDA:1,0\nDA:2,-3\nend_of_record\n").unwrap()).unwrap();
    assert_eq!(
        shown(&snapshot, Granularity::Statement),
        ["a !x.c:1, x.c:2"]
    );
}

#[test]
fn gcov_report_without_files_is_unknown() {
    let report = |files: &str| format!(r#"{{"gcc_version": "12", "files": [{files}]}}"#);
    let source = r#"{"file": "a.c", "functions": [], "lines": [{"line_number": 1, "count": 1}]}"#;
    let folder = folder(&[("a.json", &report(source)), ("b.json", &report(""))]);
    let snapshot = gcov::read_gcov_folder(folder.path()).unwrap();
    assert_eq!(
        shown(&snapshot, Granularity::Statement),
        ["a a.c:1", "b unknown"]
    );
}

#[test]
fn mesons_names_in_its_junit_report_are_matched() {
    let report = r#"<testsuites><testsuite name="x" time="9">
        <testcase name="x / a" classname="x" time="1"/><testcase name="x:quick+slow / b" classname="x" time="2"/>
        <testcase name="slow - x:b" classname="x" time="3"/><testcase name="x:c" classname="x" time="4"/></testsuite>
        <testsuite name="x.x / tap" time="5"><testcase name="1 one" classname="x.x / tap"/></testsuite></testsuites>"#;
    let suite = ["a", "x:quick/b", "x:slow/b", "c", "tap"].map(String::from);
    let (tests, strangers) = JunitReports::read(text(report).unwrap())
        .unwrap()
        .of(&suite);
    let seconds: Vec<f64> = tests.into_iter().filter_map(|test| test?.seconds).collect();
    assert_eq!(
        (seconds, strangers),
        (vec![1.0, 2.0, 3.0, 4.0, 5.0], Vec::new())
    );
}
