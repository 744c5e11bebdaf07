package org.jacoco.core.internal.analysis;

import foretest.Wire;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jacoco.core.internal.analysis.filter.IFilterOutput;
import org.jacoco.core.internal.analysis.filter.Replacements;
import org.jacoco.core.internal.flow.LabelInfo;
import org.objectweb.asm.Label;
import org.objectweb.asm.tree.AbstractInsnNode;

/**
 * The flow graph of one method. JaCoCo puts a probe on every edge into a join, so each instruction has at
 * most one edge leading to it without one, and a probe proves the whole chain of such edges before it.
 */
final class MethodFlow extends InstructionsBuilder implements IFilterOutput {
    private final int firstProbe;
    private final Map<AbstractInsnNode, Step> steps = new LinkedHashMap<>();
    private final Map<Label, Step> labelled = new HashMap<>();
    private final List<Label> openLabels = new ArrayList<>();
    private final Map<Edge, Label> jumps = new LinkedHashMap<>();
    private final Map<Integer, List<Edge>> probes = new HashMap<>();
    private Step current;
    private int line;

    MethodFlow(int firstProbe) {
        super(null);
        this.firstProbe = firstProbe;
    }

    @Override
    void setCurrentLine(int number) {
        line = number;
    }

    @Override
    void addLabel(Label label) {
        openLabels.add(label);
        if (!LabelInfo.isSuccessor(label)) {
            noSuccessor();
        }
    }

    @Override
    void addInstruction(AbstractInsnNode node) {
        Step step = new Step(line);
        openLabels.forEach(label -> labelled.put(label, step));
        openLabels.clear();
        step.entry = current == null ? null : new Edge(current, 0);
        steps.put(node, step);
        current = step;
    }

    @Override
    void noSuccessor() {
        current = null;
    }

    @Override
    void addJump(Label target, int branch) {
        jumps.put(new Edge(current, branch), target);
    }

    @Override
    void addProbe(int probe, int branch) {
        probes.computeIfAbsent(firstProbe + probe, key -> new ArrayList<>()).add(new Edge(current, branch));
    }

    @Override
    public void ignore(AbstractInsnNode from, AbstractInsnNode to) {
        // Both are null for an abstract or native method.
        for (AbstractInsnNode node = from; node != null && node != to.getNext(); node = node.getNext()) {
            if (steps.containsKey(node)) {
                steps.get(node).ignored = true;
            }
        }
    }

    @Override
    public void merge(AbstractInsnNode kept, AbstractInsnNode duplicate) {
        Step original = steps.get(kept).original();
        Step copy = steps.get(duplicate).original();
        if (original != copy) {
            copy.copyOf = original;
        }
    }

    @Override
    public void replaceBranches(AbstractInsnNode source, Replacements replacements) {
        steps.get(source).replacements = replacements;
    }

    /**
     * Writes a record for the method, each line and each branch, with the probes that prove it. {@code entryProbe}
     * proves the first line, and may be null.
     */
    void describe(String name, Integer entryProbe, StringBuilder out) {
        propagate();
        Map<Integer, Set<Integer>> lines = new TreeMap<>();
        StringBuilder branches = new StringBuilder();
        for (Step step : steps.values()) {
            if (step.ignored || step.copyOf != null) {
                continue;
            }
            Collection<Set<Integer>> ways = ways(step);
            Set<Integer> proofs = lines.computeIfAbsent(step.line, key -> new TreeSet<>());
            if (entryProbe != null && lines.size() == 1) {
                proofs.add(entryProbe);
            }
            int way = 0;
            for (Set<Integer> taken : ways) {
                proofs.addAll(taken);
                if (ways.size() > 1 && step.line > 0) {
                    branches.append(Wire.line("branch", step.line, way++, taken));
                }
            }
        }
        if (lines.isEmpty()) {
            return;
        }
        Set<Integer> all = new TreeSet<>();
        lines.values().forEach(all::addAll);
        lines.remove(0);
        out.append(Wire.line(
                "method", lines.isEmpty() ? 0 : lines.keySet().iterator().next(), name, all));
        lines.forEach((number, proofs) -> out.append(Wire.line("line", number, "", proofs)));
        out.append(branches);
    }

    private void propagate() {
        jumps.forEach((edge, target) -> labelled.get(target).entry = edge);
        probes.forEach((probe, edges) -> {
            for (Edge last : edges) {
                Edge edge = last;
                while (edge != null && edge.from.proofs.get(edge.branch).add(probe)) {
                    edge = edge.from.entry;
                }
            }
        });
        // The compiler repeats a finally block for each way out of the try.
        for (Step step : steps.values()) {
            if (step.copyOf != null) {
                step.proofs.forEach(
                        (branch, proofs) -> step.original().way(branch).addAll(proofs));
            }
        }
    }

    /** The ways out of an instruction as the source has them, such as the cases of a switch on strings. */
    private Collection<Set<Integer>> ways(Step step) {
        if (step.replacements == null) {
            return step.proofs.values();
        }
        List<Set<Integer>> ways = new ArrayList<>();
        for (Collection<Replacements.InstructionBranch> parts : step.replacements.values()) {
            Set<Integer> proofs = new TreeSet<>();
            for (Replacements.InstructionBranch part : parts) {
                proofs.addAll(steps.get(part.instruction).original().proofs.getOrDefault(part.branch, proofs));
            }
            ways.add(proofs);
        }
        return ways;
    }

    private static final class Step {
        final int line;
        /** For each way out, the probes that prove it taken. */
        final Map<Integer, Set<Integer>> proofs = new TreeMap<>();

        Edge entry;
        boolean ignored;
        Step copyOf;
        Replacements replacements;

        Step(int line) {
            this.line = line;
        }

        Set<Integer> way(int branch) {
            return proofs.computeIfAbsent(branch, key -> new TreeSet<>());
        }

        Step original() {
            return copyOf == null ? this : copyOf.original();
        }
    }

    private static final class Edge {
        final Step from;
        final int branch;

        Edge(Step from, int branch) {
            this.from = from;
            this.branch = branch;
            from.way(branch);
        }
    }
}
