//! A work copy behaves as the user's tree does.

use crate::c_project::TOOL;
use crate::project::Project;

const RUN: [&str; 2] = ["run", "--no-collect"];

/// A program that fails if `value.txt`, through a generated header, is above 5.
fn generated() -> Project {
    let project = Project::c(
        "#include \"../value.h\"\nint main(void) { return VALUE > 5; }\n",
        &[("a", "./tool")],
    );
    let makefile = "tool: src/tool.c value.h\n\tcc -o tool src/tool.c\nvalue.h: value.txt\n\techo \"#define VALUE $$(cat value.txt)\" >value.h\n";
    project.write("Makefile", makefile).write("value.txt", "1");
    project
}

#[test]
fn product_of_the_users_own_build_stays_older_than_its_input() {
    let project = generated();
    project.foretest(&RUN).ok();
    project.sh("echo 2 >value.txt; make -s; sleep 0.02; echo 9 >value.txt");
    project.foretest(&RUN).exits(1);
    // The input is as the copy has it, and only its time says that the header is stale.
    project.sh("echo 3 >value.txt; make -s; sleep 0.02; printf '9\n' >value.txt");
    project.foretest(&RUN).exits(1);
}

#[test]
fn deleted_folder_goes_and_a_file_may_take_its_name() {
    let project = Project::c(TOOL, &[("a", "test -d data/empty")]);
    project.sh("mkdir -p data/empty");
    project.foretest(&RUN).ok();
    project.sh("rmdir data/empty");
    project.foretest(&RUN).exits(1);
    project.sh("rmdir data; echo >data; echo 'test -f data' >tests/a.sh");
    project.foretest(&RUN).ok();
}

#[test]
fn files_behind_a_link_are_watched_and_never_written() {
    let project = Project::c(
        TOOL,
        &[(
            "a",
            "grep 1 shared/data; found=$?; echo >shared/mine; exit $found",
        )],
    );
    project.sh("mkdir ../shared; echo 1 >../shared/data; ln -s ../shared shared; ln -s .. ../shared/circle");
    project.foretest(&["run"]).ok();
    assert!(!project.outside("shared/mine").exists());
    project.sh("echo 2 >../shared/data");
    project.foretest(&["run", "--affected"]).exits(1);
}

#[test]
fn git_sees_the_projects_files_and_history_and_cannot_change_the_users_repository() {
    let script = "git log --oneline | grep edit && git diff-index --quiet HEAD && git ls-files | grep src/tool.c &&
        git tag made && git commit -q --allow-empty -m mine && git gc -q --prune=now";
    let project = Project::c(TOOL, &[("a", script)]);
    project.write(".vscode/settings.json", "{}").commit_all();
    let before = project.contents();
    for state in [".foretest", ".foretest", "../state"] {
        project
            .foretest(&["--state", state, "run", "--no-collect"])
            .ok();
    }
    assert_eq!(project.contents(), before);
    project
        .append("src/tool.c", "/* not committed */\n")
        .foretest(&RUN)
        .exits(1);
}

#[test]
fn git_sees_a_project_that_is_a_subfolder_or_a_linked_work_tree() {
    let project = Project::c(
        TOOL,
        &[(
            "a",
            "test -z \"$(git status --porcelain --untracked-files=no)\" && git rev-parse --show-prefix | grep -x project/",
        )],
    );
    project.sh("cd ..; echo >other; git init -q -b main");
    project.commit_all().foretest(&RUN).ok();
    project.sh("git worktree add -q ../linked");
    project
        .foretest(&["-C", "../linked/project", "run", "--no-collect"])
        .ok();
}

#[test]
fn repository_around_the_state_folder_is_not_the_projects() {
    let project = Project::c(TOOL, &[("a", "! git rev-parse --git-dir")]);
    project.sh("git init -q ../other");
    project
        .foretest(&["--state", "../other/new/../state", "run", "--no-collect"])
        .ok();
    assert!(project.outside("other/state/store.sqlite").exists());
}

#[test]
fn swap_file_log_and_unreadable_folder_are_no_change_and_no_error() {
    let project = Project::three_tests();
    project.write(
        "foretest.toml",
        format!("record-reads = false\n{}", project.read("foretest.toml")),
    );
    project
        .write(".gitignore", "*.cache\nvolume\n")
        .foretest(&["collect"])
        .ok();
    project
        .write("src/.tool.c.swp", "x")
        .write("build.log", "x")
        .write("src/a.cache", "x");
    project.sh("mkdir volume; echo >volume/disk; chmod 0 volume");
    let again = project.unprivileged(&["collect", "--format", "json"]);
    project.sh("chmod 755 volume");
    assert_eq!(again.ok().json()["measured"], 0);
    assert!(
        project
            .foretest(&["status"])
            .ok()
            .stdout
            .contains("up to date")
    );
}

#[test]
fn file_that_vanishes_during_a_command_is_no_error() {
    let project = Project::c(TOOL, &[("a", "./tool one")]);
    let note = project.path("note");
    project
        .write("note", "")
        .append("tests/a.sh", &format!("rm -f note {}\n", note.display()));
    let ran = project.sh(&format!(
        "{} run >log 2>&1; cat log",
        env!("CARGO_BIN_EXE_foretest")
    ));
    assert!(
        ran.stdout.contains("1 passed") && !ran.stdout.contains("warning"),
        "{}",
        ran.stdout
    );
}

#[test]
fn errors_and_test_output_name_the_users_files() {
    let project = Project::c(TOOL, &[("a", "echo \"$PWD/src/tool.c:4: wrong\"; false")]);
    let source = project
        .root()
        .canonicalize()
        .unwrap()
        .join("src/tool.c")
        .display()
        .to_string();
    let ran = project
        .foretest(&["run", "--no-collect", "--annotate", "github"])
        .exits(1);
    assert!(
        ran.stdout.contains(&format!("| {source}:4: wrong")),
        "{}",
        ran.stdout
    );
    assert!(
        ran.stdout
            .contains("\n::error file=src/tool.c,line=4,title=tests/a.sh failed::"),
        "{}",
        ran.stdout
    );
    project
        .edit("Makefile", "$^", "$(abspath $^)")
        .append("src/tool.c", "int broken = ;\n");
    project
        .foretest(&RUN)
        .exits(4)
        .says(&format!("{source}:14:"))
        .says("The full log is");
}

#[test]
fn commands_that_only_read_work_on_a_read_only_store() {
    let project = Project::three_tests();
    project.foretest(&["collect"]).ok();
    project.sh("chmod a-w .foretest .foretest/store.sqlite");
    let reading = [
        &["order"][..],
        &["order", "--explain"],
        &["export"],
        &["status"],
        &["covers", "src/tool.c"],
    ]
    .map(|args| project.unprivileged(args));
    let writing = project.unprivileged(&["clean", "--snapshot", "default"]);
    project.sh("chmod u+w .foretest .foretest/store.sqlite");
    reading
        .into_iter()
        .for_each(|ran| assert!(!ran.ok().stdout.is_empty()));
    writing.exits(3).says("permissions");
}
