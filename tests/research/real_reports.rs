//! Reports that gcovr and llvm-cov write here, held to other output of the same tools.

use std::collections::BTreeSet;

use crate::project::Project;

const PROGRAM: &str = "#define POSITIVE(x) ((x) > 1)
static int sign(int x) {
  if (POSITIVE(x))
    return 0;

  /* Only without an argument. */
  for (int i = 0; i < x; i++) {
    if (i > 5) return 1;
  }
  return 0;
}
int main(int count, char **words) {
  return sign(count);
}
";

/// Each test with each line and whether it ran, and how many branches each takes.
fn coverage(project: &Project, folder: &str) -> (BTreeSet<String>, Vec<String>) {
    project
        .foretest(&["import", folder, "--snapshot", folder])
        .ok();
    let lcov = project
        .foretest(&["export", "--format", "lcov", "--snapshot", folder])
        .ok()
        .stdout;
    let (mut test, mut lines, mut branches) = ("", BTreeSet::new(), Vec::new());
    for line in lcov.lines() {
        match line.split_once(':') {
            Some(("TN", name)) => test = name,
            Some(("DA", count)) => _ = lines.insert(format!("{test} {count}")),
            Some(("BRF" | "BRH", _)) => branches.push(line.to_owned()),
            _ => {}
        }
    }
    assert!(
        lines.contains("some 4,1") && lines.contains("none 4,0"),
        "{lines:?}"
    );
    (lines, branches)
}

#[test]
fn gcovrs_json_and_cobertura_agree_with_gcov() {
    let project = Project::empty();
    project.write("m.c", PROGRAM);
    project.sh(
        "gcc --coverage m.c -o m; mkdir gcov json xml
         measure() { rm -f m.gcda; ./m $2; gcov -b -j -t m.gcda >gcov/$1.json; gcovr --json json/$1.json --xml xml/$1.xml; }
         measure none; measure some argument",
    );
    let by_gcov = coverage(&project, "gcov");
    assert_eq!(coverage(&project, "json"), by_gcov);
    assert_eq!(coverage(&project, "xml"), by_gcov);
}

#[test]
fn llvm_covs_json_agrees_with_its_lcov() {
    let project = Project::empty();
    project.write("m.c", PROGRAM);
    project.sh(
        "clang -fprofile-instr-generate -fcoverage-mapping m.c -o m; mkdir json lcov
         measure() {
             LLVM_PROFILE_FILE=raw ./m $2; llvm-profdata merge raw -o profile
             llvm-cov export m -instr-profile profile >json/$1.json
             llvm-cov export m -instr-profile profile -format lcov >lcov/$1.info
         }
         measure none; measure some argument",
    );
    assert_eq!(coverage(&project, "json"), coverage(&project, "lcov"));
}
