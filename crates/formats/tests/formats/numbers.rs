//! Costs, severities and names.

use std::path::Path;

use foretest_formats::{Costs, Names, Result, Severities};

use crate::{assert_refused, text};

fn costs(content: &str, suite: &[&str]) -> Result<Vec<f64>> {
    let suite = Names::new(
        Path::new("tests.txt"),
        suite.iter().map(|name| name.to_string()).collect(),
    );
    Costs::read(text(content)?)?.of(&suite)
}

#[test]
fn costs_read_the_same_however_they_are_saved() {
    for content in [
        "1.5\n2\n",
        "note,seconds,test,\nok,1.5,\"a(x, y)\"\n,2,b\n",
        "seconds\n 1,5 \n2\n\n\n",
        "1,5\n2,0\n",
        "b,2\n\"a(x, y)\",1.5\n",
        "a(x,y),1.5\nb,2e0\n",
        "Timings\ntest;seconds\na(x, y);1,5\nb;2\n",
        "a(x, y)\t1,50\nb\t2\n",
        "\"a(x, y)\",\"1,5\"\nb,2\n",
    ] {
        let first = if content.contains("x,y") {
            "a(x,y)"
        } else {
            "a(x, y)"
        };
        assert_eq!(
            costs(content, &[first, "b"]).unwrap(),
            [1.5, 2.0],
            "{content:?}"
        );
    }
}

#[test]
fn row_numbers_before_commas_are_names() {
    assert_eq!(costs("2,5\n1,7\n", &["1", "2"]).unwrap(), [7.0, 5.0]);
    assert_eq!(costs("1,5\n1,7\n", &["1", "2"]).unwrap(), [1.5, 1.7]);
}

#[test]
fn costs_that_are_no_costs_are_refused() {
    for bad in ["-1", "NaN", "inf", "1e999", "fast", "3 s"] {
        assert_refused(
            costs(&format!("1\n{bad}\n"), &["a", "b"]),
            &format!("input:2: {bad:?} is not a cost"),
        );
    }
    assert_refused(costs("NaN\n1\n", &["a", "b"]), "input:1:");
    assert_refused(
        costs("a;1,234\nb;2\n", &["a", "b"]),
        "decimals or thousands",
    );
    assert_refused(
        costs("1\n2\n3\n", &["a", "b"]),
        "it has 3 tests, but tests.txt has 2",
    );
    assert_refused(costs("a,1\n", &["a", "b"]), "test \"b\" has no cost");
    assert_refused(
        costs("a,1\nc,1\n", &["a", "b"]),
        "input:2: the suite has no test \"c\"",
    );
    assert_refused(costs("a,1\na,1\n", &["a", "b"]), "comes twice");
}

#[test]
fn repeated_fault_keeps_its_highest_severity() {
    let severities = Severities::read(text("fault,severity\n1,5\n2,1\n1,3\n").unwrap()).unwrap();
    assert_eq!(
        ["1", "2", "3"].map(|fault| severities.of(fault)),
        [Some(5.0), Some(1.0), None]
    );
}

#[test]
fn order_with_a_wrong_test_names_it() {
    let order =
        |content| Names::read(text(content)?)?.ordering(&["a b".to_owned(), "#c".to_owned()]);
    assert_eq!(order("\n #c \na b\n\n").unwrap()[0].index(), 1);
    assert_eq!(
        order(r##"{"seed": 0, "orders": [["#c", "a b"]]}"##).unwrap()[0].index(),
        1
    );
    assert_refused(order("a b\n\nd\n"), "input:3: the suite has no test \"d\"");
    assert_refused(order("a b\n#c\na b\n"), "input:3: test \"a b\" comes twice");
    assert_refused(order("a b\n"), "test \"#c\" is missing");
    assert_refused(order("test\na b\n#c\n"), "header row");
}

#[test]
fn bad_first_row_is_not_taken_for_a_header() {
    for bad in ["n/a", "#DIV/0!", "about 2", ""] {
        assert_refused(
            Severities::read(text(format!("fault,severity\nm,{bad}\n2,1\n")).unwrap()),
            "input:2:",
        );
        assert_refused(
            Severities::read(text(format!("1,{bad}\n2,1\n")).unwrap()),
            "input:1:",
        );
    }
}

#[test]
fn accent_matches_whether_or_not_it_is_composed() {
    assert_eq!(costs("cafe\u{301},2\n", &["café"]).unwrap(), [2.0]);
    assert!(
        Names::read(text("café\n").unwrap())
            .unwrap()
            .ordering(&["cafe\u{301}".to_owned()])
            .is_ok()
    );
}

#[test]
fn ids_before_commas_are_never_taken_for_whole_seconds() {
    let suite = ["a", "b", "c"];
    assert_eq!(
        costs("id,seconds\n1,10\n3,5\n2,200\n", &suite).unwrap(),
        [10.0, 200.0, 5.0]
    );
    assert_refused(costs("1,10\n2,200\n3,5\n", &suite), "an id and a cost");
    assert_refused(
        costs("id,seconds\n7,10\n9,200\n4,5\n", &suite),
        "no test \"7\"",
    );
}

#[test]
fn grouped_digits_are_named_and_milliseconds_converted() {
    for content in ["a,1 234\n", "test,seconds\na,1,234\n", "a,1'234\n"] {
        assert_refused(costs(content, &["a"]), "grouped digits");
    }
    assert_eq!(costs("test,time (ms)\na,1500\n", &["a"]).unwrap(), [1.5]);
}
