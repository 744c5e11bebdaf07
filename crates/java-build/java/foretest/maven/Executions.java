package foretest.maven;

import foretest.Wire;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.nio.file.StandardOpenOption;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Pattern;
import javax.inject.Inject;
import javax.inject.Named;
import javax.inject.Singleton;
import org.apache.maven.artifact.DependencyResolutionRequiredException;
import org.apache.maven.execution.MojoExecutionEvent;
import org.apache.maven.execution.MojoExecutionListener;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.project.MavenProject;
import org.eclipse.aether.RepositoryException;

/** Follows the build, writes down what foretest has to know of each step, and has Surefire skip its tests. */
@Named
@Singleton
public final class Executions implements MojoExecutionListener {
    private static final String COMPILER = "maven-compiler-plugin";

    /** Steps that only check, or whose products do not depend on the Java code. */
    private static final Pattern INDEPENDENT = Pattern.compile("maven-(resources|remote-resources|enforcer|checkstyle"
            + "|pmd|toolchains|clean|artifact|source|javadoc|surefire-report|jflex)-plugin:.*"
            + "|(spotbugs|findbugs|animal-sniffer|jacoco|build-helper|buildnumber|git-commit-id|flatten|license"
            + "|spotless|fmt|impsort|sortpom|tidy|versions|bnd|templating|antlr\\d|javacc|ph-javacc|jflex|protobuf"
            + "|properties|directory|modernizer|duplicate-finder|cyclonedx|spdx|formatter|editorconfig)-maven-plugin:.*"
            + "|(apache-rat-plugin|forbiddenapis|git-commit-id-plugin):.*|maven-bundle-plugin:manifest"
            + "|maven-dependency-plugin:(properties|analyze.*|tree|list)|spring-boot-maven-plugin:build-info");

    private static final Pattern FORMATS = Pattern.compile(".*:(format|apply|sort|rewrite)");

    private final Artifacts artifacts;
    private final Set<MavenProject> compiled = new HashSet<>();
    private final Set<MavenProject> tested = new HashSet<>();

    @Inject
    public Executions(Artifacts artifacts) {
        this.artifacts = artifacts;
    }

    @Override
    public synchronized void beforeMojoExecution(MojoExecutionEvent event) throws MojoExecutionException {
        if (recordsFile(event) == null) {
            return;
        }
        String step = step(event);
        Mojo mojo = new Mojo(event.getMojo());
        try {
            if (step.equals("maven-surefire-plugin:test") || step.equals("maven-failsafe-plugin:integration-test")) {
                Surefire surefire = new Surefire(event, artifacts);
                write(event, surefire.describe());
                // With nothing to run, it is left to say whether that is an error.
                mojo.set("skipTests", mojo.is("skipTests") || surefire.hasTests());
                tested.add(event.getProject());
            } else if (step.equals("maven-failsafe-plugin:verify")) {
                mojo.set("skipTests", true);
            } else if (!step.startsWith(COMPILER)) {
                write(event, describeOther(event));
            }
        } catch (ReflectiveOperationException | IOException | RepositoryException cause) {
            throw new MojoExecutionException(
                    "foretest could not read the set-up of " + step + " "
                            + event.getExecution().getVersion() + " (" + cause
                            + "); describe the build in a [java] table",
                    cause);
        }
    }

    private String describeOther(MojoExecutionEvent event) {
        String step = step(event);
        MavenProject project = event.getProject();
        StringBuilder out = new StringBuilder();
        if (FORMATS.matcher(step).matches()) {
            out.append(Wire.line("step", project.getBasedir(), step, "formats"));
        }
        if (!INDEPENDENT.matcher(step).matches()) {
            String when = compiled.contains(project) ? "after-compiling" : "before-compiling";
            out.append(Wire.line("step", project.getBasedir(), step, when, project.getBuild().getDirectory()));
        }
        String effect = null;
        if (step.equals("jacoco-maven-plugin:check")) {
            effect = "is skipped, so its coverage rules are not checked";
        } else if (tested.contains(project) && !INDEPENDENT.matcher(step).matches()) {
            effect = "runs before the tests, and not after them";
        } else if (step.endsWith(":start")) {
            effect = "starts something that ends with Maven, before the tests run";
        }
        if (effect != null) {
            out.append(Wire.line("difference", project.getArtifactId(), step + " " + effect));
        }
        return out.toString();
    }

    @Override
    public synchronized void afterMojoExecutionSuccess(MojoExecutionEvent event) throws MojoExecutionException {
        if (recordsFile(event) == null || !step(event).startsWith(COMPILER)) {
            return;
        }
        compiled.add(event.getProject());
        String records;
        try {
            records = new Compilation(event).describe();
        } catch (ReflectiveOperationException | DependencyResolutionRequiredException | RuntimeException unknown) {
            records = Wire.line("step", event.getProject().getBasedir(), step(event) + " (" + unknown + ")", "unread");
        }
        try {
            write(event, records);
        } catch (IOException cause) {
            throw new MojoExecutionException("could not write " + recordsFile(event), cause);
        }
    }

    @Override
    public void afterExecutionFailure(MojoExecutionEvent event) {}

    private static String step(MojoExecutionEvent event) {
        return event.getExecution().getArtifactId() + ":" + event.getExecution().getGoal();
    }

    private static String recordsFile(MojoExecutionEvent event) {
        return event.getSession().getUserProperties().getProperty("foretest.modules");
    }

    private static void write(MojoExecutionEvent event, String records) throws IOException {
        Files.write(Paths.get(recordsFile(event)), records.getBytes(StandardCharsets.UTF_8), StandardOpenOption.APPEND);
    }
}
