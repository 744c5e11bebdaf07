package foretest.runner;

import java.io.InputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Scanner;

/** Stands in for a test class that cannot be loaded, with one test that fails for that reason. */
final class Unloadable extends Framework {
    static Class<?> inspect(String name) throws ClassNotFoundException {
        Class<?> type = load(name);
        type.getDeclaredMethods();
        type.getMethods();
        return type;
    }

    @Override
    List<Case> list(List<Class<?>> classes) {
        List<Case> cases = new ArrayList<>();
        for (String name : setting("class")) {
            try {
                inspect(name);
            } catch (ClassNotFoundException | LinkageError failure) {
                if (setting("any-class").isEmpty() || mentionsFramework(name)) {
                    cases.add(new Case(name + "#initializationError", name, Collections.emptyList()));
                }
            }
        }
        return cases;
    }

    /** Where every class is a candidate, helpers are among them, and one that no test uses need not load. */
    private static boolean mentionsFramework(String name) {
        InputStream file = ClassLoader.getSystemResourceAsStream(name.replace('.', '/') + ".class");
        try (Scanner text = file == null ? new Scanner("Test") : new Scanner(file, "ISO-8859-1")) {
            return text.findWithinHorizon("junit|testng|Test", 0) != null;
        }
    }

    @Override
    boolean run(Batch batch) throws ClassNotFoundException {
        inspect(batch.root());
        return true;
    }

    /** The module's test classes, less those that this framework reports. */
    static List<Class<?>> others() {
        List<Class<?>> classes = new ArrayList<>();
        for (String name : setting("class")) {
            try {
                classes.add(inspect(name));
            } catch (ClassNotFoundException | LinkageError reportedAsATest) {
                continue;
            }
        }
        return classes;
    }
}
