package foretest.instrument;

import java.util.HashMap;
import java.util.Map;
import org.jacoco.core.internal.analysis.ProbeMeanings;
import org.jacoco.core.internal.instr.InstrSupport;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * The probes of a class: JaCoCo's, and then one at the start of each method. JaCoCo's stand after the code that they
 * prove, so by them a test never ran a method whose first call threw.
 */
final class ClassProbes implements Opcodes {
    private static final int STACK = 3;

    private final int index;
    private final int first;
    private final int count;
    private final Map<String, Integer> entries = new HashMap<>();

    ClassProbes(int index, int first, ClassNode outline, byte[] bytes) {
        this.index = index;
        this.first = first;
        int next = ProbeMeanings.of(outline.name, bytes, first).probes();
        for (MethodNode method : outline.methods) {
            if ((method.access & (ACC_ABSTRACT | ACC_NATIVE)) == 0) {
                entries.put(method.name + method.desc, first + next++);
            }
        }
        count = next;
    }

    int count() {
        return count;
    }

    /** The probe at the start of each method, by its name and descriptor. */
    Map<String, Integer> entries() {
        return entries;
    }

    /** Writes code that loads the array of probes, and returns how much stack that takes. */
    int load(MethodVisitor code) {
        InstrSupport.push(code, index);
        InstrSupport.push(code, first);
        InstrSupport.push(code, count);
        code.visitMethodInsn(INVOKESTATIC, Initialisers.PROBES, "of", "(III)[Z", false);
        return STACK;
    }

    byte[] addEntries(byte[] instrumented) {
        ClassNode type = new ClassNode();
        InstrSupport.classReaderFor(instrumented).accept(type, 0);
        for (MethodNode method : type.methods) {
            Integer probe = entries.get(method.name + method.desc);
            if (probe != null) {
                MethodNode entry = new MethodNode();
                load(entry);
                InstrSupport.push(entry, probe - first);
                entry.visitInsn(ICONST_1);
                entry.visitInsn(BASTORE);
                method.instructions.insert(entry.instructions);
                method.maxStack = Math.max(method.maxStack, STACK);
            }
        }
        ClassWriter writer = new ClassWriter(0);
        type.accept(writer);
        return writer.toByteArray();
    }
}
