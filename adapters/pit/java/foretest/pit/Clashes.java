package foretest.pit;

import foretest.runner.Case;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.nio.file.StandardOpenOption;

/**
 * Finds tests that fail because a test in another of PIT's JVMs uses the same port or file. A failure is tried again
 * while the others wait, and a test that then passes is noted. foretest runs its mutants again in one JVM at a time.
 */
final class Clashes {
    /** Unset if only one JVM runs at a time. */
    private static final String FOLDER = System.getProperty("foretest.clashes");

    /** Bytes of the lock file. Holding the gate keeps new tests out, so that those under way can end. */
    private static final int GATE = 0;

    private static final int RUNNING = 1;

    /** Trying again may take this long, and this share of the JVM's time. */
    private static final long SPARE_NANOS = 2_000_000_000L;

    private static final double SHARE = 0.15;
    private static final long STARTED = System.nanoTime();
    private static long spentNanos;

    private Clashes() {}

    static Case run(JobTest test) {
        if (FOLDER == null || !Watchdog.ON_MUTANTS) {
            return test.run();
        }
        Case result = runHolding(test, true, Watchdog.CLOCK_MILLIS / 3);
        Path note = Paths.get(FOLDER, test.number);
        long now = System.nanoTime();
        if (result.outcome() == Case.Outcome.FAILED && spentNanos < SPARE_NANOS + SHARE * (now - STARTED)) {
            long patience = Math.min(1000 + (long) (2000 * test.usualSeconds), Watchdog.CLOCK_MILLIS / 3);
            if (!Files.exists(note) && runHolding(test, false, patience).outcome() != Case.Outcome.FAILED) {
                Tests.touch(note);
            }
            spentNanos += System.nanoTime() - now;
        }
        return result;
    }

    /** Goes ahead without the lock in the end, since another JVM may hang in a mutant. */
    private static Case runHolding(JobTest test, boolean shared, long patienceMillis) {
        long deadline = System.currentTimeMillis() + patienceMillis;
        Case result = null;
        try (FileChannel file = FileChannel.open(
                Paths.get(FOLDER, "lock"),
                StandardOpenOption.CREATE,
                StandardOpenOption.READ,
                StandardOpenOption.WRITE)) {
            FileLock gate = lock(file, GATE, shared, deadline);
            lock(file, RUNNING, shared, deadline);
            if (gate != null) {
                gate.release();
            }
            result = test.run();
        } catch (IOException | InterruptedException | SecurityException noLock) {
            return result == null ? test.run() : result;
        }
        return result;
    }

    private static FileLock lock(FileChannel file, int position, boolean shared, long deadline)
            throws IOException, InterruptedException {
        FileLock lock = file.tryLock(position, 1, shared);
        while (lock == null && System.currentTimeMillis() < deadline) {
            Thread.sleep(2);
            lock = file.tryLock(position, 1, shared);
        }
        return lock;
    }
}
