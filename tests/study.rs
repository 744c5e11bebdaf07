//! Studies: their files, resuming, shards, versions, and the report in a browser.

use std::fs;
use std::process::Command;

use crate::files::{example, run};
use crate::project::{Project, Ran};

const STUDY: &str = "study subjects --strategies ccc,ccc:2,additional,random --repeat 40 --seed 3";

/// Three subjects as lists: one whole, one with test classes, and one without kills.
fn with_subjects(first: &str) -> Project {
    let project = example();
    for subject in [first, "classes", "unkilled"] {
        for file in ["statement.txt", "tests.txt", "kills.txt", "costs.txt"] {
            project.write(&format!("subjects/{subject}/{file}"), project.read(file));
        }
    }
    project.write(&format!("subjects/{first}/method.txt"), "1\n1\n1 2\n\n3\n");
    project.write("subjects/classes/tests.txt", "X#a\nX#b\nY#c\nY#d\nZ#e\n");
    fs::remove_file(project.path("subjects/unkilled/kills.txt")).unwrap();
    project
}

#[test]
fn study_writes_its_files_and_reports_what_it_left_out() {
    let project = with_subjects("whole");
    let ran = run(&project, &format!("{STUDY} --fewer random=30 --out out"))
        .ok()
        .says("unkilled is left out: it has no kills");
    assert!(
        ran.stdout.contains("\nadditional       0.")
            && ran.stdout.ends_with("Report: out/index.html\n"),
        "{ran:?}"
    );
    let results = project.read("out/results.csv");
    assert!(results.starts_with("subject,level,granularity,strategy,repetition,apfd,apfdc\n"));
    assert_eq!(results.lines().count(), 1 + 4 * (3 * 40 + 30));
    assert!(results.contains("\nwhole,method,statement,additional,40,0.8,0.65\n"));
    let comparisons = project.read("out/comparisons.csv");
    assert!(
        comparisons
            .starts_with("subject,level,granularity,metric,strategy,baseline,p,a12,verdict\n")
    );
    assert_eq!(comparisons.lines().count(), 1 + 4 * 2 * 2 * 3);
    assert!(comparisons.lines().any(
        |row| row.starts_with("whole,method,statement,apfd,ccc,random,")
            && row.ends_with(",better")
    ));
    let page = project.read("out/index.html");
    for words in [
        "random has 30 in 4 cells",
        "no method coverage of classes",
        "Test methods against test classes",
        STUDY,
    ] {
        assert!(page.contains(words), "the page lacks {words:?}");
    }
    assert_eq!(project.read("out/timings.csv").lines().count(), 1 + 4 * 4);
    assert!(
        project
            .read("out/plots/apfd-method-whole.svg")
            .starts_with("<svg xmlns=")
    );
    assert!(
        project
            .read("out/tables/subjects.csv")
            .contains("\nwhole,method,5,7,3,10,10,5,2\n")
    );
}

#[test]
fn threads_shards_and_interruptions_change_no_result() {
    let project = with_subjects("whole");
    run(&project, &format!("{STUDY} --jobs 1 --out plain")).ok();
    assert!(
        run(&project, &format!("{STUDY} --shard 2/3 --out parts"))
            .ok()
            .stdout
            .contains("5 of the study's 16 cells")
    );
    assert!(!project.path("parts/index.html").exists());
    let damaged = fs::read_dir(project.path("parts/cells"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    fs::write(damaged, "{\"measured\":{\"apfd\":[0.").unwrap();
    run(&project, &format!("{STUDY} --jobs 3 --out parts"))
        .ok()
        .says("4 cells already measured");
    for file in ["results.csv", "comparisons.csv"] {
        assert_eq!(
            project.read(&format!("parts/{file}")),
            project.read(&format!("plain/{file}"))
        );
    }
}

#[test]
fn changed_data_are_measured_again_and_old_plots_go() {
    let project = with_subjects("whole");
    run(&project, &format!("{STUDY} --out out")).ok();
    fs::remove_dir_all(project.path("subjects/classes")).unwrap();
    project
        .write("subjects/whole/kills.txt", "\n\n7\n\n\n")
        .write("out/plots/mine.svg", "");
    run(&project, &format!("{STUDY} --out out"))
        .ok()
        .says("Measuring 8 cells");
    assert!(
        project
            .read("out/results.csv")
            .contains("\nwhole,method,statement,additional,1,0.9,")
    );
    assert!(
        !project.path("out/plots/apfd-method-classes.svg").exists()
            && project.path("out/plots/mine.svg").exists()
    );
}

#[test]
fn project_exports_and_study_file_give_versions_singly_and_pooled() {
    let project = example();
    project
        .write("v2.csv", "test,m1,m2\nB,0,0\nC,1,0\nE,0,0\nF,0,1\n")
        .write("tool/.keep", "");
    for line in [
        "import statement.txt --tests tests.txt --snapshot 1",
        "import --kills kills.txt --snapshot 1",
        "import --kills v2.csv --snapshot 2",
        "export --with-kills --snapshot 1 -o tool/1.jsonl.gz",
        "export --kills --snapshot 2 -o tool/2.kills.jsonl",
    ] {
        run(&project, line).ok();
    }
    let subject = "[[subject]]\nname = 'tool'\ncoverage = '1.jsonl.gz'\n";
    project.write(
        "tool/study.toml",
        format!("{subject}version = '1'\n{subject}version = '2'\nkills = '2.kills.jsonl'\n"),
    );
    for (source, name) in [
        (".", "project"),
        ("tool", "tool"),
        ("--config tool/study.toml", "tool"),
    ] {
        run(
            &project,
            &format!("study {source} --strategies ccc,total --repeat 2 --out out"),
        )
        .ok();
        assert!(
            project
                .read("out/results.csv")
                .contains(&format!("\n{name}@2,method,statement,total,2,0.75,\n")),
            "{source}"
        );
        assert!(project.read("out/comparisons-holm.csv").contains(&format!(
            "\"{name}, all versions\",method,statement,apfd,ccc,total,"
        )));
    }
    run(
        project.write("bad.toml", "repeat = 5\nstrategies = ['cc']\n"),
        "study --config bad.toml --out out",
    )
    .exits(3)
    .says("bad.toml:2:");
}

/// Loads a page in Chromium at a laptop's width, and returns what `script` makes of its document `d`.
pub(crate) fn in_browser(project: &Project, page: &str, script: &str) -> String {
    let frame = format!(
        "<iframe src='{page}' width=1280 height=800 onload='const d = this.contentDocument; document.title = {script}'></iframe>"
    );
    project.write("frame.html", frame);
    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--allow-file-access-from-files",
        "--dump-dom",
    ]);
    chromium.args([
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]);
    chromium
        .arg(format!(
            "--user-data-dir={}",
            project.outside("profile").display()
        ))
        .arg(project.path("frame.html"));
    let dom = Ran::of(&mut chromium, "").ok().stdout;
    dom.split_once("<title>")
        .and_then(|(_, rest)| rest.split_once("</title>"))
        .expect(&dom)
        .0
        .to_owned()
}

#[test]
fn report_fits_a_laptop_and_names_stay_text() {
    let name = r#"=<img src=x>&"_%\end{x}"#;
    let project = with_subjects(name);
    run(&project, &format!("{STUDY} --out out")).ok();
    let script = r#"[
        d.documentElement.scrollWidth <= 1280,
        [...d.querySelectorAll(".scroll")].every(s => s.scrollWidth <= s.clientWidth),
        d.querySelectorAll("img, script, link").length,
        d.body.innerText.includes("=<img src=x>"),
        d.querySelector(".advice strong").innerText.startsWith("Use "),
        d.querySelectorAll("svg").length,
        [...d.querySelectorAll("svg")].every(s => s.getBBox().x >= 0 && s.getBBox().width <= s.viewBox.baseVal.width + 1),
    ].join()"#;
    assert_eq!(
        in_browser(&project, "out/index.html", script),
        "true,true,0,true,true,12,true"
    );
    assert!(project.read("out/results.csv").contains("\n\"'=<img"));
    assert!(
        project
            .read("out/tables.tex")
            .contains(r#"=\textless{}img src=x\textgreater{}\&"\_\%\textbackslash{}end\{x\} &"#)
    );
}

#[test]
fn one_ordering_is_drawn_against_the_default_and_random() {
    let project = example();
    project.write("order.txt", "C\nE\nB\nA\nD\n");
    run(
        &project,
        "evaluate --order order.txt --kills kills.txt --tests tests.txt --faults detected --html page.html",
    )
    .ok();
    let page = project.read("page.html");
    assert!(
        page.contains("found after 16% of the tests") && page.contains("default order takes 50%"),
        "{page}"
    );
    assert_eq!(
        page.matches("<polyline").count(),
        6,
        "three curves and their keys"
    );
}
