package foretest.instrument;

import foretest.Wire;
import foretest.agent.Agent;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import org.jacoco.core.JaCoCo;
import org.jacoco.core.instr.Instrumenter;
import org.jacoco.core.internal.analysis.ProbeMeanings;
import org.jacoco.core.internal.instr.InstrSupport;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;

/**
 * {@code Main FOLDERS JAR MAP}: instruments the classes in the listed folders, writes the copies to a jar
 * that is also the agent's, and writes which units each probe proves to have run.
 */
public final class Main {
    private final List<Input> inputs = new ArrayList<>();
    private final Set<String> entries = new HashSet<>();
    private final StringBuilder map = new StringBuilder(Wire.line("jacoco", JaCoCo.VERSION));
    private int nextProbe;

    private Main() {}

    public static void main(String[] args) throws IOException {
        Main main = new Main();
        for (List<String> folder : Wire.read(args[0])) {
            main.read(folder.get(1), folder.get(0).equals("measure"));
        }
        main.instrument(Paths.get(args[1]));
        Wire.write(args[2], main.map);
    }

    private void read(String folder, boolean measured) throws IOException {
        List<Path> files;
        try (Stream<Path> all = Files.walk(Paths.get(folder))) {
            files = all.filter(file -> file.toString().endsWith(".class") && Files.isRegularFile(file))
                    .sorted()
                    .collect(Collectors.toList());
        }
        for (Path file : files) {
            try {
                Input input = new Input(folder, measured, Files.readAllBytes(file));
                // Others are data, or the variants of a multi-release jar.
                boolean loadable = file.equals(Paths.get(folder, input.outline.name + ".class"));
                if (loadable && (input.outline.access & Opcodes.ACC_MODULE) == 0 && entries.add(input.entryName())) {
                    inputs.add(input);
                }
            } catch (RuntimeException unreadable) {
                if (measured) {
                    map.append(Wire.line("unmeasured", file.getFileName(), unreadable));
                }
            }
        }
    }

    private void instrument(Path jar) throws IOException {
        Initialisers initialisers =
                new Initialisers(inputs.stream().map(input -> input.outline).collect(Collectors.toList()));
        nextProbe = initialisers.count();
        Manifest manifest = new Manifest();
        Attributes attributes = manifest.getMainAttributes();
        attributes.putValue("Manifest-Version", "1.0");
        attributes.putValue("Premain-Class", Agent.class.getName());
        attributes.putValue("Initialisers", Integer.toString(initialisers.count()));
        attributes.putValue("Classes", Integer.toString(inputs.size()));
        try (JarOutputStream out =
                new JarOutputStream(new BufferedOutputStream(Files.newOutputStream(jar)), manifest)) {
            out.setLevel(Deflater.NO_COMPRESSION);
            for (int index = 0; index < inputs.size(); index++) {
                Input input = inputs.get(index);
                byte[] copy;
                try {
                    copy = copy(index, initialisers);
                } catch (IOException | RuntimeException failure) {
                    map.append(Wire.line(
                            "unmeasured",
                            input.outline.name,
                            failure.getCause() == null ? failure : failure.getCause()));
                    continue;
                }
                out.putNextEntry(new ZipEntry(input.entryName()));
                out.write(copy);
            }
        }
    }

    private byte[] copy(int index, Initialisers initialisers) throws IOException {
        Input input = inputs.get(index);
        // JaCoCo's reports leave out synthetic classes.
        if (!input.measured || (input.outline.access & Opcodes.ACC_SYNTHETIC) != 0) {
            return initialisers.mark(input.bytes);
        }
        ClassProbes probes = new ClassProbes(index, nextProbe, input.outline, input.bytes);
        Instrumenter instrumenter = new Instrumenter((id, name, count, code) -> probes.load(code));
        byte[] copy = initialisers.mark(probes.addEntries(instrumenter.instrument(input.bytes, input.outline.name)));
        ProbeMeanings meanings =
                ProbeMeanings.of(input.outline.name, input.bytes, nextProbe, probes.entries());
        String source = input.outline.sourceFile == null ? "" : input.outline.sourceFile;
        map.append(Wire.line("class", input.folder, input.outline.name.replace('/', '.'), source))
                .append(meanings.records());
        nextProbe += probes.count();
        return copy;
    }

    private static final class Input {
        final String folder;
        final boolean measured;
        final byte[] bytes;
        final ClassNode outline = new ClassNode();

        Input(String folder, boolean measured, byte[] bytes) {
            this.folder = folder;
            this.measured = measured;
            this.bytes = bytes;
            InstrSupport.classReaderFor(bytes).accept(outline, ClassReader.SKIP_CODE);
        }

        String entryName() {
            return Agent.entryName(outline.name, bytes);
        }
    }
}
