package foretest.exec;

import foretest.Wire;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jacoco.core.JaCoCo;
import org.jacoco.core.internal.analysis.ProbeMeanings;
import org.jacoco.core.internal.data.CRC64;
import org.jacoco.core.internal.instr.InstrSupport;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;

/**
 * {@code Main MAP IDS CLASSES...}: writes which units each probe of the classes in some folders and jars proves
 * to have run, and by which id and from which probe on execution data know each class.
 */
public final class Main {
    private final StringBuilder map = new StringBuilder(Wire.line("jacoco", JaCoCo.VERSION));
    private final StringBuilder ids = new StringBuilder();
    private final Set<String> names = new HashSet<>();
    private int nextProbe;

    private Main() {}

    public static void main(String[] args) throws IOException {
        Main main = new Main();
        for (int index = 2; index < args.length; index++) {
            Path path = Paths.get(args[index]);
            if (Files.isDirectory(path) || args[index].endsWith(".class")) {
                main.read(path);
            } else {
                try (FileSystem jar = FileSystems.newFileSystem(path, (ClassLoader) null)) {
                    main.read(jar.getPath("/"));
                }
            }
        }
        Wire.write(args[0], main.map);
        Wire.write(args[1], main.ids);
    }

    private void read(Path root) throws IOException {
        List<Path> files;
        try (Stream<Path> all = Files.walk(root)) {
            files = all.filter(file -> file.toString().endsWith(".class") && Files.isRegularFile(file))
                    .filter(file -> !file.toString().contains("META-INF/versions/"))
                    .sorted()
                    .collect(Collectors.toList());
        }
        for (Path file : files) {
            try {
                add(Files.readAllBytes(file));
            } catch (RuntimeException unreadable) {
                map.append(Wire.line("unmeasured", file.getFileName(), unreadable));
            }
        }
    }

    private void add(byte[] bytes) {
        ClassNode outline = new ClassNode();
        InstrSupport.classReaderFor(bytes).accept(outline, ClassReader.SKIP_CODE);
        // JaCoCo's reports leave out synthetic classes. Of two with one name the first counts, as on a class path.
        if ((outline.access & (Opcodes.ACC_MODULE | Opcodes.ACC_SYNTHETIC)) != 0 || !names.add(outline.name)) {
            return;
        }
        ProbeMeanings meanings = ProbeMeanings.of(outline.name, bytes, nextProbe);
        String source = outline.sourceFile == null ? "" : outline.sourceFile;
        map.append(Wire.line("class", "", outline.name.replace('/', '.'), source))
                .append(meanings.records());
        ids.append(Wire.line(outline.name, CRC64.classId(bytes), nextProbe, meanings.probes()));
        nextProbe += meanings.probes();
    }
}
