//! wasmparser, on one thread and with the validator's features.

use std::path::Path;

use anyhow::{Context, Result};
use wasmparser::{Validator, WasmFeatures};

pub fn validate(module: &[u8]) -> wasmparser::Result<()> {
    Validator::new_with_features(WasmFeatures::WASM2 - WasmFeatures::SIMD).validate_all(module).map(drop)
}

pub fn validate_file(path: &Path) -> Result<()> {
    let module = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(validate(&module)?)
}
