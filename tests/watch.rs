//! `watch` runs again at each edit, and a new edit cancels the run under way.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::project::Project;

struct Watching {
    child: Child,
    lines: Receiver<String>,
}

impl Watching {
    fn start(project: &Project) -> Self {
        let mut command = project.command(&[
            "watch",
            "--fail-fast",
            "--no-collect",
            "--junit",
            "report.xml",
        ]);
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (stdout, (sender, lines)) = (child.stdout.take().unwrap(), channel());
        std::thread::spawn(move || {
            BufReader::new(stdout)
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        Self { child, lines }
    }

    /// Returns the lines that came before one with `text`.
    fn wait_for(&self, text: &str) -> Vec<String> {
        let next = || {
            self.lines
                .recv_timeout(Duration::from_secs(120))
                .unwrap_or_else(|_| panic!("no line with {text:?}"))
        };
        std::iter::repeat_with(next)
            .take_while(|line| !line.contains(text))
            .collect()
    }
}

impl Drop for Watching {
    fn drop(&mut self) {
        kill_process(Pid::from_child(&self.child), Signal::TERM).unwrap();
        self.child.wait().unwrap();
    }
}

#[test]
fn each_edit_starts_a_run_and_cancels_one_that_hangs() {
    let project = Project::three_tests();
    let watching = Watching::start(&project);
    watching.wait_for("3 passed");
    project
        .write("src/.tool.c.swp", "x")
        .edit("src/tool.c", "\"2\"", "\"5\"");
    assert_eq!(
        watching.wait_for("FAIL tests/two.sh").first().unwrap(),
        "src/tool.c changed"
    );
    watching.wait_for("1 failed");

    project.write("tests/two.sh", "sleep 1000");
    watching.wait_for("SLOW tests/two.sh");
    project.sh("mkdir -p new/deep; echo true >../two; mv ../two tests/two.sh");
    let before = watching.wait_for("3 passed");
    assert!(
        !before.iter().any(|line| line.contains("FAIL")),
        "{before:?}"
    );
    project.write("new/deep/data", "x");
    watching.wait_for("new/deep/data changed");
}
