//! How the runtime is compiled, by the build script for the host and by `lfml` for another target.

/// The file that the recipe makes, in the current folder or in the `--out-dir`.
pub const OBJECT: &str = "lfml_runtime.o";

/// To be run in the folder that holds `src`. Link-time optimisation leaves one small object.
pub fn rustc_arguments(triple: &str) -> Vec<&str> {
    let mut arguments = vec!["src/lib.rs", "--crate-name=lfml_runtime", "--crate-type=staticlib", "--edition=2024"];
    arguments.extend(["--cfg=freestanding", "--emit=obj,link", "--cap-lints=allow", "--target", triple]);
    arguments.extend(["-Copt-level=3", "-Clto", "-Ccodegen-units=1", "-Cpanic=abort", "-Cforce-frame-pointers=yes"]);
    if triple.starts_with("x86_64") {
        // Compaction counts bits for every pointer.
        arguments.push("-Ctarget-feature=+popcnt");
    }
    arguments
}
