package foretest.runner;

import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.testng.IAlterSuiteListener;
import org.testng.ISuite;
import org.testng.ISuiteListener;
import org.testng.ITestNGListener;
import org.testng.ITestNGMethod;
import org.testng.TestNG;
import org.testng.xml.XmlClass;
import org.testng.xml.XmlMethodSelector;
import org.testng.xml.XmlSuite;
import org.testng.xml.XmlTest;

/**
 * TestNG. Each batch loads the whole suite, so that suite set-up runs wherever it is declared. A test's
 * selectors are the tests that must have passed for it to run.
 */
final class TestNg extends Framework {
    /** The last selector has the say, and that of TestNG has priority 10. */
    private static final int AFTER_OWN_SELECTOR = 9999;

    @Override
    boolean spansClasses() {
        return true;
    }

    @Override
    String engine() {
        return "testng";
    }

    @Override
    List<Case> list(List<Class<?>> classes) {
        if (setting("suite").isEmpty() && classes.stream().noneMatch(TestNg::isAnnotated)) {
            return Collections.emptyList();
        }
        List<ITestNGMethod> methods = new ArrayList<>();
        int[] suitesLeft = {0};
        IAlterSuiteListener counter = new IAlterSuiteListener() {
            @Override
            public void alter(List<XmlSuite> suites) {
                suitesLeft[0] = flatten(suites).size();
            }
        };
        ISuiteListener lister = new ISuiteListener() {
            @Override
            public void onStart(ISuite suite) {
                methods.addAll(suite.getAllMethods());
                if (--suitesLeft[0] == 0) {
                    throw new Listed();
                }
            }

            @Override
            public void onFinish(ISuite suite) {}
        };
        try {
            // With several suites all but the last are run, and then as dry runs of no tests.
            System.setProperty("testng.mode.dryrun", "true");
            prepare(counter, lister, new TestNgEvents.Order(Collections.emptyList()))
                    .run();
        } catch (Listed beforeAnythingRan) {
            System.clearProperty("testng.mode.dryrun");
        }
        return new ArrayList<>(describe(methods));
    }

    private static Collection<Case> describe(List<ITestNGMethod> methods) {
        methods.sort(Comparator.comparing(
                        (ITestNGMethod method) -> method.getRealClass().getName())
                .thenComparing(ITestNGMethod::getPriority)
                .thenComparing(ITestNGMethod::getMethodName));
        Map<String, Set<String>> places = new LinkedHashMap<>();
        for (ITestNGMethod method : methods) {
            XmlTest test = method.getXmlTest();
            places.computeIfAbsent(name(method), key -> new TreeSet<>())
                    .add(test.getSuite().getName() + "/" + test.getName());
        }
        // Order holds within one <test> of a suite file. A method that is in several makes a batch by itself.
        Map<String, Case> cases = new LinkedHashMap<>();
        places.forEach((name, where) -> cases.put(
                name, new Case(name, where.size() == 1 ? where.iterator().next() : name, Collections.emptyList())));
        for (ITestNGMethod method : methods) {
            List<String> needs = cases.get(name(method)).needs;
            for (ITestNGMethod other : methods) {
                boolean earlier =
                        other.getRealClass() == method.getRealClass() && other.getPriority() < method.getPriority();
                if ((earlier && !dependsOn(other, method) || dependsOn(method, other))
                        && !needs.contains(name(other))) {
                    needs.add(name(other));
                }
                if (dependsOn(method, other) && !method.isAlwaysRun()) {
                    cases.get(name(method)).selectors.add(name(other));
                }
            }
        }
        return cases.values();
    }

    static String name(ITestNGMethod method) {
        return method.getRealClass().getName() + "#" + method.getMethodName();
    }

    static boolean dependsOn(ITestNGMethod method, ITestNGMethod other) {
        for (String pattern : method.getMethodsDependedUpon()) {
            int dot = pattern.lastIndexOf('.');
            boolean sameClass = other.getRealClass() == method.getRealClass();
            boolean inClass = sameClass
                    || dot > 0
                            && pattern.substring(0, dot)
                                    .equals(other.getRealClass().getName());
            if (other != method && inClass && other.getMethodName().matches(pattern.substring(dot + 1))) {
                return true;
            }
        }
        for (String pattern : method.getGroupsDependedUpon()) {
            if (other != method && Arrays.stream(other.getGroups()).anyMatch(group -> group.matches(pattern))) {
                return true;
            }
        }
        return false;
    }

    @Override
    boolean run(Batch batch) {
        prepare(new TestNgEvents.Order(batch.cases), new TestNgEvents(batch)).run();
        return true;
    }

    private static TestNG prepare(ITestNGListener... listeners) {
        TestNG testng = new TestNG(false);
        testng.setVerbose(0);
        if (setting("suite").isEmpty()) {
            testng.setXmlSuites(new ArrayList<>(Collections.singletonList(suiteOfScannedClasses())));
        } else {
            testng.setTestSuites(setting("suite"));
            if (!setting("group").isEmpty()) {
                testng.setGroups(Groups.expression("group"));
            }
            if (!setting("excluded-group").isEmpty()) {
                testng.setExcludedGroups(Groups.expression("excluded-group"));
            }
        }
        testng.addListener((ITestNGListener) new Serial());
        for (ITestNGListener listener : listeners(ITestNGListener.class)) {
            testng.addListener(listener);
        }
        for (ITestNGListener listener : listeners) {
            testng.addListener(listener);
        }
        return testng;
    }

    private static XmlSuite suiteOfScannedClasses() {
        XmlSuite suite = new XmlSuite();
        suite.setName("Surefire suite");
        XmlTest test = new XmlTest(suite);
        test.setName("Surefire test");
        if (MethodPatterns.exist()
                || Stream.of("group", "excluded-group").anyMatch(key -> !setting(key).isEmpty())) {
            XmlMethodSelector selector = new XmlMethodSelector();
            selector.setName(TestNgSelector.class.getName());
            selector.setPriority(AFTER_OWN_SELECTOR);
            test.setMethodSelectors(new ArrayList<>(Collections.singletonList(selector)));
        }
        Unloadable.others().stream().filter(TestNg::isAnnotated).forEach(type -> test.getXmlClasses()
                .add(new XmlClass(type)));
        return suite;
    }

    private static boolean isAnnotated(Class<?> type) {
        List<AnnotatedElement> elements = new ArrayList<>();
        for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
            elements.add(owner);
            Collections.addAll(elements, owner.getDeclaredMethods());
        }
        return !Modifier.isAbstract(type.getModifiers())
                && elements.stream()
                        .flatMap(element -> Arrays.stream(element.getAnnotations()))
                        .anyMatch(annotation ->
                                annotation.annotationType().getName().startsWith("org.testng.annotations."));
    }

    private static List<XmlSuite> flatten(List<XmlSuite> suites) {
        List<XmlSuite> all = new ArrayList<>(suites);
        suites.forEach(suite -> all.addAll(flatten(suite.getChildSuites())));
        return all;
    }

    /** One test at a time, in no order but the interceptor's. */
    private static final class Serial implements IAlterSuiteListener {
        @Override
        public void alter(List<XmlSuite> suites) {
            for (XmlSuite suite : flatten(suites)) {
                suite.setParallel(XmlSuite.ParallelMode.NONE);
                suite.setDataProviderThreadCount(1);
                for (XmlTest test : suite.getTests()) {
                    test.setParallel(XmlSuite.ParallelMode.NONE);
                    test.setPreserveOrder(Boolean.FALSE);
                }
            }
        }
    }

    private static final class Listed extends RuntimeException {
        private static final long serialVersionUID = 1;
    }
}
