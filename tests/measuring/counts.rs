//! Counts that foretest reads itself cover just what gcov says.

use crate::project::{Project, Ran};

const C: &str = r#"#include <setjmp.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
#define TWO(a, b) static int a(int n) { return n & 1 ? 1 : 2; } static int b(int n) { return n > 9 && n < 20; }
TWO(odd, teen)
int shapes(int);
static jmp_buf back;
static void leave(int n) { if (n % 7 == 0) longjmp(back, 1); if (n % 11 == 0) exit(0); }
int main(int argc, char **argv) {
    volatile int n = atoi(argv[1]), sum = 0;
    for (int i = 0; i < n % 4; i++) if (i) sum += odd(n); else continue;
    switch (n % 5) { case 0: sum++; case 1: break;
    case 3: sum += teen(n)
        || odd(n) == 2;
    default: goto end; }
    if (n % 13 == 0 && !fork()) _exit(0);
    wait(0);
    if (!setjmp(back)) leave(n);
end:
    return shapes(n) + sum < 0;
}
"#;

const CPP: &str = r#"#include <string>
template <typename T> T larger(T a, T b) {
    return a > b ? a : b;
}
struct Name { std::string text; Name(int n) : text(n % 3, 'x') { if (n % 6 == 0) throw n; } };
extern "C" int shapes(int n) {
    auto half = [n] { return n % 2 ? larger(1.5, n / 9.0) : 0; };
    try { return Name(n).text.size() + half(); }
    catch (int) { return larger(n, 12); }
}
"#;

#[test]
fn reading_counts_directly_gives_gcovs_coverage_and_spares_its_calls() {
    let project = Project::empty();
    let settings = "[c]\nbuild = \"gcc -c tool.c && g++ -o tool tool.o shapes.cpp\"\n\
                    list-tests = \"seq 40\"\nrun-test = \"./tool {test}\"\n";
    project
        .write("foretest.toml", settings)
        .write("tool.c", C)
        .write("shapes.cpp", CPP);
    let gcov_calls = |ran: &Ran| ran.stderr.matches("--json-format").count();

    let direct = project.foretest(&["--verbose", "collect"]).ok();
    let snapshot = project.stored();
    assert!(
        !direct.stderr.contains("only gcov reads"),
        "{}",
        direct.stderr
    );
    assert!(gcov_calls(&direct) < 15, "{}", direct.stderr);

    let mut by_gcov = project.command(&["--verbose", "collect", "--full"]);
    let by_gcov = Ran::of(by_gcov.env("FORETEST_ALWAYS_GCOV", "1"), "").ok();
    assert!(gcov_calls(&by_gcov) > 40);
    assert_eq!(snapshot, project.stored());
}
