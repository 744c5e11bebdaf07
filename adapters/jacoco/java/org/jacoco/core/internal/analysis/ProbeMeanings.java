package org.jacoco.core.internal.analysis;

import java.util.Collections;
import java.util.Map;
import org.jacoco.core.internal.analysis.filter.Filters;
import org.jacoco.core.internal.analysis.filter.IFilter;
import org.jacoco.core.internal.flow.ClassProbesAdapter;
import org.jacoco.core.internal.flow.MethodProbesVisitor;
import org.jacoco.core.internal.instr.InstrSupport;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.tree.MethodNode;

/**
 * Which lines, branches and methods each probe of a class proves to have run, by JaCoCo's own flow analysis
 * and filters. Its public API only counts branches, so this lives in its package and fits one version.
 */
public final class ProbeMeanings extends ClassAnalyzer {
    /** Some keep state, so each class needs its own. */
    private final IFilter filters = Filters.all();

    private final int firstProbe;
    private final Map<String, Integer> entryProbes;
    private final StringBuilder records = new StringBuilder();
    private int probes;

    private ProbeMeanings(String name, int firstProbe, Map<String, Integer> entryProbes) {
        super(new ClassCoverageImpl(name, 0, false), null, new StringPool());
        this.firstProbe = firstProbe;
        this.entryProbes = entryProbes;
    }

    public static ProbeMeanings of(String name, byte[] bytes, int firstProbe) {
        return of(name, bytes, firstProbe, Collections.emptyMap());
    }

    /** With further probes at the start of methods, by their name and descriptor. */
    public static ProbeMeanings of(String name, byte[] bytes, int firstProbe, Map<String, Integer> entryProbes) {
        ProbeMeanings meanings = new ProbeMeanings(name, firstProbe, entryProbes);
        InstrSupport.classReaderFor(bytes).accept(new ClassProbesAdapter(meanings, false), 0);
        return meanings;
    }

    public CharSequence records() {
        return records;
    }

    public int probes() {
        return probes;
    }

    @Override
    public MethodProbesVisitor visitMethod(
            int access, String name, String descriptor, String signature, String[] exceptions) {
        MethodFlow flow = new MethodFlow(firstProbe);
        return new MethodAnalyzer(flow) {
            @Override
            public void accept(MethodNode method, MethodVisitor visitor) {
                super.accept(method, visitor);
                filters.filter(method, ProbeMeanings.this, flow);
                flow.describe(name + descriptor, entryProbes.get(name + descriptor), records);
            }
        };
    }

    @Override
    public void visitTotalProbeCount(int count) {
        probes = count;
    }
}
