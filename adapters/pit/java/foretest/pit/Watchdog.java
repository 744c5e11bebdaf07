package foretest.pit;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.Arrays;
import java.util.Timer;
import java.util.TimerTask;

/**
 * Ends the JVM when a test runs too long. On a mutant that is judged by processor time, and by the time in which the
 * whole JVM only waits: PIT goes by the clock, so on a busy machine it takes harmless mutants for endless loops.
 */
final class Watchdog extends TimerTask {
    /** For a test that is blocked in a system call or by another process, or that spins in another thread. */
    static final long CLOCK_MILLIS = 30_000;

    /** Set where a mutant runs without PIT, which otherwise watches the clock. */
    private static final boolean ISOLATED = Boolean.getBoolean("foretest.isolated-mutant");

    static final boolean ON_MUTANTS =
            ISOLATED || System.getProperty("sun.java.command", "").contains("MutationTestMinion");

    private static final double SPARE_SECONDS = 3;
    private static final double SLOWDOWN = 4;
    private static final long PERIOD_MILLIS = 200;
    /** Threads that use less than this in a period are only looking whether they can go on. */
    private static final long IDLE_NANOS = 1_000_000;

    private static final Timer TIMER = new Timer(true);
    private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

    private final String test;
    private final double limit;
    private final Thread thread = Thread.currentThread();
    private final long start = now();
    private final long startOnClock = System.nanoTime();
    private long usedByAll;
    private double idleSeconds;

    /** Watches the calling thread until it is cancelled. */
    Watchdog(String test, double usualSeconds) {
        this.test = test;
        // PIT sets no limit at all on the original.
        limit = ON_MUTANTS ? SPARE_SECONDS + SLOWDOWN * usualSeconds : Long.getLong("foretest.timeout") / 1e3;
        TIMER.schedule(this, PERIOD_MILLIS, PERIOD_MILLIS);
    }

    private long now() {
        return ON_MUTANTS ? THREADS.getThreadCpuTime(thread.getId()) : System.nanoTime();
    }

    /** Whether the test waits, and no other thread or child process has worked for it since the last call. */
    private boolean isIdle() {
        if (thread.getState() == Thread.State.RUNNABLE) {
            return false;
        }
        long before = usedByAll;
        usedByAll = Arrays.stream(THREADS.getAllThreadIds())
                .filter(id -> id != Thread.currentThread().getId())
                .map(THREADS::getThreadCpuTime)
                .sum();
        return Math.abs(usedByAll - before) < IDLE_NANOS && !hasChildProcess();
    }

    /** The JDK waits for each child in a thread of this name. */
    private static boolean hasChildProcess() {
        return Arrays.stream(THREADS.getThreadInfo(THREADS.getAllThreadIds()))
                .anyMatch(other -> other != null
                        && other.getThreadName().startsWith("process reaper")
                        && other.getThreadState() == Thread.State.RUNNABLE);
    }

    @Override
    public void run() {
        idleSeconds = ON_MUTANTS && isIdle() ? idleSeconds + PERIOD_MILLIS / 1e3 : 0;
        boolean isBlocked = ISOLATED && (System.nanoTime() - startOnClock) / 1e9 > limit + CLOCK_MILLIS / 1e3;
        if (isBlocked || idleSeconds > limit || (now() - start) / 1e9 > limit) {
            System.err.println(test + " ran out of time");
            Runtime.getRuntime().halt(1);
        }
    }
}
