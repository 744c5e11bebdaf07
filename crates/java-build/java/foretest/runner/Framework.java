package foretest.runner;

import foretest.Wire;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** A test framework. Only those on the project's class path are compiled, so they are loaded by name. */
public abstract class Framework {
    private static final Map<String, Framework> LOADED = new HashMap<>();
    private static final Map<String, List<String>> SETTING_BY_KEY = new ConcurrentHashMap<>();
    private static List<List<String>> settings;

    Framework() {}

    /** The tests that it finds in these classes, in its own order. */
    abstract List<Case> list(List<Class<?>> classes) throws Exception;

    /** Returns false, having run nothing, if it cannot run the batch in its order. */
    abstract boolean run(Batch batch) throws Exception;

    /** Whether a batch may hold tests of several classes. */
    boolean spansClasses() {
        return false;
    }

    /** Finds the invocations of these tests, where listing the tests does not show them. */
    void findInvocations(List<Case> tests) {}

    void close() throws Exception {}

    /** The engine that runs all its tests on the JUnit Platform, or null. */
    String engine() {
        return null;
    }

    static boolean isEngineWanted(String engine) {
        return (setting("engine").isEmpty() || setting("engine").contains(engine))
                && !setting("excluded-engine").contains(engine);
    }

    public static Framework named(String name) {
        return LOADED.computeIfAbsent(name, key -> {
            try {
                return (Framework) Class.forName("foretest.runner." + name)
                        .getDeclaredConstructor()
                        .newInstance();
            } catch (ReflectiveOperationException cause) {
                throw new IllegalStateException("could not start " + name, cause);
            }
        });
    }

    static void closeAll() throws Exception {
        for (Framework framework : LOADED.values()) {
            framework.close();
        }
    }

    /** The values of one of the module's settings, such as framework, class, group or suite. */
    static List<String> setting(String key) {
        try {
            if (settings == null) {
                settings = Wire.read(System.getProperty("foretest.settings"));
            }
        } catch (IOException cause) {
            throw new IllegalStateException("could not read the module's settings", cause);
        }
        return new ArrayList<>(SETTING_BY_KEY.computeIfAbsent(key, name -> Wire.values(settings, name)));
    }

    /** New instances of those listeners of the build's settings that are of this kind. */
    static <T> List<T> listeners(Class<T> kind) {
        List<T> listeners = new ArrayList<>();
        for (String name : setting("listener")) {
            try {
                if (kind.isAssignableFrom(load(name))) {
                    listeners.add(kind.cast(load(name).getDeclaredConstructor().newInstance()));
                }
            } catch (ReflectiveOperationException cause) {
                throw new IllegalStateException("could not make the listener " + name, cause);
            }
        }
        return listeners;
    }

    /** Sets the system properties given as {@code name=value}. Surefire too sets them only once the JVM is up. */
    static void setProperties(List<String> properties) {
        for (String property : properties) {
            int equals = property.indexOf('=');
            System.setProperty(property.substring(0, equals), property.substring(equals + 1));
        }
    }

    /** Loads a class without running its static initialiser. */
    static Class<?> load(String name) throws ClassNotFoundException {
        return Class.forName(name, false, Framework.class.getClassLoader());
    }
}
