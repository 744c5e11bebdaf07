package foretest.runner;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.platform.engine.ConfigurationParameters;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.launcher.EngineFilter;
import org.junit.platform.launcher.Launcher;
import org.junit.platform.launcher.LauncherDiscoveryRequest;
import org.junit.platform.launcher.TagFilter;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.TestPlan;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** JUnit 5 and later. A test's selectors are unique ids, which Jupiter runs in the order they are given. */
final class JUnitPlatform extends Framework {
    private static final String PARALLEL = "junit.jupiter.execution.parallel.enabled";
    private static final String METHOD_ORDER = "junit.jupiter.testmethod.order.default";
    private static final String CLASS_ORDER = "junit.jupiter.testclass.order.default";
    private static final String AUTODETECTION = "junit.jupiter.extensions.autodetection.";

    private final Launcher launcher;
    private AutoCloseable session;

    JUnitPlatform() throws ReflectiveOperationException {
        Launcher opened;
        try {
            session = (AutoCloseable)
                    LauncherFactory.class.getMethod("openSession").invoke(null);
            opened = (Launcher) load("org.junit.platform.launcher.LauncherSession")
                    .getMethod("getLauncher")
                    .invoke(session);
        } catch (NoSuchMethodException beforeSessions) {
            opened = LauncherFactory.create();
        }
        launcher = opened;
    }

    @Override
    void close() throws Exception {
        if (session != null) {
            session.close();
        }
    }

    /** The engines that wrap JUnit 4 and TestNG cannot be given an order, so those are driven directly. */
    private static LauncherDiscoveryRequestBuilder request() {
        return LauncherDiscoveryRequestBuilder.request()
                .filters(EngineFilter.excludeEngines("junit-vintage", "testng"))
                .configurationParameter(PARALLEL, "false");
    }

    @Override
    List<Case> list(List<Class<?>> classes) {
        LauncherDiscoveryRequestBuilder builder = request();
        classes.forEach(type -> builder.selectors(DiscoverySelectors.selectClass(type)));
        if (!setting("group").isEmpty()) {
            builder.filters(TagFilter.includeTags(setting("group")));
        }
        if (!setting("excluded-group").isEmpty()) {
            builder.filters(TagFilter.excludeTags(setting("excluded-group")));
        }
        // A critical issue would fail the whole engine, but does not show when single tests are selected.
        builder.configurationParameter("junit.platform.discovery.issue.failure.phase", "discovery");
        ConfigurationParameters own = LauncherDiscoveryRequestBuilder.request().build().getConfigurationParameters();
        if (own.getBoolean(PARALLEL).orElse(false)) {
            Lister.differs("JUnit's `" + PARALLEL + "` is not followed: a JVM runs one test at a time");
        }
        for (String order : Arrays.asList(CLASS_ORDER, METHOD_ORDER)) {
            if (!own.get(order).orElse("").matches("|.*Random")) {
                Lister.differs("JUnit's `" + order + "` is not followed: the tests run in foretest's order");
            }
        }
        PlatformPlan tests = new PlatformPlan();
        TestPlan plan = launcher.discover(builder.filters(tests.classTemplateFinder()).build());
        return tests.read(plan);
    }

    /** Jupiter names invocations only as it runs, so it is run with an extension that skips them. */
    @Override
    void findInvocations(List<Case> tests) {
        Map<String, Case> owners = new HashMap<>();
        for (Case test : tests) {
            String id = test.selectors.get(0);
            if (test.selectors.size() == 1 && id.startsWith("[engine:junit-jupiter]") && UniqueIds.isTemplate(id)) {
                owners.put(id, test);
            }
        }
        if (owners.isEmpty() || !setting("helper").contains("JupiterDryRun")) {
            return;
        }
        LauncherDiscoveryRequestBuilder builder = request();
        if (!builder.build().getConfigurationParameters().getBoolean(AUTODETECTION + "enabled").orElse(false)) {
            builder.configurationParameter(AUTODETECTION + "enabled", "true")
                    .configurationParameter(AUTODETECTION + "include", "foretest.runner.JupiterDryRun");
        }
        builder.configurationParameter("foretest.dry-run", "true");
        owners.keySet().forEach(id -> builder.selectors(DiscoverySelectors.selectUniqueId(id)));
        Set<Case> whole = new HashSet<>();
        launcher.execute(builder.build(), new TestExecutionListener() {
            @Override
            public void dynamicTestRegistered(TestIdentifier node) {
                String id = node.getUniqueId();
                Case test = UniqueIds.owner(owners, id);
                if (test != null && node.isTest()) {
                    test.invocations.put(UniqueIds.caseName(id), id);
                    test.sequence = id.contains("/[dynamic-") ? test.name : "";
                }
            }

            @Override
            public void executionFinished(TestIdentifier node, TestExecutionResult result) {
                // Then there may be invocations that did not show.
                if (result.getStatus() != TestExecutionResult.Status.SUCCESSFUL) {
                    String container = UniqueIds.withoutClassInvocations(node.getUniqueId());
                    whole.add(UniqueIds.owner(owners, container));
                    owners.keySet().stream()
                            .filter(id -> id.startsWith(container))
                            .forEach(id -> whole.add(owners.get(id)));
                }
            }
        });
        whole.stream().filter(Objects::nonNull).forEach(test -> test.invocations.clear());
    }

    @Override
    boolean run(Batch batch) {
        LauncherDiscoveryRequestBuilder builder = request().configurationParameter(METHOD_ORDER, "");
        Events events = new Events(batch);
        // The methods of a parameterised class take turns, once for each of its invocations.
        boolean hasOneTest = batch.cases.stream().map(Case::testName).distinct().count() == 1;
        // By the node of the plan that they are, or that they will appear under.
        Map<String, List<String>> planned = new HashMap<>();
        // Selecting a test is much quicker than selecting each of its invocations.
        String wholeTest = null;
        for (Case test : batch.cases) {
            if (test.hasAllSiblings) {
                wholeTest = test.testName();
                String template = UniqueIds.planned(UniqueIds.withoutClassInvocations(test.selectors.get(0)));
                builder.selectors(DiscoverySelectors.selectUniqueId(template));
            }
            for (String id : test.selectors) {
                if (!hasOneTest && id.contains("class-template:")) {
                    return false;
                }
                if (!test.testName().equals(wholeTest)) {
                    builder.selectors(DiscoverySelectors.selectUniqueId(id));
                }
                events.owners.put(id, test);
                planned.computeIfAbsent(UniqueIds.planned(id), key -> new ArrayList<>()).add(id);
            }
            events.remaining.put(test, test.selectors.size());
        }
        LauncherDiscoveryRequest request = builder.build();
        if (batch.cases.size() > 1) {
            TestPlan plan = launcher.discover(request);
            List<String> order = new ArrayList<>();
            plan.getRoots().forEach(engine -> addInOrder(plan, engine, planned, order));
            if (!batch.accepts(order.stream().map(events.owners::get).collect(Collectors.toList()))) {
                return false;
            }
        }
        launcher.execute(request, events);
        return true;
    }

    private static void addInOrder(
            TestPlan plan, TestIdentifier node, Map<String, List<String>> planned, List<String> order) {
        planned.getOrDefault(node.getUniqueId(), Collections.emptyList()).stream()
                .sorted(Comparator.comparing(UniqueIds::sortKey))
                .forEach(order::add);
        plan.getChildren(node).forEach(child -> addInOrder(plan, child, planned, order));
    }

    private static final class Events implements TestExecutionListener {
        private final Batch batch;
        /** By selector. */
        private final Map<String, Case> owners = new HashMap<>();

        private final Map<Case, Integer> remaining = new HashMap<>();

        Events(Batch batch) {
            this.batch = batch;
        }

        private Case caseOf(TestIdentifier node) {
            return UniqueIds.owner(owners, node.getUniqueId());
        }

        @Override
        public void executionStarted(TestIdentifier node) {
            Case test = caseOf(node);
            if (test != null) {
                batch.enter(test);
            }
        }

        @Override
        public void executionSkipped(TestIdentifier node, String reason) {
            Case test = caseOf(node);
            if (test != null) {
                batch.start(test);
                count(test, node);
            }
        }

        @Override
        public void executionFinished(TestIdentifier node, TestExecutionResult result) {
            Case test = caseOf(node);
            if (result.getStatus() == TestExecutionResult.Status.FAILED) {
                batch.fail(test, result.getThrowable().orElse(null));
            } else if (test != null && node.isTest() && result.getStatus() == TestExecutionResult.Status.SUCCESSFUL) {
                test.pass();
            }
            if (test != null) {
                count(test, node);
            }
        }

        private void count(Case test, TestIdentifier node) {
            String id = node.getUniqueId();
            if (owners.containsKey(id) || owners.containsKey(UniqueIds.withoutClassInvocations(id))) {
                if (test.ran) {
                    batch.leave(test);
                }
                if (remaining.merge(test, -1, Integer::sum) == 0) {
                    batch.complete(test);
                }
            }
        }
    }
}
