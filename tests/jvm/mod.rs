//! Maven, Gradle and the test frameworks of the JVM. One file a behaviour.
