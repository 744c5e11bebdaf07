package foretest.runner;

import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.Ignore;
import org.junit.Test;
import org.junit.internal.runners.ErrorReportingRunner;
import org.junit.runner.Description;
import org.junit.runner.Request;
import org.junit.runner.Result;
import org.junit.runner.RunWith;
import org.junit.runner.manipulation.Filter;
import org.junit.runner.manipulation.Sorter;
import org.junit.runner.notification.Failure;
import org.junit.runner.notification.RunListener;
import org.junit.runner.notification.RunNotifier;
import org.junit.runners.Parameterized;

/**
 * JUnit 4, with any runner. A test's selectors are the names of its descriptions; after {@code 0:}, only the first
 * description with that name.
 */
final class JUnit4 extends Framework {
    private static final String EVERYTHING = "*";

    /** The build's own listeners, which hear all batches as one run. */
    private List<RunListener> listeners;

    private final Result result = new Result();

    @Override
    void close() throws Exception {
        if (listeners != null) {
            for (RunListener listener : listeners) {
                listener.testRunFinished(result);
            }
        }
    }

    @Override
    String engine() {
        return "junit-vintage";
    }

    @Override
    List<Case> list(List<Class<?>> classes) throws ReflectiveOperationException {
        List<Case> cases = new ArrayList<>();
        for (Class<?> type : classes) {
            boolean hasTests = type.isAnnotationPresent(RunWith.class)
                    || JUnit3.suiteMethod(type) != null
                    || !testMethods(type).isEmpty();
            if (hasTests && !Modifier.isAbstract(type.getModifiers()) && !JUnit3.owns(type)) {
                cases.addAll(list(type));
            }
        }
        return cases;
    }

    private static List<Case> list(Class<?> type) throws ReflectiveOperationException {
        String root = type.getName();
        Map<String, Case> byName = new LinkedHashMap<>();
        Function<String, Case> named =
                name -> byName.computeIfAbsent(name, key -> new Case(name, root, Collections.singletonList(name)));
        int invocations = 0;
        if (type.isAnnotationPresent(Ignore.class)) {
            testMethods(type).stream()
                    .filter(method -> MethodPatterns.accept(root, method))
                    .forEach(method -> named.apply(root + "#" + method).isIgnored = true);
        } else {
            org.junit.runner.Runner runner = Request.aClass(type).getRunner();
            List<Description> leaves = leaves(runner.getDescription());
            if (leaves.isEmpty() && !runner.getClass().getName().startsWith("org.junit.")) {
                // Such a runner may announce its tests only as it runs them.
                boolean isWanted = isWanted(Description.createTestDescription(type, "all"), type);
                Case whole = new Case(root + "#all", root, Collections.singletonList(EVERYTHING));
                return isWanted ? Collections.singletonList(whole) : Collections.emptyList();
            }
            boolean canSplit = new HashSet<>(leaves).size() == leaves.size();
            boolean isPlain = runner.getClass().getName().matches("org.junit.runners.(JUnit4|BlockJUnit4ClassRunner)")
                    && !hasClassSetUp(type)
                    && setting("listener").isEmpty();
            Map<String, Integer> seen = new HashMap<>();
            for (Description leaf : leaves) {
                String name = name(leaf, root);
                int number = seen.merge(name, 1, Integer::sum) - 1;
                if (isWanted(leaf, type)) {
                    invocations++;
                    Case test = named.apply(name);
                    test.isIgnored = isPlain && number == 0 && leaf.getAnnotation(Ignore.class) != null;
                    test.suiteSetUp = test.className().equals(root) || !hasClassSetUp(type) ? "" : root;
                    if (canSplit && isParameterized(classOf(leaf))) {
                        test.invocations.put("[" + number + "]", number + ":" + name);
                    }
                }
            }
        }
        List<Case> cases = new ArrayList<>(byName.values());
        if (annotation(Arrays.asList(type.getAnnotations()), "org.junit.FixMethodOrder") != null) {
            if (invocations > cases.size()) {
                // The order holds within each set of parameters, so the methods cannot be taken apart.
                return Collections.singletonList(new Case(root + "#all", root, new ArrayList<>(byName.keySet())));
            }
            Case.chain(cases);
        }
        return cases;
    }

    /** Other runners may be unable to run one invocation alone. */
    private static boolean isParameterized(Class<?> type) {
        RunWith runWith = type == null ? null : type.getAnnotation(RunWith.class);
        return runWith != null && Parameterized.class.isAssignableFrom(runWith.value());
    }

    private static boolean hasClassSetUp(Class<?> suite) {
        return Stream.<AnnotatedElement>concat(Arrays.stream(suite.getMethods()), Arrays.stream(suite.getFields()))
                .flatMap(member -> Arrays.stream(member.getAnnotations()))
                .anyMatch(one -> one.annotationType().getSimpleName().matches("BeforeClass|AfterClass|ClassRule"));
    }

    private static Set<String> testMethods(Class<?> type) {
        Set<String> names = new TreeSet<>();
        for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
            for (Method method : owner.getDeclaredMethods()) {
                if (method.isAnnotationPresent(Test.class)) {
                    names.add(method.getName());
                }
            }
        }
        return names;
    }

    /** By name, as early versions of JUnit 4 lack some annotations. */
    private static Annotation annotation(Collection<Annotation> annotations, String name) {
        return annotations.stream()
                .filter(one -> one.annotationType().getName().equals(name))
                .findAny()
                .orElse(null);
    }

    private static boolean isWanted(Description leaf, Class<?> root) throws ReflectiveOperationException {
        Class<?> type = classOf(leaf) == null ? root : classOf(leaf);
        List<Class<?>> categories = new ArrayList<>(categories(leaf.getAnnotations()));
        for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
            categories.addAll(categories(Arrays.asList(owner.getAnnotations())));
        }
        return Groups.accept(categories, JUnit4::isNamed)
                && MethodPatterns.accept(type.getName(), leaf.getMethodName());
    }

    private static List<Class<?>> categories(Collection<Annotation> annotations) throws ReflectiveOperationException {
        Annotation category = annotation(annotations, "org.junit.experimental.categories.Category");
        return category == null
                ? Collections.emptyList()
                : Arrays.asList((Class<?>[])
                        category.annotationType().getMethod("value").invoke(category));
    }

    /** By the end of its own name, or by the whole name of a category that it extends. */
    private static boolean isNamed(Class<?> category, String word) {
        String name = word.replaceFirst("\\.class$", "");
        try {
            return category.getName().endsWith(name) || load(name).isAssignableFrom(category);
        } catch (ClassNotFoundException | LinkageError notAWholeName) {
            return false;
        }
    }

    /** JUnit's own way would run the class's static initialiser, which may throw. */
    private static Class<?> classOf(Description description) {
        try {
            return load(description.getClassName());
        } catch (ClassNotFoundException | LinkageError notAClass) {
            return null;
        }
    }

    private static List<Description> leaves(Description description) {
        List<Description> leaves = new ArrayList<>();
        // A class without tests has no children either.
        if (description.isTest() && (description.getMethodName() != null || classOf(description) == null)) {
            leaves.add(description);
        }
        description.getChildren().forEach(child -> leaves.addAll(leaves(child)));
        return leaves;
    }

    /** Drops what tells the invocations of one method apart: {@code adds[2]} is {@code adds}. */
    private static String name(Description leaf, String root) {
        String method = leaf.getMethodName() == null ? leaf.getDisplayName() : leaf.getMethodName();
        String type = classOf(leaf) == null ? root : leaf.getClassName();
        return type + "#" + method.replaceFirst("(?s)^([^\\[( ]+) ?[\\[(].*", "$1");
    }

    @Override
    boolean run(Batch batch) throws Exception {
        Class<?> type = load(batch.root());
        if (type.isAnnotationPresent(Ignore.class)) {
            return true;
        }
        org.junit.runner.Runner runner = Request.aClass(type).getRunner();
        Events events = new Events(batch, leaves(runner.getDescription()));
        if (!(runner instanceof ErrorReportingRunner) && !events.bySelector.containsKey(EVERYTHING)) {
            if (events.casesIn(runner.getDescription()).isEmpty()) {
                return batch.accepts(Collections.emptyList());
            }
            events.filter().apply(runner);
            new Sorter(Comparator.comparingInt(events::rank)).apply(runner);
            List<Case> invocations = events.casesIn(runner.getDescription());
            if (!batch.accepts(invocations)) {
                return false;
            }
            invocations.forEach(test -> events.remaining.merge(test, 1, Integer::sum));
        }
        if (listeners == null) {
            listeners = listeners(RunListener.class);
            for (RunListener listener : listeners) {
                listener.testRunStarted(runner.getDescription());
            }
        }
        RunNotifier notifier = new RunNotifier();
        notifier.addListener(events);
        if (!listeners.isEmpty()) {
            notifier.addListener(result.createListener());
            listeners.forEach(notifier::addListener);
        }
        runner.run(notifier);
        return true;
    }

    private static final class Events extends RunListener {
        private final Batch batch;
        private final Map<String, Case> bySelector = new HashMap<>();
        private final Map<Description, Case> byDescription = new HashMap<>();
        private final Map<Case, Integer> remaining = new HashMap<>();
        private final Map<Case, Integer> places = new HashMap<>();
        private boolean assumptionFailed;

        Events(Batch batch, List<Description> leaves) {
            this.batch = batch;
            batch.cases.forEach(test -> places.put(test, places.size()));
            batch.cases.forEach(test -> test.selectors.forEach(selector -> bySelector.put(selector, test)));
            Map<String, Integer> seen = new HashMap<>();
            for (Description leaf : leaves) {
                String name = name(leaf, batch.root());
                byDescription.putIfAbsent(leaf, bySelector.get(seen.merge(name, 1, Integer::sum) - 1 + ":" + name));
            }
        }

        private Case caseOf(Description leaf) {
            return byDescription.computeIfAbsent(
                    leaf,
                    key -> bySelector.getOrDefault(name(leaf, batch.root()), bySelector.get(EVERYTHING)));
        }

        List<Case> casesIn(Description description) {
            List<Case> cases = new ArrayList<>();
            leaves(description).stream()
                    .map(this::caseOf)
                    .filter(test -> test != null)
                    .forEach(cases::add);
            return cases;
        }

        int rank(Description description) {
            return casesIn(description).stream()
                    .mapToInt(places::get)
                    .min()
                    .orElse(0);
        }

        Filter filter() {
            return new Filter() {
                @Override
                public boolean shouldRun(Description description) {
                    return !casesIn(description).isEmpty();
                }

                @Override
                public String describe() {
                    return "the tests of one batch";
                }
            };
        }

        @Override
        public void testStarted(Description description) {
            assumptionFailed = false;
            if (caseOf(description) != null) {
                batch.enter(caseOf(description));
            }
        }

        @Override
        public void testFailure(Failure failure) {
            batch.fail(caseOf(failure.getDescription()), failure.getException());
        }

        @Override
        public void testAssumptionFailure(Failure failure) {
            assumptionFailed = true;
        }

        @Override
        public void testFinished(Description description) {
            Case test = caseOf(description);
            if (test != null) {
                if (!assumptionFailed) {
                    test.pass();
                }
                batch.leave(test);
                count(test);
            }
        }

        @Override
        public void testIgnored(Description description) {
            if (caseOf(description) != null) {
                batch.start(caseOf(description));
                count(caseOf(description));
            }
        }

        private void count(Case test) {
            if (remaining.merge(test, -1, Integer::sum) == 0) {
                batch.complete(test);
            }
        }
    }
}
