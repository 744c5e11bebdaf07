package foretest.runner;

/** Hears what a batch does, one test at a time. */
public interface Listener {
    /** Returns only if the test may run. */
    default void starting(Case test) {}

    /** One of its invocations begins. */
    default void entering(Case test) {}

    /** The code that ran since the last credit was this test's. */
    default void credit(Case test) {}

    /** The code that ran since the last credit set up or tore down this class; if empty, the whole suite. */
    default void creditSetUp(String className) {}

    /** A batch has ended, which took this long before its first test and after its last. */
    default void setUpTook(long nanos) {}

    /** The batch's last test is about to end, and bears a failure of the class's tear-down. */
    default void tearDownFailed() {}

    default void ended(Case test, long nanos) {}
}
