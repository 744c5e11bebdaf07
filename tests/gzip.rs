//! GNU gzip with its own suite: coverage as gcov and gcovr see it, then mutants and APFD.

use std::collections::BTreeSet;

use foretest_model::{Granularity, Outcome, Snapshot, Test};
use serde_json::Value;

use crate::project::{Project, repository};

type Place = (String, u64, String);

fn gzip() -> Project {
    let project = Project::empty();
    project.sh(&format!(
        "rmdir \"$PWD\" && cd / && {} gzip 1.12 {}",
        repository("subjects/fetch.sh").display(),
        project.root().display()
    ));
    // This test packs random bytes, so two runs of it would cover different lines.
    project.sh(
        "grep -q /dev/urandom tests/two-files && sed -i s,/dev/urandom,/bin/sh, tests/two-files",
    );
    project
}

fn ours<'a>(
    snapshot: &Snapshot,
    tests: impl Iterator<Item = &'a Test>,
    granularity: Granularity,
) -> BTreeSet<Place> {
    let units = snapshot.units[granularity].as_ref().unwrap();
    let covered = tests
        .flat_map(|test| test.coverage.known().unwrap()[granularity].iter())
        .map(|unit| &units[unit.index()]);
    covered
        .map(|unit| (unit.file.clone(), unit.line.into(), unit.name.clone()))
        .collect()
}

/// The covered statements, branches and functions of gzip's own files, in gcov's or gcovr's JSON.
fn theirs(json: &str) -> [BTreeSet<Place>; 3] {
    let mut places: [BTreeSet<Place>; 3] = Default::default();
    let items = |value: &Value, key: &str| value[key].as_array().cloned().unwrap_or_default();
    for file in serde_json::Deserializer::from_str(json)
        .into_iter::<Value>()
        .flat_map(|report| items(&report.unwrap(), "files"))
    {
        let Some(path) = file["file"].as_str().filter(|path| !path.contains('/')) else {
            continue;
        };
        let place = |line: &Value, name: String| (path.to_owned(), line.as_u64().unwrap(), name);
        for line in items(&file, "lines") {
            places[0]
                .extend((line["count"] != 0).then(|| place(&line["line_number"], String::new())));
            let taken = items(&line, "branches")
                .into_iter()
                .enumerate()
                .filter(|(_, branch)| branch["count"] != 0);
            places[1]
                .extend(taken.map(|(number, _)| place(&line["line_number"], number.to_string())));
        }
        let entered = items(&file, "functions")
            .into_iter()
            .filter(|function| function["execution_count"].as_u64() > Some(0));
        places[2].extend(entered.filter_map(|function| {
            Some(place(
                function.get("start_line")?,
                function["name"].as_str()?.to_owned(),
            ))
        }));
    }
    places
}

fn assert_same(ours: &BTreeSet<Place>, theirs: &BTreeSet<Place>, what: &str) {
    let (extra, missing) = (ours - theirs, theirs - ours);
    assert!(
        !ours.is_empty() && ours == theirs,
        "{what}: only ours {extra:?}, only theirs {missing:?}"
    );
}

#[test]
fn gzip_goes_from_source_to_apfd_with_the_coverage_that_gcov_gives() {
    let (project, by_hand) = (gzip(), gzip());
    let before = project.contents();
    // gzip's coverage depends on which signals it finds ignored, so both sides start with none.
    project.sh(&format!(
        "env --default-signal {} collect",
        env!("CARGO_BIN_EXE_foretest")
    ));
    let snapshot = project.stored();
    assert_eq!(
        snapshot
            .tests
            .iter()
            .filter(|test| test.outcome == Some(Outcome::Passed))
            .count(),
        25
    );

    by_hand.sh("./configure CFLAGS='--coverage -O0' LDFLAGS=--coverage && make -j2");
    for name in ["keep", "hufts", "unpack-valid"] {
        let json = by_hand
            .sh(&format!(
                "find . -name '*.gcda' -delete; env --default-signal make -C tests check TESTS={name} >&2; gcov -b -j -t *.gcda"
            ))
            .stdout;
        let test = || {
            snapshot
                .tests
                .iter()
                .filter(|test| test.name == format!("tests/{name}"))
        };
        for (granularity, theirs) in Granularity::ALL.into_iter().zip(theirs(&json)) {
            assert_same(
                &ours(&snapshot, test(), granularity),
                &theirs,
                &format!("{name}, {granularity}"),
            );
        }
    }
    let all = snapshot.test_names().join(" ").replace("tests/", "");
    let json = by_hand.sh(&format!("find . -name '*.gcda' -delete; env --default-signal make -j2 -C tests check TESTS='{all}' >&2; rm -r lib; gcovr --json")).stdout;
    assert_same(
        &ours(&snapshot, snapshot.tests.iter(), Granularity::Statement),
        &theirs(&json)[0],
        "gcovr",
    );

    project
        .foretest(&[
            "mutate",
            "--sample",
            "15",
            "--filter",
            "keep|hufts|unpack|stdin|trailing",
            "--jobs",
            "1",
        ])
        .ok();
    std::fs::write(
        project.outside("order"),
        project.foretest(&["order"]).ok().stdout,
    )
    .unwrap();
    let apfd = project
        .foretest(&["evaluate", "--order", "../order", "--format", "json"])
        .ok()
        .json();
    assert!(
        apfd["tests"] == 25 && apfd["faults"].as_u64() > Some(0),
        "{apfd}"
    );
    assert_eq!(project.contents(), before);
}
