package foretest.pit;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * The methods that a static initialiser of the project or its tests may call, by rapid type analysis. An initialiser
 * runs once in a JVM, so PIT, which tries many mutants in one, cannot judge mutants in them.
 */
final class StaticReach {
    /** What collections call on their members. */
    private static final List<String> CALLBACKS = Arrays.asList(
            "hashCode()I",
            "equals(Ljava/lang/Object;)Z",
            "compareTo(Ljava/lang/Object;)I",
            "compare(Ljava/lang/Object;Ljava/lang/Object;)I");

    private final Map<String, ClassNode> classes = new HashMap<>();
    /** Each as its class, a dot, its name and its descriptor. */
    private final Set<String> reached = new HashSet<>();

    private final Deque<MethodNode> unread = new ArrayDeque<>();
    private final Set<String> instantiated = new HashSet<>();
    /** Names with descriptors. */
    private final Set<String> virtualCalls = new HashSet<>();

    StaticReach(List<String> folders) throws IOException {
        for (String folder : folders) {
            try (Stream<Path> files = Files.walk(Paths.get(folder))) {
                for (Path file : (Iterable<Path>) files::iterator) {
                    if (file.toString().endsWith(".class")) {
                        read(Files.readAllBytes(file));
                    }
                }
            }
        }
        classes.keySet().forEach(name -> call(name, "<clinit>()V"));
        while (!unread.isEmpty()) {
            unread.pop().instructions.forEach(this::follow);
        }
    }

    boolean has(String internalClassName, String method, String descriptor) {
        return reached.contains(internalClassName + "." + method + descriptor);
    }

    private void read(byte[] bytes) {
        ClassNode type = new ClassNode();
        try {
            new ClassReader(bytes).accept(type, ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
        } catch (RuntimeException isTestData) {
            return;
        }
        classes.putIfAbsent(type.name, type);
    }

    private void follow(AbstractInsnNode instruction) {
        if (instruction instanceof MethodInsnNode) {
            MethodInsnNode call = (MethodInsnNode) instruction;
            int opcode = call.getOpcode();
            boolean isVirtual = opcode == Opcodes.INVOKEVIRTUAL || opcode == Opcodes.INVOKEINTERFACE;
            invoke(call.owner, call.name + call.desc, isVirtual);
        } else if (instruction instanceof InvokeDynamicInsnNode) {
            for (Object argument : ((InvokeDynamicInsnNode) instruction).bsmArgs) {
                if (argument instanceof Handle) {
                    Handle lambda = (Handle) argument;
                    int tag = lambda.getTag();
                    boolean isVirtual = tag == Opcodes.H_INVOKEVIRTUAL || tag == Opcodes.H_INVOKEINTERFACE;
                    invoke(lambda.getOwner(), lambda.getName() + lambda.getDesc(), isVirtual);
                }
            }
        }
    }

    private void invoke(String owner, String method, boolean isVirtual) {
        call(owner, method);
        if (isVirtual) {
            callVirtual(method);
        }
        if (method.startsWith("<init>") && classes.containsKey(owner) && instantiated.add(owner)) {
            virtualCalls.forEach(earlier -> call(owner, earlier));
        }
        if (owner.startsWith("java/util/") && (owner.matches(".*(Map|Set)") || method.startsWith("sort"))) {
            CALLBACKS.forEach(this::callVirtual);
        }
    }

    private void callVirtual(String method) {
        if (virtualCalls.add(method)) {
            instantiated.forEach(type -> call(type, method));
        }
    }

    /** Reaches the method in this class, or else where the class inherits it from. */
    private void call(String owner, String method) {
        ClassNode type = classes.get(owner);
        if (type == null) {
            return;
        }
        for (MethodNode declared : type.methods) {
            if (method.startsWith(declared.name) && method.equals(declared.name + declared.desc)) {
                if (reached.add(owner + "." + method)) {
                    unread.push(declared);
                }
                return;
            }
        }
        List<String> parents = new ArrayList<>(type.interfaces);
        parents.add(type.superName);
        parents.forEach(parent -> call(parent, method));
    }
}
