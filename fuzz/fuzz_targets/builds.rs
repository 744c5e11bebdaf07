//! What builds and tests hand back: class files, jars, the JVM's records and TAP.

#![no_main]

#[path = "../../crates/java-build/src/class_file.rs"]
mod class_file;
#[path = "../../crates/c-build/src/tap.rs"]
mod tap;
#[allow(dead_code, reason = "only lines are fuzzed")]
#[path = "../../crates/java-build/src/wire.rs"]
mod wire;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(class) = class_file::ClassFile::parse(bytes) {
        assert!(
            class
                .source
                .is_none_or(|source| class.texts.contains(&source))
        );
    }
    if bytes.starts_with(b"PK") {
        let jar = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&jar, bytes).unwrap();
        let [is_held] = class_file::holds(jar.path(), ["p/C.class"]);
        assert!(!is_held || memchr::memmem::find(bytes, b"p/C.class").is_some());
    }
    assert!(
        tap::Tap::read(bytes) != tap::Tap::Passed || memchr::memmem::find(bytes, b"ok").is_some()
    );
    let fields = wire::fields(&String::from_utf8_lossy(bytes));
    assert_eq!(
        wire::fields(wire::line(&fields).trim_end_matches('\n')),
        fields
    );
});
