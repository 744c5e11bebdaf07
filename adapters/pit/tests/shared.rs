//! Reports written by the real PIT.

use std::path::PathBuf;

use foretest_formats::Text;
use foretest_model::{MutantStatus, TestId};

fn sample(name: &str) -> PathBuf {
    let shared = std::env::var_os("FORETEST_SHARED").expect("run `make check-shared SHARED=DIR`");
    PathBuf::from(shared).join("samples/pit").join(name)
}

#[test]
fn a_full_matrix_is_read_under_our_names() {
    let path = sample("junit5-full-matrix.xml");
    let report = foretest_pit::read_report(Text::open(&path).unwrap()).unwrap();
    let tests = report.tests();
    assert_eq!(
        tests,
        [
            "discount.LargeTest#discountsALargeMemberOrder",
            "discount.SmallTest#keepsASmallOrder"
        ]
    );
    let (kills, strangers) = report.into_matrix(tests);
    assert!(strangers.is_empty());
    let text = Text::read(&path).unwrap();
    assert_eq!(kills.mutants.len(), text.matches("<mutation ").count());
    assert_eq!(
        kills.count(MutantStatus::Killed),
        text.matches("status='KILLED'").count()
    );
    assert_eq!(
        kills.mutants[1].id,
        "discount.Discount.discount(IZ)I:MathMutator:12"
    );
    assert_eq!(kills.mutants[1].killers, [TestId::new(0)]);
}

#[test]
fn first_killers_alone_are_refused() {
    let error = foretest_pit::read_report(Text::open(&sample("first-killer-only.xml")).unwrap())
        .err()
        .unwrap();
    assert_eq!(error.line, Some(3));
    assert!(error.cure.contains("-DfullMutationMatrix=true"));
}
