package foretest.runner;

import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the JUnit Platform's unique ids, such as {@code [class:T]/[test-factory:m()]/[dynamic-test:#2]}. */
final class UniqueIds {
    private static final String CLASS_INVOCATION = "/[class-template-invocation:";
    private static final Pattern INVOCATION =
            Pattern.compile("/\\[(?:(?:test|class)-template-invocation|dynamic-(?:test|container)):#(\\d+)]");

    private UniqueIds() {}

    /** Whether it runs as invocations that appear only while it runs. */
    static boolean isTemplate(String id) {
        return id.contains("-template:") || id.contains("/[test-factory:");
    }

    /** Whether it is a method that runs once for each invocation of its class. */
    static boolean repeatsWithItsClass(String id) {
        return id.contains("class-template:") && !id.contains(CLASS_INVOCATION);
    }

    static String withoutClassInvocations(String id) {
        return id.contains(CLASS_INVOCATION) ? id.replaceAll(Pattern.quote(CLASS_INVOCATION) + "#\\d+]", "") : id;
    }

    /** The part of the id that is known before it runs. */
    static String planned(String id) {
        Matcher invocation = INVOCATION.matcher(id);
        return invocation.find() ? id.substring(0, invocation.start()) : id;
    }

    /** The numbers of the invocations that it is in: {@code [1][2]}. */
    static String caseName(String id) {
        return numbers(id, "[%s]");
    }

    /** Sorts the invocations of one node in the order in which they run. */
    static String sortKey(String id) {
        return numbers(id, "%10s");
    }

    private static String numbers(String id, String format) {
        StringBuilder text = new StringBuilder();
        for (Matcher invocation = INVOCATION.matcher(id); invocation.find(); ) {
            text.append(String.format(format, invocation.group(1)));
        }
        return text.toString();
    }

    /** The test that has this id, or the nearest above it, as a selector; else null. */
    static Case owner(Map<String, Case> bySelector, String id) {
        for (int end = id.length(); end > 0; end = id.lastIndexOf("]/[", end - 2) + 1) {
            String prefix = id.substring(0, end);
            Case test = bySelector.getOrDefault(prefix, bySelector.get(withoutClassInvocations(prefix)));
            if (test != null) {
                return test;
            }
        }
        return null;
    }
}
