package foretest.compiler;

import foretest.Wire;
import java.io.BufferedReader;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.FileObject;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/** Compiles the files that foretest sends, against the classes of the last build, until it sends no more. */
public final class Server {
    /** Errors that a constant of a class not yet compiled again could cause, or that are not about the code. */
    private static final String DOUBTFUL = "compiler\\.err\\.(duplicate\\.case\\.label|unreachable\\.stmt"
            + "|missing\\.ret\\.stmt|var\\.might.*|cant\\.access|file\\..*|module\\..*|.*option.*|invalid\\..*flag"
            + "|error\\.reading\\.file|class\\.cant\\.write|warnings\\.and\\.werror)";

    private static final String SAMPLE = "import java.util.*;\n"
            + "/** Uses much of the compiler. */ class Sample<T extends Comparable<T>> implements Iterable<T> {\n"
            + "  enum Kind { A, B } static final int N = 1 + 2; private final List<T> items = new ArrayList<>();\n"
            + "  @Override public Iterator<T> iterator() { return items.stream().filter(x -> x != null).iterator(); }\n"
            + "  @SuppressWarnings(\"x\") String show(Kind kind, Object... more) throws Exception {\n"
            + "    switch (kind) { case A: return \"a\" + N + items; default: break; }\n"
            + "    try (AutoCloseable c = new AutoCloseable() { public void close() {} }) {\n"
            + "      for (T item : this) { items.sort(T::compareTo); assert item instanceof String; }\n"
            + "      for (int i = 0; i < more.length; i++) { Integer n = (int) (i * 2L); while (n > 0) n--; }\n"
            + "    } catch (IllegalStateException | Error e) { throw new Exception(e); } finally { items.clear(); }\n"
            + "    return more.length > 0 ? String.format(\"%s\", 'c') : null; } }\n";

    private static final JavaCompiler JAVAC = ToolProvider.getSystemJavaCompiler();

    private Server() {}

    /** With a folder as its argument, it only compiles a sample there, so that the JVM can archive javac's classes. */
    public static void main(String[] args) throws IOException {
        if (args.length > 0) {
            warmUp(args[0]);
            return;
        }
        try (BufferedReader in = new BufferedReader(
                        new InputStreamReader(new FileInputStream("/dev/fd/3"), StandardCharsets.UTF_8));
                OutputStream out = new FileOutputStream("/dev/fd/4")) {
            List<List<String>> request = new ArrayList<>();
            for (String line = in.readLine(); line != null; line = in.readLine()) {
                List<String> fields = Wire.fields(line);
                if (fields.get(0).equals("warm-up")) {
                    warmUp(fields.get(1));
                } else if (fields.get(0).equals("compile")) {
                    String answer = compile(
                            Wire.values(request, "option"),
                            Wire.values(request, "source"),
                            new HashSet<>(Wire.values(request, "hide")),
                            fields.get(1));
                    out.write(answer.getBytes(StandardCharsets.UTF_8));
                    request.clear();
                } else {
                    request.add(fields);
                }
            }
        }
    }

    private static void warmUp(String folder) throws IOException {
        File sample = new File(folder, "Sample.java");
        Files.createDirectories(sample.toPath().getParent());
        Wire.write(sample.getPath(), SAMPLE);
        for (String option : Arrays.asList("--release", "-source")) {
            List<String> options = Arrays.asList("-g", "-proc:none", "-classpath", folder, option, "8");
            compile(options, Arrays.asList(sample.getPath()), new HashSet<>(), folder);
        }
    }

    private static String compile(List<String> options, List<String> sources, Set<String> hidden, String staging) {
        DiagnosticCollector<JavaFileObject> said = new DiagnosticCollector<>();
        StringWriter other = new StringWriter();
        try (StandardJavaFileManager files = JAVAC.getStandardFileManager(said, null, null)) {
            Iterable<? extends JavaFileObject> units = files.getJavaFileObjectsFromStrings(sources);
            boolean compiled = JAVAC.getTask(other, new Staging(files, hidden, staging), said, options, null, units)
                    .call();
            StringBuilder errors = new StringBuilder();
            boolean isSure = false;
            for (Diagnostic<? extends JavaFileObject> one : said.getDiagnostics()) {
                if (one.getKind() == Diagnostic.Kind.ERROR) {
                    // Later errors may only follow from the first.
                    isSure |= errors.length() == 0 && one.getSource() != null && !one.getCode().matches(DOUBTFUL)
                            && !one.toString().contains("lossy");
                    errors.append(one).append('\n');
                }
            }
            String outcome = compiled && errors.length() == 0 ? "compiled" : isSure ? "errors" : "unsure";
            return Wire.line(outcome, errors + other.toString());
        } catch (IOException | RuntimeException | StackOverflowError | LinkageError failure) {
            return Wire.line("unsure", failure);
        }
    }

    /** Writes classes to a folder of their own, and shows javac no sources and no class that is being replaced. */
    private static final class Staging extends ForwardingJavaFileManager<StandardJavaFileManager> {
        private final Set<String> hidden;
        private final String folder;

        Staging(StandardJavaFileManager files, Set<String> hidden, String folder) {
            super(files);
            this.hidden = hidden;
            this.folder = folder;
        }

        @Override
        public Iterable<JavaFileObject> list(
                Location location, String packageName, Set<JavaFileObject.Kind> kinds, boolean recurse)
                throws IOException {
            List<JavaFileObject> shown = new ArrayList<>();
            for (JavaFileObject file : super.list(location, packageName, kinds, recurse)) {
                if (file.getKind() != JavaFileObject.Kind.SOURCE && !hidden.contains(file.getName())) {
                    shown.add(file);
                }
            }
            return shown;
        }

        @Override
        public JavaFileObject getJavaFileForOutput(
                Location location, String className, JavaFileObject.Kind kind, FileObject sibling) {
            File file = new File(folder, className.replace('.', '/') + kind.extension);
            return new SimpleJavaFileObject(file.toURI(), kind) {
                @Override
                public OutputStream openOutputStream() throws IOException {
                    Files.createDirectories(file.toPath().getParent());
                    return new FileOutputStream(file);
                }
            };
        }
    }
}
