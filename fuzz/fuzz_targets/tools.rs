//! The reports of Cobertura, gcovr, llvm-cov, Teamscale and mutation-testing-elements, and the files of GZoltar and
//! Major. Form feeds split the input into the files that these two have.

#![no_main]

use foretest_formats::{Contents, InputFormat, tools};
use foretest_fuzz::*;

fn check(contents: Contents) {
    contents.snapshot.into_iter().for_each(check_snapshot);
    contents.kills.into_iter().for_each(check_kills);
}

fn folder(names: &[&str], bytes: &[u8]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, part) in names.iter().zip(bytes.split(|&byte| byte == 0x0C)) {
        std::fs::write(folder.path().join(name), part).unwrap();
    }
    folder
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let snapshot = match read(bytes, |text| InputFormat::of_text(&text)) {
        Some(format @ (InputFormat::Cobertura | InputFormat::Gcovr | InputFormat::LlvmCov)) => {
            tools::read_report_folder(folder(&["a", "b"], bytes).path(), format).ok()
        }
        Some(InputFormat::Teamscale) => read(bytes, |text| {
            tools::read_teamscale("input".as_ref(), [Ok(text)])
        }),
        Some(InputFormat::MutationElements) => {
            return read(bytes, tools::read_mutation_elements)
                .into_iter()
                .for_each(|(contents, _)| check(contents));
        }
        Some(InputFormat::Gzoltar) => {
            let folder = folder(&["matrix", "spectra", "tests"], bytes);
            return tools::read_gzoltar(folder.path(), None)
                .into_iter()
                .for_each(check_table);
        }
        _ => {
            let folder = folder(
                &["testMap.csv", "killMap.csv", "covMap.csv", "mutants.log"],
                bytes,
            );
            return tools::read_major(folder.path(), &[])
                .into_iter()
                .for_each(check);
        }
    };
    snapshot.into_iter().for_each(check_snapshot);
});
