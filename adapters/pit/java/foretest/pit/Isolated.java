package foretest.pit;

import foretest.Wire;
import foretest.runner.Case;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** {@code Isolated JOB}: runs tests without PIT, on the class files as they are, and notes each start and end. */
public final class Isolated {
    private Isolated() {}

    public static void main(String[] args) throws IOException {
        List<List<String>> job = Wire.read(args[0]);
        Set<String> wanted = new HashSet<>(Wire.values(job, "run"));
        boolean stopsAtFailure = !Wire.values(job, "first-kill").isEmpty();
        try (OutputStream results =
                new FileOutputStream(Wire.values(job, "results").get(0))) {
            for (JobTest test : JobTest.of(job)) {
                if (!wanted.contains(test.number)) {
                    continue;
                }
                results.write(Wire.line(test.number, "STARTED").getBytes(StandardCharsets.UTF_8));
                Case.Outcome outcome = test.run().outcome();
                results.write(Wire.line(test.number, outcome).getBytes(StandardCharsets.UTF_8));
                if (stopsAtFailure && outcome == Case.Outcome.FAILED) {
                    break;
                }
            }
        }
        System.out.flush();
        Runtime.getRuntime().halt(0);
    }
}
