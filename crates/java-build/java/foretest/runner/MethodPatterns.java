package foretest.runner;

import java.io.File;
import java.lang.reflect.Method;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Patterns for single methods: Surefire's, such as {@code !*Test#slow*}, as the project's own Surefire reads them,
 * and Gradle's, such as {@code *Test.slow*}.
 */
final class MethodPatterns {
    private static Object resolver;
    private static Method shouldRun;

    private MethodPatterns() {}

    static boolean exist() {
        return Stream.of("method-patterns", "include-test", "include-test-too", "exclude-test")
                .anyMatch(key -> !Framework.setting(key).isEmpty());
    }

    static boolean accept(String className, String method) {
        Predicate<String> matches = pattern -> gradleMatches(pattern, className, method);
        // Gradle's command line narrows what its build script includes.
        return Stream.of("include-test", "include-test-too")
                        .map(Framework::setting)
                        .allMatch(wanted -> wanted.isEmpty() || wanted.stream().anyMatch(matches))
                && Framework.setting("exclude-test").stream().noneMatch(matches)
                && surefireAccepts(className, method);
    }

    /** A pattern with a capital first letter leaves out the package. A class brings its nested classes. */
    private static boolean gradleMatches(String pattern, String className, String method) {
        boolean isSimple = !pattern.isEmpty() && Character.isUpperCase(pattern.charAt(0));
        String type = isSimple ? className.substring(className.lastIndexOf('.') + 1) : className;
        String regex = Pattern.quote(pattern).replace("*", "\\E.*\\Q");
        return (type + "." + method).matches(regex) || type.matches(regex + "(\\$.*)?");
    }

    private static boolean surefireAccepts(String className, String method) {
        // The class that reads them, the patterns, and the class path.
        List<String> setting = Framework.setting("method-patterns");
        if (setting.isEmpty()) {
            return true;
        }
        try {
            if (resolver == null) {
                Class<?> type = loader(setting.subList(2, setting.size())).loadClass(setting.get(0));
                shouldRun = type.getMethod("shouldRun", String.class, String.class);
                resolver = type.getConstructor(String.class).newInstance(setting.get(1));
            }
            return (Boolean) shouldRun.invoke(resolver, className.replace('.', '/') + ".class", method);
        } catch (ReflectiveOperationException | MalformedURLException cause) {
            throw new IllegalStateException("could not apply Surefire's patterns " + setting.get(1), cause);
        }
    }

    /** Apart from the tests' class path, which must not see Surefire's libraries. */
    private static ClassLoader loader(List<String> jars) throws MalformedURLException {
        URL[] urls = new URL[jars.size()];
        for (int i = 0; i < urls.length; i++) {
            urls[i] = new File(jars.get(i)).toURI().toURL();
        }
        return new URLClassLoader(urls, null);
    }
}
