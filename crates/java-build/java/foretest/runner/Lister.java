package foretest.runner;

import foretest.Wire;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Writes a module's tests to a file, without running any. */
public final class Lister {
    private static final StringBuilder OUT = new StringBuilder();

    private Lister() {}

    /** The arguments are the file, {@code tests} or {@code cases}, and then system properties. */
    public static void main(String[] args) {
        try {
            Framework.setProperties(Arrays.asList(args).subList(2, args.length));
            write(withoutRepeats(list()), args[1].equals("cases"));
            Wire.write(args[0], OUT + Wire.line("end"));
        } catch (Throwable failure) {
            failure.printStackTrace();
            System.exit(1);
        }
        // A parameter source may have left threads behind.
        System.exit(0);
    }

    /** Notes a way in which the tests run otherwise than under the project's own command. */
    static void differs(String how) {
        OUT.append(Wire.line("difference", how));
    }

    /** Each test with its framework. */
    private static Map<Case, String> list() throws Exception {
        List<Class<?>> classes = Unloadable.others();
        List<String> own = Framework.setting("own-framework");
        Map<Case, String> tests = new LinkedHashMap<>();
        Map<Case, String> ignored = new LinkedHashMap<>();
        for (String framework : Framework.setting("framework")) {
            String engine = Framework.named(framework).engine();
            boolean isOwn = own.isEmpty() || own.contains(framework) || framework.equals("Unloadable");
            if (engine == null || Framework.isEngineWanted(engine)) {
                Framework.named(framework).list(classes).forEach(test -> (isOwn ? tests : ignored).put(test, framework));
            }
        }
        if (!ignored.isEmpty()) {
            String example = ignored.keySet().iterator().next().className();
            String then = tests.isEmpty() ? "foretest runs them all the same" : "they are left out";
            differs("the build is not set up for the framework of tests such as " + example + "; " + then);
        }
        return tests.isEmpty() ? ignored : tests;
    }

    /**
     * A test that is found by itself and through a suite counts once, as itself. Where the suite adds a set-up of its
     * own, it counts again, with the suite's name after its own.
     */
    private static Map<Case, String> withoutRepeats(Map<Case, String> all) {
        Map<String, Case> firsts = new LinkedHashMap<>();
        for (Case test : all.keySet()) {
            if (!firsts.containsKey(test.name) || isFoundByItself(test)) {
                firsts.remove(test.name);
                firsts.put(test.name, test);
            }
        }
        Map<Case, String> kept = new LinkedHashMap<>();
        Set<String> seen = new HashSet<>();
        for (Case test : firsts.values()) {
            kept.put(test, all.get(test));
            seen.add(test.name + " " + test.suiteSetUp);
        }
        all.forEach((test, framework) -> {
            if (!isFoundByItself(test) && seen.add(test.name + " " + test.suiteSetUp)) {
                String suffix = " [" + test.root + "]";
                Case again = new Case(test.name + suffix, test.root, test.selectors);
                test.needs.forEach(name -> again.needs.add(name + suffix));
                again.sequence = test.sequence;
                kept.put(again, framework);
            }
        });
        return kept;
    }

    private static boolean isFoundByItself(Case test) {
        return test.root.equals(test.className());
    }

    private static void write(Map<Case, String> tests, boolean asCases) {
        // A test in a declared order stays whole.
        Set<String> ordered = new HashSet<>();
        tests.keySet().forEach(test -> ordered.addAll(test.needs));
        Map<String, List<Case>> divisible = new LinkedHashMap<>();
        tests.forEach((test, framework) -> {
            if (asCases && test.needs.isEmpty() && !ordered.contains(test.name)) {
                divisible.computeIfAbsent(framework, key -> new ArrayList<>()).add(test);
            } else {
                test.invocations.clear();
            }
        });
        divisible.forEach((framework, some) -> Framework.named(framework).findInvocations(some));
        tests.forEach((test, framework) -> {
            if (test.invocations.size() < 2) {
                write(test, test.name, "", framework, test.selectors);
            } else {
                test.invocations.forEach((name, selector) ->
                        write(test, test.name + "::" + name, test.name, framework, Collections.singletonList(selector)));
            }
        });
    }

    private static void write(Case test, String name, String parent, String framework, List<String> selectors) {
        OUT.append(Wire.line(
                "test",
                Arrays.asList(name, parent, framework, test.root, test.sequence, ClassSetUp.of(test), test.isIgnored),
                test.needs.size(),
                test.needs,
                selectors));
    }
}
