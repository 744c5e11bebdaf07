//! Reports written by the real JaCoCo.

use std::path::PathBuf;

use foretest_formats::{Text, Xml};
use foretest_model::Granularity;

fn sample(name: &str) -> PathBuf {
    let shared = std::env::var_os("FORETEST_SHARED").expect("run `make check-shared SHARED=DIR`");
    PathBuf::from(shared).join("samples/jacoco").join(name)
}

#[test]
fn each_report_has_the_totals_that_jacoco_wrote_at_its_end() {
    for name in [
        "jacoco-aggregate-group.xml",
        "jacoco-codingstyle.xml",
        "jacocoTestReport.xml",
    ] {
        let snapshot = foretest_jacoco::read_report(Text::open(&sample(name)).unwrap()).unwrap();
        let mut xml = Xml::open(&sample(name)).unwrap();
        let (root, mut compared) = (xml.root().unwrap(), 0);
        while let Some(counter) = xml.child(&root).unwrap() {
            let granularity = match counter.attribute("type") {
                Some("LINE") => Granularity::Statement,
                Some("BRANCH") => Granularity::Branch,
                Some("METHOD") => Granularity::Method,
                _ => continue,
            };
            let [missed, covered] =
                ["missed", "covered"].map(|count| xml.required::<usize>(&counter, count).unwrap());
            let all = snapshot.units[granularity].as_ref().unwrap().len();
            let ours = snapshot.tests[0].coverage.known().unwrap()[granularity].len();
            assert_eq!(
                (all, ours),
                (missed + covered, covered),
                "{granularity} in {name}"
            );
            compared += 1;
        }
        assert_eq!(compared, 3);
    }
}
