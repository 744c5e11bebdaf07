package foretest.maven;

import foretest.Wire;
import java.io.File;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;

/** Which part of the class path Surefire would put on the module path, and with which options. */
final class ModulePath {
    private static final String DESCRIPTOR = "module-info.class";

    private ModulePath() {}

    /** Nothing where Surefire uses the class path alone. */
    static String describe(Mojo surefire, String version, List<String> classPath, List<?> testClasses)
            throws ReflectiveOperationException {
        Object locations = surefire.get("locationManager");
        if (locations == null
                || Boolean.FALSE.equals(surefire.get("useModulePath"))
                || surefire.text("forkCount").equals("0")) {
            return "";
        }
        boolean isEarly = version.matches("2\\..*|3\\.0\\.0-M[1-4]");
        List<String> options = new ArrayList<>();
        File tests = (File) surefire.get("testClassesDirectory");
        if (!isEarly && new File(tests, DESCRIPTOR).exists()) {
            Collections.addAll(options, "--add-modules", "ALL-MODULE-PATH");
            if (classPath.stream().anyMatch(entry -> entry.contains("junit-platform-commons"))) {
                String commons = "--add-opens=org.junit.platform.commons/org.junit.platform.commons.";
                Collections.addAll(options, commons + "util=ALL-UNNAMED", commons + "logging=ALL-UNNAMED");
            }
            return Wire.line("module-path", classPath) + Wire.line("module-options", options);
        }
        Object classes = surefire.get("classesDirectory");
        if (classes == null || !new File((File) classes, DESCRIPTOR).exists()) {
            return "";
        }
        Mojo resolved = resolve(locations, classPath, new File((File) classes, DESCRIPTOR));
        Object name = new Mojo(resolved.call("getMainModuleDescriptor")).call("name");
        Collections.addAll(options, "--patch-module", name + "=" + tests, "--add-reads", name + "=ALL-UNNAMED");
        Collections.addAll(options, "--add-modules", isEarly ? name.toString() : "ALL-MODULE-PATH");
        for (String testPackage : packagesOf(testClasses)) {
            options.add((isEarly ? "--add-exports=" : "--add-opens=") + name + "/" + testPackage + "=ALL-UNNAMED");
        }
        Map<?, ?> modules = (Map<?, ?>) resolved.call("getModulepathElements");
        return Wire.line("module-path", modules.keySet()) + Wire.line("module-options", options);
    }

    /** Asks the library that Surefire asks. */
    private static Mojo resolve(Object locations, List<String> classPath, File descriptor)
            throws ReflectiveOperationException {
        Class<?> requests = locations
                .getClass()
                .getClassLoader()
                .loadClass("org.codehaus.plexus.languages.java.jpms.ResolvePathsRequest");
        Object request;
        try {
            request = requests.getMethod("ofStrings", Collection.class).invoke(null, classPath);
        } catch (NoSuchMethodException beforeVersion1) {
            request = requests.getMethod("withStrings", Collection.class).invoke(null, classPath);
        }
        Mojo setters = new Mojo(request);
        setters.call("setMainModuleDescriptor", descriptor.getPath());
        setters.callIfPresent("setIncludeAllProviders", true);
        setters.callIfPresent("setIncludeStatic", true);
        return new Mojo(new Mojo(locations).call("resolvePaths", request));
    }

    private static Collection<String> packagesOf(List<?> classes) {
        Collection<String> packages = new TreeSet<>();
        for (Object type : classes) {
            String name = type.toString().replace('/', '.');
            packages.add(name.substring(0, Math.max(0, name.lastIndexOf('.'))));
        }
        packages.remove("");
        return packages;
    }
}
