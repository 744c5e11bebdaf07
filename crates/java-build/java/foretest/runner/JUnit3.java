package foretest.runner;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import junit.extensions.ActiveTestSuite;
import junit.extensions.TestDecorator;
import junit.framework.AssertionFailedError;
import junit.framework.Test;
import junit.framework.TestCase;
import junit.framework.TestResult;
import junit.framework.TestSuite;

/**
 * JUnit 3's test cases and {@code suite()} methods, which JUnit 4 can neither filter in depth nor sort. A selector is
 * a test's name; after {@code 2:}, only the second member with that name.
 */
final class JUnit3 extends Framework {
    /** Whether the class is written for JUnit 3 and holds only tests of that kind. */
    static boolean owns(Class<?> type) {
        boolean hasRunner = Arrays.stream(type.getAnnotations())
                .anyMatch(annotation -> annotation.annotationType().getName().equals("org.junit.runner.RunWith"));
        if (hasRunner || Modifier.isAbstract(type.getModifiers())) {
            return false;
        }
        if (suiteMethod(type) == null) {
            return TestCase.class.isAssignableFrom(type);
        }
        try {
            return namesakes(suiteOf(type)).keySet().stream().allMatch(TestCase.class::isInstance);
        } catch (ReflectiveOperationException | LinkageError reportedAsATest) {
            return true;
        }
    }

    static Method suiteMethod(Class<?> type) {
        try {
            Method method = type.getMethod("suite");
            boolean fits =
                    Modifier.isStatic(method.getModifiers()) && Test.class.isAssignableFrom(method.getReturnType());
            return fits ? method : null;
        } catch (NoSuchMethodException none) {
            return null;
        }
    }

    private static Test suiteOf(Class<?> type) throws ReflectiveOperationException {
        Method method = suiteMethod(type);
        return method == null ? new TestSuite(type.asSubclass(TestCase.class)) : (Test) method.invoke(null);
    }

    /** Opens plain suites, but neither decorators nor suites whose tests have to run side by side. */
    private static List<Test> parts(Test test) {
        if (!(test instanceof TestSuite) || test instanceof ActiveTestSuite) {
            return Collections.singletonList(test);
        }
        List<Test> parts = new ArrayList<>();
        for (int i = 0; i < ((TestSuite) test).testCount(); i++) {
            parts.addAll(parts(((TestSuite) test).testAt(i)));
        }
        return parts;
    }

    /** Each leaf, in order, with the leaf that gives its test the name. */
    private static Map<Test, Test> namesakes(Test test) {
        if (test instanceof TestDecorator) {
            return namesakes(((TestDecorator) test).getTest());
        }
        if (!(test instanceof TestSuite)) {
            return Collections.singletonMap(test, test);
        }
        Map<Test, Test> leaves = new LinkedHashMap<>();
        for (int i = 0; i < ((TestSuite) test).testCount(); i++) {
            leaves.putAll(namesakes(((TestSuite) test).testAt(i)));
        }
        if (test instanceof ActiveTestSuite) {
            leaves.replaceAll((leaf, namesake) -> leaves.keySet().iterator().next());
        }
        return leaves;
    }

    private static String name(Test leaf, String root) {
        String type = leaf.getClass().getName();
        // JUnit reports a malformed class through a test of its own, named "warning".
        return (type.startsWith("junit.framework.") ? root : type) + "#" + ((TestCase) leaf).getName();
    }

    @Override
    String engine() {
        return "junit-vintage";
    }

    @Override
    List<Case> list(List<Class<?>> classes) {
        List<Case> cases = new ArrayList<>();
        for (Class<?> type : classes) {
            // These tests belong to no group.
            if (Groups.accept(Collections.emptyList(), Object::equals) && owns(type)) {
                cases.addAll(list(type));
            }
        }
        return cases;
    }

    private static List<Case> list(Class<?> type) {
        String root = type.getName();
        // Reflection gives the methods in an order that differs from run to run.
        Map<String, Case> cases = suiteMethod(type) == null ? new TreeMap<>() : new LinkedHashMap<>();
        Test suite;
        try {
            suite = suiteOf(type);
        } catch (ReflectiveOperationException | LinkageError failure) {
            return Collections.singletonList(new Case(root + "#initializationError", root, Collections.emptyList()));
        }
        Set<Case> sideBySide = new HashSet<>();
        for (Test part : parts(suite)) {
            namesakes(part).forEach((leaf, namesake) -> {
                String name = name(namesake, root);
                Case test = cases.computeIfAbsent(name, key -> new Case(name, root, Collections.singletonList(name)));
                int number = test.invocations.size() + 1;
                test.invocations.put("[" + number + "]", number + ":" + name);
                test.suiteSetUp += (part instanceof TestDecorator ? part.getClass().getName() : "") + ";";
                test.sequence = suiteMethod(type) == null ? "" : root + " " + test.className();
                if (leaf != namesake) {
                    sideBySide.add(test);
                }
            });
        }
        sideBySide.forEach(test -> test.invocations.clear());
        List<Case> wanted = new ArrayList<>(cases.values());
        wanted.removeIf(test -> !MethodPatterns.accept(test.className(), test.name.split("#", 2)[1]));
        return wanted;
    }

    @Override
    boolean run(Batch batch) throws ReflectiveOperationException {
        List<Test> parts;
        try {
            parts = parts(suiteOf(load(batch.root())));
        } catch (InvocationTargetException failure) {
            batch.broken(failure.getCause());
            return true;
        }
        Map<String, Case> bySelector = new HashMap<>();
        batch.cases.forEach(test -> test.selectors.forEach(selector -> bySelector.put(selector, test)));
        Map<Case, List<Member>> members = new HashMap<>();
        Map<String, Integer> seen = new HashMap<>();
        int position = 0;
        for (Test part : parts) {
            for (Map.Entry<Test, Test> leaf : namesakes(part).entrySet()) {
                String name = name(leaf.getValue(), batch.root());
                String numbered = seen.merge(name, 1, Integer::sum) + ":" + name;
                Case test = bySelector.getOrDefault(name, bySelector.get(numbered));
                members.computeIfAbsent(test, key -> new ArrayList<>())
                        .add(new Member(test, part, leaf.getKey(), position++));
            }
        }
        List<Case> found = new ArrayList<>(batch.cases);
        found.removeIf(test -> !members.containsKey(test));
        if (!batch.accepts(found)) {
            return false;
        }
        // Members of one decorator that keep its order share its set-up.
        List<Member> together = new ArrayList<>();
        for (Case test : batch.cases) {
            for (Member member : members.get(test)) {
                Member last = together.isEmpty() ? null : together.get(together.size() - 1);
                if (last != null && (last.part != member.part || last.position > member.position)) {
                    last.part.run(new Chosen(batch, together));
                    if (last.test != test) {
                        batch.complete(last.test);
                    }
                    together.clear();
                }
                together.add(member);
            }
        }
        together.get(0).part.run(new Chosen(batch, together));
        return true;
    }

    /** A leaf of the suite, with the outermost decorator that it is in, or else itself. */
    private static final class Member {
        final Case test;
        final Test part;
        final Test leaf;
        final int position;

        Member(Case test, Test part, Test leaf, int position) {
            this.test = test;
            this.part = part;
            this.leaf = leaf;
            this.position = position;
        }
    }

    /** Lets only some members run, of all that a decorator holds. */
    private static final class Chosen extends TestResult {
        private final Batch batch;
        private final Map<Test, Case> owners = new LinkedHashMap<>();
        private Case latest;

        Chosen(Batch batch, List<Member> members) {
            this.batch = batch;
            members.forEach(member -> owners.put(member.leaf, member.test));
        }

        @Override
        protected void run(TestCase leaf) {
            Case test = owners.get(leaf);
            if (test != null) {
                synchronized (this) {
                    batch.enter(test);
                    latest = test;
                }
                super.run(leaf);
                synchronized (this) {
                    test.pass();
                    batch.leave(test);
                }
            }
        }

        /** A decorator's failing set-up fails all its members, and its failing tear-down the last. */
        @Override
        public synchronized void addError(Test where, Throwable failure) {
            Case own = owners.getOrDefault(where, latest);
            for (Case test : own == null ? owners.values() : Collections.singleton(own)) {
                batch.enter(test);
                batch.fail(test, failure);
            }
        }

        @Override
        public synchronized void addFailure(Test where, AssertionFailedError failure) {
            addError(where, failure);
        }
    }
}
