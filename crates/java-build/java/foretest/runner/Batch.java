package foretest.runner;

import java.util.ArrayList;
import java.util.List;

/**
 * Tests that a framework runs in one go, and so with one class set-up. Turns the framework's events into
 * exactly one start and one end for each test, and lets no failure go without a test to bear it.
 */
public final class Batch {
    final List<Case> cases;
    private final Listener listener;
    private Case current;
    private int unstarted;
    /** A failure outside any test that no test has been charged with yet. */
    private Throwable broken;

    private long since = System.nanoTime();
    private long setUpShare = -1;
    /** When a test last ended. */
    private long left;

    private Batch(List<Case> cases, Listener listener) {
        this.cases = cases;
        this.listener = listener;
        this.unstarted = cases.size();
    }

    /** Runs the tests in order: together if the framework can keep that order, else in smaller batches. */
    public static void run(Framework framework, List<Case> cases, Listener listener) {
        Batch batch = new Batch(cases, listener);
        try {
            if (!framework.run(batch)) {
                smaller(cases).forEach(part -> run(framework, part, listener));
                return;
            }
        } catch (Throwable failure) {
            batch.broken(failure);
        }
        batch.settle(framework);
    }

    /** The cases of each test together; if all are of one test, each by itself. */
    private static List<List<Case>> smaller(List<Case> cases) {
        boolean isOneTest = cases.stream().map(Case::testName).distinct().count() == 1;
        List<List<Case>> parts = new ArrayList<>();
        String previous = null;
        for (Case test : cases) {
            test.hasAllSiblings &= !isOneTest;
            if (isOneTest || !test.testName().equals(previous)) {
                parts.add(new ArrayList<>());
            }
            parts.get(parts.size() - 1).add(test);
            previous = test.testName();
        }
        return parts;
    }

    String root() {
        return cases.get(0).root;
    }

    /** Whether the framework may go ahead, given whose invocations it would run, in order. */
    boolean accepts(List<Case> invocations) {
        int next = 0;
        for (Case test : invocations) {
            if (next < cases.size() && test == cases.get(next)) {
                next++;
            } else if (next == 0 || test != cases.get(next - 1)) {
                return false;
            }
        }
        if (next == 0 && cases.size() == 1) {
            throw new IllegalStateException(cases.get(0).name + " was listed, but its framework no longer finds it");
        }
        return next == cases.size();
    }

    /** An invocation of the test begins. */
    void enter(Case test) {
        if (!test.started) {
            creditSetUp(test.className());
        }
        start(test);
        listener.entering(test);
        test.ran = true;
    }

    /** The test's turn has come, whether or not any of it will run. */
    void start(Case test) {
        if (test.started) {
            return;
        }
        endCurrent();
        if (setUpShare < 0) {
            setUpShare = (System.nanoTime() - since) / cases.size();
        }
        test.started = true;
        unstarted--;
        current = test;
        listener.starting(test);
        since = System.nanoTime();
    }

    /** An invocation of the test, or its own tear-down, is over. */
    void leave(Case test) {
        listener.credit(test);
        left = System.nanoTime();
    }

    void creditSetUp(String className) {
        listener.creditSetUp(className);
    }

    void fail(Case test, Throwable failure) {
        if (test == null || test.ended) {
            broken(failure);
        } else {
            start(test);
            test.fail(failure);
        }
    }

    /** The test has no more invocations. The last one stays open, to bear a failing tear-down. */
    void complete(Case test) {
        if (test == current && unstarted > 0) {
            endCurrent();
        }
    }

    void broken(Throwable failure) {
        if (broken == null) {
            broken = failure == null ? new AssertionError("set-up failed without an exception") : failure;
        }
    }

    private void endCurrent() {
        if (current != null) {
            current.ended = true;
            listener.ended(current, System.nanoTime() - since + setUpShare);
            current = null;
        }
    }

    private void settle(Framework framework) {
        creditSetUp(framework.spansClasses() ? "" : cases.get(0).className());
        if (left != 0) {
            listener.setUpTook(setUpShare * cases.size() + System.nanoTime() - left);
        }
        if (broken != null && unstarted == 0) {
            // A failure of the test's own stands, whatever becomes of the tear-down in another try.
            if (current.outcome != Case.Outcome.FAILED) {
                listener.tearDownFailed();
            }
            current.fail(broken);
        }
        for (Case test : cases) {
            if (!test.started) {
                start(test);
                if (broken != null) {
                    test.ran = true;
                    test.fail(broken);
                }
            }
        }
        endCurrent();
    }
}
