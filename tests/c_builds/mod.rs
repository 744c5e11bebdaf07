//! C build systems, their runners and test frameworks. One file a behaviour.
