//! The real FaultTracer's output on its bank account example.

use std::collections::BTreeMap;
use std::path::PathBuf;

use foretest_faulttracer::read_folder;
use foretest_model::{Granularity, Outcome, Snapshot};

fn sample(name: &str) -> PathBuf {
    let shared = std::env::var_os("FORETEST_SHARED").expect("run `make check-shared SHARED=DIR`");
    PathBuf::from(shared).join("samples/faulttracer").join(name)
}

/// Where each test's units are. The raw traces spell methods in another way than the listings.
fn places(snapshot: &Snapshot, granularity: Granularity) -> BTreeMap<&str, Vec<(&str, u32)>> {
    let units = snapshot.units[granularity].as_ref().unwrap();
    let covered = snapshot.tests.iter().map(|test| {
        let own = test.coverage.known().unwrap()[granularity]
            .iter()
            .map(|id| &units[id.index()]);
        (
            test.name.rsplit('#').next().unwrap(),
            own.map(|unit| (unit.file.as_str(), unit.line)).collect(),
        )
    });
    covered.collect()
}

#[test]
fn the_listings_give_coverage_outcomes_and_durations() {
    let snapshot = read_folder(&sample(""), &[]).unwrap();
    assert_eq!(
        snapshot.tests[1].name,
        "edu.ut.ece.bank.tests.junit4.JUnit4Tests#test4"
    );
    assert!(
        snapshot
            .tests
            .iter()
            .all(|test| test.outcome == Some(Outcome::Passed))
    );
    assert_eq!(
        snapshot.costs(),
        Some(vec![0.002, 0.085, 0.012, 0.006, 0.002])
    );
    assert_eq!(
        places(&snapshot, Granularity::Statement)["test2"],
        [("edu/ut/ece/bank/BankInfo.java", 12)]
    );
    assert_eq!(
        places(&snapshot, Granularity::Branch)["test5"],
        [("edu/ut/ece/bank/Account.java", 26)]
    );
    assert_eq!(places(&snapshot, Granularity::Branch)["test1"], []);
}

#[test]
fn the_raw_traces_say_the_same_as_the_listings() {
    let listed = read_folder(&sample(""), &[]).unwrap();
    for granularity in Granularity::ALL {
        let traced = read_folder(&sample(&format!("{granularity}-coverage")), &[]).unwrap();
        assert_eq!(
            places(&traced, granularity),
            places(&listed, granularity),
            "{granularity}"
        );
    }
}

#[test]
fn a_trace_that_is_cut_anywhere_is_refused() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("method-coverage");
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join("test_id.dat"), "1 p.T.a\n").unwrap();
    let whole = std::fs::read(sample("method-coverage/test-1.gz")).unwrap();
    for length in 0..=whole.len() {
        std::fs::write(folder.join("test-1.gz"), &whole[..length]).unwrap();
        assert_eq!(
            read_folder(&folder, &[]).is_ok(),
            length == whole.len(),
            "{length}"
        );
    }
}
