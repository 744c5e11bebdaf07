//! FaultTracer's listings, raw traces and time log.

#![no_main]

use foretest_fuzz::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let root = tempfile::tempdir().unwrap();
    let (files, traces) = (
        root.path().join("faulttracer-files"),
        root.path().join("faulttracer-files/method-coverage"),
    );
    std::fs::create_dir_all(&traces).unwrap();
    if bytes.starts_with(&[0xAC, 0xED]) {
        let mut packed = flate2::read::GzEncoder::new(bytes, flate2::Compression::none());
        std::io::copy(
            &mut packed,
            &mut std::fs::File::create(traces.join("test-1.gz")).unwrap(),
        )
        .unwrap();
        std::fs::write(traces.join("test_id.dat"), "1 p.CTest.a\n").unwrap();
    } else {
        let mut parts = bytes.splitn(2, |&byte| byte == b'~');
        std::fs::remove_dir(traces).unwrap();
        std::fs::write(
            files.join("statement-coverage.dat"),
            parts.next().unwrap_or_default(),
        )
        .unwrap();
        std::fs::write(files.join("time.log"), parts.next().unwrap_or_default()).unwrap();
    }
    foretest_faulttracer::read_folder(&files, &suite())
        .into_iter()
        .for_each(check_snapshot);
});
