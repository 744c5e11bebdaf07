package foretest.pit;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.pitest.classpath.CodeSource;
import org.pitest.coverage.CoverageDatabase;
import org.pitest.coverage.TestInfo;
import org.pitest.mutationtest.build.DefaultTestPrioritiser;
import org.pitest.mutationtest.build.TestPrioritiser;
import org.pitest.mutationtest.build.TestPrioritiserFactory;

/** Where only the first killer is wanted, tries a mutant's tests in foretest's order instead of PIT's. */
public final class Order implements TestPrioritiserFactory {
    /** By the name that PIT has for a test; empty for PIT's own order. */
    static final Map<String, Integer> PLACES = new HashMap<>();

    @Override
    public String description() {
        return "foretest's order";
    }

    @Override
    public TestPrioritiser makeTestPrioritiser(Properties properties, CodeSource code, CoverageDatabase coverage) {
        TestPrioritiser covering = new DefaultTestPrioritiser(coverage);
        return mutant -> {
            List<TestInfo> tests = new ArrayList<>(covering.assignTests(mutant));
            tests.sort(Comparator.comparing(test -> PLACES.getOrDefault(test.getName(), 0)));
            return tests;
        };
    }
}
