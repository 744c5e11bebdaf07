//! When a test runs out of time on a mutant.

use super::small_project::{JUNIT4, Pom, class};

#[test]
fn mutant_that_only_waits_runs_out_of_time_before_it_would_go_on() {
    let project = Pom {
        libraries: &[JUNIT4],
        ..Pom::default()
    }
    .project();
    let code = "class Nap { static void take(int from, int to) throws Exception { Thread.sleep(to - from); } }";
    class(&project, "main", "Nap", code);
    let test = "public class NapTest { @org.junit.Test public void none() throws Exception { Nap.take(12000, 12000); } }";
    class(&project, "test", "NapTest", test);
    let summary = project.foretest(&["mutate"]).ok().stdout;
    assert!(
        summary.contains("1 killed, 1 survived") && summary.contains("no named killer"),
        "{summary}"
    );
}
