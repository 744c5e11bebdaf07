package foretest.pit;

import foretest.Wire;
import foretest.runner.Case;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.pitest.classinfo.ClassByteArraySource;
import org.pitest.help.PitHelpError;
import org.pitest.testapi.AbstractTestUnit;
import org.pitest.testapi.Configuration;
import org.pitest.testapi.Description;
import org.pitest.testapi.ResultCollector;
import org.pitest.testapi.TestGroupConfig;
import org.pitest.testapi.TestPluginFactory;
import org.pitest.testapi.TestSuiteFinder;
import org.pitest.testapi.TestUnit;
import org.pitest.testapi.TestUnitFinder;

/** Gives PIT foretest's own tests, under their numbers, so that both mean the same by a test in any framework. */
public final class Tests implements TestPluginFactory, Configuration {
    private final Map<String, List<TestUnit>> byClass = new HashMap<>();

    @Override
    public String name() {
        return "foretest";
    }

    @Override
    public String description() {
        return "foretest's tests";
    }

    @Override
    public Configuration createTestFrameworkConfiguration(
            TestGroupConfig groups,
            ClassByteArraySource source,
            Collection<String> runners,
            Collection<String> methods) {
        String job = System.getProperty("foretest.job");
        try {
            if (job != null && byClass.isEmpty()) {
                for (JobTest test : JobTest.of(Wire.read(job))) {
                    byClass.computeIfAbsent(test.homeClass, key -> new ArrayList<>())
                            .add(new Unit(test));
                }
            }
        } catch (IOException cause) {
            throw new UncheckedIOException(cause);
        }
        return this;
    }

    @Override
    public int priority() {
        return 0;
    }

    @Override
    public TestUnitFinder testUnitFinder() {
        return (type, listener) -> byClass.getOrDefault(type.getName(), Collections.emptyList());
    }

    /** Not empty, or PIT's JUnit plugin would be asked next. */
    @Override
    public TestSuiteFinder testSuiteFinder() {
        return Collections::singletonList;
    }

    @Override
    public Optional<PitHelpError> verifyEnvironment() {
        return Optional.empty();
    }

    /** Leaves an empty file for foretest to find. */
    static void touch(Path note) {
        try {
            if (!Files.exists(note)) {
                Files.write(note, new byte[0]);
            }
        } catch (IOException | SecurityException testForbidsIt) {
            return;
        }
    }

    private static final class Unit extends AbstractTestUnit {
        private final JobTest test;

        Unit(JobTest test) {
            super(new Description(test.number, test.homeClass));
            this.test = test;
        }

        @Override
        public void execute(ResultCollector collector) {
            collector.notifyStart(getDescription());
            Case result = Clashes.run(test);
            if (result.outcome() == Case.Outcome.FAILED) {
                collector.notifyEnd(getDescription(), result.failure());
                return;
            }
            // PIT drops a test that fails on the original without saying which, so foretest is told who passed.
            touch(Paths.get(System.getProperty("foretest.passed"), test.number));
            collector.notifyEnd(getDescription());
        }
    }
}
