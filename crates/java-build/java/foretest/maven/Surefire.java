package foretest.maven;

import foretest.Wire;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.zip.ZipFile;
import org.apache.maven.artifact.Artifact;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.execution.MojoExecutionEvent;
import org.apache.maven.model.Dependency;
import org.apache.maven.plugin.descriptor.PluginDescriptor;
import org.apache.maven.project.MavenProject;
import org.apache.maven.toolchain.Toolchain;
import org.eclipse.aether.RepositoryException;

/** How one execution of Surefire would start its tests. */
final class Surefire {
    private static final String FORK_NUMBER = "${surefire.forkNumber}";
    private static final String PROVIDER = "META-INF/services/org.apache.maven.surefire.api.provider.SurefireProvider";

    private final MojoExecutionEvent event;
    private final Artifacts artifacts;
    private final MavenProject project;
    private final PluginDescriptor plugin;
    private final Mojo mojo;
    private final String version;
    private final String name;
    private final StringBuilder out = new StringBuilder();
    private boolean hasTests;

    Surefire(MojoExecutionEvent event, Artifacts artifacts) {
        this.event = event;
        this.artifacts = artifacts;
        project = event.getProject();
        plugin = event.getExecution().getMojoDescriptor().getPluginDescriptor();
        mojo = new Mojo(event.getMojo());
        version = event.getExecution().getVersion();
        String execution = event.getExecution().getExecutionId();
        name = project.getArtifactId() + (execution.equals("default-test") ? "" : ":" + execution);
    }

    /** Known after {@link #describe}. */
    boolean hasTests() {
        return hasTests;
    }

    String describe() throws ReflectiveOperationException, IOException, RepositoryException {
        record("module", name, project.getBasedir());
        record("build-file", project.getFile());
        record("classes", project.getBuild().getOutputDirectory());
        record("test-classes", mojo.get("testClassesDirectory"));
        record("sources", project.getCompileSourceRoots(), project.getTestCompileSourceRoots());
        record("reports", mojo.get("reportsDirectory"));
        boolean isFailsafe = plugin.getArtifactId().equals("maven-failsafe-plugin");
        if (!isFailsafe && project.getPlugin("org.apache.maven.plugins:maven-failsafe-plugin") != null) {
            record("failsafe");
        }
        if (mojo.is("skip") || mojo.is("skipTests") || mojo.is("skipExec") || mojo.is("skipITs")) {
            record("warning", "Maven skips the tests of " + name + ", so they are left out");
            return out.toString();
        }
        // This finds the toolchain.
        mojo.callIfPresent("setupStuff");
        List<?> tests = describeSelection();
        List<String> classPath = classPath();
        record("class-path", classPath, frameworkJars(classPath));
        // Only a Java with modules has this file.
        if (new File(new File(java()).getCanonicalFile().getParentFile(), "../lib/modules").exists()) {
            out.append(ModulePath.describe(mojo, version, classPath, tests));
        }
        describeJvm(classPath);
        describeDifferences();
        return out.toString();
    }

    private void record(Object... fields) {
        out.append(Wire.line(fields));
    }

    /** Returns the test classes. */
    private List<?> describeSelection() throws ReflectiveOperationException {
        Mojo scan = new Mojo(mojo.call(mojo.has("scanForTestClasses") ? "scanForTestClasses" : "scanDirectories"));
        List<?> tests = Mojo.asList(scan.call(scan.has("getClasses") ? "getClasses" : "getFiles"));
        List<?> suites = mojo.text("test").isEmpty() ? mojo.list("suiteXmlFiles") : new ArrayList<>();
        hasTests = !tests.isEmpty() || !suites.isEmpty();
        record("tests", tests);
        record("suites", suites);
        boolean hasPatterns = !mojo.list("includes").isEmpty()
                || !mojo.list("excludes").isEmpty()
                || !(mojo.text("test") + mojo.text("includesFile") + mojo.text("excludesFile")).isEmpty();
        if (!hasPatterns && !version.matches("2\\.1?\\d\\b.*")) {
            record("new-tests", "by-name");
        }
        record("groups", mojo.text("groups"));
        record("excluded-groups", mojo.text("excludedGroups"));
        record("setting", "surefire", version);
        record("setting", "engine", mojo.list("includeJUnit5Engines"));
        record("setting", "excluded-engine", mojo.list("excludeJUnit5Engines"));
        record("setting", "method-patterns", methodPatterns());
        record("listeners", Objects.toString(mojo.map("properties").get("listener"), ""));
        Providers providers = new Providers(version, project.getArtifactMap().keySet(), pluginArtifacts());
        record("setting", "own-framework", providers.frameworks());
        if (mojo.is("failIfNoTests") && hasTests) {
            record("fail-if-no-tests");
        }
        return tests;
    }

    private Set<String> pluginArtifacts() {
        Set<String> names = new TreeSet<>();
        plugin.getArtifacts().forEach(artifact -> names.add(artifact.getGroupId() + ":" + artifact.getArtifactId()));
        return names;
    }

    private void describeJvm(List<String> classPath) throws ReflectiveOperationException, IOException {
        record("java", java());
        String dir = withForkNumber(mojo.text("workingDirectory"));
        record("dir", dir.isEmpty() ? project.getBasedir() : dir);
        record("arg-line", (mojo.is("enableAssertions") ? "-ea " : "") + argLine());
        properties().forEach((key, value) -> record("property", key, value));
        record("property", "surefire.test.class.path", String.join(":", classPath) + ":");
        mojo.map("environmentVariables").forEach((key, value) -> record("env", key, withForkNumber(value)));
        record("hidden-env", mojo.list("excludedEnvironmentVariables"));
        boolean forks = !mojo.text("forkCount").equals("0");
        if (forks && Boolean.FALSE.equals(mojo.get("reuseForks"))
                || mojo.text("forkMode").matches("always|pertest")) {
            record("jvm-per-class");
        }
        record("fork-count", forkCount());
        if (forks) {
            record("fork-timeout", (long) mojo.number("forkedProcessTimeoutInSeconds"));
        }
        if (mojo.number("failOnFlakeCount") == 0) {
            record("reruns", (long) mojo.number("rerunFailingTestsCount"));
        }
    }

    private int forkCount() throws IllegalAccessException {
        String count = mojo.text("forkCount").trim();
        if (count.endsWith("C")) {
            double perCore = Double.parseDouble(count.substring(0, count.length() - 1));
            return (int) (perCore * Runtime.getRuntime().availableProcessors());
        }
        return count.isEmpty() ? 1 : Integer.parseInt(count);
    }

    /** The settings that can change an outcome and that the runner does not follow. */
    private void describeDifferences() throws IllegalAccessException, IOException {
        boolean isParallel = !mojo.text("parallel").matches("|none");
        if (isParallel) {
            record("threads");
        }
        differs(isParallel, "`parallel`", "a JVM runs one test at a time");
        differs(
                mojo.number("parallelTestsTimeoutInSeconds") + mojo.number("parallelTestsTimeoutForcedInSeconds") > 0,
                "`parallelTestsTimeoutInSeconds`",
                "only --timeout holds");
        differs(mojo.is("testFailureIgnore"), "`testFailureIgnore`", "a failing test makes the run fail");
        differs(mojo.number("failOnFlakeCount") > 1, "`failOnFlakeCount`", "the first failure counts");
        differs(
                !mojo.text("runOrder").matches("|filesystem|random|failedfirst|balanced|hourly"),
                "`runOrder`",
                "the classes run in foretest's order");
        differs(
                mojo.text("forkCount").equals("0") || mojo.text("forkMode").matches("never|none"),
                "`forkCount` of 0",
                "the tests run in a JVM of their own");
        differs(
                Boolean.FALSE.equals(mojo.get("useSystemClassLoader")) || mojo.is("childDelegation"),
                "isolated class loader (`useSystemClassLoader`, `childDelegation`)",
                "the system class loader loads the tests");
        differs(!mojo.text("objectFactory").isEmpty(), "`objectFactory`", "TestNG makes the test objects");
        List<String> harmless = Arrays.asList(
                "listener", "configurationParameters", "usedefaultlisteners", "reporter", "surefire.testng.verbose");
        for (Object key : mojo.map("properties").keySet()) {
            differs(!harmless.contains(key), "provider property `" + key + "`", "the framework's default holds");
        }
        for (Dependency declared : event.getExecution().getPlugin().getDependencies()) {
            Artifact artifact = plugin.getArtifactMap().get(declared.getGroupId() + ":" + declared.getArtifactId());
            boolean isForeign = artifact != null && !artifact.getGroupId().equals("org.apache.maven.surefire");
            differs(
                    isForeign && isProvider(artifact.getFile()),
                    "provider " + declared.getArtifactId(),
                    "only tests of JUnit and TestNG run");
        }
    }

    private static boolean isProvider(File jar) throws IOException {
        if (jar == null || !jar.getName().endsWith(".jar")) {
            return false;
        }
        try (ZipFile zip = new ZipFile(jar)) {
            return zip.getEntry(PROVIDER) != null
                    || zip.getEntry(PROVIDER.replace("api.provider", "providerapi")) != null;
        }
    }

    private void differs(boolean isSet, String setting, String instead) {
        if (isSet) {
            record("difference", name, "Surefire's " + setting + " is not followed: " + instead);
        }
    }

    /** If any pattern names a method: the class that reads the patterns, their text, and the jars for that class. */
    private List<Object> methodPatterns() throws ReflectiveOperationException {
        List<Object> fields = new ArrayList<>();
        Object resolver = mojo.has("getSpecificTests") ? mojo.call("getSpecificTests") : "";
        Mojo patterns = new Mojo(resolver);
        if (Boolean.TRUE.equals(patterns.callIfPresent("hasMethodPatterns"))) {
            fields.add(resolver.getClass().getName());
            fields.add(patterns.call("getPluginParameterTest"));
            plugin.getArtifacts().stream()
                    .map(Artifact::getFile)
                    .filter(Objects::nonNull)
                    .forEach(fields::add);
        }
        return fields;
    }

    private List<String> classPath() throws ReflectiveOperationException {
        Mojo generated = new Mojo(mojo.call("generateTestClasspath"));
        Mojo path = generated.has("toClasspath") ? new Mojo(generated.call("toClasspath")) : generated;
        List<String> elements = new ArrayList<>();
        Mojo.asList(path.call("getClassPath")).forEach(element -> elements.add(element.toString()));
        return elements;
    }

    /** Like Surefire, completes the JUnit Platform: with the plugin's engines, and in the project's version. */
    private List<String> frameworkJars(List<String> classPath) throws RepositoryException {
        Map<String, Artifact> present = new TreeMap<>(project.getArtifactMap());
        List<String> wanted = new ArrayList<>();
        if (pluginArtifacts().contains("org.junit.platform:junit-platform-engine")) {
            for (Dependency declared : event.getExecution().getPlugin().getDependencies()) {
                String artifact = declared.getGroupId() + ":" + declared.getArtifactId();
                if (!artifact.contains("surefire") && !present.containsKey(artifact)) {
                    wanted.add(artifact + ":" + declared.getVersion());
                }
            }
            plugin.getArtifactMap().forEach((artifact, resolved) -> {
                if (!artifact.endsWith(":junit-platform-launcher")) {
                    present.putIfAbsent(artifact, resolved);
                }
            });
        }
        String[][] implied = {
            {"org.junit.jupiter:junit-jupiter-api", "org.junit.jupiter:junit-jupiter-engine"},
            {"org.junit.platform:junit-platform-commons", "org.junit.platform:junit-platform-launcher"},
        };
        for (String[] pair : implied) {
            if (present.containsKey(pair[0]) && !present.containsKey(pair[1])) {
                wanted.add(pair[1] + ":" + present.get(pair[0]).getBaseVersion());
            }
        }
        List<String> jars = new ArrayList<>();
        for (String coordinates : wanted) {
            artifacts.resolve(event.getSession(), coordinates, project.getRemoteProjectRepositories()).stream()
                    .filter(jar -> !classPath.contains(jar) && !jars.contains(jar))
                    .forEach(jars::add);
        }
        return jars;
    }

    private String java() throws ReflectiveOperationException {
        if (!mojo.text("jvm").isEmpty()) {
            return mojo.text("jvm");
        }
        Object toolchain = mojo.callIfPresent("getToolchain");
        return toolchain == null
                ? System.getProperty("java.home") + "/bin/java"
                : ((Toolchain) toolchain).findTool("java");
    }

    /** With the properties that Surefire fills in late. Those of a skipped JaCoCo may be missing. */
    private String argLine() throws IllegalAccessException {
        String line = withForkNumber(mojo.text("argLine"));
        for (String key : project.getProperties().stringPropertyNames()) {
            String value = project.getProperties().getProperty(key);
            line = line.replace("@{" + key + "}", value).replace("${" + key + "}", value);
        }
        return line.replaceAll("(^|\\s)[@$]\\{[^}]*}(?=\\s|$)", " ");
    }

    /** Leaves one spelling of the placeholder, which foretest fills in for each JVM. */
    private static String withForkNumber(Object text) {
        return Objects.toString(text, "").replace("${surefire.threadNumber}", FORK_NUMBER);
    }

    private Map<String, String> properties() throws IllegalAccessException, IOException {
        MavenSession session = event.getSession();
        Properties fromFiles = new Properties();
        Object parameters = mojo.map("properties").get("configurationParameters");
        fromFiles.load(new StringReader(parameters == null ? "" : parameters.toString()));
        File file = (File) mojo.get("systemPropertiesFile");
        if (file != null && file.isFile()) {
            try (InputStream in = Files.newInputStream(file.toPath())) {
                fromFiles.load(in);
            }
        }
        Properties users = new Properties();
        if (!Boolean.FALSE.equals(mojo.get("promoteUserPropertiesToSystemProperties"))) {
            users.putAll(session.getUserProperties());
        }
        List<String> ours = Arrays.asList("maven.ext.class.path", "jacoco.skip", "style.color");
        users.keySet().removeIf(key -> key.toString().startsWith("foretest.") || ours.contains(key));
        Map<String, String> all = new TreeMap<>();
        Map<?, ?>[] layers = {mojo.map("systemProperties"), fromFiles, mojo.map("systemPropertyVariables"), users};
        for (Map<?, ?> layer : layers) {
            layer.forEach((key, value) -> all.put(key.toString(), withForkNumber(value)));
        }
        all.put("basedir", project.getBasedir().getPath());
        all.put(
                "localRepository",
                session.getRepositorySession().getLocalRepository().getBasedir().getPath());
        return all;
    }
}
