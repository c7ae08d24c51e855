//! wasmparser, on one thread and with the validator's features.

use std::path::Path;

use anyhow::{Context, Result};
use wasmparser::{Validator, WasmFeatures};

/// Version 3.0, which here includes threads, and legacy exception handling.
pub const FEATURES: WasmFeatures = WasmFeatures::WASM3.union(WasmFeatures::LEGACY_EXCEPTIONS);

pub fn validate(module: &[u8]) -> wasmparser::Result<()> {
    Validator::new_with_features(FEATURES).validate_all(module).map(drop)
}

pub fn validate_file(path: &Path) -> Result<()> {
    let module = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(validate(&module)?)
}
