package foretest.runner;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What runs as one: a method of a class with all its invocations, or a single invocation. */
public final class Case {
    /** From the least to the most grave; a test has the gravest outcome of its invocations. */
    public enum Outcome {
        SKIPPED,
        PASSED,
        FAILED
    }

    final String name;
    /** What its framework has to be started on to reach it: mostly its class. */
    final String root;
    /** What its framework knows it by. */
    final List<String> selectors;
    /** The tests that it is declared to come after. */
    final List<String> needs = new ArrayList<>();

    /** Its invocations by the names that they have as cases, each with its selector; empty if they cannot run alone. */
    final Map<String, String> invocations = new LinkedHashMap<>();
    /** What its suite adds to it. Of the tests with one name and one such set-up, only one is run. */
    String suiteSetUp = "";
    /** Tests and cases with the same sequence may rely on the earlier ones, without saying so. */
    String sequence = "";
    /** Its framework is certain to skip it, and to run nothing for it. */
    boolean isIgnored;
    /** Its position in its batch, and foretest's number for it. */
    int place;

    String id;
    /** It is the first case of its test, and all the others follow in its batch. */
    boolean hasAllSiblings;

    Outcome outcome = Outcome.SKIPPED;
    Throwable failure;
    boolean started;
    boolean ended;
    /** Any of its own code was reached, which is not so for a disabled test. */
    boolean ran;

    public Case(String name, String root, List<String> selectors) {
        this.name = name;
        this.root = root;
        this.selectors = new ArrayList<>(selectors);
    }

    public Outcome outcome() {
        return outcome;
    }

    /** The first failure, or null. */
    public Throwable failure() {
        return failure;
    }

    String className() {
        return name.substring(0, name.indexOf('#'));
    }

    /** The name of the whole test, if this is one of its cases. */
    String testName() {
        int end = name.lastIndexOf("::[");
        return end < 0 ? name : name.substring(0, end);
    }

    void pass() {
        if (outcome == Outcome.SKIPPED) {
            outcome = Outcome.PASSED;
        }
    }

    void fail(Throwable cause) {
        outcome = Outcome.FAILED;
        if (failure == null) {
            failure = cause == null ? new AssertionError("failed without an exception") : cause;
        }
    }

    /** Makes each of these need the one before it. */
    static void chain(List<Case> cases) {
        for (int i = 1; i < cases.size(); i++) {
            cases.get(i).needs.add(cases.get(i - 1).name);
        }
    }
}
