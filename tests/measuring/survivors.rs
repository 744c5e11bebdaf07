//! What `mutate` shows a developer.

use serde_json::{Value, json};

use crate::project::Project;
use crate::study::in_browser;

const SOURCE: &str = r#"#include <stdlib.h>
/* <img src=x onerror=alert(1)> */
int clamp(int x, int limit) {
    if (x < limit) return x;
    if (limit < 0) return x - limit;
    return limit;
}
int main(int argc, char **argv) { return clamp(atoi(argv[1]), 5) != atoi(argv[2]); }
"#;

const BOUNDARY: &str = "src/tool.c:4:11:relational:<=";
const REVERSED: &str = "src/tool.c:4:11:relational:>";

fn project() -> Project {
    Project::c(
        SOURCE,
        &[
            ("<b>", "./tool 1 1"),
            ("high", "./tool 9 5"),
            ("broken", "./tool 1 2"),
        ],
    )
}

fn with_id<'a>(list: &'a Value, id: &str) -> &'a Value {
    let mut all = list.as_array().unwrap().iter();
    all.find(|one| one["id"] == id)
        .unwrap_or_else(|| panic!("no {id} in {list}"))
}

#[test]
fn survivors_are_listed_and_shown_on_a_page() {
    let project = project();
    let text = project
        .foretest(&[
            "mutate",
            "--html",
            "../mutants.html",
            "--annotate",
            "github",
        ])
        .ok();
    let text = text
        .says("take no part, as they fail on the original: tests/broken.sh")
        .stdout;
    let (unreached, unnoticed) = text.split_once("No test notices these:").unwrap();
    assert!(
        unreached.contains("\nsrc/tool.c:5: `x - limit` → `x + limit`"),
        "{text}"
    );
    assert!(
        unnoticed.contains(&format!(
            "src/tool.c:4: `x < limit` → `x <= limit`    --id '{BOUNDARY}'"
        )),
        "{text}"
    );
    assert!(text.contains("::warning file=src/tool.c,line=4,title=A mutant survives%3A no test notices it::`x < limit`"));

    let summary = project
        .foretest(&["mutate", "--format", "json"])
        .ok()
        .json();
    let expected = json!({"id": BOUNDARY, "file": "src/tool.c", "line": 4, "operator": "relational",
                          "original": "x < limit", "mutated": "x <= limit", "reached": true});
    assert_eq!(with_id(&summary["survivors"], BOUNDARY), &expected);

    let script = r##"[
        d.documentElement.scrollWidth <= 1280,
        d.querySelectorAll("img, b, [src], link").length,
        d.querySelector("#f1-2 .code").innerText.includes("onerror"),
        d.querySelectorAll(".survivors li").length,
        (d.querySelector("#f1-6 button").click(), d.querySelector("#f1-6 .tests").innerText),
        (d.querySelector("#brief").click(), d.querySelector("#f1-6").offsetHeight),
    ].join()"##;
    let seen = in_browser(&project, "../mutants.html", script);
    assert_eq!(
        seen,
        format!("true,0,true,{},tests/high.sh,0", summary["survived"])
    );
}

#[test]
fn first_kills_give_the_same_survivors_and_no_kill_matrix() {
    let project = project();
    let first = project
        .foretest(&["mutate", "--first-kill", "--format", "json"])
        .ok()
        .json();
    project.foretest(&["evaluate"]).exits(3).says("no kills");
    assert_eq!(
        project
            .foretest(&["mutate", "--format", "json"])
            .ok()
            .json(),
        first
    );
    let matrix = project.stored_kills();

    let killers = |flags: &[&str]| {
        let ran = project
            .foretest(&[&["mutate", "--format", "json", "--id", REVERSED], flags].concat())
            .ok();
        ran.says("Running 1 of").json()["verdicts"][0]["killers"]
            .as_array()
            .unwrap()
            .len()
    };
    assert_eq!((killers(&[]), killers(&["--first-kill"])), (2, 1));
    assert_eq!(project.stored_kills(), matrix);
    project
        .foretest(&["mutate", "--id", "src/tool.c:1"])
        .exits(3)
        .says("there is no mutant \"src/tool.c:1\"");
}

#[test]
fn since_takes_the_changed_lines_and_an_undone_edit_finds_its_verdicts() {
    let project = project();
    project
        .foretest(&["mutate", "--since", "HEAD"])
        .exits(3)
        .says("no git history");
    project.sh(
        "git init -q . && git add . && git -c user.name=a -c user.email=a@example.org commit -qm a",
    );
    let with_page = ["mutate", "--html", "page.html"];
    let whole = project.foretest(&with_page).ok().stdout;

    project
        .edit("src/tool.c", "    return limit;", "    return limit + 0;")
        .edit("src/tool.c", "    if (x", "\tif (x");
    let summary = project
        .foretest(&["mutate", "--since", "HEAD", "--format", "json"])
        .ok()
        .json();
    assert_eq!(summary["mutants"], 6, "{summary}");
    assert_eq!(summary["survivors"][0]["mutated"], "limit - 0");

    project.write("src/tool.c", SOURCE);
    let again = project.foretest(&with_page).ok();
    assert!(
        again.stdout == whole && !again.stderr.contains("possible mutants"),
        "{again:?}"
    );
}

#[test]
fn kills_are_exported_for_the_viewers_of_mutation_testing_elements() {
    let project = project();
    project.foretest(&["mutate"]).ok();
    let exported = project
        .foretest(&["export", "--format", "mutation-testing-elements"])
        .ok()
        .json();
    let file = &exported["files"]["src/tool.c"];
    assert_eq!(file["source"], SOURCE);
    let expected = json!({"id": REVERSED, "mutatorName": "relational", "replacement": "x > limit", "status": "Killed",
        "location": {"start": {"line": 4, "column": 9}, "end": {"line": 4, "column": 18}},
        "coveredBy": ["0", "1", "2"], "killedBy": ["0", "2"]});
    assert_eq!(with_id(&file["mutants"], REVERSED), &expected);
    assert_eq!(
        with_id(&file["mutants"], "src/tool.c:5:29:arithmetic:+")["status"],
        "NoCoverage"
    );
    assert_eq!(
        with_id(&exported["testFiles"][""]["tests"], "2")["name"],
        "tests/high.sh"
    );

    project
        .edit("src/tool.c", "int clamp", "\nint clamp")
        .foretest(&["collect"])
        .ok();
    project
        .foretest(&["export", "--format", "mutation-testing-elements"])
        .exits(3)
        .says("has changed since it ran");
}

#[test]
fn killers_can_be_cases() {
    let project = Project::c(SOURCE, &[("all", "./tool ${1-1 1} && ./tool ${1-9 5}")]);
    project.append(
        "foretest.toml",
        "list-cases = \"echo 1 1; echo 9 5\"\nrun-case = \"sh {test} {case}\"\n",
    );
    let args = ["mutate", "--level", "case", "--format", "json"];
    project.foretest(&args).ok();
    assert_eq!(project.stored_kills().tests, ["tests/all.sh"]);
    let one = project
        .foretest(&[&args[..], &["--id", "src/tool.c:4:11:relational:!="]].concat())
        .ok();
    assert_eq!(
        one.json()["verdicts"][0]["killers"],
        json!(["tests/all.sh::9 5"])
    );
}
