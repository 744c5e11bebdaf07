package foretest.pit;

import foretest.Wire;
import java.io.File;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UnsupportedEncodingException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.pitest.classinfo.CachingByteArraySource;
import org.pitest.classinfo.ClassByteArraySource;
import org.pitest.classinfo.ClassName;
import org.pitest.classpath.ClassPathByteArraySource;
import org.pitest.classpath.ClassloaderByteArraySource;
import org.pitest.classpath.CodeSource;
import org.pitest.coverage.NoCoverage;
import org.pitest.mutationtest.EngineArguments;
import org.pitest.mutationtest.MutationConfig;
import org.pitest.mutationtest.build.MutationInterceptor;
import org.pitest.mutationtest.build.MutationSource;
import org.pitest.mutationtest.build.TestPrioritiser;
import org.pitest.mutationtest.config.PluginServices;
import org.pitest.mutationtest.config.ReportOptions;
import org.pitest.mutationtest.config.SettingsFactory;
import org.pitest.mutationtest.engine.Mutater;
import org.pitest.mutationtest.engine.MutationDetails;
import org.pitest.mutationtest.engine.MutationEngine;
import org.pitest.mutationtest.tooling.EntryPoint;
import org.pitest.testapi.TestGroupConfig;
import org.pitest.util.Verbosity;

/**
 * {@code Main list|export|run JOB}: prints the mutants that PIT makes, writes the class files of some, or has it run
 * some and prints their results.
 */
public final class Main {
    /** Lets the mutants of one large class run side by side, and their results come as it goes. */
    private static final int MUTANTS_PER_JVM = 50;

    private static PrintStream out;
    /** The mutants to run; null while they are listed. */
    static Set<String> sample;

    private Main() {}

    public static void main(String[] args) throws Exception {
        takeStandardOutput();
        List<List<String>> job = Wire.read(args[1]);
        ReportOptions options = options(job);
        SettingsFactory settings = new SettingsFactory(options, PluginServices.makeForContextLoader());
        if (args[0].equals("list")) {
            list(options, settings, job);
        } else if (args[0].equals("export")) {
            export(options, settings, job);
        } else {
            sample = new HashSet<>(Wire.values(job, "mutant"));
            if (!options.isFullMutationMatrix()) {
                for (JobTest test : JobTest.of(job)) {
                    Order.PLACES.put(test.homeClass + "." + test.number, Order.PLACES.size());
                }
            }
            run(options, settings);
        }
        System.exit(0);
    }

    private static void run(ReportOptions options, SettingsFactory settings) {
        Throwable failure;
        try {
            failure = new EntryPoint()
                    .execute(new File("."), options, settings, Collections.emptyMap())
                    .getError()
                    .orElse(null);
        } catch (RuntimeException thrown) {
            failure = thrown;
        }
        if (failure != null) {
            // PIT's advice on reporting bugs would push the reason, in its log, out of sight.
            while (failure.getCause() != null) {
                failure = failure.getCause();
            }
            System.err.println(failure.toString().split("\n")[0]);
            System.exit(1);
        }
    }

    /** PIT writes each argument to an argument file as it is, and expands those that name such a file. */
    private static String quoted(String arg) {
        return arg.startsWith("@")
                ? arg
                : '"'
                        + arg.replaceAll("[\\\\\"]", "\\\\$0")
                                .replace("\n", "\\n")
                                .replace("\r", "\\r")
                        + '"';
    }

    private static void takeStandardOutput() throws UnsupportedEncodingException {
        out = new PrintStream(new FileOutputStream(FileDescriptor.out), true, "UTF-8");
        System.setOut(System.err);
    }

    static void say(Object... fields) {
        out.print(Wire.line(fields));
    }

    /** The same as foretest makes of a mutant in PIT's XML. */
    static String id(MutationDetails mutant) {
        String mutator = mutant.getMutator();
        String indexes =
                mutant.getId().getIndexes().stream().map(String::valueOf).collect(Collectors.joining("+"));
        return mutant.getClassName().asJavaName() + "." + mutant.getMethod()
                + mutant.getId().getLocation().getMethodDesc() + ":" + mutator.substring(mutator.lastIndexOf('.') + 1)
                + ":" + indexes;
    }

    private static ReportOptions options(List<List<String>> job) {
        ReportOptions options = new ReportOptions();
        options.setClassPathElements(Wire.values(job, "class-path"));
        options.setIncludeLaunchClasspath(false);
        options.setCodePaths(Wire.values(job, "code"));
        options.setTargetClasses(Wire.values(job, "class"));
        options.setMutators(Wire.values(job, "operator"));
        options.setFeatures(Collections.emptyList());
        options.setDetectInlinedCode(true);
        options.setLoggingClasses(ReportOptions.LOGGING_CLASSES);
        Set<String> tests = new HashSet<>(Wire.values(job, "test"));
        options.setTargetTests(Collections.singletonList(tests::contains));
        options.setGroupConfig(new TestGroupConfig());
        options.setTimeoutConstant(Watchdog.CLOCK_MILLIS);
        options.setSkipFailingTests(true);
        options.setFullMutationMatrix(Wire.values(job, "first-kill").isEmpty());
        options.addChildJVMArgs(
                Wire.values(job, "jvm-arg").stream().map(Main::quoted).collect(Collectors.toList()));
        options.setMutationUnitSize(MUTANTS_PER_JVM);
        Wire.values(job, "java").forEach(options::setJavaExecutable);
        Wire.values(job, "jobs").forEach(jobs -> options.setNumberOfThreads(Integer.parseInt(jobs)));
        Wire.values(job, "reports").forEach(options::setReportDir);
        options.addOutputFormats(Arrays.asList("XML", "foretest"));
        options.setShouldCreateTimestampedReports(false);
        options.setSourceDirs(Collections.emptyList());
        options.setProjectBase(Paths.get("."));
        options.setInputEncoding(StandardCharsets.UTF_8);
        options.setOutputEncoding(StandardCharsets.UTF_8);
        options.setVerbosity(Verbosity.NO_SPINNER);
        return options;
    }

    private static void list(ReportOptions options, SettingsFactory settings, List<List<String>> job)
            throws IOException {
        StaticReach reach = new StaticReach(Wire.values(job, "own-classes"));
        for (MutationDetails mutant : mutants(options, settings, Wire.values(job, "class"))) {
            String descriptor = mutant.getId().getLocation().getMethodDesc();
            say(
                    "mutant",
                    id(mutant),
                    mutant.getClassName().asJavaName(),
                    mutant.getFilename(),
                    mutant.getLineNumber(),
                    mutant.getMutator(),
                    mutant.getDescription(),
                    reach.has(mutant.getClassName().asInternalName(), mutant.getMethod(), descriptor));
        }
    }

    /** Gives each mutant a class folder, named by its position in the job. */
    private static void export(ReportOptions options, SettingsFactory settings, List<List<String>> job)
            throws IOException {
        List<String> wanted = Wire.values(job, "mutant");
        sample = new HashSet<>(wanted);
        Mutater mutater = engine(options, settings).createMutator(classBytes(options));
        for (MutationDetails mutant : mutants(options, settings, Wire.values(job, "class"))) {
            String folder = Wire.values(job, "into").get(0) + "/" + wanted.indexOf(id(mutant));
            Path file = Paths.get(folder, mutant.getClassName().asInternalName() + ".class");
            Files.createDirectories(file.getParent());
            Files.write(file, mutater.getMutation(mutant.getId()).getBytes());
        }
    }

    /** Finds the mutants as a run does, with all of PIT's default filters, but needs no coverage. */
    private static List<MutationDetails> mutants(
            ReportOptions options, SettingsFactory settings, List<String> classes) {
        ClassByteArraySource bytes = classBytes(options);
        CodeSource code = settings.createCodeSource(options.getMutationClassPaths());
        TestPrioritiser noTests = mutant -> Collections.emptyList();
        MutationInterceptor filters =
                settings.getInterceptor().createInterceptor(options, new NoCoverage(), bytes, noTests, code);
        filters.initialise(code);
        MutationSource source =
                new MutationSource(new MutationConfig(engine(options, settings), null), noTests, bytes, filters);
        List<MutationDetails> mutants = new ArrayList<>();
        classes.forEach(name -> mutants.addAll(source.createMutations(ClassName.fromString(name))));
        return mutants;
    }

    private static ClassByteArraySource classBytes(ReportOptions options) {
        ClassByteArraySource project = new ClassPathByteArraySource(options.getClassPath());
        ClassByteArraySource jdk = ClassloaderByteArraySource.fromContext();
        return new CachingByteArraySource(
                name -> project.getBytes(name).map(Optional::of).orElseGet(() -> jdk.getBytes(name)), 200);
    }

    private static MutationEngine engine(ReportOptions options, SettingsFactory settings) {
        return settings.createEngine().createEngine(EngineArguments.arguments().withMutators(options.getMutators()));
    }
}
