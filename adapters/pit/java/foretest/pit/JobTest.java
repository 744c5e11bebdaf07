package foretest.pit;

import foretest.runner.Batch;
import foretest.runner.Case;
import foretest.runner.Framework;
import foretest.runner.Listener;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A test as the job file describes it. */
final class JobTest {
    final String homeClass;
    final String number;
    final double usualSeconds;

    private final String framework;
    private final String name;
    private final String root;
    /** The numbers of the tests that must run before it, separated by spaces. */
    private final String needs;

    private final List<String> selectors;
    private final Map<String, JobTest> all;

    private JobTest(List<String> record, Map<String, JobTest> all) {
        homeClass = record.get(1);
        number = record.get(2);
        framework = record.get(3);
        name = record.get(4);
        root = record.get(5);
        needs = record.get(6);
        usualSeconds = Double.parseDouble(record.get(7));
        selectors = record.subList(8, record.size());
        this.all = all;
    }

    /** In the job's order. */
    static Collection<JobTest> of(List<List<String>> job) {
        Map<String, JobTest> all = new LinkedHashMap<>();
        for (List<String> record : job) {
            if (record.get(0).equals("test")) {
                all.put(record.get(2), new JobTest(record, all));
            }
        }
        return all.values();
    }

    /** Runs it after the tests that it needs, with its own set-up and under a time limit. */
    Case run() {
        List<Case> cases = new ArrayList<>();
        double seconds = 0;
        for (String next : (needs + " " + number).trim().split(" ")) {
            JobTest test = all.get(next);
            seconds += test.usualSeconds;
            cases.add(new Case(test.name, test.root, test.selectors));
        }
        Watchdog watchdog = new Watchdog(name, seconds);
        Batch.run(Framework.named(framework), cases, new Listener() {});
        watchdog.cancel();
        return cases.get(cases.size() - 1);
    }
}
