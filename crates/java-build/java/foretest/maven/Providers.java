package foretest.maven;

import java.util.Arrays;
import java.util.Collection;
import java.util.Set;
import java.util.TreeSet;

/** Which frameworks Surefire would run. It takes one provider by the dependencies, unless the pom names some. */
final class Providers {
    private static final String SUREFIRE = "org.apache.maven.surefire:surefire-";
    private static final String PLATFORM = "org.junit.platform:junit-platform-";

    private final String version;
    private final Set<String> project;
    private final Set<String> plugin;

    /** The dependencies of the project and those of the plugin, each as {@code group:artifact}. */
    Providers(String version, Set<String> project, Set<String> plugin) {
        this.version = version;
        this.project = project;
        this.plugin = plugin;
    }

    /** By their names in the runner. */
    Collection<String> frameworks() {
        Set<String> frameworks = new TreeSet<>();
        if (!version.matches("(2|3\\.[0-5])\\..*")) {
            return Arrays.asList("JUnit3", "JUnit4", "JUnitPlatform", "TestNg");
        }
        if (plugin.contains(SUREFIRE + "junit-platform") || plugin.contains(PLATFORM + "surefire-provider")) {
            addPlatform(frameworks);
        }
        if (plugin.contains(SUREFIRE + "junit4") || plugin.contains(SUREFIRE + "junit47")) {
            frameworks.addAll(Arrays.asList("JUnit3", "JUnit4"));
        }
        if (plugin.contains(SUREFIRE + "junit3")) {
            frameworks.addAll(Arrays.asList("JUnit3", "Pojo"));
        }
        if (plugin.contains(SUREFIRE + "testng")) {
            frameworks.add("TestNg");
        }
        if (!frameworks.isEmpty()) {
            return frameworks;
        }
        if (choosesPlatform()) {
            addPlatform(frameworks);
        } else if (has("org.testng:testng")) {
            frameworks.addAll(Arrays.asList("JUnit3", "JUnit4", "TestNg"));
        } else {
            // The runner takes plain classes only where JUnit 4 is missing.
            frameworks.addAll(Arrays.asList("JUnit3", "JUnit4", "Pojo"));
        }
        return frameworks;
    }

    private boolean choosesPlatform() {
        if (version.startsWith("2.")) {
            return version.startsWith("2.22") && has(PLATFORM + "commons");
        }
        return has(PLATFORM + "commons") && !project.contains(PLATFORM + "runner");
    }

    private void addPlatform(Set<String> frameworks) {
        frameworks.add("JUnitPlatform");
        // Where Surefire supplies Jupiter's engine, it supplies that of JUnit 4 too.
        if (has("org.junit.vintage:junit-vintage-engine") || !has("org.junit.jupiter:junit-jupiter-engine")) {
            frameworks.addAll(Arrays.asList("JUnit3", "JUnit4"));
        }
        if (has("org.junit.support:testng-engine")) {
            frameworks.add("TestNg");
        }
    }

    private boolean has(String artifact) {
        return project.contains(artifact) || plugin.contains(artifact);
    }
}
