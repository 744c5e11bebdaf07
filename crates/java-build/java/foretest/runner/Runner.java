package foretest.runner;

import foretest.Wire;
import java.io.BufferedReader;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/**
 * Runs the batches that foretest sends, until it sends no more. The dialogue has descriptors 3 and 4 to
 * itself, so that tests can do as they like with the standard streams.
 */
public final class Runner implements Listener {
    private static final String FRAMEWORK_FRAMES = "(?m)^\\s+at (\\S*/)?(foretest|junit|org\\.junit|org\\.testng"
        + "|jdk\\.internal\\.reflect|sun\\.reflect|java\\.lang\\.reflect|java\\.util\\.stream"
        + "|java\\.util\\.(\\S*\\.forEach\\w*|Optional\\.ifPresent))\\b.*\\R";

    private final BufferedReader in =
            new BufferedReader(new InputStreamReader(new FileInputStream("/dev/fd/3"), StandardCharsets.UTF_8));
    private final OutputStream out = new FileOutputStream("/dev/fd/4");
    /** Tells what ran since it was last asked; null when nothing is measured. */
    private final Supplier<?> meter;

    private final List<Case> cases = new ArrayList<>();
    private boolean marksReads;

    private Runner() throws IOException, ReflectiveOperationException {
        String name = System.getProperty("foretest.meter");
        meter = name == null
                ? null
                : (Supplier<?>) Class.forName(name).getConstructor().newInstance();
    }

    /** The arguments are system properties. */
    public static void main(String[] args) throws Exception {
        Framework.setProperties(Arrays.asList(args));
        Runner runner = new Runner();
        runner.serve();
        try {
            Framework.closeAll();
        } catch (Exception | Error failure) {
            runner.send("broken", trace(failure));
        }
        System.exit(0);
    }

    private void serve() throws IOException {
        send("ready");
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            List<String> fields = Wire.fields(line);
            switch (fields.get(0)) {
                case "test":
                    Case test = new Case(fields.get(2), fields.get(3), fields.subList(4, fields.size()));
                    test.id = fields.get(1);
                    test.place = cases.size();
                    cases.add(test);
                    break;
                case "has-all-cases":
                    cases.get(cases.size() - 1).hasAllSiblings = true;
                    break;
                case "mark-reads":
                    marksReads = true;
                    break;
                case "preload":
                    preload(fields.subList(1, fields.size()));
                    break;
                default:
                    mark("class", cases.get(0));
                    Batch.run(Framework.named(fields.get(1)), cases, this);
                    cases.clear();
                    Thread.interrupted();
                    send("done");
            }
        }
    }

    /** Loads and verifies the frameworks' classes, without running any of their code, until there is work to do. */
    private void preload(List<String> jars) throws IOException {
        for (String jar : jars) {
            try (ZipFile zip = new ZipFile(jar)) {
                for (ZipEntry entry : Collections.list(zip.entries())) {
                    String file = entry.getName();
                    if (in.ready()) {
                        return;
                    }
                    try {
                        if (file.endsWith(".class") && !file.contains("-") && !file.contains("/shadow/")) {
                            Framework.load(file.substring(0, file.length() - 6).replace('/', '.'))
                                    .getDeclaredConstructors();
                        }
                    } catch (ClassNotFoundException | LinkageError needsAnOptionalLibrary) {
                        continue;
                    }
                }
            }
        }
    }

    /** Tells the library that records which files are read whose reads follow. */
    private void mark(String kind, Case test) {
        if (marksReads) {
            new File("/.foretest/" + kind + "/" + test.id).exists();
        }
    }

    @Override
    public void entering(Case test) {
        mark("test", test);
    }

    @Override
    public void starting(Case test) {
        send("start", test.place);
        try {
            // No framework can be told to pass over a test at this point, so a refusal ends the JVM.
            if (in.readLine() == null) {
                System.exit(0);
            }
        } catch (IOException foretestIsGone) {
            System.exit(1);
        }
        mark("test", test);
    }

    @Override
    public void credit(Case test) {
        mark("class", test);
        if (meter != null) {
            send("own", test.place, meter.get());
        }
    }

    @Override
    public void creditSetUp(String className) {
        if (meter != null) {
            send("set-up", className, meter.get());
        }
    }

    @Override
    public void setUpTook(long nanos) {
        send("set-up-took", nanos);
    }

    @Override
    public void tearDownFailed() {
        send("tear-down-failed");
    }

    @Override
    public void ended(Case test, long nanos) {
        System.out.flush();
        System.err.flush();
        String trace = test.failure == null ? "" : trace(test.failure);
        if (test.failure != null) {
            // Printing an exception can run the project's code.
            credit(test);
        }
        send("end", test.place, test.outcome.name().toLowerCase(Locale.ROOT), nanos, test.ran, trace);
    }

    private static String trace(Throwable failure) {
        try {
            StringWriter text = new StringWriter();
            failure.printStackTrace(new PrintWriter(text));
            return text.toString().replaceAll(FRAMEWORK_FRAMES, "");
        } catch (RuntimeException | StackOverflowError unprintable) {
            return failure.getClass().getName();
        }
    }

    private synchronized void send(Object... fields) {
        try {
            out.write(Wire.line(fields).getBytes(StandardCharsets.UTF_8));
        } catch (IOException foretestIsGone) {
            System.exit(1);
        }
    }
}
