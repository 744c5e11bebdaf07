//! Compiles the preloaded library, which the binary carries, so that a Java user needs no C compiler.

use std::path::Path;

fn main() {
    println!("cargo::rerun-if-changed=src/preload.c");
    let out = std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    let status = std::process::Command::new(cc::Build::new().get_compiler().path())
        .args([
            "-shared",
            "-fPIC",
            "-O2",
            "-s",
            "-fno-builtin",
            "-U_FORTIFY_SOURCE",
            "-Wall",
            "-Wextra",
        ])
        .args(["src/preload.c", "-ldl", "-o"])
        .arg(Path::new(&out).join("preload.so"))
        .status();
    assert!(
        status.is_ok_and(|status| status.success()),
        "src/preload.c did not compile"
    );
}
