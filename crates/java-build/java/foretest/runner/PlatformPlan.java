package foretest.runner;

import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.platform.engine.FilterResult;
import org.junit.platform.engine.TestSource;
import org.junit.platform.engine.support.descriptor.ClassSource;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.PostDiscoveryFilter;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.TestPlan;

/** Finds and names the tests in a plan of the JUnit Platform. A test is a method, or else a leaf of the plan. */
final class PlatformPlan {
    /** The methods of parameterised classes, by id. The finished plan no longer has them. */
    private final Map<String, MethodSource> repeated = new LinkedHashMap<>();
    /** By top class and name. */
    private final Map<String, Case> cases = new LinkedHashMap<>();
    /** How often each name of a leaf has come up under each top class. */
    private final Map<String, Integer> seen = new HashMap<>();

    private TestPlan plan;

    /** To be the last filter of the request. It lets everything pass. */
    PostDiscoveryFilter classTemplateFinder() {
        return node -> {
            String id = node.getUniqueId().toString();
            TestSource source = node.getSource().orElse(null);
            if (source instanceof MethodSource && UniqueIds.repeatsWithItsClass(id)) {
                repeated.put(id, (MethodSource) source);
            }
            return FilterResult.included(null);
        };
    }

    List<Case> read(TestPlan discovered) {
        plan = discovered;
        for (TestIdentifier engine : plan.getRoots()) {
            if (Framework.isEngineWanted(engine.getUniqueId().replaceAll("^\\[engine:|]$", ""))) {
                plan.getChildren(engine).forEach(top -> collect(top, null, null));
            }
        }
        Map<String, List<Case>> byClass = new LinkedHashMap<>();
        for (Case test : cases.values()) {
            byClass.computeIfAbsent(test.root + " " + test.className(), key -> new ArrayList<>()).add(test);
        }
        for (List<Case> members : byClass.values()) {
            if (declaresOrder(members.get(0).className())) {
                Case.chain(members);
            }
        }
        return new ArrayList<>(cases.values());
    }

    private void collect(TestIdentifier node, String root, String outer) {
        String id = node.getUniqueId();
        TestSource source = node.getSource().orElse(null);
        if (source instanceof MethodSource) {
            addMethod((MethodSource) source, root, id);
            return;
        }
        String type = source instanceof ClassSource ? ((ClassSource) source).getClassName() : outer;
        type = type == null ? node.getDisplayName().replace('#', ' ') : type;
        String top = root == null ? type : root;
        if (!plan.getChildren(node).isEmpty()) {
            for (TestIdentifier child : plan.getChildren(node)) {
                collect(child, top, type);
            }
        } else if (repeated.keySet().stream().anyMatch(method -> method.startsWith(id))) {
            repeated.forEach((method, declared) -> {
                if (method.startsWith(id)) {
                    addMethod(declared, top, method);
                }
            });
        } else {
            // Leaves that share a display name, as Cucumber's examples do, are numbered from the second on.
            String name = type + "#" + (node.isTest() ? node.getDisplayName() : "all");
            int number = seen.merge(top + " " + name, 1, Integer::sum);
            Case test = add(number == 1 ? name : name + " [" + number + "]", top, id);
            // Nothing but its id says whether a leaf of another suite is the same one.
            test.suiteSetUp += id.substring(id.lastIndexOf("[engine:"));
        }
    }

    private void addMethod(MethodSource method, String root, String id) {
        if (MethodPatterns.accept(method.getClassName(), method.getMethodName())) {
            add(method.getClassName() + "#" + method.getMethodName(), root == null ? method.getClassName() : root, id);
        }
    }

    private Case add(String name, String root, String id) {
        Case test = cases.computeIfAbsent(root + " " + name, key -> new Case(name, root, Collections.emptyList()));
        test.selectors.add(id);
        if (id.startsWith("[engine:junit-platform-suite]") && configuresItsTests(root)) {
            test.suiteSetUp = root;
        }
        return test;
    }

    private static boolean configuresItsTests(String suite) {
        return classAndMethods(suite)
                .flatMap(element -> Arrays.stream(element.getAnnotations()))
                .anyMatch(one -> one.annotationType().getSimpleName().matches(".*Configuration.*|(Before|After)Suite"));
    }

    private static boolean declaresOrder(String name) {
        return classAndMethods(name)
                .anyMatch(element -> has(element, element instanceof Class ? "TestMethodOrder" : "Order"));
    }

    /** With those that it inherits. */
    private static Stream<AnnotatedElement> classAndMethods(String name) {
        List<AnnotatedElement> elements = new ArrayList<>();
        try {
            for (Class<?> type = Framework.load(name); type != null; type = type.getSuperclass()) {
                elements.add(type);
                Collections.addAll(elements, type.getDeclaredMethods());
            }
        } catch (ClassNotFoundException notAClass) {
            return Stream.empty();
        }
        return elements.stream();
    }

    private static boolean has(AnnotatedElement element, String simpleName) {
        for (Annotation annotation : element.getAnnotations()) {
            if (annotation.annotationType().getName().equals("org.junit.jupiter.api." + simpleName)) {
                return !annotation.toString().contains("Random");
            }
        }
        return false;
    }
}
