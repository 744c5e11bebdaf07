//! After each edit of a Java project, the refreshed snapshot equals a full collection.

use foretest_model::{Snapshot, Test};

use crate::java;

const FRACTION: &str = "src/main/java/demo/Fraction.java";
const ROMAN: &str = "src/main/java/demo/Roman.java";
const ROMAN_TEST: &str = "src/test/java/demo/RomanTest.java";
const IS_WHOLE: &str = "    public boolean isWhole() {\n        return bottom == 1;\n    }\n\n";
const HAS_NO_ZERO: &str = "    @Test\n    void hasNoZero";

fn without_times(snapshot: Snapshot) -> Snapshot {
    let tests = snapshot
        .tests
        .into_iter()
        .map(|test| Test {
            seconds: None,
            ..test
        })
        .collect();
    Snapshot {
        tests,
        units: snapshot.units,
        ..Snapshot::default()
    }
}

#[test]
fn a_refreshed_snapshot_equals_a_full_collection() {
    let (project, fresh) = (
        java::project("subjects/demo-java"),
        java::project("subjects/demo-java"),
    );
    project.foretest(&["collect"]).ok();
    let moved = format!("{IS_WHOLE}    public Fraction plus");
    let new_test = format!(
        "    @Test\n    void formatsTen() {{\n        assertEquals(\"X\", Roman.format(10));\n    }}\n\n{HAS_NO_ZERO}"
    );
    type Edit<'a> = (&'a str, &'a str, &'a str);
    // With the most tests that each step may measure again.
    let steps: [(&[Edit], usize); 5] = [
        (
            &[(
                FRACTION,
                "        if (exponent < 0)",
                "        Runnable unused = () -> gcd(1, 2);\n        if (exponent < 0)",
            )],
            3,
        ),
        (
            &[
                (FRACTION, IS_WHOLE, ""),
                (FRACTION, "    public Fraction plus", &moved),
            ],
            18,
        ),
        (&[(ROMAN, "LARGEST = 3999", "LARGEST = 4999")], 29),
        (
            &[
                (ROMAN, " IV I\"", " IV I \""),
                (ROMAN_TEST, HAS_NO_ZERO, &new_test),
            ],
            29,
        ),
        (&[(ROMAN_TEST, HAS_NO_ZERO, "    void hasNoZero")], 5),
    ];
    for (edits, most) in steps {
        for (file, old, new) in edits {
            project.edit(file, old, new);
            fresh.edit(file, old, new);
        }
        let said = project.foretest(&["collect"]).ok().stderr;
        assert!(said.contains("to measure again"), "{said}");
        let measured = said
            .lines()
            .find_map(|line| line.strip_prefix("Measuring ")?.split(' ').next())
            .map_or(0, |count| count.parse().unwrap());
        assert!(measured <= most, "{said}");
        fresh.foretest(&["collect", "--full"]).ok();
        assert_eq!(
            without_times(java::snapshot(&project, "default")),
            without_times(java::snapshot(&fresh, "default")),
            "{edits:?}"
        );
    }
}
