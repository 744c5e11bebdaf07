//! `.exec` files from JaCoCo's own agent.

use crate::project::Project;

const SIGN: &str = "public class Sign {
    static int of(int x) {
        if (x < 0) {
            return -1;
        }
        return 1;
    }

    public static void main(String[] arguments) {
        of(Integer.parseInt(arguments[0]));
    }
}
";

const POM: &str = "<project><modelVersion>4.0.0</modelVersion><groupId>p</groupId><artifactId>p</artifactId><version>1</version></project>";

#[test]
fn sessions_are_tests_if_the_classes_are_those_that_ran() {
    let project = Project::empty();
    project.write("Sign.java", SIGN).write("pom.xml", POM);
    let script = "mvn -B -q org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy -DoutputDirectory=. -Dmdep.stripVersion \
                      -Dartifact=org.jacoco:org.jacoco.agent:0.8.14:jar:runtime
                  javac -g -d classes Sign.java; javac -g:lines -d other Sign.java
                  run() { java -javaagent:org.jacoco.agent-runtime.jar=includes=Sign,destfile=$1 -cp classes Sign $2; }
                  run all.exec,sessionid=T#negative -5; run all.exec,sessionid=T#positive 5; run whole.exec 5";
    project.sh(script);

    let import = |file, classes| project.foretest(&["import", file, "--classes", classes]);
    import("all.exec", "classes")
        .ok()
        .says("as jacoco-exec: 2 tests, 6 statements, 2 branches, 3 methods");
    let table = |granularity| {
        project
            .foretest(&["export", "--format", "csv", "--granularity", granularity])
            .ok()
            .stdout
    };
    assert_eq!(
        table("statement"),
        "test,Sign.java:1,Sign.java:3,Sign.java:4,Sign.java:6,Sign.java:10,Sign.java:11\n\
         T#negative,0,1,1,0,1,1\nT#positive,0,1,0,1,1,1\n"
    );
    assert!(table("branch").ends_with("\nT#negative,1,0\nT#positive,0,1\n"));

    import("all.exec", "other")
        .exits(3)
        .says("the class Sign that ran is not the one that was given");
    import("whole.exec", "classes")
        .exits(3)
        .says("do not tell tests apart");
    project
        .foretest(&["import", "all.exec"])
        .exits(2)
        .says("--classes");
}
