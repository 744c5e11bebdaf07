package foretest.maven;

import foretest.Wire;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.apache.maven.artifact.DependencyResolutionRequiredException;
import org.apache.maven.execution.MojoExecutionEvent;
import org.apache.maven.model.Resource;
import org.apache.maven.project.MavenProject;
import org.apache.maven.toolchain.Toolchain;

/** How one execution of the compiler plugin calls javac, so that single files can be compiled the same way. */
final class Compilation {
    private final MavenProject project;
    private final Mojo mojo;
    private final boolean isTests;

    Compilation(MojoExecutionEvent event) {
        project = event.getProject();
        mojo = new Mojo(event.getMojo());
        isTests = event.getExecution().getGoal().equals("testCompile");
    }

    String describe() throws ReflectiveOperationException, DependencyResolutionRequiredException {
        List<?> includes = mojo.list(isTests ? "testIncludes" : "includes");
        List<?> excludes = mojo.list(isTests ? "testExcludes" : "excludes");
        // Neither a module's descriptor nor the classes for other releases are among those that the tests load.
        if (mojo.is("multiReleaseOutput") || !includes.isEmpty() && includes.stream().allMatch(this::isDescriptor)) {
            return "";
        }
        Object output = mojo.call("getOutputDirectory");
        StringBuilder out = new StringBuilder(Wire.line("compilation", output, project.getBasedir()));
        List<String> dependencies =
                isTests ? project.getTestClasspathElements() : project.getCompileClasspathElements();
        out.append(Wire.line("compile-dependencies", dependencies));
        if (!mojo.is(isTests ? "skip" : "skipMain")) {
            out.append(Wire.line("compile-roots", mojo.call("getCompileSourceRoots")));
        }
        boolean takesAll = includes.stream().allMatch("**/*.java"::equals)
                && excludes.stream().allMatch(this::isDescriptor);
        if (!takesAll) {
            out.append(Wire.line("compile-filtered"));
        }
        Object toolchain = mojo.callIfPresent("getToolchain");
        out.append(Wire.line(
                "compile-java",
                toolchain == null
                        ? System.getProperty("java.home") + "/bin/java"
                        : ((Toolchain) toolchain).findTool("java")));
        out.append(Wire.line("compile-options", options()));
        if (!mojo.text("compilerId").equals("javac") || !mojo.text("executable").isEmpty()) {
            out.append(Wire.line("step", project.getBasedir(), "another compiler", "after-compiling"));
        }
        if (Boolean.FALSE.equals(mojo.get("failOnError"))) {
            out.append(Wire.line("step", project.getBasedir(), "failOnError", "after-compiling"));
        }
        out.append(processors(dependencies));
        for (Resource resource : isTests ? project.getTestResources() : project.getResources()) {
            if (!resource.isFiltering() && resource.getTargetPath() == null) {
                out.append(Wire.line("compile-resources", resource.getDirectory(), output));
            }
        }
        return out.toString();
    }

    private boolean isDescriptor(Object pattern) {
        return pattern.toString().endsWith("module-info.java");
    }

    private String processors(List<String> classPath) throws ReflectiveOperationException {
        if (mojo.text("proc").equals("none")) {
            return "";
        }
        if (!mojo.list("annotationProcessors").isEmpty()) {
            return Wire.line("compile-processors");
        }
        // Error Prone and NullAway only check.
        List<?> declared = mojo.list("annotationProcessorPaths");
        for (Object artifact : declared) {
            if (!new Mojo(artifact).text("artifactId").matches("error_prone_core|nullaway")) {
                return Wire.line("compile-processors");
            }
        }
        return declared.isEmpty() ? Wire.line("compile-processor-path", classPath) : "";
    }

    private List<String> options() throws ReflectiveOperationException {
        List<String> options = new ArrayList<>();
        addPath(options, "-classpath", mojo.call("getClasspathElements"));
        addPath(options, "--module-path", mojo.callIfPresent("getModulepathElements"));
        if (mojo.is("debug")) {
            options.add(mojo.text("debuglevel").isEmpty() ? "-g" : "-g:" + mojo.text("debuglevel"));
        }
        if (!getter("getRelease").isEmpty()) {
            Collections.addAll(options, "--release", getter("getRelease"));
        } else if (!getter("getSource").isEmpty()) {
            Collections.addAll(options, "-source", getter("getSource"), "-target", getter("getTarget"));
        }
        String encoding = mojo.text("encoding");
        Collections.addAll(options, "-encoding", encoding.isEmpty() ? Charset.defaultCharset().name() : encoding);
        if (mojo.is("parameters")) {
            options.add("-parameters");
        }
        if (mojo.is("enablePreview")) {
            options.add("--enable-preview");
        }
        Map<?, ?> named = (Map<?, ?>) mojo.callIfPresent("getCompilerArguments");
        if (named != null) {
            named.forEach((name, value) -> {
                String option = (name.toString().startsWith("-") ? "" : "-") + name;
                Collections.addAll(options, option, option.startsWith("-A") ? "" : Objects.toString(value, ""));
            });
        }
        options.add(getter("getCompilerArgument"));
        mojo.list("compilerArgs").forEach(argument -> options.add(Objects.toString(argument, "")));
        options.removeIf(String::isEmpty);
        return options;
    }

    private String getter(String name) throws ReflectiveOperationException {
        return Objects.toString(mojo.callIfPresent(name), "");
    }

    private static void addPath(List<String> options, String option, Object entries) {
        String path = Mojo.asList(entries).stream().map(Object::toString).collect(Collectors.joining(":"));
        if (!path.isEmpty()) {
            Collections.addAll(options, option, path);
        }
    }
}
