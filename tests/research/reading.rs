//! Each command says how it read a file, and Java's tests match in any tool's spelling.

use crate::project::Project;

fn foretest(project: &Project, line: &str) -> crate::project::Ran {
    project.foretest(&line.split(' ').collect::<Vec<_>>())
}

#[test]
fn each_command_says_how_it_read_a_table() {
    let project = Project::empty();
    project
        .write("cover.csv", "line,test\n3,a\n4,a\n4,b\n")
        .write("kills.csv", "mutant,a,b\nm1,1,0\nm2,0,1\nm3,0,0\n");
    project.write("order.txt", "a\nb\n").write(
        "study.toml",
        "[[subject]]\ncoverage = 'cover.csv'\nkills = 'kills.csv'\n",
    );
    let coverage = "cover.csv as csv (as pairs, the tests under \"test\"): 2 tests, 2 statements";
    let kills = "kills.csv as csv (as a matrix of 0 and 1 with a header, a column for each test): 2 tests, 3 mutants";
    foretest(&project, "order --coverage cover.csv")
        .ok()
        .says(coverage);
    foretest(&project, "evaluate --order order.txt --kills kills.csv")
        .ok()
        .says(kills);
    foretest(&project, "import --kills kills.csv")
        .ok()
        .says(kills);
    foretest(
        &project,
        "study --config study.toml --repeat 2 --strategies total --out out",
    )
    .ok()
    .says(coverage)
    .says(kills);
}

#[test]
fn transpose_makes_the_columns_the_tests() {
    let project = Project::empty();
    project
        .write("units.txt", "0,1,1\n0,0,1\n")
        .write("tests.txt", "a\nb\nc\n");
    let ran = foretest(
        &project,
        "order --coverage units.txt --transpose --tests tests.txt --strategy total",
    );
    assert_eq!(ran.ok().says("3 tests, 2 statements").stdout, "c\nb\na\n");
    project.write("t.info", "TN:a\nSF:a.c\nDA:1,1\nend_of_record\n");
    foretest(&project, "order --coverage t.info --transpose")
        .exits(2)
        .says("t.info is lcov");
}

#[test]
fn class_level_merges_other_tools_names_or_says_that_it_merged_nothing() {
    let project = Project::empty();
    project
        .write("java.csv", "test,u,v\np.T::a,1,0\np.T::b,0,1\np.U::c,1,0\n")
        .write("c.csv", "test,u,v\na,1,0\nb,0,1\n");
    assert_eq!(
        foretest(
            &project,
            "order --coverage java.csv --level class --strategy total"
        )
        .ok()
        .stdout,
        "p.T\np.U\n"
    );
    foretest(&project, "order --coverage c.csv --level class")
        .ok()
        .says("merges nothing");
}

#[test]
fn order_from_teamscale_is_judged_by_majors_kills() {
    let project = Project::empty();
    let test = |name: &str, lines: &str| {
        format!(
            r#"{{"uniformPath": "p/T/{name}", "paths": [{{"path": "p", "files": [{{"fileName": "A.java", "coveredLines": "{lines}"}}]}}]}}"#
        )
    };
    project.write(
        "testwise.json",
        format!(
            r#"{{"tests": [{}, {}]}}"#,
            test("idle", "1"),
            test("kills", "1-3")
        ),
    );
    project.write(
        "major/testMap.csv",
        "TestNo,TestName\n1,p.T[idle]\n2,p.T[kills]\n",
    );
    project.write(
        "major/killMap.csv",
        "TestNo,MutantNo,[FAIL | TIME | EXC]\n2,1,FAIL\n",
    );
    project.write(
        "order.txt",
        foretest(&project, "order --coverage testwise.json")
            .ok()
            .stdout,
    );
    let by_file = foretest(
        &project,
        "evaluate --order order.txt --kills major/killMap.csv --format json",
    );
    assert_eq!(by_file.ok().json()["apfd"], 0.75);
    foretest(&project, "import testwise.json").ok();
    foretest(&project, "import --kills major").ok();
    assert_eq!(
        foretest(&project, "evaluate --format json").ok().json()["apfd"],
        0.75
    );
}
