//! Researchers' files, and the study. One file a behaviour.
